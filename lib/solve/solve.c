#include "solve/solve.h"

#include <limits.h>

#include "precond/precondition.h"
#include "scale/matching.h"
#include "scale/scale.h"
#include "solve/report.h"
#include "solve/system.h"

#define AT(member) offsetof(solve_options, member)

const option solve_option_table[] = {
    {"rhs", OPT_TEXT, AT(rhs), "FILE", .letter = 'b',
     .help =
         "the right-hand sides, one to a column (default: the stream's rhs, else A times ones)"},
    {"x0", OPT_TEXT, AT(x0), "FILE", .help = "start from this vector (default: zero)"},
    PRECOND_OPTION(solve_options),
    {"precond-from", OPT_TEXT, AT(precond_from), "FILE",
     .help = "use the preconditioner that mmprecond stored with a nearby matrix"},
    {"krylov", OPT_CHOICE, AT(krylov), KRYLOV_NAMES,
     .help = "the iteration (default: fitted to the matrix and the preconditioner)"},
    {"restart", OPT_INTEGER, AT(restart), "N", "50", .min = 1, .max = INT_MAX,
     .help = "steps in a cycle of GMRES"},
    {"max-iter", OPT_INTEGER, AT(max_iter), "N", "1000", .max = INT_MAX - 1,
     .help = "steps in all, for each right-hand side"},
    {"tol", OPT_REAL, AT(tol), "X", "1e-8", .max = 1, .help = "the tolerance of the stopping test"},
    {"stop", OPT_CHOICE, AT(stop), "true|preconditioned|backward", "true",
     .help = "test the true relative residual, the left-preconditioned one, or the backward error"},
    {0}};

mmk_status solve_options_parse(mmk_context *ctx, const char *const *settings, solve_options *o)
{
    TRY(options_parse(ctx, solve_option_table, settings, o));
    if (o->precond && o->precond_from)
        return FAIL(ctx, MMK_BAD_USAGE, "--precond and --precond-from exclude each other");
    return spec_check(ctx, o->precond);
}

/* The history names no files, so that the same numbers give the same bytes wherever they lie. */
static mmk_status record_step(mmk_context *ctx, const mmk_stream *s, solve_options o,
                              mmk_stream *solution)
{
    o.rhs = o.rhs ? "FILE" : NULL;
    o.x0 = o.x0 ? "FILE" : NULL;
    o.precond = o.precond_from ? NULL : o.precond;
    o.precond_from = o.precond_from ? "FILE" : NULL;
    text_add(&solution->history, text_string(&s->history));
    return stream_record(ctx, solution, "mmsolve", solve_option_table, &o);
}

/* x in the user's order and field. */
static mmk_status make_solution(mmk_context *ctx, const linear_system *sys, mmk_stream *solution)
{
    matrix *x = &solution->body;
    TRY(matrix_new_dense(ctx, NULL, sys->n, sys->x.cols, sys->real_answer ? MMK_REAL : MMK_COMPLEX,
                         x));
    mmk_offset in = sys->x.field == MMK_COMPLEX ? 2 : 1, out = sys->real_answer ? 1 : 2;
    for (mmk_offset column = 0; column < matrix_entries(x); column += sys->n)
        for (mmk_index j = 0; j < sys->n; j++)
            for (mmk_offset k = 0; k < out; k++)
                ((double *)x->value)[out * (column + permuted(sys->order.col_perm, j)) + k] =
                    ((const double *)sys->x.value)[in * (column + j) + k];
    return MMK_OK;
}

static mmk_status resolve_options(mmk_context *ctx, const linear_system *sys, solve_result *result)
{
    text words = {0};
    spec_describe(&words, sys->m.spec);
    result->options.precond = words.failed ? NULL : arena_string(&result->memory, words.data);
    result->options.krylov = (int)sys->krylov;
    text_free(&words);
    precond *kept = ARENA_NEW(&result->memory, 1, precond);
    if (!result->options.precond || !kept)
        return OUT_OF_MEMORY(ctx);
    *kept = sys->m;
    result->m = kept;
    result->nonzeros = fmax(1, (double)matrix_nonzeros(&sys->a));
    result->fill = (double)kept->entries / result->nonzeros;
    return MMK_OK;
}

static mmk_status conclude(mmk_context *ctx, const mmk_stream *s, const linear_system *sys,
                           solve_result *result, mmk_stream **solution)
{
    mmk_status verdict = result_status(result);
    if (verdict != MMK_OK && sys->m.spec->scale != SCALE_PRODUCT)
        TRY(require_structural_rank(ctx, &sys->a, sys->order.row_perm, sys->order.col_perm));
    if (verdict != MMK_BREAKDOWN) {
        TRY(stream_new(ctx, solution));
        TRY(make_solution(ctx, sys, *solution));
        TRY(record_step(ctx, s, result->options, *solution));
    }
    if (verdict == MMK_OK)
        return MMK_OK;
    text words = {0};
    result_summarise(&words, result);
    set_message(ctx, "%s", text_string(&words));
    if (*solution)
        text_printf(&(*solution)->comments, " unconverged: %s\n", text_string(&words));
    bool failed = words.failed || (*solution && (*solution)->comments.failed);
    text_free(&words);
    return failed ? OUT_OF_MEMORY(ctx) : verdict;
}

static mmk_status run(mmk_context *ctx, mmk_stream *s, linear_system *sys, solve_result *result,
                      mmk_stream **solution)
{
    double begun = clock_seconds();
    TRY(stream_require_square(ctx, s));
    TRY(system_prepare(ctx, s, result, sys));
    TRY(resolve_options(ctx, sys, result));
    double ready = clock_seconds();
    result->setup_seconds = ready - begun - result->read_seconds;
    TRY((sys->a.field == MMK_REAL ? system_iterate_real : system_iterate_complex)(ctx, sys,
                                                                                  result));
    result->options.krylov = (int)sys->krylov;
    mmk_status status = conclude(ctx, s, sys, result, solution);
    result->solve_seconds = clock_seconds() - ready;
    return status;
}

mmk_status solve_stream(mmk_context *ctx, mmk_stream *s, const char *const *settings,
                        mmk_stream **solution, solve_result *result)
{
    *solution = NULL;
    TRY(solve_options_parse(ctx, settings, &result->options));
    linear_system sys = {0};
    mmk_status status = run(ctx, s, &sys, result, solution);
    result->nearby = sys.nearby;
    if (status != MMK_OK && status != MMK_NOT_CONVERGED) {
        mmk_stream_free(*solution);
        *solution = NULL;
    }
    return status;
}

void solve_result_free(solve_result *result)
{
    arena_free(&result->memory);
    mmk_stream_free(result->nearby);
}

mmk_status mmk_solve(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                     mmk_stream **solution)
{
    solve_result result = {0};
    mmk_status status = solve_stream(ctx, stream, settings, solution, &result);
    solve_result_free(&result);
    return status;
}
