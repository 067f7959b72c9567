/* The report and the history of a solve, for programs to read. */
#include "base/machine.h"
#include "solve/report.h"

static void add_outcome(json *j, const column_result *c)
{
    json_bool(j, "converged", is_solved(c->ending));
    json_string(j, "reason", ending_key(c->ending));
    json_integer(j, "iterations", c->iterations);
    json_number(j, "relative_residual", c->relative_residual);
    json_number(j, "scaled_residual", c->scaled_residual);
    json_number(j, "backward_error", c->backward_error);
    json_number(j, "forward_error", c->forward_error);
    json_number(j, "componentwise_error", c->componentwise_error);
    json_number(j, "error_estimate", c->error_estimate);
}

static void add_blocks(json *j, const char *key, const index_list *blocks)
{
    json_open(j, key, '[');
    for (mmk_index k = 0; k < blocks->count; k++)
        json_integer(j, NULL, blocks->items[k] + 1);
    json_close(j, ']');
}

static void add_method(json *j, const solve_result *result)
{
    const precond *m = result->m;
    if (m->method->report)
        m->method->report(m, result->nonzeros, j);
    json_integer(j, "perturbed_pivots", precond_perturbed_pivots(m));
    add_blocks(j, "perturbed_blocks", &m->perturbed_blocks);
    add_blocks(j, "replaced_blocks", &m->replaced_blocks);
}

static double microseconds(double seconds)
{
    return round(1e6 * seconds) / 1e6;
}

static void add_attempts(json *j, const solve_result *result)
{
    presolve_summary found = result->presolve;
    found.floating = result->floating;
    presolve_as_json(j, &found);
    json_string(j, "matrix", result->traits);
    json_open(j, "candidates", '[');
    for (const forecast_record *r = result->forecasts;
         r < result->forecasts + result->forecast_count; r++) {
        json_open(j, NULL, '{');
        json_string(j, "preconditioner", r->spec);
        json_string(j, "krylov", krylov_name(r->krylov));
        json_number(j, "expected_seconds", microseconds(r->expected));
        json_number(j, "predicted_seconds", microseconds(r->seconds));
        json_number(j, "predicted_steps", round(r->steps));
        json_number(j, "chance", round(1000 * r->chance) / 1000);
        json_close(j, '}');
    }
    json_close(j, ']');
    json_open(j, "attempts", '[');
    for (const attempt *a = result->attempts; a < result->attempts + result->attempt_count; a++) {
        json_open(j, NULL, '{');
        json_string(j, "preconditioner", a->spec);
        json_string(j, "why", a->reason);
        json_string(j, "reason", a->failure ? "error" : ending_key(a->ending));
        json_string(j, a->failure ? "message" : "krylov",
                    a->failure ? a->failure : krylov_name(a->krylov));
        json_integer(j, "iterations", a->iterations);
        json_number(j, "residual", a->failure ? NAN : a->measure);
        json_number(j, "seconds", microseconds(a->seconds));
        json_number(j, "predicted_seconds", microseconds(a->predicted_seconds));
        json_close(j, '}');
    }
    json_close(j, ']');
}

static void add_resources(json *j, const solve_result *result, int threads)
{
    json_integer(j, "threads", threads);
    if (result && result->ranks)
        result->ranks->report(result->ranks->data, j);
    json_integer(j, "peak_memory_bytes",
                 (int64_t)fmax(memory_peak(), result ? result->peak_elsewhere : 0));
}

void result_as_json(text *out, const solve_result *result, mmk_status status, const char *command,
                    int threads)
{
    const solve_options *o = &result->options;
    const distributed_ops *ranks = result->ranks;
    column_result all = result_overall(result);
    json j = {.out = out};
    json_open(&j, NULL, '{');
    add_outcome(&j, &all);
    json_integer(&j, "status", status);
    json_string(&j, "stop", stop_name(o->stop));
    json_number(&j, "tolerance", o->tol);

    json_string(&j, "krylov", result_krylov(result));
    json_string(&j, "preconditioner", ranks && ranks->precond ? ranks->precond : o->precond);
    json_number(&j, "fill", result->fill);
    if (result->m)
        add_method(&j, result);
    if (command)
        json_string(&j, "command", command);
    if (result->traits)
        add_attempts(&j, result);

    add_resources(&j, result, threads);
    json_open(&j, "seconds", '{');
    json_number(&j, "read", microseconds(result->read_seconds));
    json_number(&j, "setup", microseconds(result->setup_seconds));
    json_number(&j, "solve", microseconds(result->solve_seconds));
    json_number(&j, "write", microseconds(result->write_seconds));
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

void failure_as_json(text *out, const solve_result *result, mmk_status status, const char *message,
                     int threads)
{
    json j = {.out = out};
    json_open(&j, NULL, '{');
    json_bool(&j, "converged", false);
    json_string(&j, "reason", "error");
    json_string(&j, "message", message);
    json_integer(&j, "status", status);
    json_integer(&j, "iterations", 0);
    if (result && result->traits)
        add_attempts(&j, result);
    add_resources(&j, result, threads);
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
