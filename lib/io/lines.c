#include "io/lines.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* The margin takes a supplied newline, and lets parsers read a few bytes past a line's end. */
enum { MARGIN = 64, STRIDE = LINES_WINDOW + MARGIN };

mmk_status lines_open(mmk_context *ctx, source *input, lines *l)
{
    *l = (lines){.input = input, .name = input->name, .buffers = NEW(2 * (int64_t)STRIDE, char)};
    if (!l->buffers)
        return OUT_OF_MEMORY(ctx);
    l->next = l->last = l->filled = l->buffers + STRIDE;
    return MMK_OK;
}

void lines_close(lines *l)
{
    free(l->buffers);
    l->buffers = NULL;
}

mmk_status lines_refill(mmk_context *ctx, lines *l)
{
    char *window = l->last < l->buffers + STRIDE ? l->buffers + STRIDE : l->buffers;
    size_t kept = (size_t)(l->filled - l->last), got;
    memcpy(window, l->last, kept);
    TRY(source_read(ctx, l->input, window + kept, LINES_WINDOW - kept, &got));
    l->bytes += (int64_t)got;
    char *filled = window + kept + got;
    memset(filled, 0, MARGIN);
    if (kept + got < LINES_WINDOW && filled > window && filled[-1] != '\n') {
        l->unterminated = true;
        *filled++ = '\n';
    }
    const char *last = filled;
    while (last > window && last[-1] != '\n')
        last--;
    if (last == window && filled > window)
        return FAIL_AT(ctx, l, l->number + 1, MMK_TOO_LARGE,
                       "a line longer than the limit of 256 KiB; is this a matrix file?");
    l->next = window;
    l->last = last;
    l->filled = filled;
    return MMK_OK;
}

mmk_status lines_take(mmk_context *ctx, lines *l, const char **first, const char **end)
{
    *first = *end = NULL;
    if (l->next == l->last)
        TRY(lines_refill(ctx, l));
    if (l->next == l->last)
        return MMK_OK;
    *first = l->next;
    *end = memchr(l->next, '\n', (size_t)(l->last - l->next));
    l->next = *end + 1;
    l->number++;
    while (*end > *first && (*end)[-1] == '\r')
        --*end;
    return MMK_OK;
}

mmk_status lines_check_yield(mmk_context *ctx, const lines *l, int64_t items)
{
    if ((l->bytes - (64 << 20)) / 1024 <= items)
        return MMK_OK;
    return FAIL_AT(ctx, l, l->number, MMK_TOO_LARGE,
                   "past the limit of 64 MiB of comments and blank space");
}

void lines_locate(mmk_context *ctx, const lines *l, int64_t number)
{
    set_message(ctx, "%s:%" PRId64 ": %s", l->name, number, ctx->message);
}
