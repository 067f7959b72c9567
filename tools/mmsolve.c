#include <string.h>

#include "cli/cli.h"
#include "cli/watch.h"
#include "factor/allocator.h"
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

static mmk_status check_files(session *s, solve_options o)
{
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

/* The explicit command for what auto chose, with the user's other settings. */
static void add_command(text *out, const session *s, const solve_result *result)
{
    static const char *const chosen[] = {"precond=", "krylov=", "stop=", "max-iter="};
    result_choice(out, result);
    if (result->options.max_iter != USUAL_STEPS)
        text_printf(out, " --max-iter %d", result->options.max_iter);
    for (int k = 0; k < s->settings.count + s->reading.count; k++) {
        const char *setting =
            k < s->settings.count ? s->settings.items[k] : s->reading.items[k - s->settings.count];
        bool kept = true;
        for (size_t c = 0; c < sizeof chosen / sizeof *chosen; c++)
            kept = kept && strncmp(setting, chosen[c], strlen(chosen[c])) != 0;
        int key = (int)strcspn(setting, "=");
        if (kept)
            text_printf(out, " --%.*s%s", key, setting, setting[key] ? " " : "");
        if (kept && setting[key])
            text_add_shell_word(out, setting + key + 1);
    }
    if (s->operand_count > 0) {
        text_add(out, s->operands[0][0] == '-' && s->operands[0][1] ? " -- " : " ");
        text_add_shell_word(out, s->operands[0]);
    }
}

static mmk_status write_records(session *s, const solve_result *result, mmk_status verdict,
                                const char *command)
{
    text history = {0}, report = {0};
    mmk_status status = MMK_OK;
    if (paths.history) {
        result_history(&history, result);
        status = sink_save(s->ctx, paths.history, &history);
    }
    if (paths.report && status == MMK_OK) {
        if (result->column_count > 0 && verdict != MMK_BAD_INPUT && verdict != MMK_TOO_LARGE)
            result_as_json(&report, result, verdict, command, s->ctx->threads);
        else
            failure_as_json(&report, result, verdict, mmk_message(s->ctx), s->ctx->threads);
        status = sink_save(s->ctx, paths.report, &report);
    }
    text_free(&history);
    text_free(&report);
    return status;
}

static void announce(session *s, const solve_result *result, const char *command)
{
    text summary = {0};
    result_summarise(&summary, result);
    log_message(s->ctx, MMK_NOTE, "%s (%.3g s)%s%s", text_string(&summary),
                result->setup_seconds + result->solve_seconds, command ? "; to repeat: " : "",
                command ? command : "");
    text_free(&summary);
}

/* On the watcher's thread, with the verdict's message in s->ctx. */
static mmk_status last_words(session *s, void *result, mmk_status verdict)
{
    if (verdict == MMK_NOT_CONVERGED) {
        TRY(solve_snapshot(s->ctx, result, &s->result));
        if (!s->result)
            return MMK_OK;
        TRY(cli_write(s, s->result));
    }
    text report = {0};
    failure_as_json(&report, NULL, verdict, mmk_message(s->ctx), 1);
    mmk_status status = paths.report ? sink_save(s->ctx, paths.report, &report) : MMK_OK;
    text_free(&report);
    return status == MMK_OK ? verdict : status;
}

/* A failure's message stays in the context while the results are written. */
static mmk_status solve(session *s, double memory_cap, solve_result *result)
{
    watch_start(s, memory_cap, last_words, result);
    double begun = clock_seconds();
    mmk_status verdict = cli_read(s, 0);
    double reading = clock_seconds() - begun;
    if (verdict == MMK_OK) {
        watch_interrupts();
        verdict = solve_stream(s->ctx, s->input, s->settings.items, &s->result, result);
    }
    watch_stop();
    result->read_seconds += reading;
    begun = clock_seconds();
    if (s->result)
        TRY(cli_write(s, s->result));
    result->write_seconds = clock_seconds() - begun;
    return verdict;
}

static mmk_status run(session *s)
{
    solve_options o;
    TRY(solve_options_parse(s->ctx, s->settings.items, &o));
    TRY(check_files(s, o));
    solve_result result = {0};
    text command = {0};
    mmk_status verdict = solve(s, o.memory_cap, &result);
    if (verdict == MMK_OK && result.attempt_count > 0)
        add_command(&command, s, &result);
    mmk_status written = write_records(s, &result, verdict, command.data);
    if (verdict == MMK_OK && written == MMK_OK)
        announce(s, &result, command.data);
    text_free(&command);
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
    suitesparse_use_huge_pages();
    return cli_main(&mmsolve, argc, argv);
}
