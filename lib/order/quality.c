#include "order/quality.h"

#include <stdlib.h>

#include "sparse/permute.h"
#include "sparse/scaling.h"

mmk_status order_bandwidth(mmk_context *ctx, const adjacency *g, const mmk_index *order,
                           mmk_offset *width)
{
    mmk_index *place = NEW(g->n, mmk_index), widest = 0;
    if (!place)
        return OUT_OF_MEMORY(ctx);
    permutation_invert(g->n, order, place);
    for (mmk_index i = 0; i < g->n; i++)
        for (mmk_offset p = g->start[i]; p < g->start[i + 1]; p++)
            if (place[i] - place[g->index[p]] > widest)
                widest = place[i] - place[g->index[p]];
    free(place);
    *width = widest;
    return MMK_OK;
}

/* The elimination forest, in the new numbering. Vertex n is the parent of every root. */
typedef struct {
    const adjacency *g;
    const mmk_index *order;
    mmk_index *place, *parent, *depth, *postorder;
    mmk_index *link; /* disjoint sets: towards the highest ancestor known so far */
    mmk_index *work;
} forest;

static mmk_index highest_ancestor(mmk_index *link, mmk_index k)
{
    for (; link[k] != k; k = link[k])
        link[k] = link[link[k]];
    return k;
}

static void find_parents(const forest *f)
{
    const adjacency *g = f->g;
    for (mmk_index k = 0; k < g->n; k++) {
        mmk_index i = permuted(f->order, k);
        f->parent[k] = g->n;
        f->link[k] = k;
        for (mmk_offset p = g->start[i]; p < g->start[i + 1]; p++) {
            mmk_index j = f->place[g->index[p]], root = j < k ? highest_ancestor(f->link, j) : k;
            if (root != k)
                f->parent[root] = f->link[root] = k;
        }
    }
}

/* Each subtree takes the last free places in its parent's range. work[k] is first the size of k's
 * subtree, and then where its free places end. */
static void find_postorder(const forest *f)
{
    mmk_index n = f->g->n, *work = f->work;
    for (mmk_index k = 0; k <= n; k++)
        work[k] = k < n;
    for (mmk_index k = 0; k < n; k++)
        work[f->parent[k]] += work[k];
    f->depth[n] = 0;
    for (mmk_index k = n - 1; k >= 0; k--) {
        mmk_index up = f->parent[k], last = work[up] - 1;
        work[up] -= work[k];
        work[k] = last;
        f->postorder[last] = k;
        f->depth[k] = f->depth[up] + 1;
    }
}

/* Row i of L is the union of the paths up to i from its earlier neighbours. Taken in postorder,
 * each path adds its part below where it meets the one before (Gilbert, Ng and Peyton). */
static mmk_offset sum_row_counts(const forest *f)
{
    const adjacency *g = f->g;
    mmk_index *previous = f->work;
    mmk_offset total = 0;
    for (mmk_index k = 0; k <= g->n; k++)
        f->link[k] = previous[k] = k;
    for (mmk_index position = 0; position < g->n; position++) {
        mmk_index k = f->postorder[position], old = permuted(f->order, k);
        for (mmk_offset p = g->start[old]; p < g->start[old + 1]; p++) {
            mmk_index i = f->place[g->index[p]];
            if (i > k) {
                total += f->depth[k] - f->depth[highest_ancestor(f->link, previous[i])];
                previous[i] = k;
            }
        }
        f->link[k] = f->parent[k];
    }
    return total;
}

mmk_status order_factor_size(mmk_context *ctx, const adjacency *g, const mmk_index *order,
                             mmk_offset *entries)
{
    mmk_offset size = g->n + 1;
    mmk_index *all = NEW(6 * size, mmk_index);
    if (!all)
        return OUT_OF_MEMORY(ctx);
    forest f = {
        g, order, all, all + size, all + 2 * size, all + 3 * size, all + 4 * size, all + 5 * size};
    permutation_invert(g->n, order, f.place);
    find_parents(&f);
    find_postorder(&f);
    *entries = sum_row_counts(&f);
    free(all);
    return MMK_OK;
}
