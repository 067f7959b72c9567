/* Tests of numerical symmetry, for a square, sparse, real or complex matrix. */
#ifndef MMK_SPARSE_SYMMETRY_H
#define MMK_SPARSE_SYMMETRY_H

#include <float.h>

#include "sparse/matrix.h"

/* The tolerance for "symmetric to rounding". It allows for a(i, j) and a(j, i) having been summed
 * or scaled in different orders; the factor is a generous choice, not a bound. */
#define SYMMETRY_TOLERANCE (64 * DBL_EPSILON)

/* |a(i, j) - s(a(j, i))|, where s(x) is x, conj(x) or -x for a symmetric, Hermitian or skew `kind`.
 * p and q are the positions of the two entries, and q is -1 if a(j, i) is not stored. */
double entry_asymmetry(const matrix *a, mmk_offset p, mmk_offset q, symmetry_kind kind);

/* Whether every stored entry satisfies
 *     |a(i, j) - s(a(j, i))| <= tolerance max(|a(i, j)|, sqrt(|a(i, i)| |a(j, j)|)). */
bool matrix_has_symmetry(mmk_context *ctx, const matrix *a, symmetry_kind kind, double tolerance);

/* Whether A^H = A by that test, which for a real matrix means A^T = A. */
static inline bool matrix_is_hermitian(mmk_context *ctx, const matrix *a, double tolerance)
{
    return matrix_has_symmetry(ctx, a, SYMMETRY_HERMITIAN, tolerance);
}

/* Find whether B = |S| A |S| is symmetric or Hermitian to rounding, in one pass over A, where
 * S = diag(scale) brings its entries to about 1. A zero scale leaves its unknown out. `flipped`,
 * unless it is NULL, gets the same for S A |S|. A real matrix is never called Hermitian. */
mmk_status probe_symmetry(mmk_context *ctx, const matrix *a, const double *scale,
                          symmetry_kind *plain, symmetry_kind *flipped);

#endif
