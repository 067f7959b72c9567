#include "io/write.h"

#include "io/binary.h"

const option write_option_table[] = {{"binary", OPT_FLAG, offsetof(write_options, binary),
                                      .letter = 'B', .help = "write the binary form"},
                                     {"text", OPT_FLAG, offsetof(write_options, text),
                                      .help = "write text, even if the input was binary"},
                                     {0}};

mmk_status write_options_check(mmk_context *ctx, const write_options *options)
{
    if (options->binary && options->text)
        return FAIL(ctx, MMK_BAD_USAGE, "--binary and --text exclude each other");
    return MMK_OK;
}

static mmk_status write_form(mmk_context *ctx, sink *output, const mmk_stream *s, bool binary)
{
    if (binary && sink_is_terminal(output))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "the binary form does not go to a terminal; use a pipe, "
                    "-o FILE or --text");
    return binary ? binary_write(ctx, output, s) : text_write(ctx, output, s);
}

mmk_status mmk_write(mmk_context *ctx, const mmk_stream *stream, const char *path,
                     const char *const *settings)
{
    write_options options;
    TRY(options_parse(ctx, write_option_table, settings, &options));
    TRY(write_options_check(ctx, &options));
    sink *output;
    TRY(sink_open(ctx, path, &output));
    bool binary = options.binary || (stream->binary && !options.text);
    return sink_close(ctx, output, write_form(ctx, output, stream, binary));
}
