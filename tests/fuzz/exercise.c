#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fuzz.h"

enum { LARGEST = 300 }; /* bigger matrices would only slow the search */

typedef struct {
    source base;
    const char *next;
    size_t left;
} memory_source;

static mmk_status produce(mmk_context *ctx, source *self, char *out, size_t size, size_t *count)
{
    (void)ctx;
    memory_source *m = (memory_source *)self;
    *count = size < m->left ? size : m->left;
    if (*count > 0)
        memcpy(out, m->next, *count);
    m->next += *count;
    m->left -= *count;
    return MMK_OK;
}

static void require(const mmk_context *ctx, bool promise, const char *what)
{
    if (!promise) {
        fprintf(stderr, "broken: %s (%s)\n", what, ctx->message);
        abort();
    }
}

void check_outcome(const mmk_context *ctx, mmk_status status)
{
    require(ctx, status == MMK_OK || (status <= MMK_TOO_LARGE && ctx->message[0]), "a message");
}

static void round_trip(mmk_context *ctx, const mmk_stream *s, const char *form)
{
    FILE *file = tmpfile();
    require(ctx, file, "a temporary file");
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    mmk_stream *again = NULL;
    mmk_status status = mmk_write(ctx, s, path, (const char *[]){form, NULL});
    lseek(fileno(file), 0, SEEK_SET);
    if (status == MMK_OK)
        status = mmk_read(ctx, path, NULL, &again);
    require(ctx, status == MMK_OK || status == MMK_TOO_LARGE, "what was written is read");
    if (again)
        require(ctx,
                again->attachment_count == s->attachment_count &&
                    matrix_nonzeros(&again->body) == matrix_nonzeros(&s->body) &&
                    strcmp(text_string(&again->comments), text_string(&s->comments)) == 0,
                "nothing is lost");
    mmk_stream_free(again);
    fclose(file);
}

static void use(mmk_context *ctx, mmk_stream *s)
{
    round_trip(ctx, s, "text");
    round_trip(ctx, s, "binary");
    check_outcome(ctx, mmk_describe(ctx, s, "/dev/null", NULL));
    check_outcome(ctx, mmk_spy(ctx, s, "/dev/null", (const char *[]){"size=16", NULL}));
    for (int64_t k = -1; k < s->attachment_count && k < 20; k++) {
        mmk_stream *piece;
        check_outcome(ctx, mmk_get(ctx, s, k < 0 ? "original" : mmk_attachment_name(s, k), &piece));
        if (piece)
            check_outcome(ctx, mmk_write(ctx, piece, "/dev/null", (const char *[]){"plain", NULL}));
        mmk_stream_free(piece);
    }
    static const char *const methods[] = {"krylov=gmres", "krylov=bicgstab", "stop=preconditioned"};
    for (int k = 0; k < (s->attachment_count ? 3 : 1); k++) {
        mmk_stream *x;
        check_outcome(ctx, mmk_solve(ctx, s, (const char *[]){"max-iter=3", methods[k], NULL}, &x));
        mmk_stream_free(x);
    }
    mmk_status status = mmk_order_xpablo(ctx, s, (const char *[]){"max-block=3", NULL});
    check_outcome(ctx, status == MMK_OK ? mmk_overlap_obgp(ctx, s, NULL) : status);
}

void exercise(const void *bytes, size_t size, const read_options *options)
{
    mmk_context ctx = worker_context();
    source *input = NULL;
    require(&ctx, source_push(&ctx, &input, sizeof(memory_source)) == MMK_OK, "memory");
    input->name = "input";
    input->produce = produce;
    ((memory_source *)input)->next = bytes;
    ((memory_source *)input)->left = size;
    mmk_stream *s;
    check_outcome(&ctx, read_source(&ctx, &input, options, false, &s));
    source_close(input);
    bool small = s && s->body.rows <= LARGEST && s->body.cols <= LARGEST;
    for (int64_t k = 0; small && k < s->attachment_count; k++)
        small = s->attachments[k].data.rows <= LARGEST && s->attachments[k].data.cols <= LARGEST;
    if (small)
        use(&ctx, s);
    mmk_stream_free(s);
}
