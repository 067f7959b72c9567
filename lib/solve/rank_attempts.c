#include "solve/rank_attempts.h"

#include "solve/report.h"

/* Without --max-iter. The second leaves room for every method to use up the first. */
enum { MAX_STEPS_EACH = 3000, MAX_STEPS_IN_ALL = 20000 };

static bool abandon_test(mmk_context *ctx, void *data, const iteration_progress *progress)
{
    const escalation_ops *e = ((solve_job *)data)->system.ranks->escalation;
    return e->should_abandon(ctx, e->data, progress->steps, progress->steps_left,
                             progress->columns_left);
}

static mmk_status start(mmk_context *ctx, solve_job *job)
{
    solve_result *result = job->result;
    if (result->options.max_iter == OPT_UNSET)
        result->options.max_iter = MAX_STEPS_IN_ALL;
    TRY(resolve_settings(ctx, job));
    result->traits = job->system.ranks->escalation->traits;
    log_message(ctx, MMK_DETAIL, "auto: the matrix is %s", result->traits);
    return MMK_OK;
}

/* What the last attempt has left to do. */
static escalation_need need_after(const solve_job *job)
{
    const solve_result *result = job->result;
    if (result->attempt_count == 0)
        return NEED_FIRST_METHOD;
    if (result->attempts[result->attempt_count - 1].failure)
        return NEED_OTHER_SETUP;

    column_result all = result_overall(result);
    if (all.ending == END_INTERRUPTED || all.iterations >= job->step_limit)
        return NEED_NOTHING;
    if (is_solved(all.ending) || all.ending == END_PRECISION || all.ending == END_MARGIN) {
        bool in_doubt = !is_solved(all.ending) || is_doubtful(&all);
        return in_doubt && result->options.seeks_accuracy ? NEED_ACCURACY : NEED_NOTHING;
    }

    /* The user insists on CG, and no preconditioner makes A positive definite. */
    if (all.ending == END_INDEFINITE_A && !job->method.may_switch)
        return NEED_NOTHING;
    return all.ending == END_ABANDONED ? NEED_SPEED : NEED_CONVERGENCE;
}

mmk_status choose_on_ranks(mmk_context *ctx, solve_job *job, method_choice *choice)
{
    solve_result *result = job->result;
    const escalation_ops *e = job->system.ranks->escalation;
    *choice = (method_choice){0};
    if (result->attempt_count == 0)
        TRY(start(ctx, job));

    escalation_step next;
    int count = result->attempt_count;
    int steps = count > 0 ? result->attempts[count - 1].iterations : 0;
    if (!e->choose(ctx, e->data, need_after(job), steps, &next)) {
        if (result->column_count > 0)
            return MMK_OK;
        const attempt *last = &result->attempts[count - 1];
        return FAIL(ctx, last->status, "%s", last->failure);
    }

    result->attempts[result->attempt_count++] = (attempt){
        .method = next.name, .spec = next.name, .reason = next.reason, .is_direct = next.is_direct};
    log_message(ctx, MMK_DETAIL, "auto: trying %s, since %s", next.name, next.reason);
    job->attempt_begun = clock_seconds();

    /* The user did not ask for an incomplete factorisation, and need not hear of its repairs. */
    bool has_limit = job->system.given.max_iter != OPT_UNSET;
    choice->exists = true;
    choice->request = named_method(job);
    choice->request.quiet = true;
    choice->limits = (iteration_limits){.max_steps = has_limit ? job->step_limit : MAX_STEPS_EACH,
                                        .max_total_steps = job->step_limit,
                                        .abandon_test = abandon_test,
                                        .data = job,
                                        .may_improve = result->options.seeks_accuracy};
    return MMK_OK;
}

mmk_status review_on_ranks(mmk_context *ctx, solve_job *job, mmk_status status)
{
    solve_result *result = job->result;
    const distributed_ops *ranks = job->system.ranks;
    attempt *a = &result->attempts[result->attempt_count - 1];
    job->attempts_made++;
    a->seconds = clock_seconds() - job->attempt_begun;

    if (status == MMK_OK) {
        column_result all = result_overall(result);
        a->spec = ranks->precond ? ranks->precond : result->options.precond;
        a->iterations = all.iterations - all.earlier_iterations;
        a->krylov = job->method.krylov;
        a->ending = all.ending;
        a->measure = all.measure;
    } else if (result->m) {
        return status;
    } else {
        a->status = status;
        if (!(a->failure = arena_string(&result->outcome_memory, ctx->message)))
            return OUT_OF_MEMORY(ctx);
    }

    text words = {0};
    attempt_describe(&words, a);
    log_message(ctx, MMK_DETAIL, "auto: %s", text_string(&words));
    text_free(&words);
    return MMK_OK;
}
