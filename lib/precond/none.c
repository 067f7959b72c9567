/* M = I. For a matrix of extreme size it is a power of two times I, which changes no rounding but
 * keeps a Krylov method's inner products in range. */
#include "precond/precond.h"
#include "sparse/vector.h"

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    double *factor = ARENA_NEW(setup->memory, 1, double);
    if (!factor)
        return OUT_OF_MEMORY(ctx);
    double largest = matrix_largest(setup->a);
    bool extreme = isnormal(largest) && (largest < 1e-50 || largest > 1e50);
    *factor = extreme ? ldexp(1, -ilogb(largest)) : 1;
    m->state = factor;
    m->symmetric = m->definite = true;
    return MMK_OK;
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    const double *factor = m->state;
    if (*factor != 1)
        vec_scale(ctx, m->n, *factor, x, x);
}

const precond_method TYPED(none_method) = {
    .name = "none",
    .summary = "no preconditioner, beyond the stream's scalings",
    .build = build,
    .load = build,
    .apply = apply,
    .shareable = true,
};
