/* Saving a node in a stream, and loading it again.
 *
 * A node called NODE is the attachment NODE, which holds its order and is labelled with its spec.
 * Its arrays are its pieces, the attachments NODE.PIECE. A nested node has a longer name. */
#ifndef MMK_PRECOND_STORE_H
#define MMK_PRECOND_STORE_H

#include "precond/precond.h"

/* Attach the node and its pieces to s under `name`. The attachments borrow from the node, which
 * must therefore have been built in the arena s->stored. */
mmk_status precond_save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name);

/* Load the node setup->name of setup->stored, into setup->memory. It factorises nothing, and checks
 * every piece: one that is missing or does not fit is MMK_BAD_INPUT. */
mmk_status precond_load(mmk_context *ctx, const precond_setup *setup, precond **m);

/* Whether precond_load() will read the entries of setup->a, and not just its shape. */
bool precond_load_needs_matrix(const precond_setup *setup);

typedef struct {
    char text[24];
} piece_name;

/* The name "KIND.k" for a piece of a level, which counts from 0 here and from 1 in the name. */
piece_name level_piece(const char *kind, int level);

/* For a method's save(). The attachments borrow the arrays. */

/* Attach a matrix as the piece NODE.PIECE; `by_columns` says that `a` holds its transpose. */
mmk_status store_matrix(mmk_context *ctx, mmk_stream *s, const char *node, const char *piece,
                        const matrix *a, bool by_columns);

/* Attach n values as a column. Nothing is attached if `values` is NULL or n is 0. */
mmk_status store_column(mmk_context *ctx, mmk_stream *s, const char *node, const char *piece,
                        mmk_field field, mmk_index n, const void *values);

/* For a method's load(). A stored stream is untrusted, so each load_ function checks its piece, and
 * fails as store_damaged() does. An absent piece comes back NULL or empty. The result borrows from
 * the stream, except that real values are copied where complex ones are wanted. */

/* A permutation of A's order. */
mmk_status load_permutation(mmk_context *ctx, const precond_setup *setup, const char *piece,
                            const mmk_index **p);

/* A positive, normal real number for each row of A. */
mmk_status load_scaling(mmk_context *ctx, const precond_setup *setup, const char *piece,
                        const double **scale);

/* Any number of indices from 0 to bound - 1. */
mmk_status load_list(mmk_context *ctx, const precond_setup *setup, const char *piece,
                     mmk_index bound, index_list *list);

/* A finite, nonzero scalar for each row of A. This piece must not be absent. */
mmk_status load_diagonal(mmk_context *ctx, const precond_setup *setup, const char *piece,
                         void **values);

/* A dense rows x columns array, whose values are finite. */
mmk_status load_shaped(mmk_context *ctx, const precond_setup *setup, const char *piece,
                       mmk_field field, mmk_index rows, mmk_index columns, matrix *a);

/* The same, with as many rows as A. */
mmk_status load_array(mmk_context *ctx, const precond_setup *setup, const char *piece,
                      mmk_field field, mmk_index columns, matrix *a);

/* A sparse matrix that was stored with this `by_columns`, and as held has as many columns as A.
 * The caller checks the number of its rows, and its values. */
mmk_status load_sparse(mmk_context *ctx, const precond_setup *setup, const char *piece,
                       mmk_field field, bool by_columns, matrix *a);

/* The piece's attachment, unchecked, or NULL. */
const attachment *stored_piece(const precond_setup *setup, const char *piece);

/* Set the message that a piece, or for NULL the node itself, is missing or does not fit. */
void describe_damage(mmk_context *ctx, const precond_setup *setup, const char *piece);

/* Fail with that message and MMK_BAD_INPUT. */
#define store_damaged(ctx, setup, piece)                                                           \
    (describe_damage(ctx, setup, piece), (mmk_status)MMK_BAD_INPUT)

#endif
