/* Symmetry judged from the values. */
#ifndef MMK_SPARSE_SYMMETRY_H
#define MMK_SPARSE_SYMMETRY_H

#include <float.h>

#include "sparse/matrix.h"

#define ROUNDED_SYMMETRY (64 * DBL_EPSILON) /* the tolerance for "symmetric to rounding" */

/* How far entry p is from what its mirror image q, or -1 for none, implies under this symmetry. */
double mirror_gap(const matrix *a, mmk_offset p, mmk_offset q, symmetry_kind kind);

/* Whether a square sparse A has this symmetry to within `tolerance`, relative to the entries
 * compared or to the geometric mean of their two diagonal entries. */
bool matrix_has_symmetry(mmk_context *ctx, const matrix *a, symmetry_kind kind, double tolerance);

static inline bool matrix_is_hermitian(mmk_context *ctx, const matrix *a, double tolerance)
{
    return matrix_has_symmetry(ctx, a, SYMMETRY_HERMITIAN, tolerance);
}

#endif
