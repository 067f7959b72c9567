/* The pieces of a stored node, which are the attachments "NODE.PIECE". */
#ifndef MMK_PRECOND_STORE_H
#define MMK_PRECOND_STORE_H

#include "precond/precond.h"

/* The attachments borrow these arrays. NULL values, or none, store nothing. */
mmk_status store_matrix(mmk_context *ctx, mmk_stream *s, const char *node, const char *piece,
                        const matrix *a, bool by_columns);
mmk_status store_column(mmk_context *ctx, mmk_stream *s, const char *node, const char *piece,
                        mmk_field field, mmk_index n, const void *values);

/* The piece as it is, unchecked, or NULL. */
const attachment *stored_piece(const precond_setup *setup, const char *piece);

/* A stored stream is untrusted, so each of these checks what it returns. A piece that is absent
 * comes back NULL or empty; real values are promoted for a complex matrix. */
mmk_status load_permutation(mmk_context *ctx, const precond_setup *setup, const char *piece,
                            const mmk_index **p);
mmk_status load_scaling(mmk_context *ctx, const precond_setup *setup, const char *piece,
                        const double **scale);
/* A list of numbers under `bound`. */
mmk_status load_list(mmk_context *ctx, const precond_setup *setup, const char *piece,
                     mmk_index bound, index_list *list);
/* A finite, nonzero scalar for each row; it must be there. */
mmk_status load_diagonal(mmk_context *ctx, const precond_setup *setup, const char *piece,
                         void **values);
/* A dense array with a row for each of A's; real and complex values must be finite. */
mmk_status load_array(mmk_context *ctx, const precond_setup *setup, const char *piece,
                      mmk_field field, mmk_index columns, matrix *a);
/* The same with any number of rows. */
mmk_status load_shaped(mmk_context *ctx, const precond_setup *setup, const char *piece,
                       mmk_field field, mmk_index rows, mmk_index columns, matrix *a);
/* A sparse matrix with a column for each of A's, as it is held. */
mmk_status load_sparse(mmk_context *ctx, const precond_setup *setup, const char *piece,
                       mmk_field field, bool by_columns, matrix *a);

/* Fail, naming the piece, or the node itself for NULL. */
#define store_damaged(ctx, setup, piece)                                                           \
    (describe_damage(ctx, setup, piece), (mmk_status)MMK_BAD_INPUT)
void describe_damage(mmk_context *ctx, const precond_setup *setup, const char *piece);

#endif
