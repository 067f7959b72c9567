#include "direct/direct.h"

#include <float.h>
#include <string.h>

/* Relative to its column, a pivot this small is a zero but for a few rounding errors. */
static const double ROUNDING_PIVOT = 16 * DBL_EPSILON;
/* sqrt(eps): a pivot this small, relative to its column, costs half of the digits. */
static const double ROOT_EPSILON = 0x1p-26;
/* A backward error this far above eps shows that the entries grew during the elimination. */
static const double MAX_BACKWARD_ERROR = 1e-11;
/* With a larger forward error, a solve has hardly any correct digits. */
static const double MAX_FORWARD_ERROR = 0.01;

/* From this many entries on, a matrix is analysed before AMD is asked for an estimate, since the
 * analysis can tell more cheaply whether AMD is worth running. */
enum { MIN_ENTRIES_TO_ANALYSE = 1 << 17 };
/* UMFPACK takes as long for each entry of A as our own back end does for this many multiply-adds,
 * even where there is no fill. */
static const double MIN_WORK_FOR_UMFPACK = 1000;
/* Where the factors serve many solves, they stay in their fronts if those have this many
 * multiply-adds for each entry. Smaller fronts are quicker to solve with as packed triangles. */
static const double MIN_FRONTAL_WORK = 50;

/* A factorisation in progress. */
typedef struct {
    direct_purpose purpose;
    backend_choice choice;
    multifrontal own; /* it has been surveyed if its scratch is set */
    raw_factors raw;
    arena scratch, native_memory;
    bool prepared;             /* the choice has been */
    direct_forecast *forecast; /* if this is set, fill it in and stop short of the numeric work */
} factorisation;

static void discard_raw(factorisation *s)
{
    matrix_free(&s->raw.sparse.lower);
    matrix_free(&s->raw.sparse.upper);
    s->raw.native = (native_factors){0};
    arena_free(&s->native_memory);
}

/* Fritzsche rejects a block whose forward error is above sqrt(eps). But one that still gives some
 * correct digits mostly inherits its condition from the whole matrix, and then any change to it
 * does harm, so it is kept. A worse one has more pivots perturbed, which must bring ||x|| down. */
static mmk_status safeguard_block(mmk_context *ctx, arena *memory, factorisation *s,
                                  direct_factors *f, trial_result t)
{
    if (t.forward_error <= MAX_FORWARD_ERROR)
        return MMK_OK;
    TRY(finish_and_test(ctx, memory, &s->choice, &s->raw, ROOT_EPSILON, f, &t));
    if (f->perturbed_count > 0 && t.norm_ratio <= 1 / sqrt(ROOT_EPSILON))
        return MMK_OK;
    return FAIL(ctx, MMK_BREAKDOWN, "the block is too ill-conditioned");
}

/* Make f from s->raw, and replace it if its trial shows that to be needed. */
static mmk_status verify(mmk_context *ctx, arena *memory, factorisation *s, direct_factors *f)
{
    bool block = s->purpose.block;
    double threshold = block ? ROUNDING_PIVOT : 0;
    trial_result t;
    TRY(finish_and_test(ctx, memory, &s->choice, &s->raw, threshold, f, &t));

    /* If a library's threshold pivoting let the entries grow, start again with strict pivoting. */
    backend_kind used = s->choice.chosen;
    if (!(t.backward_error <= MAX_BACKWARD_ERROR) && !f->perturbed_count &&
        (used == BACKEND_UMFPACK || (used == BACKEND_KLU && s->purpose.backend == BACKEND_AUTO))) {
        discard_raw(s);
        s->choice.chosen = BACKEND_UMFPACK;
        s->choice.request.strict = true;
        s->choice.request.order = NULL;
        TRY(factor_with_umfpack(ctx, &s->choice.request, &s->raw));
        TRY(finish_and_test(ctx, memory, &s->choice, &s->raw, threshold, f, &t));
    }

    if (block)
        return safeguard_block(ctx, memory, s, f, t);
    if (!isfinite(t.norm_ratio))
        return FAIL(ctx, MMK_BREAKDOWN, "the factors overflow: the matrix looks singular");
    return MMK_OK;
}

static mmk_status allocate_sparse(mmk_context *ctx, arena *memory, factorisation *s)
{
    mmk_index n = s->choice.a->rows;
    sparse_factors *sparse = &s->raw.sparse;
    if (!sparse->pivot)
        *sparse = (sparse_factors){ARENA_NEW(memory, n, mmk_index), ARENA_NEW(memory, n, mmk_index),
                                   .pivot = ARENA_NEW(memory, n, scalar)};
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

static mmk_status survey(mmk_context *ctx, factorisation *s)
{
    const direct_purpose *p = &s->purpose;
    if (s->own.scratch)
        return MMK_OK;
    s->own = (multifrontal){s->choice.a,
                            .scratch = &s->scratch,
                            p->precision,
                            p->few_solves ? p->columns : 0,
                            p->memory_cap,
                            p->block,
                            p->backend == BACKEND_AUTO && p->precision != PRECISION_SINGLE};
    return survey_matrix(ctx, &s->scratch, s->choice.a, p->symmetry, &s->own.survey);
}

static direct_facts facts_of(const multifrontal *m, const frontal_factors *g)
{
    direct_facts facts = {BACKEND_MULTIFRONTAL,
                          g->single,
                          g->form == FORM_LDLH && !m->approximate,
                          m->approximate,
                          .form = g->form,
                          m->tree.dissected,
                          2 * SCALAR_PARTS * SCALAR_PARTS * g->work,
                          g->delays,
                          m->analysis_seconds,
                          m->numeric_seconds};
    memcpy(facts.inertia, g->inertia, sizeof facts.inertia);
    return facts;
}

/* Find the rows of A whose pivots are negligible, and with `list` those that were perturbed. */
static mmk_status find_singular_rows(mmk_context *ctx, arena *memory, factorisation *s,
                                     const frontal_factors *g, bool list, direct_factors *f)
{
    if (g->negligible + g->perturbed == 0)
        return MMK_OK;
    unsigned char *kind = ARENA_NEW(&s->scratch, g->n, unsigned char);
    if (!kind || (list && !(f->perturbed = ARENA_NEW(memory, g->perturbed, mmk_index))))
        return OUT_OF_MEMORY(ctx);
    for (const front_factor *front = g->front; front < g->front + g->fronts; front++)
        memcpy(kind + front->first, front->kind, (size_t)front->pivots);
    for (mmk_index i = 0; i < g->n; i++) {
        if (list && kind[g->row_place[i]] == PIVOT_PERTURBED)
            f->perturbed[f->perturbed_count++] = i;
        if (f->negligible_row < 0 && kind[g->row_place[i]] == PIVOT_NEGLIGIBLE)
            f->negligible_row = i;
    }
    return MMK_OK;
}

/* Whether the factors may stay in their fronts. A block's must need no safeguard. */
static mmk_status may_stay_frontal(mmk_context *ctx, const factorisation *s,
                                   const direct_factors *f, bool *may)
{
    const frontal_factors *g = f->frontal.factors;
    *may = !s->purpose.stored &&
           (s->purpose.columns > 0 || g->work > MIN_FRONTAL_WORK * (double)g->entries);
    if (!*may || !s->purpose.block)
        return MMK_OK;
    trial_result t;
    TRY(trial_solve(ctx, &s->choice, f, &t));
    *may = g->negligible + g->perturbed == 0 && t.forward_error <= MAX_FORWARD_ERROR;
    return MMK_OK;
}

static mmk_status analyse_once(mmk_context *ctx, factorisation *s, const fill_estimate *estimate)
{
    TRY(survey(ctx, s));
    return s->own.tree.order
               ? MMK_OK
               : multifrontal_analyse(ctx, &s->own, estimate ? estimate->order : NULL);
}

/* Whether UMFPACK should take over from our own back end. It is several times slower on the same
 * factors. But the pattern of A + A^T hides it if most of A is triangular, and UMFPACK sees that.
 */
static mmk_status suits_umfpack(mmk_context *ctx, factorisation *s, bool *suits)
{
    const multifrontal *m = &s->own;
    double work, half = s->choice.a->rows / 2.0;
    *suits = false;
    TRY(analyse_once(ctx, s, &s->choice.estimate));
    if (m->survey.form != FORM_LU ||
        m->tree.work < MIN_WORK_FOR_UMFPACK * (double)matrix_entries(m->a))
        return MMK_OK;
    TRY(dense_block_work(ctx, &m->permuted, &work));
    *suits = work <= half * half * half / 3;
    return MMK_OK;
}

static mmk_status use_multifrontal(mmk_context *ctx, arena *memory, factorisation *s,
                                   const fill_estimate *estimate, direct_factors *f)
{
    s->choice.chosen = BACKEND_MULTIFRONTAL;
    TRY(analyse_once(ctx, s, estimate));
    if (s->forecast) {
        *s->forecast = multifrontal_forecast(&s->own);
        return MMK_OK;
    }
    TRY(multifrontal_factorise(ctx, &s->native_memory, &s->own, &f->frontal));

    const frontal_factors *g = f->frontal.factors;
    f->facts = facts_of(&s->own, g);
    bool stays;
    TRY(may_stay_frontal(ctx, s, f, &stays));
    TRY(find_singular_rows(ctx, memory, s, g, stays, f));
    if (stays)
        return MMK_OK;

    /* Copy them into sparse triangles, and go on as with a library's. */
    TRY(choice_make_columns(ctx, &s->choice));
    if (!frontal_is_cholesky(g))
        TRY(choice_scale_rows(ctx, &s->choice));
    TRY(allocate_sparse(ctx, memory, s));
    TRY(frontal_export(ctx, g, s->choice.row_scale, &s->raw.sparse));
    f->frontal = (frontal_solver){0};
    arena_free(&s->native_memory);
    return verify(ctx, memory, s, f);
}

/* Let choice.c pick a back end, and factorise with that. */
static mmk_status use_chosen(mmk_context *ctx, arena *memory, factorisation *s,
                             const fill_estimate *estimate, direct_factors *f)
{
    backend_choice *c = &s->choice;
    TRY(allocate_sparse(ctx, memory, s));
    if (!s->prepared)
        TRY(choice_prepare(ctx, c, estimate, &s->raw));
    s->prepared = true;
    if (s->forecast)
        return choice_forecast(c, &s->raw, s->forecast)
                   ? MMK_OK
                   : use_multifrontal(ctx, memory, s, &c->estimate, f);

    TRY(choice_factorise(ctx, c, &s->raw));
    if (c->chosen == BACKEND_MULTIFRONTAL) {
        bool umfpack = false;
        if (!suits_multifrontal(&c->estimate))
            TRY(suits_umfpack(ctx, s, &umfpack));
        if (!umfpack)
            return use_multifrontal(ctx, memory, s, &c->estimate, f);
        c->wanted = BACKEND_UMFPACK;
        TRY(choice_factorise(ctx, c, &s->raw));
    }

    TRY(verify(ctx, memory, s, f));
    f->facts = (direct_facts){c->chosen,
                              .has_inertia = c->chosen == BACKEND_CHOLMOD && !s->raw.tiny_pivots,
                              .inertia = {c->a->rows}};
    return MMK_OK;
}

static mmk_status run(mmk_context *ctx, arena *memory, factorisation *s, direct_factors *f)
{
    const direct_purpose *p = &s->purpose;
    if (p->backend == BACKEND_MULTIFRONTAL || p->precision == PRECISION_SINGLE)
        return use_multifrontal(ctx, memory, s, NULL, f);
    bool large = matrix_entries(s->choice.a) >= MIN_ENTRIES_TO_ANALYSE;
    if (p->backend != BACKEND_AUTO || !(large || p->wants_inertia))
        return use_chosen(ctx, memory, s, NULL, f);

    TRY(survey(ctx, s));
    const matrix_survey *found = &s->own.survey;
    s->choice.wants_inertia = p->wants_inertia && found->form == FORM_LDLH;
    if (s->choice.wants_inertia && found->zero_diagonals > 0)
        return use_multifrontal(ctx, memory, s, NULL, f);
    if (!large || found->needs_matching || found->pattern_symmetry < MIN_FRONTAL_SYMMETRY)
        return use_chosen(ctx, memory, s, NULL, f);

    /* If the analysis shows the factors to stay very sparse, its ordering serves a library too. */
    const assembly_tree *tree = &s->own.tree;
    TRY(analyse_once(ctx, s, NULL));
    fill_estimate analysed = {tree->order, tree->sparse_entries - tree->n, tree->widest,
                              2 * tree->sparse_work, found->pattern_symmetry};
    if (suits_multifrontal(&analysed))
        return use_multifrontal(ctx, memory, s, NULL, f);
    return use_chosen(ctx, memory, s, &analysed, f);
}

static void begin(const matrix *a, direct_purpose purpose, factorisation *s)
{
    *s = (factorisation){.purpose = purpose};
    s->choice = (backend_choice){a, &s->scratch, .wanted = purpose.backend};
    if (purpose.few_solves && !purpose.block)
        s->choice.request.native_memory = &s->native_memory;
}

static void end(void *state)
{
    factorisation *s = state;
    discard_raw(s);
    arena_free(&s->scratch);
    *s = (factorisation){0};
}

mmk_status direct_analyse(mmk_context *ctx, arena *memory, const matrix *a, direct_purpose purpose,
                          void **analysis, direct_forecast *forecast)
{
    factorisation *s = *analysis = arena_with_destructor(memory, sizeof *s, end);
    if (!s)
        return OUT_OF_MEMORY(ctx);
    begin(a, purpose, s);
    s->forecast = forecast;
    mmk_status status = run(ctx, memory, s, &(direct_factors){0});
    s->forecast = NULL;
    if (status != MMK_OK)
        end(s);
    return status;
}

mmk_status direct_factorise(mmk_context *ctx, arena *memory, const matrix *a,
                            direct_purpose purpose, direct_factors *f)
{
    *f = (direct_factors){.negligible_row = -1};
    factorisation fresh, *s = purpose.analysis;
    if (!s || !s->choice.a)
        begin(a, purpose, s = &fresh);

    mmk_status status = run(ctx, memory, s, f);
    if (s->own.handed_over) {
        s->choice.wanted = BACKEND_UMFPACK;
        s->prepared = false;
        status = use_chosen(ctx, memory, s, NULL, f);
    }
    if (status == MMK_OK && (f->native.solve || f->frontal.factors))
        arena_adopt(memory, &s->native_memory);
    end(s);
    return status;
}
