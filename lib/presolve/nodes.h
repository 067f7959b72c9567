/* Finding the nodes of a system of equations, such as elasticity. */
#ifndef MMK_PRESOLVE_NODES_H
#define MMK_PRESOLVE_NODES_H

#include "presolve/origin.h"

/* Find the nodes, in `memory`: of `size` unknowns each, or if that is 0 of as many as the
 * coordinates or else the matrix show. A system whose components are not coupled has none, unless
 * `size` is given. Fails with MMK_BAD_INPUT if the size or the coordinates do not fit the matrix.
 */
mmk_status nodes_find(mmk_context *ctx, arena *memory, const problem_origin *origin, int size,
                      node_layout *nodes);

#endif
