#include "io/lists.h"

#include "io/entries.h"
#include "io/spelling.h"
#include "io/validate.h"

static mmk_status read_pairs(mmk_context *ctx, lines *l, const char *first, const char *end,
                             entry_list *list)
{
    const entry_layout layout = {.values = 2, .expected = -1};
    TRY(entries_reserve(ctx, &layout, list, 0));
    for (int64_t block = 0; first;) {
        spelled_line line = spelled_line_open(first, end, INT32_MAX);
        block += line.count > 0;
        TRY(entries_reserve(ctx, &layout, list, list->count + line.count));
        for (int k = 0; k < line.count; k++, list->count++) {
            int64_t member;
            if (spelled_integer(ctx, &line, &member) != MMK_OK)
                return FAIL_AT(ctx, l, l->number, MMK_BAD_INPUT, "%s", ctx->message);
            list->value[2 * list->count] = (double)member;
            list->value[2 * list->count + 1] = (double)block;
        }
        TRY(lines_check_yield(ctx, l, list->count));
        TRY(lines_take(ctx, l, &first, &end));
    }
    return check_size(ctx, list->count, 2, list->count);
}

mmk_status lists_read(mmk_context *ctx, lines *l, const char *first, const char *end, mmk_stream *s)
{
    entry_list list = {0};
    mmk_status status = read_pairs(ctx, l, first, end, &list);
    matrix pairs = {
        .rows = 2, .cols = (mmk_index)list.count, .field = MMK_REAL, .value = list.value};
    if (status == MMK_OK)
        status = matrix_transpose(ctx, NULL, &pairs, &s->body);
    s->lists = true;
    entries_free(&list);
    return status;
}
