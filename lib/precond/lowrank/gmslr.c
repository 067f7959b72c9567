/* The methods gmslr (Dillon, Kalantzis, Xi and Saad) and mslr, its symmetric parent (Xi, Li and
 * Saad). This file has their options and their set-up, which is Algorithm 1 of the first paper.
 * hierarchy.c applies them. */
#include <limits.h>

#include "order/hid.h"
#include "precond/lowrank/damping.h"
#include "precond/lowrank/groups_store.h"
#include "precond/lowrank/hierarchy.h"
#include "precond/store.h"

enum { UPPER, FULL };
enum { SIGN_BY_DAMPING, SIGN_AS_GIVEN };

/* The inner solve has the paper's tolerance. The paper's limit of 10 steps, where it gives one, is
 * too few for the outer iteration to converge on strongly indefinite problems. */
static const double DEFAULT_INNER_TOLERANCE = 1e-2;
enum { DEFAULT_INNER_STEPS = 100 };

/* With neither rank nor steps given, these bound the set-up's time and memory: a level takes at
 * most so many Arnoldi steps, and its basis has at most so many times the entries of A. */
enum { MAX_DEFAULT_STEPS = 1000, BASIS_OVER_MATRIX = 30 };

typedef struct {
    int levels, rank, steps, sign, form, inner_steps;
    double drop, shift, inner_tolerance;
} gmslr_options;

// clang-format off
#define SHARED_OPTIONS                                                                             \
    {"levels", OPT_INTEGER, offsetof(gmslr_options, levels), "L", .min = 1, .max = INT_MAX,        \
     .help = "levels of the ordering (default: the stream's, else by the size)"},                  \
    {"rank", OPT_INTEGER, offsetof(gmslr_options, rank), "K", .max = INT_MAX,                      \
     .help = "the rank of each correction (default: what each level's spectrum needs)"},           \
    {"steps", OPT_INTEGER, offsetof(gmslr_options, steps), "M", .min = 1,                          \
     .max = MAX_ARNOLDI_STEPS,                                                                    \
     .help = "Arnoldi or Lanczos steps (default: the rank); with no rank, the most"},              \
    {"drop", OPT_REAL, offsetof(gmslr_options, drop), "T", "1e-4", .max = 1,                       \
     .help = "the threshold for the blocks' factors"}
// clang-format on

static const option gmslr_table[] = {
    SHARED_OPTIONS,
    {"shift", OPT_REAL, offsetof(gmslr_options, shift), "S", "0", .min = -1e3, .max = 1e3,
     .help = "add S i times the mean diagonal before factorising"},
    {"sign", OPT_CHOICE, offsetof(gmslr_options, sign), "damping|given",
     .help = "the shift's sign (default: the one that agrees with the matrix's damping)"},
    {"form", OPT_CHOICE, offsetof(gmslr_options, form), "upper|full",
     .help = "the block factors to use (default: upper with an inner solve, else full)"},
    {"inner.tol", OPT_REAL, offsetof(gmslr_options, inner_tolerance), "T", .max = 1,
     .help = "the tolerance of the inner Schur solve (default: 1e-2)"},
    {"inner.max-iter", OPT_INTEGER, offsetof(gmslr_options, inner_steps), "N",
     .max = MAX_INNER_STEPS,
     .help =
         "its most steps; 0 for none (default: 0 if the ranks were found to suffice, else 100)"},
    {0}};

static const option mslr_table[] = {SHARED_OPTIONS, {0}};

static bool is_mslr(const precond *m)
{
    return m->method->options == mslr_table;
}

/* Order A by the stream's levels. If it has none, or another number of them is wanted, compute a
 * hierarchical interface decomposition first. An unset *wanted gets its default. */
static mmk_status arrange(mmk_context *ctx, precond_setup *setup, int *wanted, grouping *g,
                          matrix *ordered)
{
    group_labels labels = {.group = stream_values(setup->structure, "levels"),
                           .block = stream_values(setup->structure, "blocks")};
    mmk_index count = stream_label_count(setup->structure, "levels");
    if (*wanted == OPT_UNSET)
        *wanted = count > 0 ? count : hid_default_levels(setup->a->rows);
    if (*wanted == count)
        return groups_arrange(ctx, setup, labels, g, ordered);

    mmk_stream *own;
    char setting[SETTING_SIZE];
    TRY(precond_scratch_stream(ctx, setup, &own));
    mmk_status status = mmk_order_hid(
        ctx, own, (const char *[]){precond_setting(setting, "levels", *wanted), NULL});
    labels = (group_labels){stream_values(own, "col-perm"), stream_values(own, "levels"),
                            stream_values(own, "blocks")};
    if (status == MMK_OK)
        status = groups_arrange(ctx, setup, labels, g, ordered);
    mmk_stream_free(own);
    setup->blocks_ordered = true;
    return status;
}

/* Split off each level's E, F and C, and factorise its B, which alone gets the shift. */
static mmk_status factorise(mmk_context *ctx, const precond_setup *setup, precond *m,
                            matrix *ordered)
{
    const gmslr_options *o = m->spec->options;
    hierarchy *h = m->state;
    TRY(hierarchy_split(ctx, setup->memory, ordered, h));
#ifdef MMK_COMPLEX_SCALAR
    if (o->shift != 0)
        damping_add(&h->g, o->shift, ordered);
#endif

    block_factors kind = is_mslr(m) ? BLOCKS_DEFINITE : BLOCKS_GENERAL;
    if (!is_mslr(m) && o->shift == 0 && !setup->stored && precond_matrix_is_hermitian(ctx, setup))
        kind = BLOCKS_HERMITIAN;
    TRY(groups_factorise(ctx, setup, ordered, kind, o->drop, &h->g, m));
    matrix_free(ordered);
    return MMK_OK;
}

/* The most Arnoldi steps for a Schur complement of order `interface`. */
static int step_limit(const gmslr_options *o, const matrix *a, mmk_index interface)
{
    if (o->rank != OPT_UNSET || o->steps != OPT_UNSET)
        return o->steps > o->rank ? o->steps : o->rank;
    mmk_offset affordable = BASIS_OVER_MATRIX * matrix_entries(a) / interface + 1;
    return affordable < MAX_DEFAULT_STEPS ? (int)affordable : MAX_DEFAULT_STEPS;
}

/* Build the corrections from the top level down, since each uses those above it. `captured` says
 * that level 0's rank was chosen here and sufficed, so that no inner solve is needed. */
static mmk_status build_corrections(mmk_context *ctx, const precond_setup *setup, precond *m,
                                    bool *captured)
{
    const gmslr_options *o = m->spec->options;
    hierarchy *h = m->state;
    low_rank_findings found = {.captured = true};
    for (mmk_index l = h->g.count - 2; l >= 0; l--) {
        low_rank_request request = {.hermitian = is_mslr(m),
                                    .definite = true,
                                    .rank = o->rank,
                                    .steps = step_limit(o, setup->a, h->levels[l].c.rows)};
        TRY(hierarchy_build_correction(ctx, setup->memory, h, l, request, &found));
        groups_record_correction(ctx, &h->g, l, &found, m);
    }
    *captured = found.captured && o->rank == OPT_UNSET;
    return MMK_OK;
}

/* The last step of building or loading: describe the node, and prepare the inner solve. */
static mmk_status finish(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    const gmslr_options *o = m->spec->options;
    hierarchy *h = m->state;
    h->upper = !is_mslr(m) && o->form == UPPER;
    m->symmetric = m->definite = is_mslr(m);
    m->variable = o->inner_steps > 0 && h->g.count > 1;
    return inner_prepare(ctx, setup->memory, m->n - h->g.groups->end, o->inner_tolerance,
                         setup->use == USE_STORE ? 0 : o->inner_steps, &h->g.inner);
}

static mmk_status build_from(mmk_context *ctx, precond_setup *setup, precond *m, matrix *ordered)
{
    gmslr_options *o = precond_own_options(setup->memory, m);
    hierarchy *h = m->state;
    if (!o)
        return OUT_OF_MEMORY(ctx);
    TRY(groups_check_rank(ctx, m, o->rank, o->steps));
    if (is_mslr(m))
        TRY(precond_require_definite(ctx, setup, "mslr", "gmslr"));
#ifdef MMK_COMPLEX_SCALAR
    if (o->shift != 0 && o->sign != SIGN_AS_GIVEN)
        TRY(damping_align(ctx, setup->a, &o->shift));
#endif

    /* Algorithm 1. */
    TRY(arrange(ctx, setup, &o->levels, &h->g, ordered)); /* line 2 */
    TRY(factorise(ctx, setup, m, ordered));               /* lines 5 and 7 */
    bool captured;
    TRY(build_corrections(ctx, setup, m, &captured)); /* lines 8 to 11 */

    /* The defaults that depend on how good the corrections came out. */
    if (o->inner_steps == OPT_UNSET)
        o->inner_steps = captured && isnan(o->inner_tolerance) ? 0 : DEFAULT_INNER_STEPS;
    if (o->form == OPT_UNSET)
        o->form = o->inner_steps > 0 ? UPPER : FULL;
    if (o->inner_steps > 0 && isnan(o->inner_tolerance))
        o->inner_tolerance = DEFAULT_INNER_TOLERANCE;
    return finish(ctx, setup, m);
}

static mmk_status load_from(mmk_context *ctx, precond_setup *setup, precond *m, matrix *ordered)
{
    const gmslr_options *o = m->spec->options;
    hierarchy *h = m->state;
    if (o->form == OPT_UNSET || o->inner_steps == OPT_UNSET ||
        (o->inner_steps > 0 && isnan(o->inner_tolerance)))
        return store_damaged(ctx, setup, NULL);

    TRY(groups_load(ctx, setup, &h->g, ordered));
    TRY(factorise(ctx, setup, m, ordered));
    for (mmk_index l = 0; l + 1 < h->g.count; l++)
        TRY(groups_load_correction(ctx, setup, l, h->levels[l].c.rows, is_mslr(m), &h->g, m));
    return finish(ctx, setup, m);
}

/* Build or load the node. A shift needs complex arithmetic, even for a real matrix. */
static mmk_status make(mmk_context *ctx, const precond_setup *setup, precond *m)
{
#ifndef MMK_COMPLEX_SCALAR
    if (((const gmslr_options *)m->spec->options)->shift != 0)
        return precond_real_part(ctx, setup, m);
#endif
    hierarchy *h = m->state = ARENA_ZEROED(setup->memory, 1, hierarchy);
    if (!h)
        return OUT_OF_MEMORY(ctx);
    h->g.kind = GROUPS_ARE_LEVELS;

    precond_setup own = *setup;
    matrix ordered = {0};
    mmk_status status = (setup->stored ? load_from : build_from)(ctx, &own, m, &ordered);
    matrix_free(&ordered);
    return status;
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    hierarchy_apply(ctx, m->state, x);
}

/* It needs the separators of a mesh, and is little troubled by indefiniteness. */
static cost_estimate estimate(const spec *s, const evidence *e)
{
    static const pass_price SETUP = {3000, 5000};
    static const double FILL = 15;
    (void)s;
    return (cost_estimate){0.5 * has_usable_diagonal(e) * mesh_likeness(e),
                           pass_cost(e, SETUP, 1),
                           pass_cost(e, TRIANGLES_PRICE, FILL),
                           20 + e->traits.extent.depth / 2,
                           .spread = 2,
                           FILL,
                           ENTRY_BYTES * e->parts * e->entries * FILL};
}

#define MULTILEVEL_METHOD                                                                          \
    .options_size = sizeof(gmslr_options), .build = make, .load = make, .save = groups_save,       \
    .apply = apply, .report = groups_report

const precond_method TYPED(gmslr_method) = {
    .name = "gmslr",
    .summary = "multilevel Schur complements with low-rank corrections, for indefinite matrices",
    .options = gmslr_table,
    .estimate = estimate,
    MULTILEVEL_METHOD,
};

const precond_method TYPED(mslr_method) = {
    .name = "mslr",
    .summary = "the same for symmetric matrices: fixed and positive definite, for CG or MINRES",
    .options = mslr_table,
    MULTILEVEL_METHOD,
};
