#include "solve/solve.h"

#include <string.h>

#include "solve/attempts.h"
#include "solve/rank_attempts.h"
#include "solve/singular.h"

static mmk_status read_system(mmk_context *ctx, solve_job *job, solve_input in)
{
    linear_system *sys = &job->system;
    TRY(in.stream ? system_read(ctx, in.stream, job->result, sys)
                  : system_take_vectors(ctx, sys, in.b, in.x0));
    system_release(sys, job->result);
    job->attempts_made = 0;
    ctx->solving = true;
    return MMK_OK;
}

static mmk_status iterate_and_verify(mmk_context *ctx, solve_job *job,
                                     const iteration_limits *limits)
{
    linear_system *sys = &job->system;
    solve_result *result = job->result;
    column_solver *solve = sys->a.field == MMK_REAL ? solve_columns_real : solve_columns_complex;

    system_claim(sys, result);
    if (job->is_trial)
        memset(sys->x.value, 0, (size_t)matrix_entries(&sys->x) * field_size(sys->x.field));
    double begun = clock_seconds();
    mmk_status status = solve(ctx, sys, &job->method, limits, result);
    result->solve_seconds += clock_seconds() - begun;
    result->options.krylov = (int)job->method.krylov;
    system_release(sys, result);
    return status;
}

/* Take x back for good, and count as set-up all the time that was not reading or iterating. */
static void end_attempts(mmk_context *ctx, solve_job *job, double begun)
{
    solve_result *result = job->result;
    system_claim(&job->system, result);
    atomic_store(&ctx->interrupted, false);
    ctx->solving = false;
    result->setup_seconds = clock_seconds() - begun - result->read_seconds - result->solve_seconds;
    job->system.planned_columns -= job->system.planned_columns > 1;
}

static mmk_status write_solution(mmk_context *ctx, solve_job *job, solve_output out)
{
    double begun = clock_seconds();
    mmk_status status = solution_write(ctx, &job->system, job->result, out);
    job->result->solve_seconds += clock_seconds() - begun;
    return status;
}

/* The way of a solve:
 *
 *     read -> choose -> set up -> iterate -> verify -> write
 *               ^________review______|__________|    (losing, failed, or not accurate)
 *
 * Reading makes a linear_system, choosing a method_choice, setting up a solve_method, and iterating
 * a column_result for each right-hand side. Each is verified while its residual is at hand. */
mmk_status solve_job_run(mmk_context *ctx, solve_job *job, solve_input in, solve_output out)
{
    double begun = clock_seconds();
    TRY(read_system(ctx, job, in));

    mmk_status status = singular_prepare(ctx, job);
    while (status == MMK_OK) {
        method_choice choice;
        status = (ranks_escalate(job) ? choose_on_ranks : choose_method)(ctx, job, &choice);
        if (status != MMK_OK || !choice.exists)
            break;
        if (!choice.is_set_up)
            status = method_set_up(ctx, &job->system, &choice.request, &job->method, job->result);
        if (status == MMK_OK)
            status = iterate_and_verify(ctx, job, &choice.limits);
        status = (ranks_escalate(job) ? review_on_ranks : review_attempt)(ctx, job, status);
        if (status == MMK_OK)
            status = singular_review(ctx, job);
    }
    end_attempts(ctx, job, begun);
    TRY(status);

    TRY(singular_conclude(ctx, job));
    return write_solution(ctx, job, out);
}

mmk_status solve_stream(mmk_context *ctx, mmk_stream *s, const char *const *settings,
                        mmk_stream **solution, solve_result *result)
{
    *solution = NULL;
    TRY(solve_options_parse(ctx, settings, &result->options));
    solve_job job = {.result = result};
    mmk_status status =
        solve_job_run(ctx, &job, (solve_input){.stream = s}, (solve_output){.stream = solution});
    if (status != MMK_OK && status != MMK_NOT_CONVERGED) {
        mmk_stream_free(*solution);
        *solution = NULL;
    }
    return status;
}

mmk_status mmk_solve(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                     mmk_stream **solution)
{
    solve_result result = {0};
    mmk_status status = solve_stream(ctx, stream, settings, solution, &result);
    solve_result_free(&result);
    return status;
}
