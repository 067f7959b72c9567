/* The undirected graph of A + A^T, without loops or weights. Stored zeros are not edges. */
#ifndef MMK_SPARSE_ADJACENCY_H
#define MMK_SPARSE_ADJACENCY_H

#include "sparse/matrix.h"

/* Each edge is listed at both ends, and each list ascends. The arrays come from malloc(). */
typedef struct {
    mmk_index n;
    mmk_offset *start;
    mmk_index *index;
} adjacency;

static inline mmk_index adjacency_degree(const adjacency *g, mmk_index i)
{
    return (mmk_index)(g->start[i + 1] - g->start[i]);
}

/* A is square, sparse, and real or complex. After a failure the graph is empty. */
mmk_status adjacency_build(mmk_context *ctx, const matrix *a, adjacency *g);
void adjacency_free(adjacency *g);

/* Remove every edge whose ends have different labels. */
void adjacency_cut(adjacency *g, const mmk_index *label);
/* The graph on `count` ascending vertices, none of which has a neighbour outside the list.
 * Vertex v becomes place[v], its position in the list. */
mmk_status adjacency_extract(mmk_context *ctx, const adjacency *g, mmk_index count,
                             const mmk_index *vertices, const mmk_index *place, adjacency *part);

#endif
