/* mmk_solver: a solve that keeps its system and its method, and is given
 * one right-hand side after another. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "solve/attempts.h"
#include "solve/report.h"
#include "solve/solve.h"
#include "solve/trial.h"

struct mmk_solver {
    solve_result result;
    solve_job job;
};

typedef struct {
    solve_options solve; /* first, so that its table serves */
    int solves;
} solver_options;

/* The settings are mmsolve's and `solves`. The spec is copied, since the solver outlives them. */
static mmk_status parse_settings(mmk_context *ctx, const char *const *settings, arena *memory,
                                 solver_options *o)
{
    option table[SOLVE_OPTION_COUNT + 2] = {
        {"solves", OPT_INTEGER, offsetof(solver_options, solves), "N", .min = 1, .max = INT_MAX,
         .help = "the right-hand sides to plan for"}};
    memcpy(table + 1, solve_option_table, SOLVE_OPTION_COUNT * sizeof *table);
    TRY(options_parse(ctx, table, settings, o));

    if (o->solve.rhs || o->solve.x0)
        return FAIL(ctx, MMK_BAD_USAGE,
                    "a solver has no setting '%s'; give the vector to mmk_solver_solve()",
                    o->solve.rhs ? "rhs" : "x0");
    TRY(solve_options_check(ctx, &o->solve));
    if (o->solve.precond && !(o->solve.precond = arena_string(memory, o->solve.precond)))
        return OUT_OF_MEMORY(ctx);
    return MMK_OK;
}

/* Read the matrix, and set up a method. For a single solve, auto waits for its right-hand side. */
static mmk_status set_up(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                         mmk_solver *s)
{
    solve_job *job = &s->job;
    solver_options o;
    TRY(parse_settings(ctx, settings, &s->result.memory, &o));
    s->result.options = o.solve;
    s->result.vectors_later = true;
    job->result = &s->result;

    TRY(system_read(ctx, stream, &s->result, &job->system));
    TRY(resolve_settings(ctx, job));
    job->system.planned_columns = o.solves != OPT_UNSET ? o.solves
                                  : job->auto_spec      ? MANY_SOLVES
                                                        : 1;
    const char *winner;
    if (job->auto_spec)
        return o.solves == 1 ? MMK_OK : solve_trial(ctx, job, &winner);
    method_request request = named_method(job);
    return method_set_up(ctx, &job->system, &request, &job->method, &s->result);
}

mmk_status mmk_solver_new(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                          mmk_solver **solver)
{
    if (!(*solver = calloc(1, sizeof **solver)))
        return OUT_OF_MEMORY(ctx);
    mmk_status status = set_up(ctx, stream, settings, *solver);
    if (status != MMK_OK) {
        mmk_solver_free(*solver);
        *solver = NULL;
    }
    return status;
}

void mmk_solver_free(mmk_solver *solver)
{
    if (solver)
        solve_result_free(&solver->result);
    free(solver);
}

mmk_status mmk_solver_solve(mmk_context *ctx, mmk_solver *solver, const void *b, const void *x0,
                            void *x)
{
    result_forget_outcome(&solver->result);
    if (!b || !x)
        return FAIL(ctx, MMK_BAD_USAGE, "%s is NULL", b ? "x" : "b");
    mmk_status status =
        solve_job_run(ctx, &solver->job, (solve_input){.b = b, .x0 = x0}, (solve_output){.x = x});
    if (status != MMK_OK && status != MMK_NOT_CONVERGED)
        result_forget_outcome(&solver->result);
    return status;
}

double mmk_solver_number(const mmk_solver *solver, const char *key)
{
    const solve_result *result = &solver->result;
    if (strcmp(key, "setups") == 0)
        return result->setups;
    if (strcmp(key, "fill") == 0)
        return result->m ? result->fill : NAN;
    if (result->column_count == 0)
        return NAN;
    const column_result *c = result->columns;
    if (strcmp(key, "iterations") == 0)
        return c->iterations;
    if (strcmp(key, "relative_residual") == 0)
        return c->relative_residual;
    if (strcmp(key, "scaled_residual") == 0)
        return c->scaled_residual;
    if (strcmp(key, "componentwise_error") == 0)
        return c->componentwise_error;
    if (strcmp(key, "error_estimate") == 0)
        return c->error_estimate;
    return strcmp(key, "backward_error") == 0 ? c->backward_error : NAN;
}

const char *mmk_solver_string(const mmk_solver *solver, const char *key)
{
    const solve_result *result = &solver->result;
    if (result->m && strcmp(key, "preconditioner") == 0)
        return result->options.precond;
    if (result->m && strcmp(key, "krylov") == 0)
        return krylov_name(solver->job.method.krylov);
    if (result->column_count > 0 && strcmp(key, "reason") == 0)
        return ending_key(result->columns->ending);
    return NULL;
}
