#include "io/binary.h"

#include <inttypes.h>
#include <string.h>

#include "io/checksum.h"
#include "io/header.h"

enum { BINARY_MAGIC_SIZE = 8, CHUNK_SIZE = 1 << 18 };

static const char magic[BINARY_MAGIC_SIZE] = {'\x89', 'M', 'M', 'K', '\r', '\n', '\x1a', '\n'};

typedef struct {
    char magic[BINARY_MAGIC_SIZE];
    uint64_t directory_size;
    uint32_t version;
    uint32_t checksum; /* of the members above */
} preamble;

/* Bytes on their way in or out. A checksum follows each full chunk and the end of each part. */
typedef struct {
    source *input;
    header_reader *directory; /* of the input */
    sink *output;
    size_t filled;
    uint32_t crc;
    int64_t position;
} channel;

bool binary_recognised(const char *bytes, size_t count)
{
    return memcmp(bytes, magic, count < 4 ? count : 4) == 0;
}

static mmk_status require_little_endian(mmk_context *ctx)
{
    if (*(const char *)&(uint16_t){1} == 1)
        return MMK_OK;
    return FAIL(ctx, MMK_BAD_INPUT, "the binary form needs a little-endian machine; use text");
}

static mmk_status move_raw(mmk_context *ctx, channel *c, void *bytes, size_t size)
{
    c->position += (int64_t)size;
    if (c->output)
        return sink_write(ctx, c->output, bytes, size);
    size_t got;
    TRY(source_read(ctx, c->input, bytes, size, &got));
    if (got < size)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the binary stream is cut short; did the step that "
                    "writes it fail?",
                    c->input->name);
    return MMK_OK;
}

static mmk_status end_chunk(mmk_context *ctx, channel *c)
{
    uint32_t stored = c->crc;
    if (c->filled > 0)
        TRY(move_raw(ctx, c, &stored, sizeof stored));
    if (stored != c->crc)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the checksum before byte %" PRId64 " is wrong: the "
                    "binary stream is damaged; write it again",
                    c->input->name, c->position);
    c->filled = c->crc = 0;
    return MMK_OK;
}

static mmk_status move(mmk_context *ctx, channel *c, void *bytes, size_t size)
{
    for (char *at = bytes; size > 0;) {
        size_t piece = size < CHUNK_SIZE - c->filled ? size : CHUNK_SIZE - c->filled;
        TRY(move_raw(ctx, c, at, piece));
        c->crc = checksum(c->crc, at, piece);
        c->filled += piece;
        at += piece;
        size -= piece;
        if (c->filled == CHUNK_SIZE)
            TRY(end_chunk(ctx, c));
    }
    return MMK_OK;
}

/* The body's arrays, then each attachment's. Until its row offsets are read, a matrix holds the
 * number of entries that it was declared and allocated with. */
static mmk_status move_sections(mmk_context *ctx, channel *c, const mmk_stream *s)
{
    for (int64_t k = -1; k < s->attachment_count; k++) {
        if (c->directory)
            TRY(header_allocate(ctx, c->directory, k));
        const matrix *a = k < 0 ? &s->body : &s->attachments[k].data;
        run runs[3];
        int count = matrix_runs(a, matrix_entries(a), runs);
        for (int r = 0; r < count; r++)
            TRY(move(ctx, c, runs[r].first, (size_t)runs[r].count * run_item_size(runs[r].kind)));
        report_progress(ctx, c->output ? "writing" : "reading", k + 2, s->attachment_count + 1);
    }
    return end_chunk(ctx, c);
}

static mmk_status write_parts(mmk_context *ctx, channel *c, const mmk_stream *s, text *directory)
{
    header_describe_stream(directory, s, true);
    header_declare_body(directory, s);
    for (int64_t k = 0; k < s->attachment_count; k++)
        header_declare_attachment(directory, &s->attachments[k]);
    if (directory->failed)
        return OUT_OF_MEMORY(ctx);
    preamble p = {.directory_size = directory->length, .version = FORMAT_VERSION};
    memcpy(p.magic, magic, sizeof magic);
    TRY(move(ctx, c, &p, offsetof(preamble, checksum)));
    TRY(end_chunk(ctx, c));
    TRY(move(ctx, c, directory->data, directory->length));
    TRY(end_chunk(ctx, c));
    return move_sections(ctx, c, s);
}

mmk_status binary_write(mmk_context *ctx, sink *output, const mmk_stream *s)
{
    TRY(require_little_endian(ctx));
    text directory = {0};
    mmk_status status = write_parts(ctx, &(channel){.output = output}, s, &directory);
    text_free(&directory);
    return status;
}

/* The directory as a source of lines. */
typedef struct {
    source base;
    channel *channel;
    uint64_t left;
} directory_source;

static mmk_status produce_directory(mmk_context *ctx, source *self, char *out, size_t size,
                                    size_t *count)
{
    directory_source *d = (directory_source *)self;
    *count = size < d->left ? size : (size_t)d->left;
    d->left -= *count;
    TRY(move(ctx, d->channel, out, *count));
    return d->left ? MMK_OK : end_chunk(ctx, d->channel);
}

static mmk_status read_parts(mmk_context *ctx, channel *c, header_reader *h)
{
    for (;;) {
        const char *first, *end;
        TRY(header_next_line(ctx, h, &first, &end));
        if (!first)
            break;
        if (first < end)
            TRY(header_read_line(ctx, h, first, end));
    }
    if (!h->has_body)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: the binary stream declares no matrix", c->input->name);
    c->directory = h;
    TRY(move_sections(ctx, c, h->stream));
    const char *bytes;
    size_t count;
    TRY(source_peek(ctx, c->input, 1, &bytes, &count));
    if (count > 0)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: stray bytes follow the binary stream; a file holds "
                    "only one",
                    c->input->name);
    return header_finish(ctx, h);
}

static mmk_status read_preamble(mmk_context *ctx, channel *c, preamble *p)
{
    TRY(move(ctx, c, p, offsetof(preamble, checksum)));
    if (memcmp(p->magic, magic, sizeof magic) != 0)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: the binary stream is damaged; was it copied as text?",
                    c->input->name);
    TRY(end_chunk(ctx, c));
    if (p->version > FORMAT_VERSION)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: stream format %u, but this mmkit reads only up to %d;"
                    " upgrade mmkit",
                    c->input->name, p->version, FORMAT_VERSION);
    return MMK_OK;
}

mmk_status binary_read(mmk_context *ctx, source *input, mmk_stream *s)
{
    TRY(require_little_endian(ctx));
    channel c = {.input = input};
    preamble p = {0};
    TRY(read_preamble(ctx, &c, &p));
    source *directory = NULL;
    TRY(source_push(ctx, &directory, sizeof(directory_source)));
    directory->produce = produce_directory;
    directory->name = input->name;
    ((directory_source *)directory)->channel = &c;
    ((directory_source *)directory)->left = p.directory_size;
    lines l;
    header_reader h = {.lines = &l, .stream = s, .directory = true};
    mmk_status status = lines_open(ctx, directory, &l);
    if (status == MMK_OK)
        status = read_parts(ctx, &c, &h);
    header_reader_free(&h);
    lines_close(&l);
    source_close(directory);
    return status;
}
