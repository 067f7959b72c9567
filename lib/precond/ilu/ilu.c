/* The methods ilu, ic, ilut, ilutp, ict and band. Each turns its options into rules for the one
 * incomplete factorisation; ilu/rules.h says where each algorithm is. */
#include "order/cuthill_mckee.h"
#include "order/symbolic/minimum_degree.h"
#include "precond/ilu/incomplete.h"

enum { NATURAL, RCM, AMD }; /* the values of the key `order` */

/* The default max-row under a threshold. Only a factorisation that has gone wrong is likely to
 * reach this length. */
enum { DEFAULT_MAX_ROW = 1000 };
/* band pivots as ilutp does by default. */
static const double BAND_PIVOT_TOLERANCE = 0.1;

typedef enum { DROP_BY_LEVEL, DROP_BY_THRESHOLD, DROP_OUTSIDE_BAND } dropping;

typedef struct {
    incomplete_options shared;
    int order, level, width;
    double drop, pivot_tol;
} ilu_options;

// clang-format off
#define ORDER_OPTION(fallback, words)                                                              \
    {"order", OPT_CHOICE, offsetof(ilu_options, order), "natural|rcm|amd", fallback, .help = (words)}
#define NATURAL_ORDER ORDER_OPTION("natural", "the order of elimination")
#define THRESHOLD_OPTIONS                                                                          \
    {"drop", OPT_REAL, offsetof(ilu_options, drop), "T", "1e-4", .max = 1,                         \
     .help = "drop entries up to this relative size"},                                             \
    ORDER_OPTION(NULL, "the order of elimination (default: amd, unless a filter has chosen one)")

static const option level_options[] = {
    {"level", OPT_INTEGER, offsetof(ilu_options, level), "K", "0", .max = INT_MAX,
     .help = "the highest level of fill to keep"},
    NATURAL_ORDER, INCOMPLETE_OPTIONS(ilu_options), {0}};

static const option threshold_options[] = {THRESHOLD_OPTIONS, INCOMPLETE_OPTIONS(ilu_options), {0}};

static const option pivoting_options[] = {
    THRESHOLD_OPTIONS,
    {"pivot-tol", OPT_REAL, offsetof(ilu_options, pivot_tol), "T", "0.1", .max = 1,
     .help = "swap columns when a pivot is under this share of its row's largest entry"},
    INCOMPLETE_OPTIONS(ilu_options), {0}};

static const option band_options[] = {
    {"width", OPT_INTEGER, offsetof(ilu_options, width), "W", "1", .max = INT_MAX,
     .help = "diagonals to keep on each side of the main one"},
    NATURAL_ORDER, INCOMPLETE_OPTIONS(ilu_options), {0}};
// clang-format on

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m, dropping kind,
                        bool cholesky)
{
    ilu_options *o = precond_own_options(setup->memory, m);
    if (o && o->order == OPT_UNSET)
        o->order = setup->ordered ? NATURAL : AMD;
    mmk_index *order = o && o->order != NATURAL ? ARENA_NEW(setup->memory, m->n, mmk_index) : NULL;
    if (!o || setup->memory->failed)
        return OUT_OF_MEMORY(ctx);
    if (order)
        TRY((o->order == AMD ? order_amd : order_rcm)(ctx, setup->a, order));

    /* An option that the method does not have is zero. */
    if (o->drop > 0 && o->shared.max_row == OPT_UNSET)
        o->shared.max_row = DEFAULT_MAX_ROW;
    incomplete_rules rules = {
        .order = order,
        .width = kind == DROP_OUTSIDE_BAND ? o->width : INT_MAX,
        .level = kind == DROP_BY_LEVEL ? o->level : BY_THRESHOLD,
        .drop = o->drop,
        .pivot_tolerance = kind == DROP_OUTSIDE_BAND ? BAND_PIVOT_TOLERANCE : o->pivot_tol,
        .hermitian = cholesky,
        .definite = cholesky,
    };
    return incomplete_build(ctx, setup, rules, &o->shared, m);
}

static mmk_status build_ilu(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    return build(ctx, setup, m, DROP_BY_LEVEL, false);
}

static mmk_status build_ic(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    return build(ctx, setup, m, DROP_BY_LEVEL, true);
}

/* ILUTP differs only in having the key pivot-tol. */
static mmk_status build_ilut(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    return build(ctx, setup, m, DROP_BY_THRESHOLD, false);
}

static mmk_status build_ict(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    return build(ctx, setup, m, DROP_BY_THRESHOLD, true);
}

static mmk_status build_band(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    return build(ctx, setup, m, DROP_OUTSIDE_BAND, false);
}

/* Shuffled rows hide the graph, so take it for a stencil on a cube. */
static double steps_after_matching(const evidence *e)
{
    evidence cube = *e;
    cube.traits.extent = (graph_extent){3, 2 * cbrt(e->rows), .lengths = 1, .connected = true};
    cube.traits.pattern_symmetry = cube.traits.m_matrix_share = 1;
    cube.traits.negative_row_sums = 0;
    return diagonal_steps(&cube);
}

/* Level 0. The factors of an M-matrix are stable (Meijerink and van der Vorst 1977), and divide the
 * steps by about 3, or by far more if convection follows the order of the unknowns. A weak diagonal
 * makes them unstable, unless they are shifted. */
static cost_estimate estimate_level(const spec *s, const evidence *e, bool cholesky)
{
    static const pass_price SETUP = {16, 20};
    const matrix_traits *t = &e->traits;
    bool matched = s->scale != OPT_UNSET,
         shifted = ((const ilu_options *)s->options)->shared.shift > 0;
    double likeness = fmax(m_matrix_likeness(e), ramp(t->dominance, 0, 0.05));
    double strength = ramp(matched ? t->largest_share : t->diagonal_share, 0.1, 0.45);
    double chance = cholesky ? 0.6 + 0.3 * likeness : 0.2 + 0.3 * likeness + 0.35 * strength;
    bool definite = traits_look_positive(t) && shift_likeness(e) < 0.5;
    /* Each entry of a hub's row meets the whole of another row. */
    double hubs = 1 + 4 * ramp(t->longest_row / fmax(t->row_length, 1), 4, 10);
    bool convected = !t->hermitian && shift_likeness(e) < 0.5;
    if (matched)
        chance *= !has_usable_diagonal(e) * strength * (t->zero_diagonals > e->rows / 2);
    else
        chance *=
            has_usable_diagonal(e) * (cholesky ? traits_look_positive(t) * (definite ? 1 : 0.1)
                                               : !definite * (t->hermitian ? 0.3 : 1));
    return (cost_estimate){
        chance * (shifted ? 0.3 * (1 - strength) : 1),
        hubs * pass_cost(e, SETUP, 1) + matched * pass_cost(e, MATCHING_PRICE, 1),
        pass_cost(e, TRIANGLES_PRICE, 1),
        (matched ? steps_after_matching(e) : diagonal_steps(e)) / (shifted     ? 1.5
                                                                   : convected ? 4
                                                                               : 3),
        .spread = convected ? 3 : 2,
        1,
        ENTRY_BYTES * e->parts * e->entries * (1 + 1.5 * matched)};
}

/* The fill lies between A's and that of complete factors, nearer to those for each digit of the
 * threshold. Each entry of a row meets a share of the others. */
static cost_estimate estimate_threshold(const spec *s, const evidence *e, bool cholesky)
{
    static const double ENTRY_PRICE = 25, MULTIPLY_ADD_PRICE = 2, SHARE_PER_DIGIT = 0.14;
    const ilu_options *o = s->options;
    double digits = -log10(o->drop), triangles = cholesky ? 1 : 2;
    double complete = fmax(e->fill > 0 ? (e->traits.hermitian ? 2 : 1) * e->fill
                                       : 2 * guess_factor_size(e).entries / e->entries,
                           1);
    double fill = fmin(pow(complete, fmin(SHARE_PER_DIGIT * digits, 1)) * 1.5, o->shared.max_fill);
    double entries = fill * e->entries / 2, work = entries * entries / e->rows;
    double chance = cholesky
                        ? 0.8 * traits_look_positive(&e->traits) * (1 - 0.8 * shift_likeness(e))
                    : e->traits.hermitian ? 0.4
                                          : 0.65;
    return (cost_estimate){
        chance,
        pass_cost(e, MATCHING_PRICE, 1) + pass_cost(e, MINIMUM_DEGREE_PRICE, 1) +
            triangles * e->parts * (ENTRY_PRICE * entries + MULTIPLY_ADD_PRICE * work),
        pass_cost(e, TRIANGLES_PRICE, fill),
        3 + diagonal_steps(e) / (digits * digits),
        .spread = 2.5,
        fill * triangles / 2,
        GROWING_ENTRY_BYTES * e->parts * e->entries * (fmax(fill, o->shared.max_fill) + 1.5)};
}

static cost_estimate estimate_ilu(const spec *s, const evidence *e)
{
    return estimate_level(s, e, false);
}

static cost_estimate estimate_ic(const spec *s, const evidence *e)
{
    return estimate_level(s, e, true);
}

static cost_estimate estimate_ilut(const spec *s, const evidence *e)
{
    return estimate_threshold(s, e, false);
}

static cost_estimate estimate_ict(const spec *s, const evidence *e)
{
    return estimate_threshold(s, e, true);
}

#define METHOD(symbol, keys, builder, estimator, what)                                             \
    const precond_method TYPED(symbol##_method) = {.name = #symbol,                                \
                                                   .summary = what,                                \
                                                   .options = keys,                                \
                                                   .options_size = sizeof(ilu_options),            \
                                                   .build = builder,                               \
                                                   .estimate = estimator,                          \
                                                   INCOMPLETE_OPERATIONS}

METHOD(ilu, level_options, build_ilu, estimate_ilu, "incomplete LU by levels of fill");
METHOD(ic, level_options, build_ic, estimate_ic, "incomplete Cholesky by levels of fill");
METHOD(ilut, threshold_options, build_ilut, estimate_ilut, "incomplete LU by a threshold");
METHOD(ilutp, pivoting_options, build_ilut, estimate_ilut,
       "incomplete LU by a threshold, with pivoting");
METHOD(ict, threshold_options, build_ict, estimate_ict, "incomplete Cholesky by a threshold");
METHOD(band, band_options, build_band, NULL, "the band around the diagonal");
