/* What is done to a matrix before it is coarsened: B(i, j) = left(i) A(p(i), p(j)) right(j). */
#ifndef MMK_MULTIGRID_PREPARE_H
#define MMK_MULTIGRID_PREPARE_H

#include "base/scalar.h"
#include "sparse/scaling.h"

#define extract_diagonal TYPED(extract_diagonal)
#define matrix_drift TYPED(matrix_drift)
#define preparation_choose TYPED(preparation_choose)
#define preparation_apply TYPED(preparation_apply)

/* A NULL member is the identity. */
typedef struct {
    const mmk_index *order;
    const double *left, *right;
} preparation;

/* Returns the first row whose diagonal entry is zero or absent, or -1. */
mmk_index extract_diagonal(mmk_context *ctx, const matrix *a, scalar *diagonal);

/* How far convection outweighs diffusion, from 0 to 1: the mean over a sample of rows of
 * sum |a(i, j) - a(j, i)| / sum (|a(i, j)| + |a(j, i)|), for j other than i. */
double matrix_drift(const matrix *a);

/* Order for locality, if A lacks it, and scale so that constants are nearly null vectors on either
 * side and single precision has the range. `earlier` is the scaling that A has been through. A
 * Hermitian A stays so. */
mmk_status preparation_choose(mmk_context *ctx, arena *memory, const matrix *a,
                              const scalar *diagonal, bool hermitian, const transformation *earlier,
                              preparation *how);
/* B borrows from A if there is nothing to do, and else owns its arrays. Its rows are not sorted,
 * which nothing in this layer needs of a finest matrix. */
mmk_status preparation_apply(mmk_context *ctx, const matrix *a, const preparation *how, matrix *b);

#endif
