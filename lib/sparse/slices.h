/* A second layout of a matrix, for many products with it. Where eight consecutive rows lie on the
 * same few diagonals, as on a grid, they form a slice, whose product needs no indices and fills
 * vector registers. Slices that are alike share their values. Each row adds its terms in the same
 * order as in matrix_multiply(), so the result has the same bits. */
#ifndef MMK_SPARSE_SLICES_H
#define MMK_SPARSE_SLICES_H

#include "base/scalar.h"
#include "sparse/matrix.h"

#define slices_make TYPED(slices_make)
#define slices_multiply TYPED(slices_multiply)

typedef struct sliced_matrix sliced_matrix;

/* NULL if too few rows would gain, or memory is short. A must outlive the result. */
const sliced_matrix *slices_make(mmk_context *ctx, arena *memory, const matrix *a);
/* y = A x */
void slices_multiply(mmk_context *ctx, const sliced_matrix *s, const scalar *x, scalar *y);

#endif
