/* XPABLO (Fritzsche 2010, Algorithm 3.2), in time linear in the size of the matrix. */
#include "base/threads.h"
#include "order/pablo_options.h"
#include "order/partition.h"
#include "sparse/graph.h"

typedef enum { WAITING, QUEUED, PLACED } vertex_state; /* in C, in Q, or in a block */

/* Degrees count both directions, and only entries above delta. */
typedef struct {
    mmk_index previous, next; /* in C or Q, each a ring through its own sentinel */
    vertex_state state;
    mmk_index counted_for;         /* the block that the next two refer to */
    uint32_t inside, large_inside; /* edges to that block: all, and those above gamma */
    uint32_t degree;               /* edges to that block and to the vertices in no block */
} vertex;

typedef struct {
    const pablo_options *o;
    digraph graph;
    vertex *v;
    mmk_index waiting, queue; /* the sentinels of C and Q */
    mmk_index *order, placed;
    mmk_index *start, block;   /* the current block is order[start[block]] onwards */
    double edges, large_edges; /* inside it */
} xpablo;

static void unlink_vertex(vertex *v, mmk_index i)
{
    v[v[i].previous].next = v[i].next;
    v[v[i].next].previous = v[i].previous;
}

static void move_after(vertex *v, mmk_index i, mmk_index anchor, vertex_state state)
{
    unlink_vertex(v, i);
    v[i].previous = anchor;
    v[i].next = v[anchor].next;
    v[v[anchor].next].previous = i;
    v[anchor].next = i;
    v[i].state = state;
}

static uint32_t edges_above(const neighbour *e, double threshold)
{
    return (uint32_t)(e->out > threshold) + (e->in > threshold);
}

static void place(xpablo *x, mmk_index i)
{
    vertex *v = x->v;
    double delta = x->o->delta, large = fmax(x->o->gamma, delta);
    unlink_vertex(v, i);
    v[i].state = PLACED;
    x->order[x->placed++] = i;
    for (neighbour e = neighbours(&x->graph, i); next_neighbour(&x->graph, &e);) {
        vertex *w = &v[e.vertex];
        uint32_t edges = edges_above(&e, delta);
        if (edges == 0 || w->state == PLACED)
            continue;
        if (w->counted_for != x->block) {
            /* The edges counted so far lead to a finished block, which has left the graph. */
            w->degree -= w->inside;
            w->inside = w->large_inside = 0;
            w->counted_for = x->block;
        }
        w->inside += edges;
        w->large_inside += edges_above(&e, large);
        if (w->state == WAITING)
            move_after(v, e.vertex, v[x->queue].previous, QUEUED);
    }
}

static bool accepts(const xpablo *x, const vertex *w)
{
    const pablo_options *o = x->o;
    double size = x->placed - x->start[x->block];
    double fullness = size > 1 ? x->edges / (size * (size - 1)) : 0, room = (size + 1) * size;
    unsigned passed = ((x->edges + w->inside) / room >= o->alpha * fullness ? PASSED_FC : 0) |
                      (w->inside >= o->beta * w->degree ? PASSED_CC : 0) |
                      ((x->large_edges + w->large_inside) / room >= o->theta ? PASSED_TFC : 0) |
                      (w->large_inside >= o->zeta * w->inside ? PASSED_TCC : 0);
    return o->accepts >> passed & 1;
}

/* The thesis leaves the order of C open. Its iteration counts come out when a vertex returns to
 * the front of C, and the next block starts from there. */
static void grow_block(xpablo *x)
{
    vertex *v = x->v;
    x->start[x->block] = x->placed;
    x->edges = x->large_edges = 0;
    place(x, v[x->waiting].next);
    for (mmk_index i; (i = v[x->queue].next) != x->queue;) {
        if (x->placed - x->start[x->block] < x->o->max_block && accepts(x, &v[i])) {
            x->edges += v[i].inside;
            x->large_edges += v[i].large_inside;
            place(x, i);
        } else {
            move_after(v, i, x->waiting, WAITING);
        }
    }
    x->start[++x->block] = x->placed;
}

/* Merge consecutive blocks if either is too small and the sum is not too large. */
static mmk_index merge_blocks(const pablo_options *o, mmk_index count, mmk_index *start)
{
    mmk_index merged = 1;
    for (mmk_index k = 1; k < count; k++) {
        mmk_index before = start[k] - start[merged - 1], size = start[k + 1] - start[k];
        if ((before >= o->min_block && size >= o->min_block) || before + size > o->max_block)
            start[merged++] = start[k];
    }
    start[merged] = start[count];
    return merged;
}

static void start_vertices(mmk_context *ctx, xpablo *x, mmk_index n)
{
#pragma omp parallel for num_threads(team_size(ctx, matrix_entries(&x->graph.out)))
    for (mmk_index i = 0; i < n; i++) {
        uint32_t degree = 0;
        for (neighbour e = neighbours(&x->graph, i); next_neighbour(&x->graph, &e);)
            degree += edges_above(&e, x->o->delta);
        x->v[i] = (vertex){.previous = i > 0 ? i - 1 : n, .next = i + 1, .degree = degree};
    }
    x->waiting = n;
    x->queue = n + 1;
    x->v[x->waiting] = (vertex){.previous = n - 1, .next = 0};
    x->v[x->queue] = (vertex){.previous = x->queue, .next = x->queue};
}

static mmk_status order_stream(mmk_context *ctx, mmk_stream *s, const pablo_options *o,
                               arena *scratch)
{
    mmk_index n = s->body.rows;
    xpablo x = {.o = o,
                .v = ARENA_NEW(scratch, n + 2, vertex),
                .order = ARENA_NEW(scratch, n, mmk_index),
                .start = ARENA_NEW(scratch, n + 1, mmk_index)};
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    TRY(digraph_build(ctx, &s->body, s->symmetry, &x.graph));
    start_vertices(ctx, &x, n);
    while (x.placed < n) {
        grow_block(&x);
        if (x.block % 256 == 0)
            report_progress(ctx, "ordering", x.placed, n);
    }
    digraph_free(&x.graph);
    mmk_index count = merge_blocks(o, x.block, x.start);
    log_message(ctx, MMK_DETAIL, "XPABLO with gamma = %.6g found %d blocks, and %d after merging",
                o->gamma, x.block, count);
    return stream_order_blocks(ctx, s, x.order, count, x.start);
}

mmk_status mmk_order_xpablo(mmk_context *ctx, mmk_stream *stream, const char *const *settings)
{
    pablo_options o;
    TRY(pablo_options_parse(ctx, settings, &o));
    TRY(stream_require_square(ctx, stream));
    TRY(pablo_options_resolve(ctx, &stream->body, &o));
    arena scratch = {0};
    mmk_status status = order_stream(ctx, stream, &o, &scratch);
    arena_free(&scratch);
    TRY(status);
    if (!isnan(o.gamma_fraction))
        o.gamma = NAN; /* the history line must run as it stands */
    return stream_record(ctx, stream, "mmorder-xpablo", pablo_option_table, &o);
}
