#include "multigrid/coarsest.h"
#include "multigrid/multigrid.h"
#include "sparse/vector.h"

static void visit(mmk_context *ctx, const multigrid *g, int k, bool fresh, const scalar *b,
                  scalar *out);

/* Leave in the next level's x its solution for the residual r of level k. A W-cycle goes twice only
 * to a level of at most half the entries, or its cost could double with every level. */
static void descend(mmk_context *ctx, const multigrid *g, int k, const scalar *r)
{
    const grid_level *l = g->levels[k], *next = g->levels[k + 1];
    restrict_vector(ctx, &l->r, r, next->b);
    visit(ctx, g, k + 1, true, next->b, next->x);
    if (g->options.cycle == W_CYCLE && !next->inverse.value && 2 * next->entries <= l->entries)
        visit(ctx, g, k + 1, false, next->b, next->x);
}

/* Improve level k's x, or zero if `fresh`. The result goes to `out`, which is that x or b. */
static void visit(mmk_context *ctx, const multigrid *g, int k, bool fresh, const scalar *b,
                  scalar *out)
{
    const grid_level *l = g->levels[k];
    if (l->inverse.value) {
        coarsest_solve(&l->inverse, b, l->x);
        if (out != l->x)
            vec_copy(ctx, l->n, l->x, out);
        return;
    }
    smoother_before(ctx, &l->smoother, fresh, b, l->x, l->residual);
    if (k + 1 < g->count) {
        descend(ctx, g, k, l->residual);
        interpolate_add(ctx, &l->p, g->levels[k + 1]->x, l->x);
    }
    smoother_after(ctx, &l->smoother, b, l->x, l->residual, out);
}

void multigrid_cycle(mmk_context *ctx, const multigrid *g, scalar *x)
{
    if (!g->coarse_only) {
        visit(ctx, g, 0, true, x, x);
        return;
    }
    if (g->count > 1)
        descend(ctx, g, 0, x);
    vec_zero(ctx, g->levels[0]->n, x);
    if (g->count > 1)
        interpolate_add(ctx, &g->levels[0]->p, g->levels[1]->x, x);
}
