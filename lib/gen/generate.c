#include "gen/generate.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const model_problem *const model_problems[] = {
    &poisson_problem,  &helmholtz_problem,  &parbilu1_problem,
    &parbilu2_problem, &meshfree_problem,   &oseen_problem,
    &stokes_problem,   &elasticity_problem, NULL};

mmk_status model_problem_find(mmk_context *ctx, const char *name, const model_problem **problem)
{
    suggestion near = {.word = name};
    for (const model_problem *const *p = model_problems; *p; p++) {
        *problem = *p;
        if (strcmp(name, (*p)->name) == 0)
            return MMK_OK;
        suggest(&near, "", (*p)->name, strlen((*p)->name));
    }
    *problem = NULL;
    return FAIL(ctx, MMK_BAD_USAGE, "unknown problem '%.60s'%s", name,
                near.hint[0] ? near.hint : "; mmgen --list names them all");
}

/* Parse the settings into `options`, assemble the problem, and record the command. */
static mmk_status generate(mmk_context *ctx, const model_problem *problem,
                           const char *const *settings, void *options, mmk_stream **stream)
{
    TRY(options_parse(ctx, problem->options, settings, options));
    TRY(stream_new(ctx, stream));
    TRY(problem->generate(ctx, options, *stream));
    char command[64];
    snprintf(command, sizeof command, "mmgen %s", problem->name);
    return stream_record(ctx, *stream, command, problem->options, options);
}

mmk_status mmk_generate(mmk_context *ctx, const char *problem, const char *const *settings,
                        mmk_stream **stream)
{
    const model_problem *found;
    *stream = NULL;
    TRY(model_problem_find(ctx, problem, &found));
    void *options = calloc(1, found->options_size);
    mmk_status status =
        options ? generate(ctx, found, settings, options, stream) : OUT_OF_MEMORY(ctx);
    free(options);
    if (status != MMK_OK) {
        mmk_stream_free(*stream);
        *stream = NULL;
    }
    return status;
}
