#include "auto/choose.h"

/* Early forecasts are poor, so an attempt is not abandoned before it has spent this share of what
 * its rival would cost. That also bounds what a wrong first choice can waste. */
static const double TRIAL_SHARE = 0.25;

/* Complete factors that need more steps than this are not going to converge. */
enum { MAX_REFINEMENT_STEPS = 100 };

/* A doubtful x is worth a complete factorisation of up to this many matvecs, which is what the most
 * expensive candidate may cost. If that is not enough, it gets one more candidate. */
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
    const auto_options *o = s->planner.costs.problem.wanted->options;
    bool direct = s->current.direct, is_set_up = s->settled;
    s->settled = false;
    s->attempts++;
    return (auto_attempt){&s->current, is_set_up, may_abandon && !direct,
                          direct ? MAX_REFINEMENT_STEPS : MAX_ATTEMPT_STEPS, o->max_fill};
}

mmk_status auto_choose(mmk_context *ctx, auto_state *s, auto_attempt *next)
{
    *next = (auto_attempt){0};
    if (s->finished || s->exhausted)
        return MMK_OK;

    /* The method that served the last solve, or else the next candidate. */
    if (s->attempts < MAX_ATTEMPTS - 1) {
        bool direct = s->doubts > 0 &&
                      planner_try_direct(ctx, &s->planner, MAX_COST_OF_CERTAINTY, &s->current);
        if (!s->settled && !direct)
            TRY(planner_next(ctx, &s->planner, &s->current));
        if (s->current.candidate) {
            *next = begin_attempt(s, true);
            return MMK_OK;
        }
    }

    /* All have been tried. Take up the most promising again, if its forecast is within reach. */
    s->exhausted = true;
    if (s->fallback.candidate && s->fallback_cost < MAX_ATTEMPT_STEPS * s->step_cost) {
        s->current = s->fallback;
        s->fallback_cost = INFINITY;
        *next = begin_attempt(s, false);
    }
    return MMK_OK;
}

bool auto_should_abandon(mmk_context *ctx, auto_state *s, const iteration_progress *p)
{
    /* To go on costs the rest of this column, and as many steps in all for each later one. */
    double spent = p->steps * p->step_cost;
    double cost = (p->steps_left + p->columns_left * (p->steps + p->steps_left)) * p->step_cost;

    double to_beat = fmin(cost, (1 + p->columns_left) * spent / TRIAL_SHARE);
    bool losing = planner_has_more(&s->planner) ? planner_has_cheaper(ctx, &s->planner, to_beat)
                                                : s->fallback_cost < to_beat;
    if (losing && cost < s->fallback_cost) {
        s->fallback = s->current;
        s->fallback_cost = cost;
    }
    return losing;
}

void auto_review(auto_state *s, attempt_outcome outcome, double step_cost)
{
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
    if (step_cost > 0)
        s->step_cost = step_cost;
}

mmk_status auto_first_choice(mmk_context *ctx, auto_problem problem, bool required, plan *first,
                             presolve_summary *found)
{
    arena scratch = {0};
    problem.setup.memory = &scratch;
    planner p;
    mmk_status status = planner_start(ctx, &problem, false, &p);
    if (status == MMK_OK)
        status = planner_next(ctx, &p, first);
    if (found)
        *found = p.costs.found;
    arena_free(&scratch);
    TRY(status);
    return required && !first->candidate ? planner_refuse(ctx, &p) : MMK_OK;
}
