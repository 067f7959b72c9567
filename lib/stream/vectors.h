/* Taking a matrix that came from a file as a set of dense vectors, such as right-hand sides. */
#ifndef MMK_STREAM_VECTORS_H
#define MMK_STREAM_VECTORS_H

#include "sparse/matrix.h"

/* Make `vectors` a dense n x k matrix from `body`, whose arrays it may take over. A single row of n
 * numbers is taken as a column. Any other shape is MMK_BAD_INPUT, with a message on the file
 * `name`. The caller frees both matrices. */
mmk_status take_vectors(mmk_context *ctx, const char *name, matrix *body, mmk_index n,
                        matrix *vectors);

/* Make a dense copy of sparse vectors, which the caller frees. MMK_TOO_LARGE if it would be huge
 * and nearly all zeros. */
mmk_status expand_vectors(mmk_context *ctx, const matrix *sparse, matrix *vectors);

/* The most near-null vectors: twice the six rigid-body modes of a solid. */
enum { MAX_NEAR_NULL = 12 };

/* Check that `c` can be the coordinates of a system with n unknowns: a dense array of finite real
 * numbers, with 2 or 3 columns and from 1 to n rows. If not, fail with MMK_BAD_INPUT and a message
 * that starts with `name`. The reader does not check the attachment, so its users must. */
mmk_status check_coordinates(mmk_context *ctx, const char *name, const matrix *c, mmk_index n);

/* The same for near-null vectors, which have n rows and from 1 to MAX_NEAR_NULL columns. */
mmk_status check_near_null(mmk_context *ctx, const char *name, const matrix *v, mmk_index n);

/* Make checked, dense coordinates or near-null vectors from a matrix that came from the file
 * `name`. It may be sparse, or transposed. The caller frees the result. */
mmk_status take_coordinates(mmk_context *ctx, const char *name, const matrix *given, mmk_index n,
                            matrix *c);
mmk_status take_near_null(mmk_context *ctx, const char *name, const matrix *given, mmk_index n,
                          matrix *v);

#endif
