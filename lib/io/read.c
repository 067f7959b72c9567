#include "io/read.h"

#include "base/threads.h"
#include "io/binary.h"
#include "io/market.h"
#include "io/validate.h"

const option read_option_table[] = {
    {"format", OPT_CHOICE, offsetof(read_options, format), "auto|triplets|columns", "auto",
     .help = "what a file with no banner holds: 'row column value' lines, or columns of numbers"},
    {"zero-based", OPT_FLAG, offsetof(read_options, zero_based),
     .help = "the file's indices count from 0"},
    {"mirror", OPT_FLAG, offsetof(read_options, mirror),
     .help = "the file holds one triangle of a symmetric matrix"},
    {0}};

static mmk_status read_source(mmk_context *ctx, source **input, const read_options *options,
                              mmk_stream *s)
{
    TRY(source_decode_gzip(ctx, input));
    const char *bytes, *name = (*input)->name;
    size_t count;
    TRY(source_peek(ctx, *input, BINARY_MAGIC_SIZE, &bytes, &count));
    if (count == 0)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: empty, but a matrix was expected; did the step that "
                    "writes it fail?",
                    name);
    s->binary = binary_recognised(bytes, count);
    if (s->binary) {
        TRY(binary_read(ctx, *input, s));
    } else {
        TRY(source_decode_text(ctx, input));
        TRY(market_read(ctx, *input, options, s));
    }
    mmk_status status = s->binary ? validate_body(ctx, s) : MMK_OK;
    if (status == MMK_OK)
        status = validate_attachments(ctx, s);
    if (status == MMK_BAD_INPUT)
        return FAIL(ctx, status, "%s: %s; the stream is damaged", name, ctx->message);
    TRY(status);
    if (s->body.field == MMK_INTEGER) {
        matrix real;
        TRY(matrix_copy(ctx, NULL, &s->body, MMK_REAL, &real));
        stream_set_body(s, &real);
    }
    return MMK_OK;
}

static mmk_status read_path(mmk_context *ctx, const char *path, const read_options *options,
                            mmk_stream **stream)
{
    TRY(stream_new(ctx, stream));
    source *input;
    mmk_status status = source_open(ctx, path, &input);
    if (status == MMK_OK)
        status = read_source(ctx, &input, options, *stream);
    source_close(input);
    restore_threads(ctx);
    if (status != MMK_OK) {
        mmk_stream_free(*stream);
        *stream = NULL;
    }
    return status;
}

mmk_status mmk_read(mmk_context *ctx, const char *path, const char *const *settings,
                    mmk_stream **stream)
{
    read_options options = {0};
    *stream = NULL;
    TRY(options_parse(ctx, read_option_table, settings, &options));
    return read_path(ctx, path, &options, stream);
}

static mmk_status take_vectors(mmk_context *ctx, const char *path, matrix *body, mmk_index n,
                               matrix *vectors)
{
    bool one_row = body->rows == 1 && body->cols == n;
    if ((body->rows != n && !one_row) || body->cols == 0)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the array is %d x %d, but the matrix needs columns "
                    "of %d numbers",
                    path, body->rows, body->cols, n);
    if (body->start) {
        TRY(matrix_to_dense(ctx, NULL, body, vectors));
    } else {
        *vectors = *body;
        *body = (matrix){0};
    }
    vectors->rows = n;
    vectors->cols = one_row ? 1 : vectors->cols;
    return MMK_OK;
}

mmk_status read_vectors(mmk_context *ctx, const char *path, mmk_index n, matrix *vectors)
{
    mmk_stream *s;
    TRY(read_path(ctx, path, &(read_options){.vectors = true}, &s));
    mmk_status status = take_vectors(ctx, path, &s->body, n, vectors);
    mmk_stream_free(s);
    return status;
}
