/* The method direct: M = A, by a complete factorisation. M differs from A only where a pivot had
 * to be perturbed, and by the rounding errors of single precision if the factors have that. */
#include "direct/direct.h"

#include <string.h>

#include "dense/blas.h"
#include "precond/factors.h"
#include "precond/store.h"
#include "sparse/permute.h"

/* Both keys stay unset by default, so that the resolved spec is plain `direct`. */
typedef struct {
    int backend, precision;
} direct_options;

static const option options[] = {
    {"backend", OPT_CHOICE, offsetof(direct_options, backend), BACKEND_NAMES,
     .help = "who factorises (default: auto)"},
    {"precision", OPT_CHOICE, offsetof(direct_options, precision), PRECISION_NAMES,
     .help = "of the factors; x is always refined in double (default: auto)"},
    {0}};

static void report(const precond *m, double nonzeros, json *j)
{
    (void)nonzeros;
    const direct_facts *f = &((const direct_factors *)m->state)->facts;
    if (f->has_inertia) {
        json_open(j, "inertia", '[');
        for (int k = 0; k < 3; k++)
            json_integer(j, NULL, f->inertia[k]);
        json_close(j, ']');
    }
    if (f->backend == BACKEND_AUTO)
        return;

    json_open(j, "factorisation", '{');
    json_string(j, "backend", backend_name(f->backend));
    json_string(j, "precision", f->single ? "single" : "double");
    if (f->backend == BACKEND_MULTIFRONTAL) {
        bool definite = f->form == FORM_LDLH && f->inertia[0] == m->n;
        json_string(j, "form", f->form == FORM_LU ? "lu" : definite ? "cholesky" : "ldlt");
        json_string(j, "ordering", f->dissected ? "nd" : "amd");
        json_number(j, "flops", round(f->flops));
        json_integer(j, "delayed_pivots", f->delays);
        json_open(j, "seconds", '{');
        json_number(j, "analysis", round(1e6 * f->analysis_seconds) / 1e6);
        json_number(j, "numeric", round(1e6 * f->numeric_seconds) / 1e6);
        json_close(j, '}');
    }
    json_close(j, '}');
}

static void apply_native(mmk_context *ctx, const precond *m, void *x)
{
    (void)ctx;
    native_solve(&((const direct_factors *)m->state)->native, m->n, x);
}

static void apply_frontal(mmk_context *ctx, const precond *m, void *x)
{
    frontal_solve(ctx, &((const direct_factors *)m->state)->frontal, 1, x);
}

static mmk_status apply_frontal_block(mmk_context *ctx, const precond *m, arena *scratch,
                                      void **workspace, mmk_index count, void *x)
{
    frontal_solver *solver = *workspace;
    if (!solver || solver->max_count < count) {
        if (!(solver = *workspace = ARENA_NEW(scratch, 1, frontal_solver)))
            return OUT_OF_MEMORY(ctx);
        TRY(blas_reserve_for(ctx, ctx->threads));
        TRY(frontal_solver_prepare(
            ctx, scratch, ((const direct_factors *)m->state)->frontal.factors, count, solver));
    }
    int threads = blas_set_threads(1);
    frontal_solve(ctx, solver, count, x);
    blas_set_threads(threads);
    return MMK_OK;
}

/* A node takes one of these tables if its factors stay as their back end made them. It then cannot
 * be saved, or shared among threads. */
static const precond_method native_method = {
    .name = "direct", .complete = true, .apply = apply_native, .report = report};
static const precond_method frontal_method = {.name = "direct",
                                              .complete = true,
                                              .apply = apply_frontal,
                                              .apply_block = apply_frontal_block,
                                              .report = report};

static mmk_status find_purpose(mmk_context *ctx, const precond_setup *setup, const spec *s,
                               direct_purpose *p)
{
    const direct_options *o = s->options;
    /* The inertia of P A Q is A's only if P = Q^T. */
    bool wants_inertia = setup->is_root && !setup->is_part &&
                         permutations_agree(setup->a->rows, setup->row_names, setup->column_names);
    *p = (direct_purpose){o->backend == OPT_UNSET ? BACKEND_AUTO : (backend_kind)o->backend,
                          o->precision == OPT_UNSET ? PRECISION_AUTO
                                                    : (factor_precision)o->precision,
                          setup->hints.analysis,
                          setup->symmetry,
                          setup->block,
                          use_stores(setup->use),
                          setup->few_solves,
                          wants_inertia,
                          setup->columns,
                          setup->memory_cap};
    if (p->precision == PRECISION_SINGLE && p->backend > BACKEND_MULTIFRONTAL)
        return FAIL(ctx, MMK_BAD_USAGE,
                    "direct: backend=%s has no single precision; only multifrontal has",
                    backend_name(p->backend));
    return MMK_OK;
}

static void set_properties(const direct_factors *f, precond *m)
{
    m->exact = m->perturbed_rows.count == 0 && !f->facts.single;
    m->looks_singular = m->perturbed_rows.count > 0;
    m->approximate = f->facts.approximate;
    m->symmetric = true;
    m->definite = f->frontal.factors ? f->facts.has_inertia && f->facts.inertia[0] == m->n
                  : f->native.solve  ? f->native.hermitian
                                     : f->lu.hermitian;
}

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    direct_factors *f = ARENA_NEW(setup->memory, 1, direct_factors);
    if (!f)
        return OUT_OF_MEMORY(ctx);
    direct_purpose purpose;
    TRY(find_purpose(ctx, setup, m->spec, &purpose));
    report_progress(ctx, "factorising", 0, 1);
    TRY(direct_factorise(ctx, setup->memory, setup->a, purpose, f));

    if (f->frontal.factors || f->native.solve) {
        m->method = f->native.solve ? &native_method : &frontal_method;
        m->state = f;
        m->entries = f->native.solve ? f->native.entries : f->frontal.factors->entries;
        m->costly = f->frontal.factors;
    } else {
        factors_install(&f->lu, m); /* the state is f too, since that begins with lu */
    }
    m->perturbed_rows = (index_list){f->perturbed_count, f->perturbed};
    set_properties(f, m);
    f->facts.has_inertia = f->facts.has_inertia && purpose.wants_inertia;

    m->looks_singular = m->looks_singular || f->negligible_row >= 0;
    if (setup->is_root && f->negligible_row >= 0 && f->perturbed_count == 0 && setup->nullity == 0)
        log_message(
            ctx, MMK_WARNING,
            "the matrix looks singular: the pivot in row %d is zero but for rounding errors",
            permuted(setup->row_names, f->negligible_row) + 1);
    return MMK_OK;
}

/* The pivots of L D U need not show the inertia, so it is a piece of its own. */
static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    const direct_factors *f = m->state;
    TRY(factors_save(ctx, m, s, name));
    if (!f->facts.has_inertia || f->lu.hermitian)
        return MMK_OK;
    double *counts = ARENA_NEW(&s->stored, 3, double);
    if (!counts)
        return OUT_OF_MEMORY(ctx);
    for (int k = 0; k < 3; k++)
        counts[k] = f->facts.inertia[k];
    return store_column(ctx, s, name, "inertia", MMK_REAL, 3, counts);
}

static mmk_status load_inertia(mmk_context *ctx, const precond_setup *setup, direct_facts *facts)
{
    matrix stored;
    TRY(load_shaped(ctx, setup, "inertia", MMK_REAL, 3, 1, &stored));
    const double *counts = stored.value;
    for (int k = 0; counts && k < 3; k++) {
        if (counts[k] < 0 || counts[k] > setup->a->rows)
            return store_damaged(ctx, setup, "inertia");
        facts->inertia[k] = (mmk_index)counts[k];
    }
    facts->has_inertia = facts->has_inertia || counts;
    return MMK_OK;
}

static mmk_status load(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    direct_factors *f = ARENA_ZEROED(setup->memory, 1, direct_factors);
    if (!f)
        return OUT_OF_MEMORY(ctx);
    TRY(factors_load(ctx, setup, m));
    f->lu = *(const lu_factors *)m->state;
    m->state = f;

    const direct_options *o = m->spec->options;
    f->facts = (direct_facts){.single = o->precision == PRECISION_SINGLE,
                              .approximate = o->precision == PRECISION_SINGLE,
                              .has_inertia = f->lu.hermitian && o->precision != PRECISION_SINGLE,
                              .inertia = {m->n}};
    TRY(load_inertia(ctx, setup, &f->facts));
    f->facts.has_inertia = f->facts.has_inertia && setup->columns > 0 && !setup->is_part &&
                           permutations_agree(m->n, setup->row_names, setup->column_names);
    set_properties(f, m);
    return MMK_OK;
}

/* The numeric factorisation and its solves. Single precision takes a few steps of refinement. */
static cost_estimate price(const evidence *e, direct_forecast f)
{
    static const pass_price ASSEMBLY = {2,
                                        90}; /* to scale and permute A, and to test the factors */
    static const double SOLVE_ENTRY_PRICE = 0.35, SOLVE_ROW_PRICE = 40, SINGLE_STEPS = 3.5,
                        SPARSE_ENTRY_RATIO = 3;
    double multiply_add = !f.frontal ? SPARSE_MULTIPLY_ADD_PRICE
                          : f.single ? SINGLE_MULTIPLY_ADD_PRICE
                                     : DENSE_MULTIPLY_ADD_PRICE;
    double size = e->parts * (f.single ? 0.6 : 1) * f.entries;
    return (cost_estimate){1,
                           pass_cost(e, ASSEMBLY, 1) + e->parts * e->parts * multiply_add * f.work +
                               (f.frontal ? 1 : SPARSE_ENTRY_RATIO) * FACTOR_ENTRY_PRICE * size,
                           SOLVE_ENTRY_PRICE * (f.lu ? 1 : 2) * size + SOLVE_ROW_PRICE * e->rows,
                           f.single ? SINGLE_STEPS : 1,
                           .spread = 1,
                           f.entries / e->entries,
                           f.least_bytes};
}

/* Before the analysis. Here the spread is that of the whole cost. */
static cost_estimate estimate(const spec *s, const evidence *e)
{
    static const double MIN_FRONTAL_WORK = 15, MIN_SINGLE_WORK = 100;
    static const pass_price ANALYSIS = {4, 380}, LU_ANALYSIS = {20, 400};
    static const double ANALYSIS_ENTRY_PRICE = 3;
    (void)s;
    factor_size l = guess_factor_size(e);
    double triangles = e->traits.hermitian ? 1 : 2, work = l.work / l.entries;
    cost_estimate c = price(e, (direct_forecast){triangles * l.entries, triangles * l.work,
                                                 work > MIN_FRONTAL_WORK, triangles == 2,
                                                 work > MIN_SINGLE_WORK * e->solves, 0});
    c.analysis = pass_cost(e, triangles == 2 ? LU_ANALYSIS : ANALYSIS, 1) / e->parts +
                 ANALYSIS_ENTRY_PRICE * l.entries;
    c.setup += c.analysis;
    c.spread = 4 - 1.5 * mesh_likeness(e);
    c.bytes = 3 * ENTRY_BYTES * e->entries; /* for the analysis */
    return c;
}

static mmk_status analyse_first(mmk_context *ctx, const spec *s, const precond_setup *setup,
                                const evidence *e, void **analysis, cost_estimate *rest)
{
    direct_purpose purpose;
    direct_forecast forecast;
    TRY(find_purpose(ctx, setup, s, &purpose));
    TRY(direct_analyse(ctx, setup->memory, setup->a, purpose, analysis, &forecast));
    *rest = price(e, forecast);
    return MMK_OK;
}

const precond_method TYPED(direct_method) = {
    .name = "direct",
    .summary = "a complete factorisation: multifrontal, or by KLU, CHOLMOD or UMFPACK",
    .options = options,
    .options_size = sizeof(direct_options),
    .complete = true,
    .loads_without_matrix = true,
    .shareable = true,
    .build = build,
    .load = load,
    .save = save,
    .estimate = estimate,
    .analyse = analyse_first,
    .apply = factors_apply,
    .report = report,
};
