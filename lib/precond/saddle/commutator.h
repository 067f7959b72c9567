/* The least-squares commutator (Elman, Howle, Shadid, Shuttleworth and Tuminaro 2006). It takes the
 * inverse of the Schur complement C A^-1 B^T - D to be L^-1 K L^-1, where
 *
 *     L = C Q^-1 B^T - D,    K = C Q^-1 A Q^-1 B^T - D.
 *
 * The method is meant for D = 0, with the diagonal of the velocity mass matrix as Q. That matrix is
 * not at hand here, so Q = diag |a(i, i)|, with 1 where A has no diagonal entry. Unlike a sparse
 * approximation, the commutator stays good under strong convection. */
#ifndef MMK_PRECOND_SADDLE_COMMUTATOR_H
#define MMK_PRECOND_SADDLE_COMMUTATOR_H

#include "base/scalar.h"
#include "probe/fields.h"

#define commutator_factors TYPED(commutator_factors)
#define bounded_product TYPED(bounded_product)

/* A B, in `memory`; or MMK_TOO_LARGE if dense rows or columns would make it too expensive. */
mmk_status bounded_product(mmk_context *ctx, arena *memory, const matrix *a, const matrix *b,
                           matrix *product);

/* Form L and K by such products. Either may be NULL if it is not wanted. */
mmk_status commutator_factors(mmk_context *ctx, arena *memory, const saddle_blocks *blocks,
                              matrix *l, matrix *k);

#endif
