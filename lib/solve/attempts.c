#include "solve/attempts.h"

#include <limits.h>

#include "precond/precondition.h"
#include "scale/matching.h"
#include "solve/report.h"

/* The spec that the user or the stream names; NULL for a stored one, or for the ranks' own. */
static mmk_status find_spec(mmk_context *ctx, const linear_system *sys, arena *memory,
                            spec **parsed)
{
    const char *words = sys->given.precond;
    if (!words && !sys->nearby)
        words = default_spec(sys->stream, method_precond_setup(sys).want);
    *parsed = NULL;
    return words && !sys->ranks ? spec_parse(ctx, memory, words, parsed) : MMK_OK;
}

mmk_status resolve_settings(mmk_context *ctx, solve_job *job)
{
    solve_options *o = &job->result->options;
    const linear_system *sys = &job->system;
    spec *wanted;
    TRY(find_spec(ctx, sys, &job->result->memory, &wanted));
    job->auto_spec = wanted && wanted->method[0]->choose ? wanted : NULL;
    bool presolves =
        wanted ? wanted->presolve > 0 || (job->auto_spec && wanted->presolve == OPT_UNSET)
               : !sys->ranks &&
                     stream_attachment(sys->nearby ? sys->nearby : sys->stream, "precond.kept");
    TRY(method_check_krylov(ctx, sys, presolves && !sys->nearby));

    if (o->stop == OPT_UNSET)
        o->stop = job->auto_spec || presolves ? STOP_SCALED : STOP_TRUE;
    if (o->max_iter == OPT_UNSET && !job->auto_spec)
        o->max_iter = DEFAULT_MAX_STEPS;
    job->step_limit = o->max_iter == OPT_UNSET ? INT_MAX - 1 : o->max_iter;
    job->is_resolved = true;
    return MMK_OK;
}

method_request named_method(const solve_job *job)
{
    return (method_request){job->system.given.precond, OPT_UNSET, .max_fill = INFINITY};
}

/* A named method has one attempt, but the default of a distributed solve may have a second. */
static method_choice choose_as_named(mmk_context *ctx, const solve_job *job)
{
    const distributed_ops *ranks = job->system.ranks;
    bool first = job->attempts_made == 0;
    bool another = !first && ranks && method_gave_out(result_overall(job->result).ending) &&
                   ranks->has_another(ctx, ranks->data);
    return (method_choice){
        first || another, first && job->result->m, named_method(job),
        .limits = {.max_steps = job->step_limit, .max_total_steps = job->step_limit}};
}

static int steps_so_far(const solve_result *result)
{
    return result->column_count > 0 ? result_overall(result).iterations : 0;
}

/* List the candidates that apply, by their expected costs before any attempt. */
static void record_forecasts(mmk_context *ctx, const planner *p, solve_result *result)
{
    result->forecast_count = 0;
    for (const plan *each = p->plans; each < p->plans + CANDIDATES; each++) {
        if (!each->is_open)
            continue;
        forecast_record r = {each->spec,
                             1e-9 * each->cost,
                             1e-9 * planner_expected_cost(p, each),
                             each->estimate.chance,
                             each->estimate.steps,
                             planner_likely_krylov(p, each)};
        int at = result->forecast_count++;
        for (; at > 0 && result->forecasts[at - 1].expected > r.expected; at--)
            result->forecasts[at] = result->forecasts[at - 1];
        result->forecasts[at] = r;
    }
    for (const forecast_record *r = result->forecasts;
         r < result->forecasts + result->forecast_count; r++)
        log_message(ctx, MMK_DETAIL,
                    "auto: expecting %.2g s of %s: %.2g s in %.0f step%s, with a chance of %.0f%%",
                    r->expected, r->spec, r->seconds, r->steps, r->steps < 1.5 ? "" : "s",
                    100 * r->chance);
}

/* Have auto measure the matrix, and forget what it had chosen. */
static mmk_status start_auto(mmk_context *ctx, solve_job *job)
{
    linear_system *sys = &job->system;
    solve_result *result = job->result;
    method_drop(&job->method, result);
    arena_free(&result->choice_memory);
    result->traits = NULL;

    auto_problem problem = {method_precond_setup(sys), job->auto_spec, sys->planned_columns,
                            result->options.memory_cap, .memory_used = system_bytes(sys)};
    problem.setup.memory = &result->choice_memory;
    problem.setup.is_root = true;
    setup_from_stream(sys->stream, &problem.setup);
    TRY(auto_start(ctx, &problem, &job->automatic));
    const auto_study *study = &job->automatic.planner.study;
    const matrix_traits *traits = &study->evidence.traits;
    if (traits->hermitian && !study->found.findings.eliminates) /* no set-up tests it again */
        sys->symmetry = study->found.findings.symmetry;
    result->presolve = study->found;

    text words = {0};
    presolve_describe(&words, &result->presolve, "; ");
    log_message(ctx, MMK_DETAIL, "auto: presolve found %s", text_string(&words));
    text_free(&words);
    traits_describe(&words, traits);
    result->traits = words.failed ? NULL : arena_string(&result->choice_memory, words.data);
    text_free(&words);
    if (!result->traits)
        return OUT_OF_MEMORY(ctx);
    log_message(ctx, MMK_DETAIL, "auto: the matrix is %s", result->traits);
    record_forecasts(ctx, &job->automatic.planner, result);
    return MMK_OK;
}

static bool abandon_test(mmk_context *ctx, void *state, const iteration_progress *progress)
{
    return auto_should_abandon(ctx, state, progress);
}

static mmk_status open_record(mmk_context *ctx, solve_job *job, const plan *p)
{
    solve_result *result = job->result;
    attempt *a = &result->attempts[result->attempt_count++];
    *a =
        (attempt){p->candidate->method, arena_string(&result->outcome_memory, p->spec),
                  .reason = p->reason, .is_direct = p->direct, .predicted_seconds = 1e-9 * p->cost};
    if (!a->spec)
        return OUT_OF_MEMORY(ctx);
    log_message(ctx, MMK_DETAIL, "auto: trying %s, since %s", a->spec, a->reason);
    job->attempt_begun = clock_seconds();
    return MMK_OK;
}

/* Auto has finished. A complete factorisation knows best why a column did not converge. Without
 * one, it is a failure if memory kept a method out, or if no method could be set up. */
static mmk_status give_verdict(mmk_context *ctx, const solve_job *job)
{
    const solve_result *result = job->result;
    const planner *p = &job->automatic.planner;
    for (mmk_index k = 0; job->factorised && k < result->column_count; k++)
        if (!is_solved(result->columns[k].ending) && !is_solved(job->factorised->ending) &&
            result->columns[k].ending != END_INTERRUPTED)
            result->columns[k].ending = job->factorised->ending;

    bool short_of_memory = p->study.least_memory_refused > 0;
    for (int k = 0; k < result->attempt_count; k++)
        short_of_memory = short_of_memory || result->attempts[k].status == MMK_TOO_LARGE;
    bool finished =
        job->automatic.finished || (atomic_load(&ctx->interrupted) && result->attempt_count > 0 &&
                                    result->attempts[result->attempt_count - 1].failure);
    if (result->column_count > 0 &&
        (job->factorised || !short_of_memory || finished || job->automatic.doubts > 0))
        return MMK_OK;

    const linear_system *sys = &job->system;
    if (!short_of_memory)
        TRY(require_structural_rank(ctx, &sys->a, sys->order.row_perm, sys->order.col_perm));
    text tried = {0};
    attempts_summarise(&tried, result);
    mmk_status status = short_of_memory || result->attempt_count == 0
                            ? planner_refuse(ctx, p)
                            : FAIL(ctx, MMK_BREAKDOWN, "no method could be set up");
    if (tried.length > 0)
        set_message(ctx, "%s; %s", ctx->message, text_string(&tried));
    text_free(&tried);
    return status;
}

static mmk_status choose_by_auto(mmk_context *ctx, solve_job *job, method_choice *choice)
{
    if (job->attempts_made == 0) {
        job->factorised = NULL;
        if (job->automatic.settled)
            auto_resume(&job->automatic);
        else
            TRY(start_auto(ctx, job));
    }

    auto_attempt next;
    auto_choose(ctx, &job->automatic, &next);
    const plan *p = next.plan;
    if (!p)
        return give_verdict(ctx, job);

    /* The user did not ask for an incomplete factorisation, and need not hear of its repairs. */
    *choice =
        (method_choice){true,
                        next.is_set_up,
                        {p->spec, p->krylov, p->hints, next.max_fill, .quiet = !p->direct},
                        {next.max_steps, job->step_limit, next.may_abandon ? abandon_test : NULL,
                         &job->automatic, job->result->options.seeks_accuracy}};
    if (job->is_for_store && !p->direct) {
        choice->request.krylov = OPT_UNSET;
        choice->limits.max_steps = DEFAULT_MAX_STEPS;
    }
    return open_record(ctx, job, p);
}

mmk_status choose_method(mmk_context *ctx, solve_job *job, method_choice *choice)
{
    *choice = (method_choice){0};
    if (!job->is_resolved)
        TRY(resolve_settings(ctx, job));
    if (job->auto_spec)
        return choose_by_auto(ctx, job, choice);
    *choice = choose_as_named(ctx, job);
    return MMK_OK;
}

static mmk_status record_failure(mmk_context *ctx, solve_job *job, mmk_status status, attempt *a)
{
    if (!(a->failure = arena_string(&job->result->outcome_memory, ctx->message)))
        return OUT_OF_MEMORY(ctx);
    a->status = status;
    method_drop(&job->method, job->result);
    return MMK_OK;
}

static attempt_outcome outcome_of(mmk_context *ctx, const solve_job *job, const attempt *a)
{
    if (job->method.stopgap)
        return OUTCOME_INTERRUPTED;
    if (a->failure)
        return atomic_load(&ctx->interrupted) && job->result->column_count > 0 ? OUTCOME_INTERRUPTED
                                                                               : OUTCOME_NO_SETUP;
    if (a->ending == END_INTERRUPTED || steps_so_far(job->result) >= job->step_limit)
        return OUTCOME_ADEQUATE;
    if (is_solved(a->ending) || a->ending == END_PRECISION || a->ending == END_MARGIN) {
        column_result all = result_overall(job->result);
        bool in_doubt = !is_solved(a->ending) || is_doubtful(&all);
        return in_doubt && job->result->options.seeks_accuracy ? OUTCOME_DOUBTFUL
                                                               : OUTCOME_ADEQUATE;
    }
    /* The user insists on CG, and no preconditioner makes A positive definite. */
    if (a->ending == END_INDEFINITE_A && !job->method.may_switch)
        return OUTCOME_HOPELESS;
    return OUTCOME_DEFEATED;
}

mmk_status review_attempt(mmk_context *ctx, solve_job *job, mmk_status status)
{
    job->attempts_made++;
    if (!job->auto_spec)
        return status;

    solve_result *result = job->result;
    attempt *a = &result->attempts[result->attempt_count - 1];
    a->seconds = clock_seconds() - job->attempt_begun;
    if (status == MMK_OK) {
        column_result all = result_overall(result);
        a->iterations = all.iterations - all.earlier_iterations;
        a->krylov = job->method.krylov;
        a->ending = all.ending;
        a->measure = all.measure;
        job->factorised = job->automatic.current.direct ? a : job->factorised;
    } else {
        TRY(record_failure(ctx, job, status, a));
    }

    text words = {0};
    attempt_describe(&words, a);
    log_message(ctx, MMK_DETAIL, "auto: %s; it took %.2g s, for a forecast of %.2g s",
                text_string(&words), a->seconds, a->predicted_seconds);
    text_free(&words);

    auto_review(&job->automatic, outcome_of(ctx, job, a));
    return MMK_OK;
}
