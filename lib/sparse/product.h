/* Products of a sparse matrix, whose field is the scalar's, with a vector. */
#ifndef MMK_SPARSE_PRODUCT_H
#define MMK_SPARSE_PRODUCT_H

#include "base/scalar.h"
#include "sparse/matrix.h"

#define matrix_multiply TYPED(matrix_multiply)
#define matrix_subtract_product TYPED(matrix_subtract_product)
#define matrix_residual TYPED(matrix_residual)
#define matrix_residual_precisely TYPED(matrix_residual_precisely)

static inline scalar row_product(const matrix *a, mmk_index i, const scalar *x)
{
    const mmk_index *index = a->index;
    const scalar *value = a->value;
    scalar sum = 0;
    for (mmk_offset p = a->start[i], end = a->start[i + 1]; p < end; p++)
        sum += value[p] * x[index[p]];
    return sum;
}

/* y = A x */
void matrix_multiply(mmk_context *ctx, const matrix *a, const scalar *x, scalar *y);
/* y -= A x */
void matrix_subtract_product(mmk_context *ctx, const matrix *a, const scalar *x, scalar *y);

/* r = b - A x, and size = |A| |x|, which bounds its rounding errors. For speed, a complex term
 * counts as the sum of its two parts' magnitudes. */
void matrix_residual(mmk_context *ctx, const matrix *a, const scalar *x, const scalar *b, scalar *r,
                     scalar *size);

/* r = b - A x, summed in extended precision. */
void matrix_residual_precisely(mmk_context *ctx, const matrix *a, const scalar *x, const scalar *b,
                               scalar *r);

#endif
