#include "multigrid/nodal/block_matrix.h"

#include <stdlib.h>

#include "base/threads.h"
#include "sparse/distinct.h"

enum {
    FIRST_CAPACITY = 64, /* blocks */
    CHUNK = 32,          /* rows that a thread takes at a time */
    SHORT_ROW = 64       /* the longest row that is sorted by insertion */
};

static bool reserve(block_accumulator *s, mmk_index capacity)
{
    quad *value =
        aligned_alloc(sizeof(quad), ((size_t)capacity * (size_t)s->quads + 1) * sizeof(quad));
    mmk_index *index = value ? realloc(s->index, (size_t)capacity * sizeof *index) : NULL;
    if (!index) {
        free(value);
        return false;
    }
    size_t held = (size_t)s->count * (size_t)s->quads;
    if (held > 0)
        memcpy(value, s->value, held * sizeof(quad));
    free(s->value);
    s->value = value;
    s->index = index;
    s->capacity = capacity;
    return true;
}

static void clear(block_accumulator *s)
{
    for (mmk_index k = 0; k < s->count; k++)
        s->position[s->index[k]] = -1;
    s->count = 0;
}

void block_accumulator_grow(block_accumulator *s)
{
    if (s->capacity < INT32_MAX / 2 && reserve(s, 2 * s->capacity))
        return;
    s->failed = true;
    clear(s);
}

static block_accumulator open_accumulator(mmk_index cols, int height, int width)
{
    block_accumulator s = {NEW(cols, mmk_index), .quads = quads_in(height) * width};
    s.failed = !s.position || !reserve(&s, FIRST_CAPACITY);
    for (mmk_index j = 0; !s.failed && j < cols; j++)
        s.position[j] = -1;
    return s;
}

static void close_accumulator(block_accumulator *s)
{
    free(s->position);
    free(s->index);
    free(s->value);
}

static void sort_indices(mmk_index count, mmk_index *index)
{
    if (count > SHORT_ROW) {
        sort_unique(count, index);
        return;
    }
    for (mmk_index k = 1; k < count; k++) {
        mmk_index j = index[k], l = k;
        for (; l > 0 && index[l - 1] > j; l--)
            index[l] = index[l - 1];
        index[l] = j;
    }
}

/* Copy the blocks out by ascending column. Each column's padding is overwritten by the next. */
VECTORISED static void store_row(arena *memory, block_accumulator *s, int height, int width,
                                 block_row *row)
{
    size_t numbers = (size_t)s->count * (size_t)(height * width) + OVERRUN;
    double *value =
        arena_allocate(memory, 1, numbers * sizeof *value + (size_t)s->count * sizeof *s->index);
    *row = (block_row){0};
    if (!value)
        return;
    *row = (block_row){s->count, (mmk_index *)(value + numbers), value};
    sort_indices(s->count, s->index);
    for (mmk_index k = 0; k < s->count; k++) {
        const quad *from = s->value + (ptrdiff_t)s->position[s->index[k]] * s->quads;
        row->index[k] = s->index[k];
        for (int j = 0; j < width; j++, value += height)
            for (ptrdiff_t q = 0; q < quads_in(height); q++)
                memcpy(value + 4 * q, from++, sizeof *from);
    }
    memset(value, 0, OVERRUN * sizeof *value);
}

mmk_status block_matrix_from_rows(mmk_context *ctx, arena *memory, const block_recipe *r,
                                  block_matrix *c)
{
    arena rows = {0};
    *c = (block_matrix){r->rows, r->cols, r->height, r->width,
                        .row = ARENA_NEW(&rows, r->rows, block_row)};
    const mmk_offset limit = r->max_blocks > 0 ? r->max_blocks : INT64_MAX;
    _Atomic mmk_offset blocks = 0;
    bool failed = false;
#pragma omp parallel num_threads(team_size(ctx, r->work)) reduction(|| : failed)
    {
        arena own = {0};
        block_accumulator row = open_accumulator(r->cols, r->height, r->width);
        block_accumulator spare = open_accumulator(r->spare_cols, r->height, r->spare_width);
#pragma omp for schedule(dynamic)
        for (mmk_index chunk = 0; chunk <= (r->rows - 1) / CHUNK; chunk++) {
            mmk_offset made = 0;
            for (mmk_index i = chunk * CHUNK; i < r->rows && i / CHUNK == chunk; i++) {
                if (!c->row || row.failed || spare.failed || own.failed || blocks > limit)
                    break;
                r->sum(r->data, i, &row, &spare);
                store_row(&own, &row, r->height, r->width, &c->row[i]);
                made += row.count;
                clear(&row);
                clear(&spare);
            }
            blocks += made;
        }
        failed = !c->row || row.failed || spare.failed || own.failed;
        close_accumulator(&row);
        close_accumulator(&spare);
#pragma omp critical(mmk_block_rows)
        arena_adopt(&rows, &own);
    }

    c->blocks = blocks;
    if (failed || blocks > limit)
        c->row = NULL;
    else
        arena_adopt(memory, &rows);
    arena_free(&rows);
    return failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

INLINED void multiply_rows(int h, int w, const block_matrix *a, mmk_index first, const double *x,
                           double *y)
{
    for (mmk_index i = first; i < a->rows && i - first < CHUNK; i++) {
        const block_row row = a->row[i];
        node_column sum = {0};
        for (ptrdiff_t k = 0; k < row.count; k++)
            add_block_product(h, w, row.value + k * h * w, x + (ptrdiff_t)row.index[k] * w, sum.q);
        memcpy(y + (ptrdiff_t)i * h, sum.at, (size_t)h * sizeof *y);
    }
}

VECTORISED static void multiply_chunk(const block_matrix *a, mmk_index first, const double *x,
                                      double *y)
{
    WITH_SHAPE(a->height, a->width, multiply_rows, a, first, x, y)
}

void block_matrix_multiply(mmk_context *ctx, const block_matrix *a, const double *x, double *y)
{
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, block_matrix_entries(a)))
    for (mmk_index chunk = 0; chunk <= (a->rows - 1) / CHUNK; chunk++)
        multiply_chunk(a, chunk * CHUNK, x, y);
}

double *diagonal_block(const block_matrix *a, mmk_index i)
{
    const block_row *row = &a->row[i];
    return row->value +
           (ptrdiff_t)sorted_position(row->count, row->index, i) * a->height * a->width;
}

mmk_status block_matrix_columns(mmk_context *ctx, arena *memory, const block_matrix *a,
                                matrix *columns)
{
    TRY(matrix_new_sparse(ctx, memory, a->cols, a->rows, a->blocks, MMK_INTEGER, columns));
    mmk_offset *end = columns->start;
    memset(end, 0, (size_t)a->cols * sizeof *end);
    for (mmk_index i = 0; i < a->rows; i++)
        for (mmk_index k = 0; k < a->row[i].count; k++)
            end[a->row[i].index[k]]++;
    for (mmk_index j = 1; j < a->cols; j++)
        end[j] += end[j - 1];

    /* Filling each list from its end leaves the ends at the starts. */
    for (mmk_index i = a->rows - 1; i >= 0; i--) {
        for (mmk_index k = 0; k < a->row[i].count; k++) {
            mmk_offset p = --end[a->row[i].index[k]];
            columns->index[p] = i;
            ((mmk_index *)columns->value)[p] = k;
        }
    }
    return MMK_OK;
}

mmk_status block_matrix_to_scalar(mmk_context *ctx, arena *memory, const block_matrix *a, matrix *s)
{
    const int h = a->height, w = a->width;
    TRY(matrix_new_sparse(ctx, memory, a->rows * h, a->cols * w, block_matrix_entries(a), MMK_REAL,
                          s));
    mmk_offset p = 0;
    for (mmk_index i = 0; i < s->rows; s->start[++i] = p) {
        const block_row *row = &a->row[i / h];
        for (ptrdiff_t k = 0; k < (ptrdiff_t)row->count * w; k++, p++) {
            s->index[p] = row->index[k / w] * w + (int)(k % w);
            ((double *)s->value)[p] = row->value[k * h + i % h];
        }
    }
    return MMK_OK;
}

typedef struct {
    const matrix *s;
    int height, width;
} scalar_rows;

static void sum_scalar_rows(const void *data, mmk_index node, block_accumulator *row,
                            block_accumulator *spare)
{
    (void)spare;
    const scalar_rows *from = data;
    const matrix *s = from->s;
    if (s->rows == s->cols && from->height == from->width)
        accumulated_block(row, node);
    for (mmk_index c = 0, i = node * from->height; c < from->height; c++, i++) {
        for (mmk_offset p = s->start[i]; p < s->start[i + 1]; p++) {
            double *block = (double *)accumulated_block(row, s->index[p] / from->width);
            block[s->index[p] % from->width * 4 * quads_in(from->height) + c] =
                ((const double *)s->value)[p];
        }
    }
}

mmk_status block_matrix_from_scalar(mmk_context *ctx, arena *memory, const matrix *s, int height,
                                    int width, block_matrix *a)
{
    block_recipe recipe = {s->rows / height,
                           s->cols / width,
                           .height = height,
                           width,
                           .work = matrix_entries(s),
                           .data = &(scalar_rows){s, height, width},
                           sum_scalar_rows};
    return block_matrix_from_rows(ctx, memory, &recipe, a);
}
