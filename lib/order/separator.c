/* The multilevel scheme of Karypis and Kumar: contract a heavy-edge matching, separate the smaller
 * graph, and refine on the way back. METIS spends most of its time on the first contractions, where
 * it visits the vertices at random. Here they are visited in order, and on any thread. */
#include "order/separator.h"

#include <string.h>

#include "base/random.h"

enum { SMALL_GRAPH = 500 }; /* is left to METIS */

/* The weights count what each vertex and edge stands for, and are NULL where that is 1. The lists
 * of a contracted graph are in no order. */
typedef struct {
    adjacency graph;
    mmk_index *size, *strength;
} weighted_graph;

typedef struct {
    mmk_index count;
    mmk_index *pair;        /* of each vertex */
    mmk_index (*member)[2]; /* the same twice, for a vertex left single */
} pairing;

static inline mmk_index weight_at(const mmk_index *weight, mmk_offset p)
{
    return weight ? weight[p] : 1;
}

/* Ties are broken at random, so that no direction of a grid is favoured. */
static void match(const weighted_graph *w, pairing *m)
{
    const adjacency *g = &w->graph;
    uint64_t seed = 0;
    memset(m->pair, -1, (size_t)g->n * sizeof *m->pair);
    for (mmk_index i = 0; i < g->n; i++) {
        if (m->pair[i] >= 0)
            continue;
        mmk_index mate = i;
        int64_t best = 0;
        for (mmk_offset p = g->start[i]; p < g->start[i + 1]; p++) {
            mmk_index j = g->index[p];
            int64_t merit = (int64_t)weight_at(w->strength, p) << 16 | random_below(&seed, 1 << 16);
            merit = m->pair[j] < 0 ? merit : 0;
            mate = merit > best ? j : mate;
            best = merit > best ? merit : best;
        }
        m->member[m->count][0] = i;
        m->member[m->count][1] = mate;
        m->pair[i] = m->pair[mate] = m->count++;
    }
}

/* Add vertex i to the last vertex of `coarse`, k. Its edge to l, if it has one, is at place[l]. */
static void absorb(const weighted_graph *fine, const mmk_index *pair, mmk_index i,
                   mmk_offset *place, weighted_graph *coarse)
{
    mmk_index k = pair[i], *index = coarse->graph.index, *strength = coarse->strength;
    mmk_offset first = coarse->graph.start[k], end = coarse->graph.start[k + 1];
    for (mmk_offset p = fine->graph.start[i]; p < fine->graph.start[i + 1]; p++) {
        mmk_index l = pair[fine->graph.index[p]];
        if (l == k)
            continue;
        if (place[l] < first) {
            place[l] = end;
            index[end] = l;
            strength[end++] = 0;
        }
        strength[place[l]] += weight_at(fine->strength, p);
    }
    coarse->graph.start[k + 1] = end;
    coarse->size[k] += weight_at(fine->size, i);
}

static mmk_status contract(mmk_context *ctx, arena *memory, const weighted_graph *fine,
                           const pairing *m, weighted_graph *coarse)
{
    mmk_offset room = fine->graph.start[fine->graph.n];
    *coarse = (weighted_graph){{m->count, ARENA_ZEROED(memory, m->count + 1, mmk_offset),
                                ARENA_NEW(memory, room, mmk_index)},
                               ARENA_ZEROED(memory, m->count, mmk_index),
                               ARENA_NEW(memory, room, mmk_index)};
    mmk_offset *place = ARENA_NEW(memory, m->count, mmk_offset);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    memset(place, -1, (size_t)m->count * sizeof *place);
    for (mmk_index k = 0; k < m->count; k++) {
        coarse->graph.start[k + 1] = coarse->graph.start[k];
        absorb(fine, m->pair, m->member[k][0], place, coarse);
        if (m->member[k][1] != m->member[k][0])
            absorb(fine, m->pair, m->member[k][1], place, coarse);
    }
    return MMK_OK;
}

static mmk_status separate(mmk_context *ctx, arena *memory, const weighted_graph *w, int halvings,
                           mmk_index *side)
{
    mmk_index n = w->graph.n;
    if (halvings == 0 || n < SMALL_GRAPH)
        return metis_separator(ctx, &w->graph, w->size, side);
    pairing m = {0, ARENA_NEW(memory, n, mmk_index), arena_allocate(memory, n, sizeof *m.member)};
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    match(w, &m);
    if (m.count > n - n / 4) /* as around a hub, which METIS has other means to contract */
        return metis_separator(ctx, &w->graph, w->size, side);
    weighted_graph coarse;
    TRY(contract(ctx, memory, w, &m, &coarse));
    TRY(separate(ctx, memory, &coarse, halvings - 1, side));
    for (mmk_index i = n - 1; i >= 0; i--) /* in place, since pair[i] <= i */
        side[i] = side[m.pair[i]];
    return metis_refine_separator(ctx, &w->graph, w->size, side);
}

mmk_status find_separator(mmk_context *ctx, const adjacency *g, int halvings, mmk_index *side)
{
    arena scratch = {0};
    mmk_status status = separate(ctx, &scratch, &(weighted_graph){.graph = *g}, halvings, side);
    arena_free(&scratch);
    return status;
}
