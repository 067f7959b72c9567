/* Nodes that follow no rule of numbering, since supports have removed some of their unknowns, or
 * the nodes are interleaved with other unknowns. */
#ifndef MMK_PRESOLVE_IRREGULAR_NODES_H
#define MMK_PRESOLVE_IRREGULAR_NODES_H

#include "presolve/numbering.h"

/* Set *nodes, in `memory`, if the matrix shows such nodes. It fails only for lack of memory. */
mmk_status find_irregular_nodes(mmk_context *ctx, arena *memory, const user_view *v,
                                node_layout *nodes);

#endif
