#include "io/read.h"

#include "base/threads.h"
#include "io/archive.h"
#include "io/binary.h"
#include "io/bundle.h"
#include "io/foreign.h"
#include "io/harwell.h"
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

enum { MOST_LAYERS = 3, TEXT_PEEK = 4096 };

/* Take off the compression, and look at what is inside. */
static mmk_status unwrap(mmk_context *ctx, source **input, const char **bytes, size_t *count)
{
    for (int layers = 0;; layers++) {
        TRY(source_peek(ctx, *input, ARCHIVE_PEEK, bytes, count));
        bool gzip = is_gzip(*bytes, *count);
        if (!gzip && !is_other_compression(*bytes, *count))
            return MMK_OK;
        if (layers == MOST_LAYERS)
            return FAIL(ctx, MMK_TOO_LARGE, "%s: compressed more than %d times over",
                        (*input)->name, MOST_LAYERS);
        TRY(gzip ? source_push_gzip(ctx, input) : source_push_archive(ctx, input, false));
    }
}

static mmk_status read_text(mmk_context *ctx, source **input, const read_options *options,
                            mmk_stream *s)
{
    const char *bytes;
    size_t count;
    TRY(source_decode_text(ctx, input));
    TRY(source_peek(ctx, *input, TEXT_PEEK, &bytes, &count));
    return (harwell_recognised(bytes, count) ? harwell_read : market_read)(ctx, *input, options, s);
}

static mmk_status validate(mmk_context *ctx, const char *name, mmk_stream *s)
{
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
        s->values = VALUES_INTEGER;
    }
    return MMK_OK;
}

static mmk_status read_by_content(mmk_context *ctx, source **input, const read_options *options,
                                  bool member, mmk_stream **stream)
{
    const char *bytes, *name = (*input)->name;
    size_t count;
    TRY(unwrap(ctx, input, &bytes, &count));
    if (count == 0)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: empty, but a matrix was expected; did the step that "
                    "writes it fail?",
                    name);
    TRY(refuse_foreign(ctx, name, bytes, count));
    if (is_bundle(bytes, count))
        return member
                   ? FAIL(ctx, MMK_BAD_INPUT, "%s: an archive inside an archive; unpack it", name)
                   : bundle_read(ctx, input, options, stream);
    TRY(stream_new(ctx, stream));
    mmk_stream *s = *stream;
    s->binary = binary_recognised(bytes, count);
    TRY(s->binary ? binary_read(ctx, *input, s) : read_text(ctx, input, options, s));
    return validate(ctx, name, s);
}

mmk_status read_source(mmk_context *ctx, source **input, const read_options *options, bool member,
                       mmk_stream **stream)
{
    *stream = NULL;
    mmk_status status = read_by_content(ctx, input, options, member, stream);
    restore_threads(ctx);
    if (status != MMK_OK) {
        mmk_stream_free(*stream);
        *stream = NULL;
    }
    return status;
}

mmk_status read_path(mmk_context *ctx, const char *path, const read_options *options,
                     mmk_stream **stream)
{
    source *input;
    *stream = NULL;
    mmk_status status = source_open(ctx, path, &input);
    if (status == MMK_OK)
        status = read_source(ctx, &input, options, false, stream);
    source_close(input);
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

mmk_status expand_vectors(mmk_context *ctx, const matrix *sparse, matrix *vectors)
{
    mmk_offset size = (mmk_offset)sparse->rows * sparse->cols;
    if (sparse->cols > 1 && size > 1 << 26 && size / 1024 > matrix_entries(sparse))
        return FAIL(ctx, MMK_TOO_LARGE,
                    "%d sparse vectors of length %d are past the limit: above 2^26 "
                    "numbers in all, one in 1024 must be listed",
                    sparse->cols, sparse->rows);
    return matrix_to_dense(ctx, NULL, sparse, vectors);
}

mmk_status take_vectors(mmk_context *ctx, const char *name, matrix *body, mmk_index n,
                        matrix *vectors)
{
    bool one_row = body->rows == 1 && body->cols == n;
    if ((body->rows != n && !one_row) || body->cols == 0)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the array is %d x %d, but the matrix needs columns "
                    "of %d numbers",
                    name, body->rows, body->cols, n);
    if (body->start) {
        TRY(expand_vectors(ctx, body, vectors));
    } else {
        *vectors = *body;
        *body = (matrix){0};
    }
    vectors->rows = n;
    vectors->cols = one_row ? 1 : vectors->cols;
    return MMK_OK;
}

mmk_status read_vectors(mmk_context *ctx, const char *path, const char *name, mmk_index n,
                        matrix *vectors)
{
    mmk_stream *s;
    TRY(read_path(ctx, path, &(read_options){.vectors = true, .length = n}, &s));
    const attachment *attached = stream_attachment(s, name);
    matrix *given = attached ? &s->attachments[attached - s->attachments].data : &s->body;
    mmk_status status = take_vectors(ctx, path, given, n, vectors);
    mmk_stream_free(s);
    return status;
}
