/* The methods block-jacobi, block-gs and schwarz, which share all their code. Block Jacobi is
 * additive Schwarz without overlap, and block Gauss-Seidel is multiplicative Schwarz without
 * overlap (Fritzsche 2010, section 4.1). subdomains.h gives the notation. */
#include "precond/schwarz/subdomains.h"

#include "order/partition.h"
#include "precond/schwarz/additive.h"
#include "precond/schwarz/coarse.h"
#include "precond/schwarz/multiplicative.h"
#include "precond/store.h"

enum { COARSE_NONE, COARSE_AGGREGATION };

typedef struct {
    int variant, coarse; /* each is a position in its option's list of choices */
} block_options;

static const option block_gs_options[] = {{"sweep", OPT_CHOICE, offsetof(block_options, variant),
                                           "forward|backward|symmetric", "forward",
                                           .help = "the order of the blocks"},
                                          {0}};

static const option schwarz_options[] = {
    {"variant", OPT_CHOICE, offsetof(block_options, variant),
     "multiplicative|additive|restricted|symmetric", "multiplicative",
     .help = "how the blocks' corrections combine"},
    {"coarse", OPT_CHOICE, offsetof(block_options, coarse), "none|aggregation",
     .help = "a coarse correction, for many blocks of an elliptic problem (default: none)"},
    {0}};

/* The option table tells the three methods apart: block-jacobi has none. */
static schwarz_variant variant_of(const precond *m)
{
    const block_options *o = m->spec->options;
    if (m->method->options == schwarz_options)
        return (schwarz_variant[]){FORWARD, ADDITIVE, RESTRICTED, SYMMETRIC}[o->variant];
    return m->method->options == block_gs_options ? (schwarz_variant)o->variant : ADDITIVE;
}

static bool is_multiplicative(const schwarz *s)
{
    return s->variant <= SYMMETRIC;
}

/* Make the coarse level, the local solvers and the plan for applying them. `transpose` receives A^T
 * if the sweep needs it. */
static mmk_status prepare(mmk_context *ctx, const precond_setup *setup, precond *m, schwarz *s,
                          matrix *transpose)
{
    if (m->method->options == schwarz_options &&
        ((const block_options *)m->spec->options)->coarse == COARSE_AGGREGATION)
        TRY(coarse_level_make(ctx, setup, s, m));

    /* The fused product A M^-1 v needs the columns of A, which are its rows if A = A^T. */
    bool sweeps = is_multiplicative(s);
    bool by_columns = sweeps && setup->use == USE_RIGHT_PRODUCT && !s->coarse;
    bool is_symmetric = setup->symmetry == SYMMETRY_SYMMETRIC;
    TRY(subdomains_make(ctx, setup, (local_methods){m->spec->nested[0], NULL}, s, m,
                        by_columns && !is_symmetric ? transpose : NULL));
    m->symmetric = m->symmetric && (s->variant == SYMMETRIC || s->variant == ADDITIVE);

    if (setup->use == USE_STORE)
        return MMK_OK;
    if (!sweeps)
        return additive_prepare(ctx, setup->memory, s);
    m->fused = (setup->use == USE_RIGHT_PRODUCT || setup->use == USE_LEFT_PRODUCT) && !s->coarse;
    return sweep_prepare(ctx, setup, !by_columns ? NULL : is_symmetric ? setup->a : transpose, s);
}

static mmk_status make_from_members(mmk_context *ctx, const precond_setup *setup, precond *m,
                                    const matrix *members)
{
    schwarz *s = m->state = ARENA_NEW(setup->memory, 1, schwarz);
    if (!s)
        return OUT_OF_MEMORY(ctx);
    *s = (schwarz){.variant = variant_of(m), .n = m->n, .members = *members};
    matrix transpose = {0};
    mmk_status status = prepare(ctx, setup, m, s, &transpose);
    matrix_free(&transpose);
    return status;
}

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    const char *structure = m->method->needs == NEEDS_COVER ? "cover" : "blocks";
    matrix members;
    TRY(list_members(ctx, setup->memory, stream_matrix(setup->structure, structure), &members));
    return make_from_members(ctx, setup, m, &members);
}

/* The node stores its own copy of the cover, since a later filter may replace the stream's. */
static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *stream, const char *name)
{
    const schwarz *s = m->state;
    TRY(store_matrix(ctx, stream, name, "cover", &s->members, true));
    if (s->coarse)
        TRY(coarse_level_save(ctx, s, stream, name));
    return subdomains_save(ctx, m, stream, name);
}

static mmk_status load(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    matrix members;
    TRY(load_sparse(ctx, setup, "cover", MMK_INTEGER, true, &members));
    mmk_status status = members.start ? check_members(ctx, &members) : MMK_BAD_INPUT;
    if (status == MMK_BAD_INPUT)
        return store_damaged(ctx, setup, "cover");
    TRY(status);
    return make_from_members(ctx, setup, m, &members);
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    const schwarz *s = m->state;
    one_level_method *one_level = is_multiplicative(s) ? sweep_apply : additive_apply;
    if (s->coarse)
        coarse_level_apply(ctx, s, one_level, x);
    else
        one_level(ctx, s, x);
}

static void defect(mmk_context *ctx, const precond *m, void *x)
{
    sweep_defect(ctx, m->state, x);
}

/* Complete factors of overlapping blocks cannot be unstable, as incomplete ones can. */
static cost_estimate estimate(const spec *s, const evidence *e)
{
    static const pass_price SETUP = {500, 3000};
    static const double FILL = 10;
    (void)s;
    return (cost_estimate){0.5,
                           pass_cost(e, SETUP, 1),
                           pass_cost(e, TRIANGLES_PRICE, FILL),
                           10 + diagonal_steps(e) / 6,
                           .spread = 2.5,
                           FILL,
                           ENTRY_BYTES * e->parts * e->entries * (FILL + 1.5)};
}

#define BLOCK_METHOD                                                                               \
    .options_size = sizeof(block_options),                                                         \
    .nested = {{"local", "direct", "the solver for each block"}}, .build = build, .load = load,    \
    .save = save, .apply = apply, .defect = defect

const precond_method TYPED(block_jacobi_method) = {
    .name = "block-jacobi",
    .summary = "the diagonal blocks",
    .needs = NEEDS_BLOCKS,
    BLOCK_METHOD,
};

const precond_method TYPED(block_gs_method) = {
    .name = "block-gs",
    .summary = "block Gauss-Seidel",
    .options = block_gs_options,
    .needs = NEEDS_BLOCKS,
    BLOCK_METHOD,
};

const precond_method TYPED(schwarz_method) = {
    .name = "schwarz",
    .summary = "overlapping blocks",
    .options = schwarz_options,
    .needs = NEEDS_COVER,
    .estimate = estimate,
    BLOCK_METHOD,
};
