/* The bipartite graph of a square matrix, and balanced subsets of its nodes (Fritzsche 2010,
 * sections 5.1 and 5.2.1). */
#ifndef MMK_ORDER_BIPARTITE_H
#define MMK_ORDER_BIPARTITE_H

#include "sparse/graph.h"

/* Row i is node i, and column j is node n + j. */
typedef struct {
    digraph graph;    /* of [0 |A|; |A|^T 0] */
    mmk_index *place; /* workspace for each node, -1 between calls */
} bipartite;

typedef struct {
    mmk_index count, *node;
} node_list;

mmk_status bipartite_build(mmk_context *ctx, arena *memory, const matrix *a, bipartite *b);

/* Match as many of some row nodes and some column nodes as can be, given in either order, for a
 * large product of magnitudes. Sets matched[v] for each node that gets a partner. */
mmk_status bipartite_match(mmk_context *ctx, const bipartite *b, node_list one, node_list other,
                           bool *matched);

#endif
