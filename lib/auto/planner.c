#include "auto/planner.h"

#include <stdio.h>

#include "dense/blas.h"
#include "scale/scale.h"

/* The vectors that a Krylov method keeps: GMRES's are its basis at the default restart of 50. */
enum { SHORT_RECURRENCE_VECTORS = 6, GMRES_VECTORS = 52 };

/* A forecast of fill is a guess, so a method is left out only if that is well past max-fill. */
static const double FILL_LEEWAY = 1.5;

/* A set-up that fails fast may always do the work of so many products with A. */
static const double MIN_SETUP_PRODUCTS = 300;

/* An iteration that fails has by then taken about this share of the steps that were forecast,
 * or at least this many. */
static const double TRIAL_SHARE = 0.5, MIN_TRIAL_STEPS = 12;
/* Each failure shows the matrix to be harder than it looks, and multiplies the chances by this. */
static const double CHANCE_AFTER_FAILURE = 0.7;

/* An iteration that is under way is left for an untried one only if that promises to be this many
 * times cheaper, since its forecast is the less certain. */
static const double UNTRIED_MARGIN = 2;

/* An analysis is bought on the mere chance that a direct solve is cheaper if it costs at most this
 * share of the best other plan. */
static const double MAX_EVIDENCE_SHARE = 0.15;

/* To measure the residual and to estimate the error take about so many more steps. Complete
 * factors take one, which all the right-hand sides share. */
enum { CHECKING_STEPS = 2 };

static const auto_options *options_of(const planner *p)
{
    return p->study.problem.wanted->options;
}

/* Write the spec as a user would. The user's own scale comes last, so it overrides the candidate's.
 */
static void write_spec(const planner *p, int max_fill, plan *out)
{
    const candidate *c = out->candidate;
    const presolve_findings *f = &p->study.found.findings;
    int last_scale = p->study.problem.wanted->scale;
    bool presolves = f->eliminates || (f->count[ROLE_BORDER] > 0 && !out->direct);
    out->hints.nodes = p->gives_hints ? p->study.nodes : NULL;
    out->hints.presolved = p->gives_hints && presolves ? p->study.presolved : NULL;

    char *at = out->spec, *end = at + sizeof out->spec;
    at += snprintf(at, (size_t)(end - at), "%s%s", c->method, presolves ? ",presolve=yes" : "");
    if (c->scale != OPT_UNSET)
        at += snprintf(at, (size_t)(end - at), ",scale=%s", scale_method_name(c->scale));
    if (c->keys)
        at += snprintf(at, (size_t)(end - at), ",%s", c->keys);
    if (max_fill > 0)
        at += snprintf(at, (size_t)(end - at), ",max-fill=%d", max_fill);
    if (last_scale != OPT_UNSET)
        snprintf(at, (size_t)(end - at), ",scale=%s", scale_method_name(last_scale));
}

krylov_kind planner_likely_krylov(const planner *p, const plan *which)
{
    if (which->krylov != OPT_UNSET)
        return (krylov_kind)which->krylov;
    bool definite = traits_look_positive(&p->study.evidence.traits);
    return definite && which->candidate->serves != WANT_ANY ? KRYLOV_CG : KRYLOV_GMRES;
}

static void set_costs(const planner *p, plan *out)
{
    const evidence *e = &p->study.evidence;
    const cost_estimate *c = &out->estimate;
    double steps = c->steps;
    out->step_cost = c->apply + krylov_step_cost(e, planner_likely_krylov(p, out), steps);
    out->cost = c->setup + e->solves * (steps + (out->direct ? 1 / e->solves : CHECKING_STEPS)) *
                               out->step_cost;
}

/* Ask the plan's method for its estimate. */
static mmk_status ask_method(mmk_context *ctx, planner *p, int max_fill, plan *out, spec **parsed)
{
    write_spec(p, max_fill, out);
    TRY(spec_parse(ctx, p->study.problem.setup.memory, out->spec, parsed));
    (*parsed)->scale = out->candidate->scale;
    out->estimate = (*parsed)->method[0]->estimate(*parsed, &p->study.evidence);
    return MMK_OK;
}

/* Where memory is short, a threshold factorisation's fill is halved until it fits, and BiCGStab
 * takes the place of GMRES. */
static mmk_status price(mmk_context *ctx, planner *p, const candidate *c, plan *out)
{
    auto_study *study = &p->study;
    const auto_options *o = options_of(p);
    bool positive = traits_look_positive(&study->evidence.traits),
         direct = c == &candidates[DIRECT_CANDIDATE];
    precond_want want = study->problem.setup.want;
    *out = (plan){c, .reason = c->reason, .direct = direct,
                  .krylov = positive && c->serves != WANT_ANY && c->krylov == KRYLOV_BICGSTAB
                                ? OPT_UNSET
                                : c->krylov};
    if (c->serves < want || (direct && (!o->direct || (want == WANT_DEFINITE && !positive))))
        return MMK_OK;

    spec *parsed;
    double refused = study->least_memory_refused;
    for (int max_fill = (int)fmin(c->max_fill, o->max_fill);; max_fill /= 2) {
        TRY(ask_method(ctx, p, max_fill, out, &parsed));
        if (!(out->estimate.chance > 0) ||
            (!direct && out->estimate.fill > FILL_LEEWAY * o->max_fill))
            return MMK_OK;
        if (fits_in_memory(study, out->estimate.bytes, SHORT_RECURRENCE_VECTORS))
            break;
        if (max_fill < 2)
            return MMK_OK;
    }
    if (planner_likely_krylov(p, out) == KRYLOV_GMRES &&
        !fits_in_memory(study, out->estimate.bytes, GMRES_VECTORS))
        out->krylov = KRYLOV_BICGSTAB;
    study->least_memory_refused = refused; /* since this method is not left out */
    set_costs(p, out);
    out->is_open = true;
    return MMK_OK;
}

mmk_status planner_start(mmk_context *ctx, const auto_problem *problem, bool gives_hints,
                         planner *p)
{
    *p = (planner){
        .plans = ARENA_NEW(problem->setup.memory, CANDIDATES, plan), gives_hints, .hardness = 1};
    TRY(study_problem(ctx, problem, &p->study));
    if (!p->plans)
        return OUT_OF_MEMORY(ctx);
    for (int k = 0; k < CANDIDATES; k++)
        TRY(price(ctx, p, &candidates[k], &p->plans[k]));
    return MMK_OK;
}

/* What a failure of this plan would cost. */
static double likely_waste(const plan *which)
{
    return which->estimate.setup +
           fmax(TRIAL_SHARE * which->estimate.steps, MIN_TRIAL_STEPS) * which->step_cost;
}

/* The steps are taken to be log-normal, in five equally likely cases. A slow case can be abandoned
 * like a failure, so only the k quickest count as success, for the best k. A matrix that is hard
 * for one method is harder for the others too, but less so for those whose steps vary little. */
static double expected_after(const plan *which, int failures, double hardness)
{
    static const double QUANTILES[] = {-1.28, -0.52, 0, 0.52, 1.28};
    enum { CASES = sizeof QUANTILES / sizeof *QUANTILES };
    const cost_estimate *c = &which->estimate;
    if (which->direct)
        return which->cost;
    double chance = c->chance * pow(CHANCE_AFTER_FAILURE, failures), least = INFINITY, total = 0;
    double inherited = fmin(log2(c->spread), 1);
    double iterating = (which->cost - c->setup) * pow(hardness, inherited * inherited);
    for (int k = 1; k <= CASES; k++) {
        total += c->setup + iterating * pow(c->spread, QUANTILES[k - 1]);
        double p = chance * k / CASES;
        least = fmin(least, total / k + likely_waste(which) * (1 - p) / p);
    }
    return least;
}

double planner_expected_cost(const planner *p, const plan *which)
{
    return expected_after(which, p->failures, p->hardness);
}

double planner_direct_cost(const planner *p)
{
    const plan *direct = &p->plans[DIRECT_CANDIDATE];
    return direct->is_open ? direct->cost : INFINITY;
}

/* The best open plan that is not direct, or NULL. After a failure it must also fit in what is left
 * of the allowance for waste. */
static plan *best_iterative(planner *p, int failures, double hardness, double *least)
{
    double allowed =
        failures > 0 ? MAX_WASTED_SHARE * planner_direct_cost(p) - p->wasted : INFINITY;
    plan *best = NULL;
    *least = INFINITY;
    for (plan *each = p->plans; each < p->plans + CANDIDATES; each++) {
        if (!each->is_open || each->direct || likely_waste(each) > allowed)
            continue;
        double cost = expected_after(each, failures, hardness);
        if (!best || cost < *least) {
            best = each;
            *least = cost;
        }
    }
    return best;
}

/* Replace the direct plan's guess by the counts of an analysis, which its set-up will reuse. If
 * that is interrupted, the plan stays, and its set-up meets the interrupt too. */
static void analyse_direct(mmk_context *ctx, planner *p)
{
    plan *direct = &p->plans[DIRECT_CANDIDATE];
    auto_study *study = &p->study;
    const precond_setup *setup = &study->problem.setup;
    p->analysed = true;
    spec *parsed;
    void *analysis = NULL;
    double analysis_bytes = direct->estimate.bytes;
    int blas_threads = blas_set_threads(1);
    mmk_status status = spec_parse(ctx, setup->memory, direct->spec, &parsed);
    if (status == MMK_OK)
        status = parsed->method[setup->a->field == MMK_COMPLEX]->analyse(
            ctx, parsed, setup, &study->evidence, &analysis, &direct->estimate);
    blas_set_threads(blas_threads);
    if (status != MMK_OK)
        return;

    double guess = direct->cost;
    set_costs(p, direct);
    log_message(ctx, MMK_DETAIL,
                "auto: by its analysis, a direct solve has fill %.3g and costs %.3g s more; the "
                "guess was %.3g s in all",
                direct->estimate.fill, 1e-9 * direct->cost, 1e-9 * guess);
    direct->hints.analysis = p->gives_hints ? analysis : NULL;
    direct->is_open = direct->estimate.fill <= options_of(p)->max_fill &&
                      fits_in_memory(study, direct->estimate.bytes, 0);

    /* The analysis stays in memory, and tells the other methods of the fill. */
    study->problem.memory_used += analysis_bytes;
    study->evidence.fill = direct->estimate.fill;
    for (plan *each = p->plans; each < p->plans + CANDIDATES; each++)
        if (each->is_open && !each->direct && price(ctx, p, each->candidate, each) != MMK_OK)
            each->is_open = false;
}

/* Analyse if a direct solve is expected to cost less than `rival`, or well may and it is cheap to
 * find out. */
static void weigh_direct(mmk_context *ctx, planner *p, double rival)
{
    const plan *direct = &p->plans[DIRECT_CANDIDATE];
    const cost_estimate *c = &direct->estimate;
    bool may_win = c->analysis + (direct->cost - c->analysis) / c->spread < rival;
    if (direct->is_open && !p->analysed &&
        (direct->cost <= rival || (may_win && c->analysis < MAX_EVIDENCE_SHARE * rival)))
        analyse_direct(ctx, p);
}

double planner_rival(mmk_context *ctx, planner *p, double hardness, double stake)
{
    double least;
    hardness = fmax(hardness, p->hardness);
    best_iterative(p, p->failures + 1, hardness, &least);
    weigh_direct(ctx, p, fmin(least, stake));
    best_iterative(p, p->failures + 1, hardness, &least);
    return fmin(UNTRIED_MARGIN * least, planner_direct_cost(p));
}

static void take(mmk_context *ctx, planner *p, plan *chosen, plan *next)
{
    const candidate *c = chosen->candidate;
    auto_study *study = &p->study;
    chosen->is_open = false;
    if (c->fail_fast || (c->max_fill > 0 && isfinite(planner_direct_cost(p))))
        chosen->hints.max_work =
            fmax(MAX_SETUP_OVERRUN * chosen->estimate.setup / SPARSE_MULTIPLY_ADD_PRICE,
                 MIN_SETUP_PRODUCTS * study->evidence.entries);

    /* The matching is for the matrix as auto would scale it, with any border. */
    if (p->gives_hints && c->scale == SCALE_PRODUCT && study->problem.wanted->scale == OPT_UNSET &&
        study->found.findings.count[ROLE_BORDER] == 0)
        chosen->hints.matched = matched_stream(ctx, study);
    *next = *chosen;
}

void planner_next(mmk_context *ctx, planner *p, plan *next)
{
    double least;
    best_iterative(p, p->failures, p->hardness, &least);
    weigh_direct(ctx, p, least);
    plan *best = best_iterative(p, p->failures, p->hardness, &least),
         *direct = &p->plans[DIRECT_CANDIDATE];
    if (direct->is_open && !(least < direct->cost))
        best = direct;
    *next = (plan){0};
    if (best)
        take(ctx, p, best, next);
}

bool planner_try_direct(mmk_context *ctx, planner *p, double cost, plan *next)
{
    weigh_direct(ctx, p, cost);
    if (!(planner_direct_cost(p) < cost))
        return false;
    take(ctx, p, &p->plans[DIRECT_CANDIDATE], next);
    next->reason = "x is in doubt, and complete factors can settle it";
    return true;
}

mmk_status planner_refuse(mmk_context *ctx, const planner *p)
{
    static const char advice[] = "use a larger machine, or try -p none --krylov bicgstab, which "
                                 "needs least, with a large --max-iter";
    const auto_study *study = &p->study;
    if (study->least_memory_refused == 0)
        return FAIL(ctx, MMK_TOO_LARGE, "out of memory for any method that is left; %s", advice);
    return FAIL(ctx, MMK_TOO_LARGE,
                "out of memory: the next method needs about %.0f MiB, but %.0f MiB are allowed; "
                "raise --max-memory, %s",
                study->least_memory_refused / 0x1p20, study->problem.memory_cap / 0x1p20, advice);
}
