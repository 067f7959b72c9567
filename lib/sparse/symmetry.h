/* Symmetry judged from the values. */
#ifndef MMK_SPARSE_SYMMETRY_H
#define MMK_SPARSE_SYMMETRY_H

#include "sparse/matrix.h"

/* Whether a square sparse A equals its conjugate transpose to within `tolerance`, relative to the
 * entries compared or to the geometric mean of their two diagonal entries. */
bool matrix_is_hermitian(mmk_context *ctx, const matrix *a, double tolerance);

#endif
