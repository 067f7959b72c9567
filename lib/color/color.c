#include "color/color.h"

#include "color/blocks.h"

const option color_option_table[] = {
    {"graph", OPT_CHOICE, offsetof(color_options, graph), "blocks",
     .help = "what to colour; blocks are then ordered by colour (required)"},
    {0}};

static mmk_status parse_settings(mmk_context *ctx, const char *const *settings, color_options *o)
{
    TRY(options_parse(ctx, color_option_table, settings, o));
    if (o->graph == OPT_UNSET)
        return FAIL(ctx, MMK_BAD_USAGE, "say what to colour, with --graph blocks");
    return MMK_OK;
}

mmk_status color_check(mmk_context *ctx, const char *const *settings)
{
    return parse_settings(ctx, settings, &(color_options){0});
}

mmk_status mmk_color(mmk_context *ctx, mmk_stream *stream, const char *const *settings)
{
    color_options o;
    TRY(parse_settings(ctx, settings, &o));
    TRY(stream_require_square(ctx, stream));
    if (!stream_attachment(stream, "blocks") && !stream_attachment(stream, "cover")) {
        log_message(ctx, MMK_NOTE, "the stream has no blocks, so mmorder-metis runs first");
        TRY(mmk_order_metis(ctx, stream, NULL));
    }
    TRY(color_blocks(ctx, stream));
    return stream_record(ctx, stream, "mmcolor", color_option_table, &o);
}
