#include "color/neighbors.h"

#include <string.h>

#include "base/simd.h"
#include "base/threads.h"

static uint64_t bit(mmk_index v)
{
    return (uint64_t)1 << (v & 63);
}

static void pack_cliques(neighbors *w)
{
    const lists rows = w->g->rows;
    mmk_offset q = -1;
    for (mmk_index i = 0; i < rows.count; i++) {
        mmk_index last = -1;
        uint64_t members = 0;
        w->start[i] = q + 1;
        for (mmk_offset p = rows.start[i], end = rows.start[i + 1]; p < end; p++) {
            mmk_index v = rows.index[p];
            uint64_t same = v >> 6 == last;
            q += (mmk_offset)!same;
            w->word[q] = last = v >> 6;
            w->members[q] = members = (members & -same) | bit(v);
        }
    }
    w->start[rows.count] = q + 1;
}

mmk_status neighbors_new(mmk_context *ctx, arena *memory, const conflicts *g, neighbors *w)
{
    mmk_index words = g->n / 64 + 1;
    *w = (neighbors){.g = g};
    w->left = ARENA_NEW(memory, words, uint64_t);
    w->found = ARENA_NEW(memory, g->n + 1, mmk_index);
    if (g->cliques) {
        mmk_offset most = g->rows.start[g->rows.count];
        w->start = ARENA_NEW(memory, g->rows.count + 1, mmk_offset);
        w->word = ARENA_NEW(memory, most, mmk_index);
        w->members = ARENA_NEW(memory, most, uint64_t);
    }
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    memset(w->left, -1, (size_t)words * sizeof *w->left);
    if (g->cliques)
        pack_cliques(w);
    return MMK_OK;
}

/* The degrees from `first` up to `end`. `seen` is zero before and after. */
VECTORISED static void count_range(const neighbors *w, mmk_index first, mmk_index end,
                                   uint64_t *seen, mmk_index *touched, mmk_index *degree)
{
    const lists homes = w->g->homes;
    const mmk_offset *start = w->start;
    const mmk_index *word = w->word;
    const uint64_t *members = w->members;
    for (mmk_index v = first; v < end; v++) {
        mmk_index count = 0, reached = 0;
        for (mmk_offset p = homes.start[v], last = homes.start[v + 1]; p < last; p++) {
            mmk_index i = homes.index[p];
            for (mmk_offset q = start[i], stop = start[i + 1]; q < stop; q++) {
                mmk_index k = word[q];
                touched[count] = k;
                count += !seen[k];
                seen[k] |= members[q];
            }
        }
        while (count-- > 0) {
            reached += __builtin_popcountll(seen[touched[count]]);
            seen[touched[count]] = 0;
        }
        degree[v] = reached - (reached > 0);
    }
}

mmk_status neighbors_count(mmk_context *ctx, arena *memory, const neighbors *w, mmk_index *degree)
{
    enum { BATCH = 256 };
    const conflicts *g = w->g;
    if (!g->cliques) {
        for (mmk_index v = 0; v < g->n; v++)
            degree[v] = list_length(&g->rows, v);
        return MMK_OK;
    }
    int team = team_size(ctx, g->rows.start[g->rows.count] / 16);
    mmk_offset room = g->n / 64 + 32; /* a spare cache line keeps the threads apart */
    uint64_t *seen = ARENA_ZEROED(memory, team * room, uint64_t);
    mmk_index *touched = ARENA_NEW(memory, team * room, mmk_index);
    if (!seen || !touched)
        return OUT_OF_MEMORY(ctx);
#pragma omp parallel for schedule(dynamic) num_threads(team)
    for (mmk_index batch = 0; batch <= g->n / BATCH; batch++) {
        mmk_index first = batch * BATCH, end = g->n - first < BATCH ? g->n : first + BATCH;
        mmk_offset own = thread_number() * room;
        count_range(w, first, end, seen + own, touched + own, degree);
    }
    return MMK_OK;
}

/* A neighbour is taken out of `left` when it is found, so that it is found once, and put back. */
static mmk_index search_cliques(neighbors *w, mmk_index v)
{
    const lists homes = w->g->homes;
    const mmk_offset *start = w->start;
    const mmk_index *word = w->word;
    const uint64_t *members = w->members;
    uint64_t *left = w->left;
    mmk_index *found = w->found, count = 0;
    for (mmk_offset p = homes.start[v], last = homes.start[v + 1]; p < last; p++) {
        mmk_index i = homes.index[p];
        for (mmk_offset q = start[i], stop = start[i + 1]; q < stop; q++) {
            mmk_index k = word[q];
            uint64_t fresh = members[q] & left[k];
            if (!fresh)
                continue;
            left[k] ^= fresh;
            for (; fresh; fresh &= fresh - 1)
                found[count++] = 64 * k + __builtin_ctzll(fresh);
        }
    }
    for (mmk_index k = 0; k < count; k++)
        left[found[k] >> 6] |= bit(found[k]);
    return count;
}

mmk_index neighbors_remove(neighbors *w, mmk_index v)
{
    w->left[v >> 6] &= ~bit(v);
    if (w->g->cliques)
        return search_cliques(w, v);
    const lists rows = w->g->rows;
    mmk_index count = 0;
    for (mmk_offset p = rows.start[v], end = rows.start[v + 1]; p < end; p++) {
        mmk_index u = rows.index[p];
        w->found[count] = u;
        count += (w->left[u >> 6] & bit(u)) != 0;
    }
    return count;
}
