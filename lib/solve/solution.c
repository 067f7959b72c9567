#include "solve/solution.h"

#include "precond/precondition.h"
#include "scale/matching.h"
#include "scale/scale.h"
#include "solve/report.h"

/* Add the solve to the history. The line names no files, so that the same numbers give the same
 * bytes wherever they lie. */
static mmk_status record_step(mmk_context *ctx, const linear_system *sys, solve_options o,
                              mmk_stream *solution)
{
    const distributed_ops *ranks = sys->ranks;
    o.rhs = o.rhs ? "FILE" : NULL;
    o.x0 = o.x0 ? "FILE" : NULL;
    o.coordinates = o.coordinates ? "FILE" : NULL;
    o.near_null = o.near_null ? "FILE" : NULL;
    o.max_memory = NULL;
    o.precond = o.precond_from || (ranks && ranks->precond) ? NULL : o.precond;
    o.precond_from = o.precond_from ? "FILE" : NULL;
    o.krylov = ranks && ranks->krylov ? OPT_UNSET : o.krylov;
    text_add(&solution->history, text_string(&sys->stream->history));
    return stream_record(ctx, solution, ranks ? ranks->command : "mmsolve", solve_option_table, &o);
}

/* A new stream that holds x, whole, and the history of a solve with these options. */
static mmk_status make_stream(mmk_context *ctx, const linear_system *sys, const solve_options *o,
                              mmk_stream **solution)
{
    TRY(stream_new(ctx, solution));
    matrix *x = &(*solution)->body;
    TRY(matrix_new_dense(ctx, NULL, sys->n, sys->x.cols, sys->real_answer ? MMK_REAL : MMK_COMPLEX,
                         x));
    system_export_x(sys, x->value);
    if (sys->ranks) {
        matrix whole;
        TRY(sys->ranks->gather(ctx, sys->ranks->data, x, &whole));
        stream_set_body(*solution, &whole);
    }
    return record_step(ctx, sys, *o, *solution);
}

/* If a column has not converged, a singular pattern is the better explanation. If all have, but
 * only after repairs, it means that x is not unique. A matching has already ruled that out, and no
 * rank of a distributed solve has the whole pattern. */
static mmk_status check_rank(mmk_context *ctx, const linear_system *sys, const solve_result *result)
{
    solve_ending ending = result_overall(result).ending;
    bool matched = result->m && result->m->spec->scale == SCALE_PRODUCT;
    bool unexplained = result->m && precond_was_repaired(result->m) && !result->singularity;
    if (ending == END_INCONSISTENT || ending == END_INTERRUPTED || matched || sys->ranks ||
        (is_solved(ending) && !unexplained))
        return MMK_OK;

    mmk_status status =
        require_structural_rank(ctx, &sys->a, sys->order.row_perm, sys->order.col_perm);
    if (status != MMK_BREAKDOWN || !is_solved(ending))
        return status;
    log_message(ctx, MMK_WARNING, "x is not the only solution, since %s", ctx->message);
    return MMK_OK;
}

static mmk_status write_stream(mmk_context *ctx, const linear_system *sys, solve_result *result,
                               mmk_stream **solution)
{
    /* Auto had no limit. Record one with room to repeat its choice, which will then start without
     * the progress of the earlier attempts. */
    if (result->options.max_iter == OPT_UNSET)
        result->options.max_iter = result_overall(result).iterations <= DEFAULT_MAX_STEPS / 2
                                       ? DEFAULT_MAX_STEPS
                                       : 2 * MAX_ATTEMPT_STEPS;

    mmk_status verdict = result_status(result);
    if (verdict != MMK_BREAKDOWN)
        TRY(make_stream(ctx, sys, &result->options, solution));
    if (verdict == MMK_NOT_CONVERGED) {
        text *comments = &(*solution)->comments;
        text_add(comments, " unconverged: ");
        result_summarise(comments, result);
        text_add(comments, "\n");
        if (comments->failed)
            return OUT_OF_MEMORY(ctx);
    }
    return result_conclude(ctx, result);
}

mmk_status solution_write(mmk_context *ctx, const linear_system *sys, solve_result *result,
                          solve_output out)
{
    TRY(check_rank(ctx, sys, result));
    if (out.stream)
        return write_stream(ctx, sys, result, out.stream);

    mmk_status verdict = result_conclude(ctx, result);
    if (verdict == MMK_OK || verdict == MMK_NOT_CONVERGED)
        system_export_x(sys, out.x);
    return verdict;
}

mmk_status solve_snapshot(mmk_context *ctx, solve_result *result, mmk_stream **solution)
{
    const linear_system *sys = atomic_exchange(&result->idle_system, NULL);
    *solution = NULL;
    if (!sys)
        return MMK_OK;
    mmk_status status = make_stream(ctx, sys, &sys->given, solution);
    system_release(sys, result);
    TRY(status);

    set_message(ctx, "not converged: interrupted while a preconditioner was being built");
    text_printf(&(*solution)->comments, " unconverged: %s\n", ctx->message);
    return (*solution)->comments.failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}
