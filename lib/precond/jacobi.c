/* The method jacobi: M = diag(A). */
#include "precond/store.h"
#include "sparse/vector.h"

static void install(precond *m, void *diagonal)
{
    m->state = diagonal;
    m->entries = m->n;
    m->symmetric = true;
}

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    const matrix *a = setup->a;
    scalar *diagonal = ARENA_NEW(setup->memory, m->n, scalar);
    if (!diagonal)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < m->n; i++) {
        mmk_offset p = matrix_find(a, i, i);
        if (p < 0 || matrix_is_zero(a, p))
            return FAIL(ctx, MMK_BREAKDOWN,
                        "jacobi: row %d has a zero on the diagonal; mmscale "
                        "moves large entries there",
                        permuted(setup->row_names, i) + 1);
        diagonal[i] = ((const scalar *)a->value)[p];
    }
    install(m, diagonal);
    return MMK_OK;
}

static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    return store_column(ctx, s, name, "D", SCALAR_FIELD, m->n, m->state);
}

static mmk_status load(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    void *diagonal;
    TRY(load_diagonal(ctx, setup, "D", &diagonal));
    install(m, diagonal);
    return MMK_OK;
}

static void apply(mmk_context *ctx, const precond *m, void *vector)
{
    const scalar *diagonal = m->state;
    scalar *x = vector;
#pragma omp parallel for simd schedule(static) num_threads(vec_team(ctx, m->n))
    for (mmk_index i = 0; i < m->n; i++)
        x[i] /= diagonal[i];
}

/* CG converges on any definite matrix, but the forecast holds best for an M-matrix. */
static cost_estimate estimate(const spec *s, const evidence *e)
{
    (void)s;
    const matrix_traits *t = &e->traits;
    double likeness = fmax(m_matrix_likeness(e), ramp(t->dominance, 0, 0.05));
    double chance = traits_look_positive(t) ? 0.5 + 0.4 * likeness : 0.1 + 0.7 * likeness;
    return (cost_estimate){has_usable_diagonal(e) * chance * (1 - 0.9 * shift_likeness(e)),
                           .setup = 4 * pass_cost(e, PRODUCT_PRICE, 0.5),
                           pass_cost(e, VECTOR_PRICE, 0),
                           (t->hermitian ? 1 : 1.4) * diagonal_steps(e),
                           .spread = 2,
                           e->rows / e->entries,
                           e->rows * e->parts * sizeof(double)};
}

const precond_method TYPED(jacobi_method) = {
    .name = "jacobi",
    .summary = "the diagonal",
    .loads_without_matrix = true,
    .shareable = true,
    .build = build,
    .load = load,
    .save = save,
    .estimate = estimate,
    .apply = apply,
};
