/* The method none: M = I. If A's entries are extremely large or small, M is the power of two
 * below max |a(i, j)| times I, which changes no rounding but keeps inner products in range. */
#include "precond/precond.h"
#include "sparse/vector.h"

/* Between these, a product of up to six numbers of A's size stays within the range of a double. */
static const double MIN_UNSCALED = 1e-50, MAX_UNSCALED = 1e50;

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    double *factor = ARENA_NEW(setup->memory, 1, double);
    if (!factor)
        return OUT_OF_MEMORY(ctx);
    double largest = matrix_max_abs(setup->a);
    bool extreme = isnormal(largest) && (largest < MIN_UNSCALED || largest > MAX_UNSCALED);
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

/* Under MINRES, which needs nothing but symmetry. It is fit for a shifted Laplacian, on which the
 * usual preconditioners are unstable, and is otherwise a last resort. */
static cost_estimate estimate(const spec *s, const evidence *e)
{
    double fitness = shift_likeness(e) * has_usable_diagonal(e);
    if (s->scale != OPT_UNSET)
        return (cost_estimate){0.1 * e->traits.hermitian, 20 * pass_cost(e, PRODUCT_PRICE, 1),
                               2 * pass_cost(e, VECTOR_PRICE, 0), 4 * diagonal_steps(e),
                               .spread = 3};
    return (cost_estimate){0.8 * fitness * e->traits.hermitian, .steps = diagonal_steps(e),
                           .spread = 2};
}

const precond_method TYPED(none_method) = {
    .name = "none",
    .summary = "no preconditioner, beyond the stream's scalings",
    .build = build,
    .load = build,
    .estimate = estimate,
    .apply = apply,
    .shareable = true,
};
