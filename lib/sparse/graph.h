/* The weighted digraph of a square matrix, for visiting a vertex's edges in both directions. */
#ifndef MMK_SPARSE_GRAPH_H
#define MMK_SPARSE_GRAPH_H

#include "sparse/matrix.h"

typedef struct {
    matrix out, in; /* A and its transpose; either may borrow from A */
} digraph;

/* A's known symmetry spares the transpose. */
mmk_status digraph_build(mmk_context *ctx, const matrix *a, symmetry_kind symmetry, digraph *g);
void digraph_free(digraph *g);

/* The neighbours of a vertex in ascending order:
 *
 *     for (neighbour e = neighbours(g, i); next_neighbour(g, &e);)
 */
typedef struct {
    mmk_index vertex;
    double out, in; /* |a(i, vertex)| and |a(vertex, i)|; 0 is no edge */
    mmk_index from;
    mmk_offset p, p_end, q, q_end;
} neighbour;

static inline neighbour neighbours(const digraph *g, mmk_index i)
{
    return (neighbour){.from = i,
                       .p = g->out.start[i],
                       .p_end = g->out.start[i + 1],
                       .q = g->in.start[i],
                       .q_end = g->in.start[i + 1]};
}

static inline bool next_neighbour(const digraph *g, neighbour *e)
{
    while (e->p < e->p_end || e->q < e->q_end) {
        mmk_index head = e->p < e->p_end ? g->out.index[e->p] : INT32_MAX;
        mmk_index tail = e->q < e->q_end ? g->in.index[e->q] : INT32_MAX;
        e->vertex = head < tail ? head : tail;
        e->out = head <= tail ? matrix_magnitude(&g->out, e->p++) : 0;
        e->in = tail <= head ? matrix_magnitude(&g->in, e->q++) : 0;
        if (e->vertex != e->from && (e->out > 0 || e->in > 0))
            return true;
    }
    return false;
}

#endif
