#include "specs.h"

#include <string.h>

bool spec_is_named(const char *words, const char *name)
{
    return strcspn(words, ",") == strlen(name) && strncmp(words, name, strlen(name)) == 0;
}

bool spec_says(const spec *s, const char *key, const char *choice)
{
    const option *o = option_find(s->method[0]->options, key, strlen(key));
    return o && option_is_choice(o, s->options, choice);
}

/* A rank's whole share is as a rule too large to factorise completely. */
mmk_status specs_parse(mmk_context *ctx, arena *memory, const char *words, bool additive,
                       share_structure structure, spec **s)
{
    words = words && strcmp(words, "auto") != 0 ? words : "schwarz";
    int length = (int)strcspn(words, ",");
    text full = {0};
    text_printf(&full, "%.*s", length, words);
    if (spec_is_named(words, "schwarz"))
        text_printf(&full, ",variant=%s", additive ? "additive" : "restricted");
    if (structure == HAS_NOTHING &&
        (spec_is_named(words, "schwarz") || spec_is_named(words, "block-jacobi")))
        text_add(&full, ",local=auto");
    text_add(&full, words + length);
    mmk_status status = full.failed ? OUT_OF_MEMORY(ctx) : spec_parse(ctx, memory, full.data, s);
    text_free(&full);
    return status;
}

static mmk_status check_parsed(mmk_context *ctx, const spec *s)
{
    const char *name = s->method[0]->name;
    if (spec_is_named(name, "block-gs") || spec_says(s, "variant", "multiplicative") ||
        spec_says(s, "variant", "symmetric"))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "a sweep takes the blocks one after another, so ranks cannot share it; use "
                    "schwarz,variant=restricted or additive, or block-jacobi");
    if (s->method[0]->needs == NEEDS_NOTHING && !spec_is_named(name, "none") &&
        !spec_is_named(name, "jacobi"))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "%s needs the whole matrix on one rank; use it on each block, as in -p "
                    "schwarz,local=%s, or give PETSc's -pc_type",
                    name, name);
    if (spec_says(s, "coarse", "aggregation"))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "coarse=aggregation needs the whole matrix on one rank; for a coarse level "
                    "from PETSc, see mmsolve-mpi(1)");
    if (s->scale != OPT_UNSET)
        return FAIL(ctx, MMK_BAD_USAGE,
                    "scale= needs the whole matrix on one rank; run mmscale first, or use "
                    "local.scale=");
    return MMK_OK;
}

mmk_status specs_check(mmk_context *ctx, const char *words)
{
    arena scratch = {0};
    spec *s;
    mmk_status status = specs_parse(ctx, &scratch, words, false, HAS_COVER, &s);
    if (status == MMK_OK)
        status = check_parsed(ctx, s);
    arena_free(&scratch);
    return status;
}

bool specs_want_overlap(const char *words)
{
    return !words || !spec_is_named(words, "block-jacobi");
}
