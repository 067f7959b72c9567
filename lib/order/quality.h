/* How good an ordering of a graph is. In both, order[new] = old, and NULL is the identity. */
#ifndef MMK_ORDER_QUALITY_H
#define MMK_ORDER_QUALITY_H

#include "sparse/adjacency.h"

/* The greatest distance between the ends of an edge. */
mmk_status order_bandwidth(mmk_context *ctx, const adjacency *g, const mmk_index *order,
                           mmk_offset *width);
/* The entries below the diagonal of the Cholesky factor, in time nearly linear in the edges. */
mmk_status order_factor_size(mmk_context *ctx, const adjacency *g, const mmk_index *order,
                             mmk_offset *entries);

#endif
