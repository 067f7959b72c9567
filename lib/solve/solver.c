/* A system that keeps its method, and is given one right-hand side after another. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "solve/attempts.h"
#include "solve/report.h"

struct mmk_solver {
    linear_system sys;
    solve_result result;
    campaign automatic; /* unused if its `wanted` is NULL */
};

typedef struct {
    solve_options solve; /* first, so that its table serves */
    int solves;
} solver_options;

static mmk_status parse_settings(mmk_context *ctx, const char *const *settings, arena *memory,
                                 solver_options *o)
{
    option table[SOLVE_OPTION_COUNT + 2] = {
        {"solves", OPT_INTEGER, offsetof(solver_options, solves), "N", "1", .min = 1,
         .max = INT_MAX, .help = "the right-hand sides to plan for"}};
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

static mmk_status set_up(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                         mmk_solver *s)
{
    solver_options o;
    TRY(parse_settings(ctx, settings, &s->result.memory, &o));
    TRY(stream_require_square(ctx, stream));
    s->result.options = o.solve;
    s->result.vectors_later = true;
    mmk_status status = system_prepare(ctx, stream, &s->result, &s->sys);
    s->result.nearby = s->sys.nearby;
    TRY(status);
    s->sys.planned = o.solves;
    atomic_store(&s->result.resting, &s->sys);
    s->automatic = (campaign){&s->sys, .result = &s->result};
    return system_set_up(ctx, &s->sys, &s->result, &s->automatic.wanted);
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

static void forget_last_solve(solve_result *result)
{
    arena_free(&result->outcome_memory);
    result->columns = NULL;
    result->column_count = result->attempt_count = 0;
}

static mmk_status check_finite(mmk_context *ctx, const linear_system *sys, const char *name,
                               const double *vector)
{
    mmk_offset parts = sys->real_answer ? 1 : 2;
    for (mmk_offset p = 0; p < parts * sys->n; p++)
        if (!isfinite(vector[p]))
            return FAIL(ctx, MMK_BAD_INPUT, "%s[%d] is not finite", name, (int)(p / parts));
    return MMK_OK;
}

static mmk_status take_vectors(mmk_context *ctx, linear_system *sys, const void *b, const void *x0)
{
    TRY(check_finite(ctx, sys, "b", b));
    system_bring_in(sys, sys->order.row_perm, b, sys->b.value);
    memset(sys->x.value, 0, (size_t)sys->n * field_size(sys->x.field));
    if (x0) {
        TRY(check_finite(ctx, sys, "x0", x0));
        system_bring_in(sys, sys->order.col_perm, x0, sys->x.value);
    }
    return MMK_OK;
}

static mmk_status conclude(mmk_context *ctx, const mmk_solver *s, void *x)
{
    TRY(system_check_rank(ctx, &s->sys, &s->result));
    mmk_status verdict = result_conclude(ctx, &s->result);
    if (verdict == MMK_OK || verdict == MMK_NOT_CONVERGED)
        system_take_out(&s->sys, x);
    return verdict;
}

mmk_status mmk_solver_solve(mmk_context *ctx, mmk_solver *solver, const void *b, const void *x0,
                            void *x)
{
    linear_system *sys = &solver->sys;
    forget_last_solve(&solver->result);
    if (!b || !x)
        return FAIL(ctx, MMK_BAD_USAGE, "%s is NULL", b ? "x" : "b");
    TRY(take_vectors(ctx, sys, b, x0));
    mmk_status status = solver->automatic.wanted ? solve_by_attempts(ctx, &solver->automatic)
                                                 : system_iterate(ctx, sys, &solver->result);
    atomic_store(&ctx->interrupted, false);
    sys->planned -= sys->planned > 1;
    if (status == MMK_OK)
        status = conclude(ctx, solver, x);
    if (status != MMK_OK && status != MMK_NOT_CONVERGED)
        forget_last_solve(&solver->result);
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
    return strcmp(key, "backward_error") == 0 ? c->backward_error : NAN;
}

const char *mmk_solver_string(const mmk_solver *solver, const char *key)
{
    const solve_result *result = &solver->result;
    if (result->m && strcmp(key, "preconditioner") == 0)
        return result->options.precond;
    if (result->m && strcmp(key, "krylov") == 0)
        return krylov_name(solver->sys.krylov);
    if (result->column_count > 0 && strcmp(key, "reason") == 0)
        return ending_key(result->columns->ending);
    return NULL;
}
