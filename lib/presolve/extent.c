#include "presolve/extent.h"

#include <stdlib.h>

#include "presolve/numbering.h"
#include "sparse/adjacency.h"

enum {
    SHARE_SEARCHED = 8,  /* one vertex in so many, which costs under a product with A */
    MIN_SEARCHED = 1024, /* or this many, if that is at most half of them */
    ROOT_CHOICES = 7
};

/* Below this dimension the ball has filled the cross-section of a beam. */
static const double MAX_BEAM_DIMENSION = 1.5;
/* A level set counts as having grown if it is this many times the widest before it. */
static const double GROWTH = 1.1;

typedef struct {
    mmk_index reached, frontier; /* the vertices in the ball, and in its last level set */
    mmk_index radius, grown_at;  /* of the ball, and of the last level set that grew */
} ball;

/* Of a few rows, the one of median length, which is no hub and seldom at a boundary. */
static mmk_index choose_root(const matrix *a)
{
    mmk_index row[ROOT_CHOICES];
    for (int k = 0; k < ROOT_CHOICES; k++) {
        mmk_index i = (mmk_index)(a->rows * fmod(0.5 + k * GOLDEN_RATIO, 1));
        int at = k;
        for (; at > 0 &&
               a->start[row[at - 1] + 1] - a->start[row[at - 1]] > a->start[i + 1] - a->start[i];
             at--)
            row[at] = row[at - 1];
        row[at] = i;
    }
    return row[ROOT_CHOICES / 2 + 1];
}

/* Add whole level sets until there are `limit` vertices. The queue needs room for n + 1, since each
 * neighbour is written to it before it is known to be new. */
static ball grow(const matrix *a, mmk_index limit, mmk_index *queue, bool *seen)
{
    const adjacency g = {a->rows, a->start, a->index};
    ball b = {1, 1, 0, 0};
    seen[queue[0] = choose_root(a)] = true;
    for (mmk_index k = 0, widest = 1; k < b.reached && b.reached < limit; b.radius++) {
        mmk_index end = b.reached;
        for (; k < end; k++) {
            adjacency_prefetch(&g, queue + k, b.reached - k);
            for (mmk_offset p = g.start[queue[k]], last = g.start[queue[k] + 1]; p < last; p++) {
                mmk_index j = queue[b.reached] = g.index[p];
                b.reached += !seen[j];
                seen[j] = true;
            }
        }
        b.frontier = b.reached - end;
        if (b.frontier > GROWTH * widest) {
            widest = b.frontier;
            b.grown_at = b.radius + 1;
        }
    }
    return b;
}

mmk_status measure_extent(mmk_context *ctx, const presolved_matrix *p, graph_extent *e)
{
    const matrix *a = &p->reduced.a;
    const double n = a->rows;
    mmk_index *queue = NEW((int64_t)a->rows + 1, mmk_index);
    bool *seen = calloc((size_t)a->rows + 1, sizeof *seen), ready = queue && seen;
    ball b = {0};
    for (mmk_index i = 0; ready && p->findings.count[ROLE_BORDER] > 0 && i < a->rows; i++)
        seen[i] = is_border(p, i);
    if (ready && a->rows > 0)
        b = grow(a, (mmk_index)fmax(n / SHARE_SEARCHED, fmin(n / 2, MIN_SEARCHED)), queue, seen);
    free(queue);
    free(seen);
    if (!ready)
        return OUT_OF_MEMORY(ctx);

    /* m = c r^d gives d = r (dm / dr) / m. The whole graph then has the radius r (n / m)^(1 / d).
     */
    double r = b.radius + 0.5,
           d = fmax(b.radius * (b.frontier / fmax(b.reached - b.frontier / 2.0, 1)), 1);
    bool connected = b.frontier > 0;
    double depth = connected ? 2 * r * pow(n / b.reached, 1 / d) : r;
    *e = (graph_extent){d, depth, (connected ? n : b.reached) / depth,
                        d < MAX_BEAM_DIMENSION ? fmax(depth / (2 * b.grown_at + 1), 1) : 1,
                        connected};
    return MMK_OK;
}
