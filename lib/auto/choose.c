#include "auto/choose.h"

/* Early forecasts are poor. So an attempt that has spent only part of this share of its rival's
 * cost is abandoned only if it is losing by as large a factor. */
static const double PATIENCE_SHARE = 0.15;

/* A residual that does not fall at all forecasts this many times the steps so far. */
static const double STAGNATION_FACTOR = 50;

/* Complete factors that need more steps than this are not going to converge. */
enum { MAX_REFINEMENT_STEPS = 100 };

/* A doubtful x is worth a complete factorisation that costs up to this many products with A. If
 * that is not enough, it gets one more candidate. */
static const double MAX_COST_OF_CERTAINTY = 1e5;
enum { MAX_DOUBTS = 2 };

mmk_status auto_start(mmk_context *ctx, const auto_problem *problem, auto_state *s)
{
    *s = (auto_state){.fallback_cost = INFINITY};
    return planner_start(ctx, problem, true, &s->planner);
}

void auto_resume(auto_state *s)
{
    s->attempts = s->doubts = 0;
    s->factorised = s->exhausted = s->finished = false;
}

/* Ask for an attempt with the current plan. */
static auto_attempt begin_attempt(auto_state *s, bool may_abandon)
{
    const auto_options *o = s->planner.study.problem.wanted->options;
    bool direct = s->current.direct, is_set_up = s->settled;
    s->settled = false;
    s->attempts++;
    s->spent = is_set_up ? 0 : s->current.estimate.setup;
    s->hardness = 1;
    return (auto_attempt){&s->current, is_set_up, may_abandon && !direct,
                          direct ? MAX_REFINEMENT_STEPS : MAX_ATTEMPT_STEPS, o->max_fill};
}

void auto_choose(mmk_context *ctx, auto_state *s, auto_attempt *next)
{
    *next = (auto_attempt){0};
    if (s->finished || s->exhausted)
        return;

    /* The method that served the last solve, or else the next candidate. */
    if (s->attempts < MAX_ATTEMPTS - 1) {
        double product = pass_cost(&s->planner.study.evidence, PRODUCT_PRICE, 1);
        bool direct =
            s->doubts > 0 &&
            planner_try_direct(ctx, &s->planner, MAX_COST_OF_CERTAINTY * product, &s->current);
        if (!s->settled && !direct)
            planner_next(ctx, &s->planner, &s->current);
        if (s->current.candidate) {
            *next = begin_attempt(s, true);
            return;
        }
    }

    /* All have been tried. Take up the most promising again, if its forecast is within reach. */
    s->exhausted = true;
    if (s->fallback.candidate && s->fallback_cost < MAX_ATTEMPT_STEPS * s->fallback.step_cost) {
        s->current = s->fallback;
        s->fallback_cost = INFINITY;
        *next = begin_attempt(s, false);
    }
}

/* The applications of M^-1 that are left. Krylov methods often start slowly and then speed up, so
 * the rate so far is weighed against the method's own estimate, which counts as that many steps.
 */
static double applications_left(const cost_estimate *c, const iteration_progress *p)
{
    double done = p->applications * p->steps, weight = done / (done + c->steps);
    double by_rate = fmin(p->applications * p->steps_left, STAGNATION_FACTOR * done);
    return pow(by_rate, weight) * pow(fmax(c->steps - done, done / 2), 1 - weight);
}

bool auto_should_abandon(mmk_context *ctx, auto_state *s, const iteration_progress *p)
{
    /* To go on costs the rest of this column, and as many steps in all for each later one. */
    const plan *current = &s->current;
    double done = p->applications * p->steps, left = applications_left(&current->estimate, p);
    double iterating = (1 + p->columns_left) * done * current->step_cost;
    double rest = (left + p->columns_left * (done + left)) * current->step_cost;
    s->spent = current->estimate.setup + done * current->step_cost;
    s->hardness = fmax((done + left) / current->estimate.steps, 1);

    /* The attempt is losing to any rival that costs less than this. */
    double to_beat = fmin(rest, fmax(sqrt(rest * iterating / PATIENCE_SHARE),
                                     (s->planner.wasted + s->spent) / MAX_WASTED_SHARE));
    double rival = planner_rival(ctx, &s->planner, s->hardness, to_beat);
    bool losing = (isinf(rival) ? s->fallback_cost : rival) < to_beat;
    if (losing && rest < s->fallback_cost && isfinite(p->steps_left)) {
        s->fallback = *current;
        s->fallback_cost = rest;
    }
    return losing;
}

void auto_review(auto_state *s, attempt_outcome outcome)
{
    planner *p = &s->planner;
    if (outcome == OUTCOME_NO_SETUP || outcome == OUTCOME_DEFEATED) {
        p->failures++;
        p->wasted +=
            (outcome == OUTCOME_NO_SETUP && s->current.candidate->max_fill > 0 ? MAX_SETUP_OVERRUN
                                                                               : 1) *
            s->spent;
        p->hardness = fmax(p->hardness, s->hardness);
    }

    /* Complete factors have the last word on a doubtful x. */
    s->doubts += outcome == OUTCOME_DOUBTFUL || s->doubts > 0;
    if (outcome == OUTCOME_DOUBTFUL)
        outcome =
            s->current.direct || s->doubts >= MAX_DOUBTS ? OUTCOME_ADEQUATE : OUTCOME_DEFEATED;

    /* A system that defeats a complete factorisation gets one second opinion, and no more. */
    s->finished = s->factorised || (outcome != OUTCOME_NO_SETUP && outcome != OUTCOME_DEFEATED);
    s->finished = s->finished || s->doubts > MAX_DOUBTS;
    s->factorised = s->current.direct && outcome == OUTCOME_DEFEATED;
    s->settled = outcome == OUTCOME_ADEQUATE;
}

mmk_status auto_first_choice(mmk_context *ctx, auto_problem problem, bool required, plan *first,
                             presolve_summary *found)
{
    arena scratch = {0};
    problem.setup.memory = &scratch;
    planner p;
    mmk_status status = planner_start(ctx, &problem, false, &p);
    if (status == MMK_OK)
        planner_next(ctx, &p, first);
    if (found)
        *found = p.study.found;
    arena_free(&scratch);
    TRY(status);
    return required && !first->candidate ? planner_refuse(ctx, &p) : MMK_OK;
}
