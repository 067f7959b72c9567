/* M = A, by a complete factorisation. */
#include "factor/exact.h"
#include "precond/store.h"

static void describe(precond *m, lu_factors *lu)
{
    m->state = lu;
    m->frame = (frame){.from = lu->row_perm, .to = lu->col_perm, .in_scale = lu->row_scale};
    m->entries = lu_entries(lu);
    m->exact = m->perturbed_rows.count == 0;
    m->symmetric = true;
}

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    exact_factors *f = ARENA_NEW(setup->memory, 1, exact_factors);
    if (!f)
        return OUT_OF_MEMORY(ctx);
    report_progress(ctx, "factorising", 0, 1);
    TRY(factor_exactly(ctx, setup->memory, setup->a, setup->block, f));
    for (mmk_index k = 0; k < f->perturbed_count; k++)
        f->perturbed[k] = f->lu.row_perm[f->perturbed[k]];
    m->perturbed_rows = (index_list){f->perturbed_count, f->perturbed};
    describe(m, &f->lu);
    return MMK_OK;
}

static mmk_status save_triangle(mmk_context *ctx, mmk_stream *s, const char *name,
                                const char *piece, const triangle *t, bool by_columns)
{
    matrix columns;
    TRY(triangle_unpack(ctx, &s->stored, t, &columns));
    return store_matrix(ctx, s, name, piece, &columns, by_columns);
}

static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    const lu_factors *lu = m->state;
    const index_list *perturbed = &m->perturbed_rows;
    TRY(store_column(ctx, s, name, "P", MMK_INTEGER, m->n, lu->row_perm));
    TRY(store_column(ctx, s, name, "Q", MMK_INTEGER, m->n, lu->hermitian ? NULL : lu->col_perm));
    TRY(store_column(ctx, s, name, "R", MMK_REAL, m->n, lu->row_scale));
    TRY(save_triangle(ctx, s, name, "L", &lu->lower, true));
    TRY(store_column(ctx, s, name, "D", SCALAR_FIELD, m->n, lu->pivot));
    if (!lu->hermitian)
        TRY(save_triangle(ctx, s, name, "U", &lu->upper, false));
    return store_column(ctx, s, name, "perturbed", MMK_INTEGER, perturbed->count, perturbed->items);
}

static mmk_status load_triangle(mmk_context *ctx, const precond_setup *setup, const char *piece,
                                bool by_columns, triangle *t)
{
    matrix columns;
    TRY(load_sparse(ctx, setup, piece, SCALAR_FIELD, by_columns, &columns));
    mmk_status status = columns.rows == setup->a->rows
                            ? triangle_borrow(ctx, setup->memory, &columns, t)
                            : MMK_BAD_INPUT;
    return status == MMK_BAD_INPUT ? store_damaged(ctx, setup, piece) : status;
}

static mmk_status load(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    lu_factors *lu = ARENA_ZEROED(setup->memory, 1, lu_factors);
    if (!lu)
        return OUT_OF_MEMORY(ctx);
    void *pivot;
    TRY(load_permutation(ctx, setup, "P", &lu->row_perm));
    TRY(load_permutation(ctx, setup, "Q", &lu->col_perm));
    TRY(load_scaling(ctx, setup, "R", &lu->row_scale));
    TRY(load_diagonal(ctx, setup, "D", &pivot));
    TRY(load_list(ctx, setup, "perturbed", m->n, &m->perturbed_rows));
    if (!lu->row_perm)
        return store_damaged(ctx, setup, "P");
    lu->pivot = pivot;
    lu->hermitian = !lu->col_perm;
    TRY(load_triangle(ctx, setup, "L", true, &lu->lower));
    if (lu->hermitian)
        lu->col_perm = lu->row_perm;
    else
        TRY(load_triangle(ctx, setup, "U", false, &lu->upper));
    describe(m, lu);
    return lu_invert_pivots(ctx, setup->memory, lu);
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    (void)ctx;
    lu_solve(m->state, x);
}

const precond_method TYPED(direct_method) = {
    .name = "direct",
    .summary = "a complete factorisation, by KLU, CHOLMOD or UMFPACK",
    .loads_alone = true,
    .build = build,
    .load = load,
    .save = save,
    .apply = apply,
};
