#include "color/sequence.h"

#include "color/neighbors.h"

typedef struct {
    mmk_index next, previous;
} node;

/* A ring of vertices for each key, newest first. The head of ring k is node n + k. */
typedef struct {
    mmk_index n, *key;
    node *nodes;
} buckets;

static inline void push(buckets *b, mmk_index v, mmk_index key)
{
    mmk_index head = b->n + key, first = b->nodes[head].next;
    b->key[v] = key;
    b->nodes[v] = (node){first, head};
    b->nodes[first].previous = b->nodes[head].next = v;
}

static inline void detach(buckets *b, mmk_index v)
{
    node own = b->nodes[v];
    b->nodes[own.previous].next = own.next;
    b->nodes[own.next].previous = own.previous;
}

static mmk_index largest_of(mmk_index n, const mmk_index *key)
{
    mmk_index largest = 0;
    for (mmk_index v = 0; v < n; v++)
        largest = key[v] > largest ? key[v] : largest;
    return largest;
}

static mmk_status largest_first(mmk_context *ctx, arena *scratch, mmk_index n,
                                const mmk_index *degree, mmk_index *sequence)
{
    mmk_index largest = largest_of(n, degree);
    mmk_index *place = ARENA_ZEROED(scratch, largest + 2, mmk_index);
    if (!place)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index v = 0; v < n; v++)
        place[degree[v]]++;
    for (mmk_index d = largest; d > 0; d--)
        place[d - 1] += place[d];
    for (mmk_index v = 0; v < n; v++)
        sequence[place[degree[v] + 1]++] = v;
    return MMK_OK;
}

static mmk_status eliminate(mmk_context *ctx, arena *scratch, neighbors *w, mmk_index *key,
                            mmk_index step, mmk_index *sequence)
{
    mmk_index n = w->g->n, at = 0, rings = step < 0 ? largest_of(n, key) + 1 : n + 1;
    buckets b = {n, key, ARENA_NEW(scratch, (int64_t)n + rings, node)};
    if (!b.nodes)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index head = n; head < n + rings; head++)
        b.nodes[head] = (node){head, head};
    for (mmk_index v = 0; v < n; v++)
        push(&b, v, key[v]);
    for (mmk_index k = 0; k < n; k++) {
        while (b.nodes[n + at].next >= n)
            at -= step;
        mmk_index v = b.nodes[n + at].next;
        sequence[step < 0 ? n - 1 - k : k] = v;
        detach(&b, v);
        for (mmk_index m = 0, count = neighbors_remove(w, v); m < count; m++) {
            mmk_index u = w->found[m];
            detach(&b, u);
            push(&b, u, key[u] + step);
        }
        at += at + step >= 0 ? step : 0;
    }
    return MMK_OK;
}

static mmk_status order_by_degree(mmk_context *ctx, arena *scratch, const conflicts *g,
                                  vertex_order order, mmk_index *sequence)
{
    neighbors w;
    TRY(neighbors_new(ctx, scratch, g, &w));
    mmk_index *key = ARENA_ZEROED(scratch, g->n, mmk_index);
    if (!key)
        return OUT_OF_MEMORY(ctx);
    if (order == ORDER_INCIDENCE)
        return eliminate(ctx, scratch, &w, key, 1, sequence);
    TRY(neighbors_count(ctx, scratch, &w, key));
    if (order == ORDER_SMALLEST_LAST)
        return eliminate(ctx, scratch, &w, key, -1, sequence);
    return largest_first(ctx, scratch, g->n, key, sequence);
}

mmk_status sequence_vertices(mmk_context *ctx, const conflicts *g, vertex_order order,
                             mmk_index *sequence)
{
    if (order == ORDER_NATURAL) {
        for (mmk_index v = 0; v < g->n; v++)
            sequence[v] = v;
        return MMK_OK;
    }
    arena scratch = {0};
    mmk_status status = order_by_degree(ctx, &scratch, g, order, sequence);
    arena_free(&scratch);
    return status;
}
