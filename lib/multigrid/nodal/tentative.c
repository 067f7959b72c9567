#include "multigrid/nodal/tentative.h"

#include "base/threads.h"

/* What is left of a vector is rounding error if it is under this share of its norm. A rotation far
 * from the origin keeps about 1 / (the number of cells across the mesh). */
static const double DEPENDENT = 1e-9;

mmk_status node_vectors_new(mmk_context *ctx, arena *memory, mmk_index nodes, int size, int count,
                            node_vectors *v)
{
    *v = (node_vectors){nodes, size, count,
                        ARENA_ZEROED(memory, (int64_t)nodes * size * count + OVERRUN, double)};
    return v->value ? MMK_OK : OUT_OF_MEMORY(ctx);
}

/* The vectors on one aggregate. */
typedef struct {
    const node_vectors *q;
    const mmk_index *first, *end; /* its nodes */
} patch;

static double patch_dot(patch p, ptrdiff_t k, ptrdiff_t l)
{
    double sum = 0;
    for (const mmk_index *node = p.first; node < p.end; node++)
        for (const double *x = vectors_at(p.q, *node), *end = x + p.q->size; x < end; x++)
            sum += x[k * p.q->size] * x[l * p.q->size];
    return sum;
}

/* q_k = own q_k + other q_l */
static void patch_combine(patch p, ptrdiff_t k, double own, ptrdiff_t l, double other)
{
    for (const mmk_index *node = p.first; node < p.end; node++)
        for (double *x = vectors_at(p.q, *node), *end = x + p.q->size; x < end; x++)
            x[k * p.q->size] = own * x[k * p.q->size] + other * x[l * p.q->size];
}

/* Modified Gram-Schmidt. P_0 B_c = B holds to rounding even if Q is not quite orthogonal. */
static void factorise_patch(patch p, double *r)
{
    const ptrdiff_t count = p.q->count;
    for (ptrdiff_t k = 0; k < count; k++) {
        double before = sqrt(patch_dot(p, k, k));
        for (ptrdiff_t l = 0; l < k; l++) {
            r[k * count + l] = patch_dot(p, k, l);        /* r_lk = (q_l, b_k) */
            patch_combine(p, k, 1, l, -r[k * count + l]); /* b_k -= r_lk q_l */
        }
        double norm = sqrt(patch_dot(p, k, k));
        r[k * count + k] = norm > DEPENDENT * before ? norm : 0;
        patch_combine(p, k, r[k * count + k] > 0 ? 1 / norm : 0, k, 0);
    }
}

mmk_status tentative_prolongation(mmk_context *ctx, arena *memory, const aggregates *g,
                                  const node_vectors *b, node_vectors *q, node_vectors *coarse)
{
    TRY(node_vectors_new(ctx, memory, b->nodes, b->size, b->count, q));
    TRY(node_vectors_new(ctx, memory, g->count, b->count, b->count, coarse));
    mmk_index *start = ARENA_ZEROED(memory, (int64_t)g->count + 1, mmk_index);
    mmk_index *members = ARENA_NEW(memory, b->nodes, mmk_index);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);

    /* List the nodes of each aggregate. */
    for (mmk_index i = 0; i < b->nodes; i++)
        if (g->of[i] != NO_AGGREGATE)
            start[g->of[i]]++;
    for (mmk_index k = 0; k < g->count; k++)
        start[k + 1] += start[k];
    for (mmk_index i = b->nodes - 1; i >= 0; i--)
        if (g->of[i] != NO_AGGREGATE)
            members[--start[g->of[i]]] = i;

    const int numbers = b->size * b->count;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, (int64_t)b->nodes *numbers))
    for (mmk_index k = 0; k < g->count; k++) {
        patch p = {q, members + start[k], members + start[k + 1]};
        for (const mmk_index *node = p.first; node < p.end; node++)
            memcpy(vectors_at(q, *node), vectors_at(b, *node), (size_t)numbers * sizeof(double));
        factorise_patch(p, vectors_at(coarse, k));
    }
    return MMK_OK;
}
