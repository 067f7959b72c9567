/* The method amg: M^-1 is one cycle of smoothed aggregation multigrid (lib/multigrid). */
#include "precond/amg.h"

#include "multigrid/cycle.h"
#include "precond/amg_nodal.h"
#include "presolve/nodes.h"

static const option options[] = {
    {"smoother", OPT_CHOICE, offsetof(amg_options, grids.smoother), "gauss-seidel|jacobi",
     "gauss-seidel", .help = "the relaxation on each level"},
    {"sweeps", OPT_INTEGER, offsetof(amg_options, grids.sweeps), "N", "1", .min = 1, .max = 100,
     .help = "its steps before the coarse correction, and after"},
    {"omega", OPT_REAL, offsetof(amg_options, grids.omega), "W", .min = 1e-6, .max = 2,
     .help = "its weight (default: a safe one for each row)"},
    {"cycle", OPT_CHOICE, offsetof(amg_options, grids.cycle), "v|w",
     .help = "visit each coarser level once or twice (default: v, but w for a system)"},
    {"strength", OPT_REAL, offsetof(amg_options, grids.theta), "T", "0.25", .max = 0.99,
     .help = "a coupling is strong above this share of its row's strongest"},
    {"coarsest", OPT_INTEGER, offsetof(amg_options, grids.coarsest), "N", "100", .min = 1,
     .max = MAX_INVERSE_ORDER, .help = "invert a level of at most this many unknowns"},
    {"block", OPT_INTEGER, offsetof(amg_options, block), "B", .min = 1, .max = MAX_NODE,
     .help = "the unknowns of a node (default: as the coordinates or the matrix show)"},
    {"adaptive", OPT_CHOICE, offsetof(amg_options, adaptive), "no|auto|yes",
     .help = "find a system's missing near-null vectors from the slow error (default: auto)"},
    {0}};

/* Order and scale A into B, which the caller frees, and build the hierarchy for B. */
static mmk_status build_levels(mmk_context *ctx, const precond_setup *setup, amg *state, matrix *b)
{
    const matrix *a = setup->a;
    scalar *diagonal = ARENA_NEW(setup->memory, a->rows, scalar);
    if (!diagonal)
        return OUT_OF_MEMORY(ctx);
    mmk_index zero = extract_diagonal(ctx, a, diagonal);
    if (zero >= 0)
        return FAIL(ctx, MMK_BREAKDOWN,
                    "%s: row %d has a zero on the diagonal; mmscale moves large entries there",
                    state->grids.coarse_only ? "coarse=aggregation" : "amg",
                    permuted(setup->row_names, zero) + 1);

    transformation earlier = {0};
    if (setup->structure && setup->structure->body.rows == a->rows)
        earlier = stream_transformation(setup->structure);
    TRY(preparation_choose(ctx, setup->memory, a, diagonal, state->grids.hermitian, &earlier,
                           &state->how));
    TRY(preparation_apply(ctx, a, &state->how, b));
    if (!b->borrowed && (zero = extract_diagonal(ctx, b, diagonal)) >= 0)
        return FAIL(ctx, MMK_BREAKDOWN,
                    "multigrid: the diagonal entry of row %d underflows; run mmscale first",
                    permuted(setup->row_names, permuted(state->how.order, zero)) + 1);

    return multigrid_build(ctx, setup->memory, b, diagonal, &state->grids);
}

static mmk_status load_levels(mmk_context *ctx, const precond_setup *setup, amg *state, matrix *b)
{
    TRY(amg_load_preparation(ctx, setup, &state->how));
    TRY(preparation_apply(ctx, setup->a, &state->how, b));
    return amg_load_levels(ctx, setup, b, &state->grids);
}

/* The entries of every level's matrix or inverse, and of R twice over, to stand for P too. */
static mmk_offset stored_numbers(const multigrid *g)
{
    mmk_offset total = 0;
    for (int k = 0; k < g->count; k++) {
        const grid_level *l = g->levels[k];
        total += l->smoother.entries + matrix_entries(&l->inverse);
        if (k + 1 < g->count)
            total += 2 * l->r.start[l->r.rows];
    }
    return total;
}

/* Build or load the node. */
static mmk_status make(mmk_context *ctx, const precond_setup *setup, const multigrid_options *o,
                       bool coarse_only, precond *m)
{
    amg *state = m->state = ARENA_ZEROED(setup->memory, 1, amg);
    if (!state)
        return OUT_OF_MEMORY(ctx);
    state->grids =
        (multigrid){.options = *o,
                    .hermitian = !setup->stored && precond_matrix_is_hermitian(ctx, setup),
                    .keeps_matrices = use_stores(setup->use),
                    .coarse_only = coarse_only};

    matrix b = {0};
    mmk_status status = (setup->stored ? load_levels : build_levels)(ctx, setup, state, &b);
    matrix_free(&b);
    TRY(status);

    const preparation *how = &state->how;
    m->map = (variable_map){how->order, how->order, how->left, how->right};
    m->entries = stored_numbers(&state->grids);
    m->symmetric = state->grids.hermitian;
    return MMK_OK;
}

static mmk_status make_cycle(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    if (setup->stored && amg_nodal_is_stored(setup))
        return amg_nodal_load(ctx, setup, m);
    bool built = false;
    if (!setup->stored)
        TRY(amg_nodal_build(ctx, setup, m, &built));
    if (built)
        return MMK_OK;

    amg_options *o = precond_own_options(setup->memory, m);
    if (!o)
        return OUT_OF_MEMORY(ctx);
    o->grids.cycle = o->grids.cycle == OPT_UNSET ? V_CYCLE : o->grids.cycle;
    return make(ctx, setup, &o->grids, false, m);
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    multigrid_cycle(ctx, &((const amg *)m->state)->grids, x);
}

static void report(const precond *m, double nonzeros, json *j)
{
    const multigrid *g = &((const amg *)m->state)->grids;
    double entries = 0;
    json_open(j, "level_sizes", '[');
    for (int k = 0; k < g->count; k++) {
        json_integer(j, NULL, g->levels[k]->n);
        entries += (double)g->levels[k]->entries;
    }
    json_close(j, ']');
    json_number(j, "operator_complexity", entries / nonzeros);
}

/* Aggregation needs constants, or the given vectors, to be near the null space; and a graph that
 * coarsens. The steps then hardly depend on the size. */
static cost_estimate estimate(const spec *s, const evidence *e)
{
    static const pass_price SCALAR_SETUP = {33, 20}, SCALAR_CYCLE = {1.6, 5};
    static const pass_price NODAL_SETUP = {42, 100}, NODAL_CYCLE = {1, 15};
    static const double MIN_SETUP = 5e5; /* for the small levels, and the inverse */
    static const double ADAPTING_CYCLES = 50;
    (void)s;

    const matrix_traits *t = &e->traits;
    double chance = has_usable_diagonal(e) * ramp(t->pattern_symmetry, 0.3, 0.7) *
                    (1 - 0.95 * shift_likeness(e));
    if (t->node_size > 1 || t->has_near_null) {
        /* A slender body needs its rotations, which may have to be found. */
        double cycle = pass_cost(e, NODAL_CYCLE, 1),
               guessed = !t->has_near_null * (1 - 0.7 * ramp(t->extent.dimension, 2.3, 2.9));
        return (cost_estimate){chance * (t->negative_diagonals > 0 ? 0.1
                                         : t->node_size > 3        ? 0.5
                                                                   : 0.9),
                               MIN_SETUP + pass_cost(e, NODAL_SETUP, 1) +
                                   guessed * ADAPTING_CYCLES * cycle,
                               cycle,
                               22 + 13 * guessed,
                               .spread = 1.6,
                               2.5,
                               2.5 * ENTRY_BYTES * e->entries};
    }

    /* A network's coarse levels fill in. Signs that are not a Laplacian's cost steps, and more so
     * with convection. */
    double likeness = m_matrix_likeness(e),
           growth = 1 + 2 * (1 - mesh_likeness(e)) * ramp(t->row_length, 4, 8);
    double annuls = fmax(1 - ramp(t->row_sum_share, 0.02, 0.2), ramp(t->dominance, 0, 0.05));
    return (cost_estimate){chance * (0.1 + (t->hermitian ? 0.85 : 0.75) * likeness * annuls),
                           MIN_SETUP + growth * pass_cost(e, SCALAR_SETUP, 1),
                           growth * pass_cost(e, SCALAR_CYCLE, 1),
                           13 + (t->hermitian ? 40 : 100) * (1 - likeness * annuls),
                           .spread = 1.5,
                           2.7,
                           2.7 * ENTRY_BYTES * e->parts * e->entries};
}

const precond_method TYPED(amg_method) = {
    .name = "amg",
    .summary = "smoothed aggregation multigrid, for elliptic problems",
    .options = options,
    .options_size = sizeof(amg_options),
    .build = make_cycle,
    .load = make_cycle,
    .save = amg_save,
    .estimate = estimate,
    .apply = apply,
    .report = report,
};

mmk_status amg_make_correction(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    /* With a V-cycle, the iterations of the Schwarz method grow with the size of the problem. */
    amg_options usual;
    options_set_defaults(options, &usual);
    usual.grids.cycle = W_CYCLE;
    *m = (precond){.method = &TYPED(amg_method), .n = setup->a->rows};
    return make(ctx, setup, &usual.grids, true, m);
}
