/* Counting a product's entries costs nearly as much as computing them. So each thread takes a range
 * of rows and writes it into room that a sample predicts, and the gaps are closed afterwards. Only
 * if the room runs out is the work done again, with the counts then known. */
#include "sparse/multiply.h"

#include <stdlib.h>
#include <string.h>

#include "base/threads.h"
#include "sparse/permute.h"

enum { SAMPLE_STEP = 61, SPARE_ENTRIES = 1 << 14, SHORT_ROW = 128 };

typedef struct {
    mmk_index first, end;
    mmk_offset place, room, entries;
    row_sum row, spare;
} part;

static row_sum new_sum(arena *memory, mmk_index n)
{
    return (row_sum){ARENA_ZEROED(memory, n, scalar), ARENA_ZEROED(memory, n, uint16_t),
                     ARENA_NEW(memory, (int64_t)n + 1, mmk_index), 0};
}

static void discard(row_sum *s)
{
    for (mmk_index k = 0; k < s->count; k++)
        row_sum_take(s, s->index[k]);
    s->count = 0;
}

/* A short row is sorted by counting the smaller columns, which has no branch to mispredict. */
static void emit(row_sum *s, mmk_index *index, scalar *value)
{
    mmk_index count = s->count, padded = (count + 3) / 4 * 4, columns[SHORT_ROW];
    bool is_short = count <= SHORT_ROW;
    for (mmk_index k = 0; is_short && k < padded; k++)
        columns[k] = k < count ? s->index[k] : INT32_MAX;
    for (mmk_index k = 0; k < count; k++) {
        mmk_index j = s->index[k], rank = is_short ? 0 : k, others = is_short ? padded : 0;
#pragma omp simd reduction(+ : rank)
        for (mmk_index l = 0; l < others; l++)
            rank += columns[l] < j;
        index[rank] = j;
        value[rank] = row_sum_take(s, j);
    }
    s->count = 0;
    matrix row = {1, 0, SCALAR_FIELD, true, (mmk_offset[]){0, count}, index, value};
    if (!is_short)
        matrix_sort_row(&row, 0);
}

/* The rows sampled do not depend on the parts. */
static void predict(const row_recipe *recipe, part *p)
{
    for (mmk_offset i = p->first + (SAMPLE_STEP - 1 - p->first % SAMPLE_STEP); i < p->end;
         i += SAMPLE_STEP) {
        recipe->sum(recipe->data, (mmk_index)i, &p->row, &p->spare);
        p->entries += (mmk_offset)SAMPLE_STEP * p->row.count;
        discard(&p->row);
    }
    mmk_offset full = (mmk_offset)(p->end - p->first) * recipe->cols;
    p->room = p->entries + p->entries / 8 + SPARE_ENTRIES;
    p->room = p->room < full ? p->room : full;
}

/* Leaves the length of row i in start[i + 1]. */
static void fill(const row_recipe *recipe, part *shared, matrix *c)
{
    part p = *shared;
    mmk_offset used = 0;
    for (mmk_index i = p.first; i < p.end; i++) {
        recipe->sum(recipe->data, i, &p.row, &p.spare);
        mmk_offset at = p.place + used;
        used += c->start[i + 1] = p.row.count;
        if (used <= p.room)
            emit(&p.row, c->index + at, (scalar *)c->value + at);
        else
            discard(&p.row);
    }
    shared->entries = used;
}

static void close_gaps(const part *parts, int count, matrix *c)
{
    for (mmk_index i = 0; i < c->rows; i++)
        c->start[i + 1] += c->start[i];
    scalar *value = c->value;
    for (const part *p = parts + 1; p < parts + count; p++) {
        mmk_offset to = c->start[p->first];
        memmove(c->index + to, c->index + p->place, (size_t)p->entries * sizeof *c->index);
        memmove(value + to, value + p->place, (size_t)p->entries * sizeof *value);
    }
}

static mmk_status fill_parts(mmk_context *ctx, arena *memory, const row_recipe *recipe, part *parts,
                             int count, matrix *c)
{
    for (bool filled = false, fits = false;; filled = true) {
        mmk_offset entries = 0, room = 0;
        fits = filled;
        for (int k = 0; k < count; k++) {
            entries += parts[k].entries;
            fits = fits && parts[k].entries <= parts[k].room;
        }
        if (fits && entries <= recipe->most)
            break;
        matrix_free(c);
        if (entries > recipe->most)
            return MMK_OK;
        for (int k = 0; k < count; k++) {
            parts[k].place = room;
            room += parts[k].room = filled ? parts[k].entries : parts[k].room;
        }
        TRY(matrix_new_sparse(ctx, memory, recipe->rows, recipe->cols, room, SCALAR_FIELD, c));
#pragma omp parallel for schedule(static) num_threads(count)
        for (int k = 0; k < count; k++)
            fill(recipe, &parts[k], c);
    }
    close_gaps(parts, count, c);
    return MMK_OK;
}

mmk_status matrix_from_rows(mmk_context *ctx, arena *memory, const row_recipe *recipe, matrix *c)
{
    *c = (matrix){0};
    /* Each thread clears sums of its own, which must not outweigh its share of the work. */
    mmk_offset affordable = 1 + recipe->work / (1 + (mmk_offset)recipe->cols + recipe->inner);
    int count = team_size(ctx, recipe->work);
    count = count < affordable ? count : (int)affordable;
    part *parts = NEW(count, part);
    if (!parts)
        return OUT_OF_MEMORY(ctx);
    arena scratch = {0};
    for (int k = 0; k < count; k++)
        parts[k] = (part){.first = (mmk_index)((mmk_offset)recipe->rows * k / count),
                          .end = (mmk_index)((mmk_offset)recipe->rows * (k + 1) / count),
                          .row = new_sum(&scratch, recipe->cols),
                          .spare = new_sum(&scratch, recipe->inner)};
    mmk_status status = scratch.failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
    if (status == MMK_OK) {
#pragma omp parallel for schedule(static) num_threads(count)
        for (int k = 0; k < count; k++) {
            part own = parts[k];
            predict(recipe, &own);
            parts[k] = own;
        }
        status = fill_parts(ctx, memory, recipe, parts, count, c);
    }
    arena_free(&scratch);
    free(parts);
    return status;
}

static void sum_product(const void *data, mmk_index i, row_sum *row, row_sum *spare)
{
    (void)spare;
    const matrix *a = data, *b = a + 1;
    const scalar *left = a->value, *right = b->value;
    row_sum sum = *row;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        scalar factor = left[p];
        for (mmk_offset q = b->start[a->index[p]], end = b->start[a->index[p] + 1]; q < end; q++)
            row_sum_add(&sum, b->index[q], factor * right[q]);
    }
    *row = sum;
}

mmk_status matrix_product(mmk_context *ctx, arena *memory, const matrix *a, const matrix *b,
                          matrix *c)
{
    const matrix factors[] = {*a, *b};
    row_recipe recipe = {.rows = a->rows,
                         .cols = b->cols,
                         .work = matrix_entries(a) * (1 + matrix_entries(b) / (b->rows + 1)),
                         .most = INT64_MAX,
                         .data = factors,
                         .sum = sum_product};
    return matrix_from_rows(ctx, memory, &recipe, c);
}
