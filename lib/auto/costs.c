/* The prices in this file are empirical: they were set on the benchmark's matrices. */
#include "auto/costs.h"

#include "base/machine.h"
#include "direct/direct.h"
#include "precond/filters.h"
#include "precond/presolved/wrapper.h"
#include "scale/scale.h"

/* Up to this many entries, zeros on the diagonal call for a factorisation and nothing else. */
enum { MAX_TINY_ENTRIES = 1 << 14 };

/* Any machine has this many bytes, so a smaller need is not worth asking the system about. */
static const double SURELY_AVAILABLE = 64 << 20;
/* Complex factors double the values, but not their indices. */
static const double COMPLEX_BYTES_RATIO = 1.7;
/* A direct solve's peak, for each entry of the factors and of A. For many solves the factors are
 * copied into a form that is quicker to apply. */
static const double FACTOR_BYTES = 20, COPIED_FACTOR_BYTES = 36, ORDERING_BYTES = 36;
enum { DIRECT_VECTORS = 12 };

/* Prices, in the multiply-adds of a matvec. Sparse kernels pay in full for each multiply-add. Dense
 * ones are far quicker at those, but pay more to gather and scatter each entry. */
static const double SPARSE_ENTRY_PRICE = 20, DENSE_ENTRY_PRICE = 50, DENSE_SPEEDUP = 20;
static const double SOLVE_PRICE = 4;       /* for each entry of L and each right-hand side */
static const double APPLY_PRICE = 1.5;     /* for each entry of a preconditioner */
static const double STEP_VECTOR_PRICE = 4; /* for each row: a step's dot products and updates */

/* What a rival must cost before AMD is run on a large graph that is no mesh, where it is slow. It
 * is slower still, and tells less, where the pattern is unsymmetric. */
enum {
    MAX_ENTRIES_TO_ORDER_FREELY = MIN_LARGE_ENTRIES / 2, /* a smaller graph is not large */
    MIN_RIVAL_TO_ORDER = 4 * MIN_DIRECT_COST,
    MIN_RIVAL_TO_ORDER_UNSYMMETRIC = 10 * MIN_DIRECT_COST
};

mmk_status cost_model_start(mmk_context *ctx, const auto_problem *problem, cost_model *c)
{
    const precond_setup *whole = &problem->setup;
    presolved_matrix *p = ARENA_NEW(whole->memory, 1, presolved_matrix);
    node_layout *nodes = ARENA_ZEROED(whole->memory, 1, node_layout);
    *c = (cost_model){*problem, .presolved = p, nodes};
    if (!p || !nodes)
        return OUT_OF_MEMORY(ctx);
    TRY(presolve_matrix(ctx, whole->memory, whole->a, whole->symmetry,
                        problem->wanted->presolve == 0, p));
    if (whole->origin.a)
        TRY(nodes_find(ctx, whole->memory, &whole->origin, 0, nodes));

    c->found =
        (presolve_summary){p->findings, whole->a->rows, whole->a->field, .node_size = nodes->size};
    c->traits = traits_measure(p, nodes);
    c->traits.has_near_null = whole->origin.near_null;
    if (p->findings.eliminates) {
        c->problem.setup = setup_for_part(whole, whole->memory, &p->reduced);
        c->problem.memory_used += (double)matrix_entries(&p->reduced.a) *
                                  (double)(sizeof(mmk_index) + field_size(whole->a->field));
    }
    c->problem.setup.symmetry = p->findings.symmetry;
    return whole->memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

double krylov_step_cost(const matrix *a, const precond *m, krylov_kind kind, int restart)
{
    /* Under CG a symmetric preconditioner stores one triangle, and applies it twice. */
    double apply = (m->symmetric && kind == KRYLOV_CG ? 2 : 1) * APPLY_PRICE * (double)m->entries;
    /* GMRES also orthogonalises against a basis that has restart / 2 vectors on average. */
    bool gmres = kind == KRYLOV_GMRES || kind == KRYLOV_FGMRES;
    double vectors = gmres ? STEP_VECTOR_PRICE + restart / 4.0 : STEP_VECTOR_PRICE;
    int products = kind == KRYLOV_BICGSTAB ? 2 : 1;
    return products * (1 + (apply + vectors * a->rows) / (double)matrix_entries(a));
}

/* nnz(L) + n for L D L^H, and nnz(L + U) otherwise. The estimate is for A + A^T, which overstates
 * the factors of an unsymmetric pattern, so U counts only as far as the pattern is symmetric. */
static double factor_entries(const cost_model *c, const fill_estimate *e)
{
    return (c->traits.hermitian ? 1 : 1 + e->symmetry) * e->fill + c->problem.setup.a->rows;
}

/* The matvecs to order, factorise and solve, with whichever kernels are the cheaper. */
static double direct_cost(const cost_model *c, const fill_estimate *e)
{
    /* L D L^H does half the work of LU, and an unsymmetric pattern at least a quarter. */
    double work = (c->traits.hermitian ? 0.5 : fmax(e->symmetry, 0.25)) * e->work;
    double entries = factor_entries(c, e);
    double factorising = fmin(work + SPARSE_ENTRY_PRICE * entries,
                              work / DENSE_SPEEDUP + DENSE_ENTRY_PRICE * entries);
    double solving = SOLVE_PRICE * c->problem.columns * e->fill;
    return MIN_DIRECT_COST + (factorising + solving) / matvec_work(c);
}

bool fits_in_memory(cost_model *c, double factor_bytes, double vectors)
{
    auto_problem *p = &c->problem;
    const matrix *a = p->setup.a;
    double need = p->memory_used + (a->field == MMK_REAL ? 1 : COMPLEX_BYTES_RATIO) * factor_bytes +
                  vectors * a->rows * (double)field_size(a->field);
    if (p->memory_cap == 0 && need > SURELY_AVAILABLE)
        p->memory_cap = memory_allowed();
    if (p->memory_cap == 0 || need <= p->memory_cap)
        return true;

    if (c->least_memory_refused == 0 || need < c->least_memory_refused)
        c->least_memory_refused = need;
    return false;
}

bool may_try_direct(const cost_model *c)
{
    const auto_options *o = c->problem.wanted->options;
    return o->direct && !c->direct_tried && c->failure == MMK_OK &&
           (c->problem.setup.want != WANT_DEFINITE || traits_look_positive(&c->traits));
}

bool needs_matching(const cost_model *c)
{
    /* In a symmetric pattern, elimination fills the zeros of a saddle point's diagonal. */
    mmk_index tolerated =
        traits_have_symmetric_pattern(&c->traits) ? c->problem.setup.a->rows / 2 : 0;
    return c->traits.zero_diagonals > tolerated && matvec_work(c) > MAX_TINY_ENTRIES;
}

static void free_stream(void *place)
{
    mmk_stream_free(*(mmk_stream **)place);
}

const mmk_stream *matched_stream(mmk_context *ctx, cost_model *c)
{
    if (c->has_matched)
        return c->matched;
    c->has_matched = true;

    const precond_setup *setup = &c->problem.setup;
    mmk_stream **own = arena_with_destructor(setup->memory, sizeof(mmk_stream *), free_stream);
    mmk_status status = own ? precond_scratch_stream(ctx, setup, own) : OUT_OF_MEMORY(ctx);
    bool details_only = ctx->details_only;
    ctx->details_only = true;
    if (status == MMK_OK)
        status = scale_stream(ctx, *own, &(scale_options){SCALE_PRODUCT});
    ctx->details_only = details_only;

    if (status == MMK_TOO_LARGE)
        c->failure = status;
    return c->matched = status == MMK_OK ? *own : NULL;
}

static void estimate_by_ordering(mmk_context *ctx, cost_model *c)
{
    const precond_setup *setup = &c->problem.setup;
    c->has_ordered = true;
    const matrix *a = needs_matching(c) && matched_stream(ctx, c) ? &c->matched->body : setup->a;
    if (c->failure == MMK_OK)
        c->failure = fill_by_amd(ctx, setup->memory, a, &c->ordered);
    log_message(ctx, MMK_DETAIL,
                "auto: by AMD, a complete factorisation has fill %.3g and costs %.0f products",
                factor_entries(c, &c->ordered) / matvec_work(c), direct_cost(c, &c->ordered));
}

bool direct_fits(mmk_context *ctx, cost_model *c)
{
    const auto_options *o = c->problem.wanted->options;
    if (!c->has_ordered)
        estimate_by_ordering(ctx, c);
    double entries = factor_entries(c, &c->ordered);
    double bytes = (c->problem.setup.few_solves ? FACTOR_BYTES : COPIED_FACTOR_BYTES) * entries +
                   ORDERING_BYTES * matvec_work(c);
    return c->failure == MMK_OK && entries <= o->max_fill * matvec_work(c) &&
           fits_in_memory(c, bytes, DIRECT_VECTORS);
}

/* A block triangular form with small blocks has next to no fill, whatever AMD would say. */
static void estimate_by_blocks(mmk_context *ctx, cost_model *c)
{
    const precond_setup *setup = &c->problem.setup;
    bool small = false;
    if (c->traits.zero_diagonals == 0 && !traits_have_symmetric_pattern(&c->traits) &&
        setup->few_solves && matvec_work(c) > FEW_ENTRIES)
        c->failure = has_small_blocks(ctx, setup->a, &small);
    if (!small)
        return;
    log_message(ctx, MMK_DETAIL, "auto: it is block triangular, with small blocks");
    c->ordered = (fill_estimate){.fill = matvec_work(c)};
    c->has_ordered = true;
}

static void estimate_by_breadth(mmk_context *ctx, cost_model *c)
{
    c->has_rough = true;
    c->rough.work = NAN;
    if (c->failure == MMK_OK && !needs_matching(c) && traits_have_symmetric_pattern(&c->traits))
        c->failure = fill_by_level_sets(ctx, c->problem.setup.a, &c->rough);
    if (!isnan(c->rough.work))
        log_message(ctx, MMK_DETAIL,
                    "auto: the graph is a mesh %.0f wide, so a complete factorisation costs "
                    "about %.0f products",
                    c->rough.longest, direct_cost(c, &c->rough));
}

double rough_direct_cost(mmk_context *ctx, cost_model *c)
{
    if (!c->has_rough && !c->has_ordered)
        estimate_by_blocks(ctx, c);
    if (c->has_ordered)
        return direct_cost(c, &c->ordered);
    if (!c->has_rough)
        estimate_by_breadth(ctx, c);
    return isnan(c->rough.work) ? NAN : direct_cost(c, &c->rough);
}

/* The cost that a rival must pass before it pays to run AMD for a closer estimate. */
static double min_rival_cost(mmk_context *ctx, cost_model *c)
{
    double rough = rough_direct_cost(ctx, c);
    if (!isnan(rough))
        return rough / 2; /* it may be twice too high */
    if (needs_matching(c))
        return MIN_RIVAL_TO_ORDER_UNSYMMETRIC;
    if (matvec_work(c) <= MAX_ENTRIES_TO_ORDER_FREELY)
        return 0;
    return traits_have_symmetric_pattern(&c->traits) ? MIN_RIVAL_TO_ORDER
                                                     : MIN_RIVAL_TO_ORDER_UNSYMMETRIC;
}

bool prefers_direct(mmk_context *ctx, cost_model *c, double rival_cost)
{
    const auto_options *o = c->problem.wanted->options;
    if (!may_try_direct(c) || rival_cost <= MIN_DIRECT_COST)
        return false;
    if (c->traits.zero_diagonals > 0 && matvec_work(c) <= MAX_TINY_ENTRIES && isinf(o->max_fill))
        return true;
    return rival_cost > min_rival_cost(ctx, c) && c->failure == MMK_OK && direct_fits(ctx, c) &&
           direct_cost(c, &c->ordered) < rival_cost;
}
