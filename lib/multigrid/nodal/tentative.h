/* The tentative prolongation P_0 of Vanek, Mandel and Brezina (1996). The near-null vectors B are
 * factorised as B = Q R on each aggregate. Q is that aggregate's block column of P_0, and R its
 * rows of the coarse vectors B_c, so that P_0 B_c = B. */
#ifndef MMK_MULTIGRID_NODAL_TENTATIVE_H
#define MMK_MULTIGRID_NODAL_TENTATIVE_H

#include "multigrid/aggregate.h"
#include "multigrid/nodal/kernels.h"

/* `count` vectors, as a block of size x count for each node. */
typedef struct {
    mmk_index nodes;
    int size, count;
    double *value;
} node_vectors;

static inline double *vectors_at(const node_vectors *v, mmk_index node)
{
    return v->value + (ptrdiff_t)node * v->size * v->count;
}

/* Allocate zero vectors in `memory`. */
mmk_status node_vectors_new(mmk_context *ctx, arena *memory, mmk_index nodes, int size, int count,
                            node_vectors *v);

/* Make Q, with B's shape, and B_c, in `memory`. A vector that depends on the earlier ones on an
 * aggregate leaves a zero column of Q there. */
mmk_status tentative_prolongation(mmk_context *ctx, arena *memory, const aggregates *g,
                                  const node_vectors *b, node_vectors *q, node_vectors *coarse);

#endif
