#include "io/formats/read.h"

#include "base/threads.h"
#include "io/formats/table.h"
#include "stream/validate.h"

const option read_option_table[] = {
    {"format", OPT_CHOICE, offsetof(read_options, format), "auto|triplets|columns", "auto",
     .help = "what a file with no banner holds: 'row column value' lines, or columns of numbers"},
    {"zero-based", OPT_FLAG, offsetof(read_options, zero_based),
     .help = "the file's indices count from 0"},
    {"mirror", OPT_FLAG, offsetof(read_options, mirror),
     .help = "the file holds one triangle of a symmetric matrix"},
    {0}};

mmk_status refuse_to_share(mmk_context *ctx, const char *name, const char *what)
{
    return FAIL(ctx, MMK_BAD_INPUT,
                "%s: several ranks cannot each read a share of %s; save it first with "
                "mmconvert -B -o FILE",
                name, what);
}

static bool wants_none(const char *name)
{
    (void)name;
    return false;
}

void read_keep_slim(mmk_context *ctx, const char *name, mmk_stream *s)
{
    if (stream_attachment(s, "precond"))
        log_message(ctx, MMK_NOTE,
                    "%s: the stored preconditioner is built for one process, and is not used",
                    name);
    stream_keep(s, is_per_row_attachment);
    arena_free(&s->stored);
}

/* Remove the attachments that this rank saw declared but did not read, and on all ranks but 0 the
 * rest of the header. */
static void drop_skipped(mmk_context *ctx, const char *name, const communicator *comm,
                         mmk_stream *s)
{
    read_keep_slim(ctx, name, s);
    if (comm->rank > 0) {
        stream_keep(s, wants_none);
        text_free(&s->comments);
        text_free(&s->history);
        stream_set_structure(s, "", 0);
    }
}

/* Check what no reader has checked, and convert an integer body to real. */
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

mmk_status read_by_content(mmk_context *ctx, source **input, const read_request *request,
                           mmk_stream **stream)
{
    const char *name = (*input)->name;
    const file_format *format;
    TRY(format_detect(ctx, input, &format));
    if (request->comm && format->single_rank)
        return refuse_to_share(ctx, name, format->name);
    if (format->is_archive && !request->read_member)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: an archive inside an archive; unpack it", name);

    TRY(stream_new(ctx, stream));
    mmk_stream *s = *stream;
    s->shared = request->comm != NULL;
    TRY(format->read(ctx, input, request, s));
    if (format->is_archive)
        return MMK_OK; /* each member has been through this function */

    if (request->comm)
        drop_skipped(ctx, name, request->comm, s);
    s->provenance = history_decode(text_string(&s->history));
    return validate(ctx, name, s);
}

mmk_status read_finish(mmk_context *ctx, mmk_status status, mmk_stream **stream)
{
    restore_threads(ctx);
    if (status != MMK_OK) {
        mmk_stream_free(*stream);
        *stream = NULL;
    }
    return status;
}

static mmk_status read_member(mmk_context *ctx, source **input, const read_options *options,
                              mmk_stream **stream)
{
    return read_source(ctx, input, options, true, stream);
}

mmk_status read_source(mmk_context *ctx, source **input, const read_options *options, bool member,
                       mmk_stream **stream)
{
    const read_request request = {.options = options, .read_member = member ? NULL : read_member};
    *stream = NULL;
    return read_finish(ctx, read_by_content(ctx, input, &request, stream), stream);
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

mmk_status read_coordinates(mmk_context *ctx, const char *path, mmk_index n, matrix *c)
{
    mmk_stream *s;
    *c = (matrix){0};
    TRY(read_path(ctx, path, &(read_options){.vectors = true}, &s));
    mmk_status status = take_coordinates(ctx, path, stream_matrix_or_body(s, "coordinates"), n, c);
    mmk_stream_free(s);
    return status;
}

mmk_status read_near_null(mmk_context *ctx, const char *path, mmk_index n, matrix *v)
{
    mmk_stream *s;
    *v = (matrix){0};
    TRY(read_path(ctx, path, &(read_options){.vectors = true, .length = n}, &s));
    mmk_status status = take_near_null(ctx, path, stream_matrix_or_body(s, "near-null"), n, v);
    mmk_stream_free(s);
    return status;
}
