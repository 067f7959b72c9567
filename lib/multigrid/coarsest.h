/* The dense inverse of the last level. */
#ifndef MMK_MULTIGRID_COARSEST_H
#define MMK_MULTIGRID_COARSEST_H

#include "base/scalar.h"
#include "sparse/matrix.h"

#define coarsest_invert TYPED(coarsest_invert)
#define coarsest_solve TYPED(coarsest_solve)

/* An unknown's mass is the sum of |a(i, i)| over the finest unknowns that it stands for. Anything
 * under this share of it may be the rounding error of the coarse matrices. */
static const double NEGLIGIBLE = 1e-12;

/* A negligible pivot is replaced by one of ordinary size, so that a semidefinite A gets a definite
 * inverse. MMK_BREAKDOWN, with no message, says that it overflowed. */
mmk_status coarsest_invert(mmk_context *ctx, arena *memory, const matrix *a, const double *mass,
                           bool hermitian, matrix *inverse);
/* x = inverse b */
void coarsest_solve(const matrix *inverse, const scalar *b, scalar *x);

#endif
