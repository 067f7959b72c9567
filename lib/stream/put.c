#include "stream/put.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/distinct.h"
#include "sparse/part.h"
#include "sparse/permute.h"
#include "stream/put_cover.h"
#include "stream/stripe_labels.h"
#include "stream/transform.h"
#include "stream/validate.h"
#include "stream/vectors.h"

const option put_option_table[] = {
    {"inverse", OPT_FLAG, offsetof(put_options, inverse),
     .help = "the permutation gives each index its new place, as ndmetis writes it"},
    {"zero-based", OPT_FLAG, offsetof(put_options, zero_based),
     .help = "FILE counts from 0 (default: if it holds a 0)"},
    {0}};

typedef struct {
    mmk_stream *stream, *given;
    const struct put_kind *kind;
    const char *path; /* of `given`, for messages */
    const put_options *o;
    matrix column; /* the body of `given` as dense vectors */
    arena scratch;
} put;

typedef enum { BOTH_SIDES, ROW_SIDE, COLUMN_SIDE } matrix_side;

/* One of the things that can be put. */
typedef struct put_kind {
    const char *name;
    mmk_status (*apply)(mmk_context *ctx, put *p);
    put_input input;
    matrix_side side; /* which a permutation or a scaling acts on, or vectors belong to */
    bool any_shape;   /* the body need not be square */
} put_kind;

/* Take the given body as one real column of n numbers, in p->column. */
static mmk_status take_column(mmk_context *ctx, put *p, mmk_index n)
{
    TRY(take_vectors(ctx, p->path, &p->given->body, n, &p->column));
    if (p->column.cols != 1 || p->column.field != MMK_REAL)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: %s needs one column of %d real numbers", p->path,
                    p->kind->name, n);
    return MMK_OK;
}

/* The number that the file counts from: 0 if it holds a 0 or the user says so, and otherwise 1. */
static int base_of(const put *p, const double *x, mmk_index n)
{
    bool has_zero = false;
    for (mmk_index i = 0; i < n; i++)
        has_zero = has_zero || x[i] == 0;
    return has_zero || p->o->zero_based ? 0 : 1;
}

/* indices = x - base, in scratch memory. Fails unless they are whole numbers from 0 to bound
 * - 1. */
static mmk_status to_indices(mmk_context *ctx, put *p, const double *x, mmk_index n, int base,
                             mmk_index bound, mmk_index **indices)
{
    if (!(*indices = ARENA_NEW(&p->scratch, n, mmk_index)))
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < n; i++) {
        if (x[i] != floor(x[i]) || x[i] < base || x[i] - base >= bound)
            return FAIL(ctx, MMK_BAD_INPUT,
                        "%s: number %d is %.15g, but %s needs whole numbers from %d to %d", p->path,
                        i + 1, x[i], p->kind->name, base, bound - 1 + base);
        (*indices)[i] = (mmk_index)(x[i] - base);
    }
    return MMK_OK;
}

static mmk_status take_indices(mmk_context *ctx, put *p, mmk_index n, mmk_index bound,
                               mmk_index **indices)
{
    TRY(take_column(ctx, p, n));
    const double *x = p->column.value;
    return to_indices(ctx, p, x, n, base_of(p, x, n), bound, indices);
}

/* Log a note if the file was found to count from 0. Call it once the numbers have passed every
 * check, so that a failure prints only its own line. */
static void note_base(mmk_context *ctx, const put *p, const mmk_index *indices)
{
    if (!p->o->zero_based && p->column.rows > 0 &&
        ((const double *)p->column.value)[0] == indices[0])
        log_message(ctx, MMK_NOTE, "%s: holds a 0, so it counts from 0", p->path);
}

/* B := B(p, p), B(p, :) or B(:, p), where B is the body. */
static mmk_status put_permutation(mmk_context *ctx, put *p)
{
    mmk_index n = p->stream->body.rows, *order, *place = ARENA_NEW(&p->scratch, n, mmk_index);
    TRY(take_indices(ctx, p, n, n, &order));
    if (!place)
        return OUT_OF_MEMORY(ctx);

    if (!permutation_invert(n, order, place)) {
        mmk_index i = 0;
        while (place[order[i]] == i)
            i++;
        return FAIL(ctx, MMK_BAD_INPUT, "%s: not a permutation: numbers %d and %d are both %.0f",
                    p->path, place[order[i]] + 1, i + 1, ((const double *)p->column.value)[i]);
    }
    note_base(ctx, p, order);

    const mmk_index *permutation = p->o->inverse ? place : order;
    if (p->kind->side == ROW_SIDE)
        return stream_permute_rows(ctx, p->stream, permutation);
    if (p->kind->side == COLUMN_SIDE)
        return stream_permute_columns(ctx, p->stream, permutation);
    return stream_permute(ctx, p->stream, permutation);
}

/* B := diag(r) B or B diag(c). The factors are given in the original numbering, so they are first
 * permuted as the body has been. */
static mmk_status put_scaling(mmk_context *ctx, put *p)
{
    mmk_index n = p->stream->body.rows;
    bool rows = p->kind->side == ROW_SIDE;
    TRY(take_column(ctx, p, n));

    const double *given = p->column.value;
    const mmk_index *order = stream_values(p->stream, rows ? "row-perm" : "col-perm");
    double *factor = ARENA_NEW(&p->scratch, n, double), *ones = ARENA_NEW(&p->scratch, n, double);
    if (p->scratch.failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < n; i++) {
        if (given[i] <= 0)
            return FAIL(ctx, MMK_BAD_INPUT, "%s: number %d is %g, but a scaling must be positive",
                        p->path, i + 1, given[i]);
        factor[i] = given[permuted(order, i)];
        ones[i] = 1;
    }

    const double *r = rows ? factor : ones, *c = rows ? ones : factor;
    if (!stream_can_scale(ctx, p->stream, r, c))
        return FAIL(ctx, MMK_BAD_INPUT, "%s: this scaling would overflow or underflow an entry",
                    p->path);
    return stream_scale(ctx, p->stream, r, c);
}

/* Renumber the labels, in their order, so that none is unused. METIS can leave a part empty. */
static mmk_status renumber_labels(mmk_context *ctx, put *p, mmk_index n, mmk_index *label)
{
    mmk_index *used = ARENA_NEW(&p->scratch, n, mmk_index);
    if (!used)
        return OUT_OF_MEMORY(ctx);
    mmk_index count = sort_unique(n, memcpy(used, label, (size_t)n * sizeof *used));
    if (count == 0 || used[count - 1] == count - 1)
        return MMK_OK;
    for (mmk_index i = 0; i < n; i++)
        label[i] = sorted_position(count, used, label[i]);
    log_message(ctx, MMK_NOTE, "%s: some numbers are unused; renumbered the others from 1 to %d",
                p->path, count);
    return MMK_OK;
}

static mmk_status copy_labels(mmk_context *ctx, mmk_index n, mmk_index *label, matrix *labels)
{
    return matrix_copy(ctx, NULL,
                       &(matrix){.rows = n, .cols = 1, .field = MMK_INTEGER, .value = label},
                       MMK_INTEGER, labels);
}

/* Take n labels, such as the block of each unknown, and number them from 0 with none unused. */
static mmk_status take_labels(mmk_context *ctx, put *p, mmk_index n, matrix *labels)
{
    mmk_index *label;
    TRY(take_indices(ctx, p, n, INT32_MAX - 1, &label));
    note_base(ctx, p, label);
    TRY(renumber_labels(ctx, p, n, label));
    return copy_labels(ctx, n, label, labels);
}

static mmk_status put_blocks(mmk_context *ctx, put *p)
{
    matrix blocks;
    TRY(take_labels(ctx, p, p->stream->body.cols, &blocks));
    stream_drop_block_dependents(ctx, p->stream);
    return stream_attach_structure(ctx, p->stream, p->kind->name, &blocks);
}

static mmk_status put_levels(mmk_context *ctx, put *p)
{
    matrix levels;
    TRY(take_labels(ctx, p, p->stream->body.cols, &levels));
    return stream_attach_structure(ctx, p->stream, p->kind->name, &levels);
}

static mmk_status put_colors(mmk_context *ctx, put *p)
{
    matrix colors;
    TRY(take_labels(ctx, p, p->stream->body.cols, &colors));
    return stream_attach(ctx, p->stream, p->kind->name, &colors, NULL, false);
}

/* Check that no nonzero joins two blocks of one colour. Only the blocks are checked, since the
 * overlap of a cover may join blocks that were coloured before it grew. */
static mmk_status check_block_colors(mmk_context *ctx, const put *p, const mmk_index *color)
{
    const matrix *a = &p->stream->body;
    const mmk_index *block = stream_values(p->stream, "blocks");
    for (mmk_index i = 0; i < a->rows; i++) {
        for (mmk_offset q = a->start[i]; q < a->start[i + 1]; q++) {
            mmk_index k = block[i], l = block[a->index[q]];
            if (k != l && color[k] == color[l] && !matrix_is_zero(a, q))
                return FAIL(ctx, MMK_BAD_INPUT,
                            "%s: blocks %d and %d have one colour, but entry (%d, %d) joins them",
                            p->path, k + 1, l + 1, i + 1, a->index[q] + 1);
        }
    }
    return MMK_OK;
}

static mmk_status put_block_colors(mmk_context *ctx, put *p)
{
    mmk_index count = stream_label_count(p->stream, "blocks");
    if (count == 0)
        return FAIL(ctx, MMK_BAD_INPUT, "the stream has no blocks to colour; attach them first");
    matrix colors;
    TRY(take_labels(ctx, p, count, &colors));
    mmk_status status = check_block_colors(ctx, p, colors.value);
    if (status == MMK_OK)
        status = stream_attach_structure(ctx, p->stream, p->kind->name, &colors);
    matrix_free(&colors);
    return status;
}

/* The two columns give each unknown its grid line and its stripe. A stripe of 0 marks an interface,
 * so only the grid lines can count from 0. */
static mmk_status put_stripes(mmk_context *ctx, put *p)
{
    mmk_index n = p->stream->body.rows, *line, *stripe;
    TRY(take_vectors(ctx, p->path, &p->given->body, n, &p->column));
    if (p->column.cols != 2 || p->column.field != MMK_REAL)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: stripes needs two columns: grid line and stripe",
                    p->path);

    const double *x = p->column.value;
    TRY(to_indices(ctx, p, x, n, base_of(p, x, n), n, &line));
    TRY(to_indices(ctx, p, x + n, n, 0, n + 1, &stripe));

    matrix labels;
    TRY(matrix_new_dense(ctx, NULL, n, 2, MMK_INTEGER, &labels));
    mmk_index *label = labels.value;
    for (mmk_index i = 0; i < n; i++) {
        label[i] = line[i];
        label[(mmk_offset)n + i] = stripe[i] - 1;
    }

    const char *fault = stripe_labels_error(&labels, n, stripe);
    if (fault) {
        matrix_free(&labels);
        return FAIL(ctx, MMK_BAD_INPUT, "%s: %s", p->path, fault);
    }
    note_base(ctx, p, line);
    return stream_attach_structure(ctx, p->stream, p->kind->name, &labels);
}

/* Attach right-hand sides, which have a number for each row, or solutions, which have one for each
 * column. */
static mmk_status put_vectors(mmk_context *ctx, put *p)
{
    mmk_stream *s = p->stream;
    bool rhs = p->kind->side == ROW_SIDE;
    const matrix *b = stream_matrix(s, "rhs");
    TRY(take_vectors(ctx, p->path, &p->given->body, rhs ? s->body.rows : s->body.cols, &p->column));
    if (!rhs && b && b->cols != p->column.cols)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: %d columns, but the stream's rhs has %d", p->path,
                    p->column.cols, b->cols);
    if (rhs && b)
        stream_drop(ctx, s, "solution", "belonged to the old rhs");
    return stream_attach(ctx, s, p->kind->name, &p->column, NULL, false);
}

static mmk_status put_coordinates(mmk_context *ctx, put *p)
{
    const matrix *given = stream_matrix_or_body(p->given, p->kind->name);
    TRY(take_coordinates(ctx, p->path, given, p->stream->body.cols, &p->column));
    return stream_attach(ctx, p->stream, p->kind->name, &p->column, NULL, false);
}

static mmk_status put_near_null(mmk_context *ctx, put *p)
{
    const matrix *given = stream_matrix_or_body(p->given, p->kind->name);
    TRY(take_near_null(ctx, p->path, given, p->stream->body.cols, &p->column));
    return stream_attach(ctx, p->stream, p->kind->name, &p->column, NULL, false);
}

/* Attach the field of each unknown of a saddle-point system: 1, or 2 for a constraint. */
static mmk_status put_fields(mmk_context *ctx, put *p)
{
    bool replaces = stream_attachment(p->stream, "fields");
    mmk_index n = p->stream->body.cols, *field;
    matrix fields;
    TRY(take_indices(ctx, p, n, 2, &field));
    note_base(ctx, p, field);
    TRY(copy_labels(ctx, n, field, &fields));
    TRY(stream_attach(ctx, p->stream, p->kind->name, &fields, NULL, false));

    /* A Schur complement that came before any fields is kept, if it has the right size. */
    const matrix *schur = stream_matrix(p->stream, "schur");
    if (schur && (replaces || schur->rows != constraint_count(p->stream)))
        stream_drop(ctx, p->stream, "schur", "was made for other fields");
    return MMK_OK;
}

/* Attach an approximate Schur complement, which has a row and a column for each constraint. */
static mmk_status put_schur(mmk_context *ctx, put *p)
{
    const matrix *given = &p->given->body;
    mmk_index m = constraint_count(p->stream), n = p->stream->body.rows;
    if (m >= 0 && (given->rows != m || given->cols != m))
        return FAIL(
            ctx, MMK_BAD_INPUT,
            "%s: %d x %d, but schur needs a row and a column for each of the %d constraints",
            p->path, given->rows, given->cols, m);
    if (given->rows != given->cols || given->rows == 0 || given->rows >= n)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: %d x %d, but schur must be square, with a row for each constraint among "
                    "the %d unknowns",
                    p->path, given->rows, given->cols, n);
    if (given->field > p->stream->body.field)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: complex, but the matrix is real", p->path);

    matrix sparse, schur;
    TRY(matrix_view_sparse(ctx, &p->scratch, given, &sparse));
    TRY(matrix_without_zeros(ctx, NULL, &sparse, &schur));
    return stream_attach_schur(ctx, p->stream, &schur, NULL);
}

static mmk_status put_whole_cover(mmk_context *ctx, put *p)
{
    return put_cover(ctx, p->stream, p->path, p->given, p->o->zero_based);
}

static const put_kind kinds[] = {
    {"perm", put_permutation, .side = BOTH_SIDES},
    {"row-perm", put_permutation, .side = ROW_SIDE},
    {"col-perm", put_permutation, .side = COLUMN_SIDE},
    {"row-scale", put_scaling, .side = ROW_SIDE},
    {"col-scale", put_scaling, .side = COLUMN_SIDE},
    {"blocks", put_blocks, .input = PUT_COLUMNS},
    {"cover", put_whole_cover, .input = PUT_LISTS},
    {"levels", put_levels, .input = PUT_COLUMNS},
    {"colors", put_colors, .any_shape = true},
    {"fields", put_fields, .input = PUT_COLUMNS},
    {"rhs", put_vectors, .side = ROW_SIDE, .any_shape = true},
    {"solution", put_vectors, .side = COLUMN_SIDE, .any_shape = true},
    {"coordinates", put_coordinates, .input = PUT_COLUMNS},
    {"near-null", put_near_null, .input = PUT_COLUMNS},
    {"stripes", put_stripes, .input = PUT_COLUMNS},
    {"block-colors", put_block_colors, .input = PUT_COLUMNS},
    {"schur", put_schur, .input = PUT_MATRIX},
};

static mmk_status find_kind(mmk_context *ctx, const char *name, const put_kind **kind)
{
    suggestion near = {.word = name};
    for (*kind = kinds; *kind < kinds + sizeof kinds / sizeof *kinds; ++*kind) {
        if (strcmp(name, (*kind)->name) == 0)
            return MMK_OK;
        suggest(&near, "", (*kind)->name, strlen((*kind)->name));
    }
    return FAIL(ctx, MMK_BAD_USAGE, "'%.60s' cannot be attached%s", name,
                near.hint[0] ? near.hint : "; see mmput --help");
}

void put_complete_name(completion *c)
{
    for (const put_kind *kind = kinds; kind < kinds + sizeof kinds / sizeof *kinds; kind++)
        offer(c, "", kind->name, strlen(kind->name), "");
}

mmk_status put_check(mmk_context *ctx, const char *name, const char *const *settings,
                     put_options *o)
{
    const put_kind *kind;
    *o = (put_options){0};
    TRY(find_kind(ctx, name, &kind));
    TRY(options_parse(ctx, put_option_table, settings, o));
    if (o->inverse && kind->apply != put_permutation)
        return FAIL(ctx, MMK_BAD_USAGE, "--inverse is for permutations");
    o->kind = kind;
    o->input = kind->input;
    return MMK_OK;
}

mmk_status put_prepare(mmk_context *ctx, mmk_stream *s, const put_options *o)
{
    return o->kind->any_shape ? MMK_OK : stream_require_square(ctx, s);
}

mmk_status put_apply(mmk_context *ctx, mmk_stream *s, const put_options *o, const char *path,
                     mmk_stream *given)
{
    put p = {.stream = s, .given = given, .kind = o->kind, .path = path, .o = o};
    mmk_status status = o->kind->apply(ctx, &p);
    matrix_free(&p.column);
    arena_free(&p.scratch);
    TRY(status);

    char command[64];
    snprintf(command, sizeof command, "mmput %s FILE", o->kind->name);
    return stream_record(ctx, s, command, put_option_table, o);
}
