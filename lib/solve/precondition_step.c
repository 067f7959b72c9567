/* The step of mmprecond. It lives here because auto tries its choice in a solve before it is
 * stored. */
#include "precond/precondition.h"
#include "precond/store.h"
#include "solve/trial.h"

/* Replace *words, which name auto, by the spec that wins a trial. It lives in the job's result, as
 * do the coordinates and near-null vectors that the set-up gets. */
static mmk_status choose_by_trial(mmk_context *ctx, mmk_stream *stream,
                                  const precondition_options *o, solve_job *job,
                                  precond_setup *setup, const char **words)
{
    solve_result *result = job->result;
    TRY(solve_options_parse(ctx, (const char *[]){"stop=scaled", NULL}, &result->options));
    result->options.precond = *words;
    result->options.coordinates = o->coordinates;
    result->options.near_null = o->near_null;
    result->vectors_later = true;
    TRY(system_read(ctx, stream, result, &job->system));
    job->system.planned_columns = MANY_SOLVES;
    setup->origin = job->system.origin;

    const char *winner;
    job->is_for_store = true;
    TRY(solve_trial(ctx, job, &winner));
    if (!winner)
        log_message(ctx, MMK_WARNING,
                    "no method converged on a trial right-hand side, so auto's first choice is "
                    "stored untested");
    *words = winner ? winner : *words;
    method_drop(&job->method, result);
    return MMK_OK;
}

static mmk_status build_and_store(mmk_context *ctx, mmk_stream *stream, precondition_options o,
                                  solve_job *job)
{
    /* With no spec, a stored preconditioner is checked by loading it, and kept. */
    bool keeps_stored = !o.precond && stream_attachment(stream, "precond");
    if (!keeps_stored)
        stream_drop(ctx, stream, "precond", "the new one replaces");
    precond_setup setup = {.a = &stream->body, .use = USE_STORE, .memory = &stream->stored};
    setup_from_stream(stream, &setup);

    const char *words = o.precond ? o.precond : default_spec(stream, WANT_ANY);
    spec *wanted = NULL;
    if (words)
        TRY(spec_parse(ctx, &job->result->memory, words, &wanted));
    TRY(wanted && wanted->method[0]->choose
            ? choose_by_trial(ctx, stream, &o, job, &setup, &words)
            : geometry_read(ctx, &job->result->memory, o.coordinates, o.near_null, &setup));
    precond *m;
    TRY(stream_preconditioner(ctx, stream, words, setup, &m));
    if (!keeps_stored)
        TRY(precond_save(ctx, m, stream, "precond"));

    /* The history records the spec with its defaults filled in. */
    o.precond = stream_attachment(stream, "precond")->label;
    o.coordinates = o.coordinates ? "FILE" : NULL;
    o.near_null = o.near_null ? "FILE" : NULL;
    log_message(ctx, MMK_DETAIL, "%s stores %.0f numbers", o.precond, (double)m->entries);
    return stream_record(ctx, stream, "mmprecond", precondition_option_table, &o);
}

mmk_status mmk_precondition(mmk_context *ctx, mmk_stream *stream, const char *const *settings)
{
    precondition_options o;
    TRY(options_parse(ctx, precondition_option_table, settings, &o));
    TRY(spec_check(ctx, o.precond));
    TRY(stream_require_square(ctx, stream));

    solve_result result = {0};
    mmk_status status = build_and_store(ctx, stream, o, &(solve_job){.result = &result});
    solve_result_free(&result);
    return status;
}
