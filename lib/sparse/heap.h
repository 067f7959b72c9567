/* A binary heap of vertices, least key first and ties to the lower index. A key may only fall. */
#ifndef MMK_SPARSE_HEAP_H
#define MMK_SPARSE_HEAP_H

#include "base/memory.h"
#include "mmkit.h"

typedef struct {
    double *key;      /* of each vertex */
    mmk_index *place; /* of each vertex: its position + 1, or 0 outside the heap */
    mmk_index *vertex;
    mmk_index size;
} heap;

/* For vertices 0 to n - 1; the keys are uninitialised. */
static inline heap heap_new(arena *memory, mmk_index n)
{
    return (heap){ARENA_NEW(memory, n, double), ARENA_ZEROED(memory, n, mmk_index),
                  ARENA_NEW(memory, n, mmk_index), 0};
}

static inline bool heap_precedes(const heap *h, mmk_index u, mmk_index v)
{
    return h->key[u] < h->key[v] || (h->key[u] == h->key[v] && u < v);
}

static inline void heap_put(heap *h, mmk_offset position, mmk_index v)
{
    h->vertex[position] = v;
    h->place[v] = (mmk_index)position + 1;
}

/* Insert v, or move it up, with this key. */
static inline void heap_lower(heap *h, mmk_index v, double key)
{
    h->key[v] = key;
    mmk_offset k = h->place[v] ? h->place[v] - 1 : h->size++;
    for (; k > 0 && heap_precedes(h, v, h->vertex[(k - 1) / 2]); k = (k - 1) / 2)
        heap_put(h, k, h->vertex[(k - 1) / 2]);
    heap_put(h, k, v);
}

static inline mmk_index heap_pop(heap *h)
{
    mmk_index top = h->vertex[0], v = h->vertex[--h->size];
    mmk_offset k = 0;
    for (mmk_offset child; (child = 2 * k + 1) < h->size; k = child) {
        child += child + 1 < h->size && heap_precedes(h, h->vertex[child + 1], h->vertex[child]);
        if (!heap_precedes(h, h->vertex[child], v))
            break;
        heap_put(h, k, h->vertex[child]);
    }
    heap_put(h, k, v);
    h->place[top] = 0;
    return top;
}

static inline void heap_clear(heap *h)
{
    while (h->size > 0)
        h->place[h->vertex[--h->size]] = 0;
}

#endif
