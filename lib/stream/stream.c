#include "stream/stream.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAME_GRAPH = BODY_SCALED | BODY_PERMUTED, /* these keep the graph, up to its numbering */
    ANY_CHANGE = SAME_GRAPH | BODY_ROWS_PERMUTED | BODY_COLUMNS_PERMUTED
};

/* Attachments are validated in this order, so "blocks" and "fields" come before those whose size
 * depends on them. */
const attachment_kind attachment_kinds[] = {
    {"row-perm", HOLDS_PERMUTATION, ONE_PER_ROW, ANY_CHANGE, "a permutation of the rows",
     .needs_square = true},
    {"col-perm", HOLDS_PERMUTATION, ONE_PER_COLUMN, ANY_CHANGE, "a permutation of the columns",
     .needs_square = true},
    {"row-scale", HOLDS_SCALING, ONE_PER_ROW, ANY_CHANGE, "a positive factor for each row",
     .needs_square = true},
    {"col-scale", HOLDS_SCALING, ONE_PER_COLUMN, ANY_CHANGE, "a positive factor for each column",
     .needs_square = true},
    {"blocks", HOLDS_PARTITION, ONE_PER_COLUMN, SAME_GRAPH,
     "a partition of the rows into blocks numbered from 1", .needs_square = true,
     .follows_columns = true, .structure = STRUCTURE_BLOCKS},
    {"cover", HOLDS_COVER, ONE_PER_COLUMN, SAME_GRAPH,
     "a cover with each row in one core, and no empty core", .needs_square = true,
     .follows_columns = true, .structure = STRUCTURE_COVER},
    {"block-colors", HOLDS_PARTITION, ONE_PER_BLOCK, SAME_GRAPH,
     "a colour for each block, numbered from 1", .structure = STRUCTURE_BLOCK_COLORS},
    {"levels", HOLDS_PARTITION, ONE_PER_COLUMN, SAME_GRAPH,
     "a level for each column, numbered from 1", .needs_square = true, .follows_columns = true,
     .structure = STRUCTURE_LEVELS},
    {"colors", HOLDS_PARTITION, ONE_PER_COLUMN, ANY_CHANGE,
     "a colour for each column, numbered from 1", .follows_columns = true},
    {"fields", HOLDS_FIELDS, ONE_PER_COLUMN, SAME_GRAPH, "1 or 2 for each column",
     .needs_square = true, .follows_columns = true},
    /* The stripes do not record an unknown's place along its line, so no permutation keeps them. */
    {"stripes", HOLDS_STRIPES, ONE_PER_COLUMN, BODY_SCALED,
     "whole grid lines in stripes, with interfaces between", .needs_square = true,
     .structure = STRUCTURE_STRIPES},
    {"rhs", HOLDS_VECTORS, ONE_PER_ROW, ANY_CHANGE,
     .requirement = "an array of finite numbers with the matrix's rows"},
    {"solution", HOLDS_VECTORS, ONE_PER_COLUMN, ANY_CHANGE,
     .requirement = "an array of finite numbers with a row for each unknown"},
    /* Older streams may use these two names for arrays of any shape, and must still open. */
    {"coordinates", HOLDS_GEOMETRY, .survives = ANY_CHANGE},
    {"near-null", HOLDS_GEOMETRY, ONE_PER_COLUMN, .survives = ANY_CHANGE},
    {"schur", HOLDS_SCHUR, ONE_PER_CONSTRAINT, SAME_GRAPH,
     "a square sparse matrix of finite numbers, with a row for each constraint",
     .structure = STRUCTURE_SCHUR},
    {"precond", HOLDS_PRECONDITIONER, .survives = 0},
    {NULL, HOLDS_UNKNOWN, .survives = 0},
};

const attachment_kind *attachment_kind_named(const char *name)
{
    const attachment_kind *kind = attachment_kinds;
    while (kind->name && strcmp(name, kind->name) != 0)
        kind++;
    return kind;
}

mmk_status stream_new(mmk_context *ctx, mmk_stream **stream)
{
    *stream = calloc(1, sizeof **stream);
    return *stream ? MMK_OK : OUT_OF_MEMORY(ctx);
}

static void attachment_free(attachment *a)
{
    free(a->name);
    free(a->label);
    matrix_free(&a->data);
}

void mmk_stream_free(mmk_stream *stream)
{
    if (!stream)
        return;
    for (int64_t k = 0; k < stream->attachment_count; k++)
        attachment_free(&stream->attachments[k]);
    free(stream->attachments);
    free(stream->slots);
    arena_free(&stream->stored);
    matrix_free(&stream->body);
    text_free(&stream->comments);
    text_free(&stream->history);
    free(stream);
}

void stream_set_body(mmk_stream *s, matrix *body)
{
    matrix_free(&s->body);
    s->body = *body;
    *body = (matrix){0};
}

body_shape stream_shape(const mmk_stream *s)
{
    return s->shared ? s->whole : (body_shape){s->body.rows, s->body.cols, s->body.start != NULL};
}

/* The slot that holds `name`, or the vacant one where it would go: FNV-1a with linear probing. A
 * stored preconditioner may have very many pieces, so a linear search would not do. */
static int64_t *find_slot(const mmk_stream *s, const char *name)
{
    uint64_t hash = 0xcbf29ce484222325U, mask = 2 * (uint64_t)s->attachment_capacity - 1;
    for (const char *c = name; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    for (hash ^= hash >> 32;; hash++) {
        int64_t *slot = &s->slots[hash & mask];
        if (!*slot || strcmp(s->attachments[*slot - 1].name, name) == 0)
            return slot;
    }
}

static void rebuild_slots(mmk_stream *s)
{
    memset(s->slots, 0, 2 * (size_t)s->attachment_capacity * sizeof *s->slots);
    for (int64_t k = 0; k < s->attachment_count; k++)
        *find_slot(s, s->attachments[k].name) = k + 1;
}

/* Make room for one more attachment. The capacity stays a power of two, as find_slot() needs. */
static bool make_room(mmk_stream *s)
{
    if (s->attachment_count < s->attachment_capacity)
        return true;
    int64_t capacity = s->attachment_capacity ? 4 * s->attachment_capacity : 16;
    int64_t *slots = NEW(2 * capacity, int64_t);
    attachment *list = slots ? realloc(s->attachments, (size_t)capacity * sizeof *list) : NULL;
    if (!list) {
        free(slots);
        return false;
    }
    free(s->slots);
    s->slots = slots;
    s->attachments = list;
    s->attachment_capacity = capacity;
    rebuild_slots(s);
    return true;
}

const attachment *stream_attachment(const mmk_stream *s, const char *name)
{
    int64_t position = s && s->slots ? *find_slot(s, name) : 0;
    return position ? &s->attachments[position - 1] : NULL;
}

const matrix *stream_matrix(const mmk_stream *s, const char *name)
{
    const attachment *a = stream_attachment(s, name);
    return a ? &a->data : NULL;
}

const matrix *stream_matrix_or_body(const mmk_stream *s, const char *name)
{
    const matrix *attached = stream_matrix(s, name);
    return attached ? attached : &s->body;
}

void *stream_values(const mmk_stream *s, const char *name)
{
    const attachment *a = stream_attachment(s, name);
    return a ? a->data.value : NULL;
}

const char *mmk_attachment_name(const mmk_stream *stream, int64_t k)
{
    return k >= 0 && k < stream->attachment_count ? stream->attachments[k].name : NULL;
}

mmk_status stream_attach(mmk_context *ctx, mmk_stream *s, const char *name, matrix *data,
                         const char *label, bool by_columns)
{
    attachment a = {strdup(name), label ? strdup(label) : NULL, *data, by_columns};
    *data = (matrix){0};
    if (!a.name || (label && !a.label) || !make_room(s)) {
        attachment_free(&a);
        return OUT_OF_MEMORY(ctx);
    }
    int64_t *slot = find_slot(s, name);
    if (*slot)
        attachment_free(&s->attachments[*slot - 1]);
    else
        *slot = ++s->attachment_count;
    s->attachments[*slot - 1] = a;
    return MMK_OK;
}

void stream_set_structure(mmk_stream *s, const char *name, size_t length)
{
    snprintf(s->structure_name, sizeof s->structure_name, "%.*s", (int)length, name);
    s->structure = attachment_kind_named(s->structure_name)->structure;
}

static mmk_status attach_structure(mmk_context *ctx, mmk_stream *s, const char *name, matrix *data,
                                   const char *label)
{
    TRY(stream_attach(ctx, s, name, data, label, false));
    stream_set_structure(s, name, strlen(name));
    if (stream_attachment(s, "precond"))
        log_message(ctx, MMK_NOTE,
                    "the stored preconditioner stays in force; only one built anew, with -p, uses "
                    "the new %s",
                    name);
    return MMK_OK;
}

mmk_status stream_attach_structure(mmk_context *ctx, mmk_stream *s, const char *name, matrix *data)
{
    return attach_structure(ctx, s, name, data, NULL);
}

mmk_status stream_attach_schur(mmk_context *ctx, mmk_stream *s, matrix *data, const char *splitting)
{
    return attach_structure(ctx, s, "schur", data, splitting);
}

bool name_in_family(const char *name, const char *family)
{
    size_t length = strlen(family);
    return strncmp(name, family, length) == 0 && (name[length] == '\0' || name[length] == '.');
}

void stream_drop(mmk_context *ctx, mmk_stream *s, const char *name, const char *reason)
{
    int64_t kept = 0;
    for (int64_t k = 0; k < s->attachment_count; k++) {
        if (name_in_family(s->attachments[k].name, name))
            attachment_free(&s->attachments[k]);
        else
            s->attachments[kept++] = s->attachments[k];
    }
    if (kept == s->attachment_count)
        return;
    s->attachment_count = kept;
    rebuild_slots(s);
    if (attachment_kind_named(name)->content == HOLDS_PRECONDITIONER)
        arena_free(&s->stored);

    /* If the structure attached last is gone, any blocks that remain take its place. */
    if (strcmp(name, s->structure_name) == 0) {
        const char *left = stream_attachment(s, "blocks") ? "blocks" : "";
        stream_set_structure(s, left, strlen(left));
    }

    if (reason)
        log_message(ctx, MMK_NOTE, "dropped %s, which %s", name, reason);
}

void stream_keep(mmk_stream *s, bool (*wanted)(const char *name))
{
    int64_t kept = 0;
    for (int64_t k = 0; k < s->attachment_count; k++) {
        if (wanted(s->attachments[k].name))
            s->attachments[kept++] = s->attachments[k];
        else
            attachment_free(&s->attachments[k]);
    }
    s->attachment_count = kept;
    if (s->slots)
        rebuild_slots(s);
}

mmk_index stream_label_count(const mmk_stream *s, const char *name)
{
    const mmk_index *label = stream_values(s, name);
    mmk_index count = 0;
    for (mmk_index i = 0, n = label ? stream_shape(s).rows : 0; i < n; i++)
        count = label[i] < count ? count : label[i] + 1;
    return count;
}

transformation stream_transformation(const mmk_stream *s)
{
    return (transformation){stream_values(s, "row-perm"), stream_values(s, "col-perm"),
                            stream_values(s, "row-scale"), stream_values(s, "col-scale")};
}

mmk_status stream_record(mmk_context *ctx, mmk_stream *s, const char *command, const option *table,
                         const void *values)
{
    text_add(&s->history, command);
    options_describe(&s->history, table, values, STYLE_COMMAND, "");
    text_add(&s->history, "\n");
    s->bare = false;
    if (s->history.failed)
        return OUT_OF_MEMORY(ctx);
    s->provenance = history_decode(text_string(&s->history));
    return MMK_OK;
}

mmk_status stream_require_square(mmk_context *ctx, mmk_stream *s)
{
    const matrix *a = &s->body;
    body_shape shape = stream_shape(s);
    if (shape.rows != shape.cols || shape.rows == 0)
        return FAIL(ctx, MMK_BAD_INPUT, "the matrix is %d x %d, but this step needs %s", shape.rows,
                    shape.cols, shape.rows == shape.cols ? "at least one row" : "a square one");
    matrix converted;
    if (a->field == MMK_INTEGER) {
        TRY(matrix_copy(ctx, NULL, a, MMK_REAL, &converted));
        stream_set_body(s, &converted);
    }
    if (!a->start) {
        TRY(matrix_to_sparse(ctx, NULL, a, &converted));
        stream_set_body(s, &converted);
    }
    return MMK_OK;
}
