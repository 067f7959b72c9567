#include "precond/filters.h"

#include <stdio.h>

mmk_status precond_scratch_stream(mmk_context *ctx, const precond_setup *setup, mmk_stream **s)
{
    TRY(stream_new(ctx, s));
    (*s)->body = *setup->a;
    (*s)->body.borrowed = true;
    (*s)->symmetry = setup->symmetry;
    return MMK_OK;
}

mmk_status precond_lend(mmk_context *ctx, const mmk_stream *from, const char *name, mmk_stream *to)
{
    const attachment *lent = stream_attachment(from, name);
    if (!lent)
        return MMK_OK;
    matrix borrowed = lent->data;
    borrowed.borrowed = true;
    return stream_attach(ctx, to, name, &borrowed, lent->label, false);
}

const char *precond_setting(char room[SETTING_SIZE], const char *key, int value)
{
    snprintf(room, SETTING_SIZE, "%s=%d", key, value);
    return room;
}
