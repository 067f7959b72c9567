/* Adaptive aggregation, after Brezina, Falgout, MacLachlan, Manteuffel, McCormick and Ruge (SIAM J.
 * Sci. Comput. 25, 2004). The error that a cycle is slow to remove consists of the near-null
 * vectors that its coarse levels lack, such as the rotations of an elastic body. */
#ifndef MMK_MULTIGRID_NODAL_ADAPTIVE_H
#define MMK_MULTIGRID_NODAL_ADAPTIVE_H

#include "multigrid/nodal/nodal.h"

/* Test the cycle that was built for `vectors`. If it is so slow that a better one would pay for
 * itself in so many solves, replace them by more vectors, in `memory`. They stay as they are
 * unless A is symmetric and positive definite. */
mmk_status add_slow_vectors(mmk_context *ctx, arena *memory, const block_matrix *a,
                            const nodal_grids *g, double solves, node_vectors *vectors);

#endif
