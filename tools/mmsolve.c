#include <string.h>

#include "cli/cli.h"
#include "solve/report.h"

static struct records {
    const char *history, *report;
} paths;

static const option extras[] = {{"history", OPT_TEXT, offsetof(struct records, history), "FILE",
                                 .help = "write the residual after each step, as TSV"},
                                {"report", OPT_TEXT, offsetof(struct records, report), "FILE",
                                 .help = "write the outcome, times and memory, as JSON"},
                                {0}};

static bool same(const char *path, const char *other)
{
    return path && other && strcmp(path, other) == 0 && strncmp(path, "/dev/", 5) != 0;
}

static mmk_status check_files(session *s)
{
    solve_options o;
    TRY(solve_options_parse(s->ctx, s->settings.items, &o));
    if (same(s->operand_count ? s->operands[0] : "-", "-") + same(o.rhs, "-") + same(o.x0, "-") +
            same(o.precond_from, "-") >
        1)
        return FAIL(s->ctx, MMK_BAD_USAGE, "standard input can be read only once; name a file");
    const char *output = s->common.output;
    if (same(output, paths.history) || same(output, paths.report) ||
        same(paths.history, paths.report))
        return FAIL(s->ctx, MMK_BAD_USAGE, "--output, --history and --report need different files");
    TRY(sink_check(s->ctx, paths.history));
    return sink_check(s->ctx, paths.report);
}

static mmk_status write_records(session *s, const solve_result *result, mmk_status verdict)
{
    text history = {0}, report = {0};
    mmk_status status = MMK_OK;
    if (paths.history) {
        result_history(&history, result);
        status = sink_save(s->ctx, paths.history, &history);
    }
    if (paths.report && status == MMK_OK) {
        if (result->column_count > 0 && verdict != MMK_BAD_INPUT && verdict != MMK_TOO_LARGE)
            result_as_json(&report, result, verdict, s->ctx->threads);
        else
            failure_as_json(&report, verdict, mmk_message(s->ctx), s->ctx->threads);
        status = sink_save(s->ctx, paths.report, &report);
    }
    text_free(&history);
    text_free(&report);
    return status;
}

static void announce(session *s, const solve_result *result)
{
    text summary = {0};
    result_summarise(&summary, result);
    log_message(s->ctx, MMK_NOTE, "%s (%.3g s)", text_string(&summary),
                result->setup_seconds + result->solve_seconds);
    text_free(&summary);
}

/* A failure's message stays in the context while the results are written. */
static mmk_status solve(session *s, solve_result *result)
{
    double begun = clock_seconds();
    TRY(cli_read(s, 0));
    double reading = clock_seconds() - begun;
    mmk_status verdict = solve_stream(s->ctx, s->input, s->settings.items, &s->result, result);
    result->read_seconds += reading;
    begun = clock_seconds();
    if (s->result)
        TRY(cli_write(s, s->result));
    result->write_seconds = clock_seconds() - begun;
    return verdict;
}

static mmk_status run(session *s)
{
    TRY(check_files(s));
    solve_result result = {0};
    mmk_status verdict = solve(s, &result), written = write_records(s, &result, verdict);
    if (verdict == MMK_OK && written == MMK_OK)
        announce(s, &result);
    solve_result_free(&result);
    return written == MMK_OK ? verdict : written;
}

int main(int argc, char **argv)
{
    static const tool mmsolve = {
        .name = "mmsolve",
        .summary =
            "Solve A x = b, and write x in the original variables. Exit status 0 means that\n"
            "the recomputed residual met the tolerance.",
        .example = "mmsolve A.mtx -b b.mtx > x.mtx",
        .writes = WRITES_NUMBERS,
        .options = solve_option_table,
        .extras = extras,
        .extra_values = &paths,
        .run = run,
    };
    return cli_main(&mmsolve, argc, argv);
}
