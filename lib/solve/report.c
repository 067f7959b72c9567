#include "solve/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "base/json.h"

static const struct {
    const char *key;
    mmk_status status;
    const char *explanation;
} endings[] = {
    [END_CONVERGED] = {"converged", MMK_OK, ""},
    [END_LIMIT] =
        {"iteration-limit", MMK_NOT_CONVERGED,
         "reached the iteration limit; raise --max-iter, or use a stronger preconditioner"},
    [END_PRECISION] = {"precision", MMK_NOT_CONVERGED,
                       "the tolerance is past what double precision allows here; raise --tol, or "
                       "use --stop backward"},
    [END_MARGIN] = {"scaling-margin", MMK_NOT_CONVERGED,
                    "a scaled stream gives A only to double precision, too coarsely to vouch for "
                    "this tolerance; raise --tol, or give mmsolve the original matrix"},
    [END_STALLED] = {"stalled", MMK_NOT_CONVERGED,
                     "the residual has stopped falling; the matrix may be singular, or need a "
                     "larger --restart or a stronger preconditioner"},
    [END_DIVERGED] = {"diverged", MMK_NOT_CONVERGED, "the iteration diverges; try --krylov gmres"},
    [END_SINGULAR] = {"singular", MMK_NOT_CONVERGED,
                      "the matrix or its preconditioner looks singular, with b outside its range"},
    [END_INDEFINITE_A] = {"indefinite-matrix", MMK_BREAKDOWN,
                          "the matrix is not positive definite, as CG needs; use --krylov minres "
                          "or gmres"},
    [END_INDEFINITE_M] = {"indefinite-preconditioner", MMK_BREAKDOWN,
                          "the preconditioner is not positive definite, as this method needs, so "
                          "the matrix probably is not either; use --krylov gmres, or minres with "
                          "-p none"},
    [END_NOT_FINITE] = {"overflow", MMK_BREAKDOWN,
                        "the numbers overflowed: the matrix or its preconditioner looks singular; "
                        "try mmscale, or another preconditioner"},
};

/* The gravest ending, and the largest of each figure. */
static column_result overall(const solve_result *result)
{
    column_result all = {.forward_error = NAN};
    for (const column_result *c = result->columns; c < result->columns + result->column_count;
         c++) {
        all.ending = c->ending > all.ending ? c->ending : all.ending;
        all.iterations = c->iterations > all.iterations ? c->iterations : all.iterations;
        all.relative_residual = fmax(all.relative_residual, c->relative_residual);
        all.backward_error = fmax(all.backward_error, c->backward_error);
        all.measure = fmax(all.measure, c->measure);
        all.rounding = fmax(all.rounding, c->rounding);
        all.forward_error = fmax(all.forward_error, c->forward_error);
    }
    return all;
}

mmk_status result_status(const solve_result *result)
{
    return endings[overall(result).ending].status;
}

static void add_figures(text *out, const solve_result *result, const column_result *all)
{
    text_printf(out, "true relative residual %.2e", all->relative_residual);
    if (result->options.stop != STOP_TRUE)
        text_printf(out, ", %s %.2e",
                    result->options.stop == STOP_BACKWARD ? "backward error"
                                                          : "preconditioned residual",
                    all->measure);
    if (all->ending == END_PRECISION || all->ending == END_MARGIN)
        text_printf(out, ", rounding errors near %.0e", all->rounding);
    if (result->made_rhs)
        text_add(out, "; no right-hand side was given, so b = A*1");
    if (result->made_rhs && result->columns[0].zero_rhs)
        text_add(out, ", which is zero: the matrix is singular, so give a -b in its range");
    else if (!isnan(all->forward_error))
        text_printf(out, ", forward error %.2e", all->forward_error);
}

void result_summarise(text *out, const solve_result *result)
{
    column_result all = overall(result);
    mmk_index failures = 0;
    for (mmk_index k = 0; k < result->column_count; k++)
        failures += result->columns[k].ending != END_CONVERGED;
    text_add(out, failures ? "not converged" : "converged");
    if (result->column_count > 1 && failures)
        text_printf(out, " for %d of %d right-hand sides", failures, result->column_count);
    else if (result->column_count > 1)
        text_printf(out, " for %d right-hand sides", result->column_count);
    text_printf(out, " %s %s%d iteration%s of %s with %s: ", failures ? "after" : "in",
                result->column_count > 1 && all.iterations > 1 ? "at most " : "", all.iterations,
                all.iterations == 1 ? "" : "s", krylov_name((krylov_kind)result->options.krylov),
                result->m->method->name);
    add_figures(out, result, &all);
    if (failures)
        text_printf(out, "; %s", endings[all.ending].explanation);
}

/* getrusage() may give the peak of the process that started this one, so Linux is asked first. */
static int64_t peak_memory(void)
{
    FILE *status = fopen("/proc/self/status", "re");
    int64_t kibibytes = 0;
    for (char line[128]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kibibytes = strtoll(line + 6, NULL, 10);
    if (status)
        fclose(status);
    struct rusage usage;
    if (kibibytes > 0 || getrusage(RUSAGE_SELF, &usage) != 0)
        return 1024 * kibibytes;
#ifdef __APPLE__
    return usage.ru_maxrss;
#else
    return 1024 * (int64_t)usage.ru_maxrss;
#endif
}

static void add_outcome(json *j, const column_result *c)
{
    json_bool(j, "converged", c->ending == END_CONVERGED);
    json_string(j, "reason", endings[c->ending].key);
    json_integer(j, "iterations", c->iterations);
    json_number(j, "relative_residual", c->relative_residual);
    json_number(j, "backward_error", c->backward_error);
    json_number(j, "forward_error", c->forward_error);
}

static void add_blocks(json *j, const char *key, const index_list *blocks)
{
    json_open(j, key, '[');
    for (mmk_index k = 0; k < blocks->count; k++)
        json_integer(j, NULL, blocks->items[k] + 1);
    json_close(j, ']');
}

void result_as_json(text *out, const solve_result *result, mmk_status status, int threads)
{
    const solve_options *o = &result->options;
    column_result all = overall(result);
    json j = {.out = out};
    json_open(&j, NULL, '{');
    add_outcome(&j, &all);
    json_integer(&j, "status", status);
    json_string(&j, "stop", (const char *[]){"true", "preconditioned", "backward"}[o->stop]);
    json_number(&j, "tolerance", o->tol);
    json_string(&j, "krylov", krylov_name((krylov_kind)o->krylov));
    json_string(&j, "preconditioner", o->precond);
    json_number(&j, "fill", result->fill);
    if (result->m->method->report)
        result->m->method->report(result->m, result->nonzeros, &j);
    json_integer(&j, "perturbed_pivots", precond_perturbed_pivots(result->m));
    add_blocks(&j, "perturbed_blocks", &result->m->perturbed_blocks);
    add_blocks(&j, "replaced_blocks", &result->m->replaced_blocks);
    json_integer(&j, "threads", threads);
    json_integer(&j, "peak_memory_bytes", peak_memory());
    json_open(&j, "seconds", '{');
    json_number(&j, "read", round(1e6 * result->read_seconds) / 1e6);
    json_number(&j, "setup", round(1e6 * result->setup_seconds) / 1e6);
    json_number(&j, "solve", round(1e6 * result->solve_seconds) / 1e6);
    json_number(&j, "write", round(1e6 * result->write_seconds) / 1e6);
    json_close(&j, '}');
    json_open(&j, "right_hand_sides", '[');
    for (mmk_index k = 0; k < result->column_count; k++) {
        json_open(&j, NULL, '{');
        add_outcome(&j, &result->columns[k]);
        json_close(&j, '}');
    }
    json_close(&j, ']');
    json_close(&j, '}');
}

void failure_as_json(text *out, mmk_status status, const char *message, int threads)
{
    json j = {.out = out};
    json_open(&j, NULL, '{');
    json_bool(&j, "converged", false);
    json_string(&j, "reason", "error");
    json_string(&j, "message", message);
    json_integer(&j, "status", status);
    json_integer(&j, "iterations", 0);
    json_integer(&j, "threads", threads);
    json_integer(&j, "peak_memory_bytes", peak_memory());
    json_close(&j, '}');
}

void result_history(text *out, const solve_result *result)
{
    bool several = result->column_count > 1;
    text_printf(out, "# iteration\tresidual%s\n", several ? "\tcolumn" : "");
    for (mmk_index k = 0; k < result->column_count; k++) {
        for (int step = 0; step <= result->columns[k].iterations; step++) {
            text_printf(out, "%d\t", step);
            text_add_double(out, result->columns[k].history[step]);
            if (several)
                text_printf(out, "\t%d", k + 1);
            text_add(out, "\n");
        }
    }
}
