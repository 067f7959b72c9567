/* METIS runs on one thread at a time, so the calling thread finds all the separators. It goes depth
 * first, which yields finished blocks early, and other threads order those meanwhile. */
#include "order/dissection.h"

#include <stdlib.h>
#include <string.h>

#include "base/threads.h"
#include "order/partitioner.h"
#include "order/reorder.h"

/* Even bisections are down to single vertices long before this. It bounds the recursion. */
enum { MOST_ROUNDS = 64 };

/* The graph on vertex[first] to vertex[first + graph.n - 1] of the dissection. */
typedef struct {
    adjacency graph;
    mmk_index first;
} region;

typedef struct {
    dissection *result;
    mmk_index *side, *place;   /* of each vertex of the region being split */
    mmk_index *local;          /* an ordering of each region, at the region's own positions */
    mmk_index finished, total; /* vertices */
    bool failed;               /* a block could not be ordered */
} dissector;

/* Put a region's vertices in the order that `local` holds for it. */
static void rearrange(const dissector *d, mmk_index first, mmk_index size)
{
    mmk_index *vertex = d->result->vertex + first, *local = d->local + first;
    for (mmk_index k = 0; k < size; k++)
        local[k] = vertex[local[k]];
    memcpy(vertex, local, (size_t)size * sizeof *vertex);
}

static void order_block(dissector *d, region r)
{
    mmk_context quiet = worker_context();
    mmk_index size = r.graph.n;
    if (order_graph_amd(&quiet, &r.graph, d->local + r.first) == MMK_OK) {
        rearrange(d, r.first, size);
    } else {
#pragma omp atomic write
        d->failed = true;
    }
}

/* Takes over the region's graph. */
static void add_block(mmk_context *ctx, dissector *d, region *r, mmk_index level)
{
    region taken = *r;
    r->graph = (adjacency){0};
    d->result->block[d->result->count] = (dissection_block){taken.first, taken.graph.n};
    d->result->level[d->result->count++] = level;
    d->finished += taken.graph.n;
    report_progress(ctx, "dissecting", d->finished, d->total);
#pragma omp task firstprivate(d, taken)
    order_block(d, taken);
}

/* Move a region's graph into its two halves and their separator, unless a half would be empty. */
static mmk_status split(mmk_context *ctx, dissector *d, region *r, region part[SIDES])
{
    mmk_index n = r->graph.n, size[SIDES] = {0}, *local = d->local + r->first;
    TRY(metis_separator(ctx, &r->graph, d->side));
    for (mmk_index i = 0; i < n; i++)
        d->place[i] = size[d->side[i]]++;
    if (size[LEFT_SIDE] == 0 || size[RIGHT_SIDE] == 0)
        return MMK_OK;
    const mmk_index start[SIDES] = {0, size[LEFT_SIDE], size[LEFT_SIDE] + size[RIGHT_SIDE]};
    for (mmk_index i = 0; i < n; i++)
        local[start[d->side[i]] + d->place[i]] = i;
    adjacency_cut(&r->graph, d->side);
    for (int k = 0; k < SIDES; k++) {
        part[k].first = r->first + start[k];
        TRY(adjacency_extract(ctx, &r->graph, size[k], local + start[k], d->place, &part[k].graph));
    }
    rearrange(d, r->first, n);
    adjacency_free(&r->graph);
    return MMK_OK;
}

/* Add the blocks of a region, and raise *levels to the number of levels that they take. */
static mmk_status dissect_region(mmk_context *ctx, dissector *d, region *r, int rounds,
                                 mmk_index *levels)
{
    region part[SIDES] = {0};
    mmk_index height = 0;
    mmk_status status = rounds > 0 ? split(ctx, d, r, part) : MMK_OK;
    bool leaf = r->graph.n > 0;
    for (int k = LEFT_SIDE; k <= RIGHT_SIDE && !leaf && status == MMK_OK; k++)
        status = dissect_region(ctx, d, &part[k], rounds - 1, &height);
    region *last = leaf ? r : &part[SEPARATOR];
    if (status == MMK_OK && last->graph.n > 0)
        add_block(ctx, d, last, height++);
    for (int k = 0; k < SIDES; k++)
        adjacency_free(&part[k].graph);
    *levels = height > *levels ? height : *levels;
    return status;
}

mmk_status dissect(mmk_context *ctx, arena *memory, const matrix *a, int rounds, dissection *d)
{
    mmk_index n = a->rows;
    *d = (dissection){.vertex = ARENA_NEW(memory, n, mmk_index),
                      .block = ARENA_NEW(memory, n, dissection_block),
                      .level = ARENA_NEW(memory, n, mmk_index)};
    dissector state = {.result = d,
                       .side = ARENA_NEW(memory, n, mmk_index),
                       .place = ARENA_NEW(memory, n, mmk_index),
                       .local = ARENA_NEW(memory, n, mmk_index),
                       .total = n};
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < n; i++)
        d->vertex[i] = i;
    region whole = {0};
    TRY(adjacency_build(ctx, a, &whole.graph));
    rounds = rounds < MOST_ROUNDS ? rounds : MOST_ROUNDS;
    mmk_status status = MMK_OK;
#pragma omp parallel num_threads(team_size(ctx, rounds > 0 ? matrix_entries(a) : 0))
#pragma omp master
    status = dissect_region(ctx, &state, &whole, rounds, &d->levels);
    adjacency_free(&whole.graph);
    return state.failed ? OUT_OF_MEMORY(ctx) : status;
}
