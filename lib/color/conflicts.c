#include "color/conflicts.h"

#include <stdlib.h>
#include <string.h>

static mmk_index longest_list(const lists *l)
{
    mmk_index longest = 0;
    for (mmk_index k = 0; k < l->count; k++)
        longest = list_length(l, k) > longest ? list_length(l, k) : longest;
    return longest;
}

mmk_status conflicts_of_columns(mmk_context *ctx, arena *memory, const matrix *pattern,
                                conflicts *g)
{
    lists rows = {pattern->rows, pattern->start, pattern->index};
    mmk_index n = pattern->cols;
    mmk_offset entries = rows.start[rows.count];
    mmk_offset *start = ARENA_ZEROED(memory, n + 2, mmk_offset);
    mmk_index *index = ARENA_NEW(memory, entries, mmk_index);
    if (!start || !index)
        return OUT_OF_MEMORY(ctx);
    for (mmk_offset p = 0; p < entries; p++)
        start[rows.index[p] + 2]++;
    for (mmk_index j = 2; j <= n; j++)
        start[j] += start[j - 1];
    for (mmk_index i = 0; i < rows.count; i++)
        for (mmk_offset p = rows.start[i], end = rows.start[i + 1]; p < end; p++)
            index[start[rows.index[p] + 1]++] = i;
    *g = (conflicts){n, true, rows, {n, start, index}, longest_list(&rows)};
    return MMK_OK;
}

/* At distance 2, each vertex makes a clique with its neighbours. */
mmk_status conflicts_within(mmk_context *ctx, arena *memory, const adjacency *a, int distance,
                            conflicts *g)
{
    lists rows = {a->n, a->start, a->index};
    if (distance == 1) {
        *g = (conflicts){.n = a->n, .rows = rows, .longest = longest_list(&rows)};
        return MMK_OK;
    }
    mmk_offset *start = ARENA_NEW(memory, a->n + 1, mmk_offset), q = 0;
    mmk_index *index = ARENA_NEW(memory, a->start[a->n] + a->n, mmk_index);
    if (!start || !index)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index v = 0; v < a->n; v++) {
        mmk_offset p = a->start[v], end = a->start[v + 1];
        start[v] = q;
        while (p < end && a->index[p] < v)
            index[q++] = a->index[p++];
        index[q++] = v;
        while (p < end)
            index[q++] = a->index[p++];
    }
    start[a->n] = q;
    rows = (lists){a->n, start, index};
    *g = (conflicts){a->n, true, rows, rows, longest_list(&rows)};
    return MMK_OK;
}

/* Start from a vertex of the highest degree, and add each neighbour that joins all so far. */
static mmk_index grow_clique(const conflicts *g, mmk_index *joined)
{
    const lists *rows = &g->rows;
    mmk_index seed = conflicts_longest_row(g), others = 0;
    memset(joined, 0, (size_t)g->n * sizeof *joined);
    for (mmk_offset p = rows->start[seed]; p < rows->start[seed + 1]; p++) {
        mmk_index v = rows->index[p];
        if (joined[v] < others)
            continue;
        others++;
        for (mmk_offset q = rows->start[v]; q < rows->start[v + 1]; q++)
            joined[rows->index[q]]++;
    }
    return others + 1;
}

mmk_status conflicts_bound(mmk_context *ctx, const conflicts *g, mmk_index *bound)
{
    *bound = g->longest ? g->longest : g->n > 0;
    if (g->cliques || g->longest == 0)
        return MMK_OK;
    mmk_index *joined = NEW(g->n, mmk_index);
    if (!joined)
        return OUT_OF_MEMORY(ctx);
    *bound = grow_clique(g, joined);
    free(joined);
    return MMK_OK;
}
