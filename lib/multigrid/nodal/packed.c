#include "multigrid/nodal/packed.h"

#include <float.h>

#include "base/threads.h"

enum { CHUNK = 64 }; /* rows in one call of the vectorised kernel */

/* Allocate the blocks, once the starts are known. */
static mmk_status allocate_blocks(mmk_context *ctx, arena *memory, packed_matrix *a)
{
    a->index = ARENA_NEW(memory, a->start[a->rows], mmk_index);
    a->value = ARENA_NEW(memory, packed_entries(a) + OVERRUN, float);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    memset(a->value + packed_entries(a), 0, OVERRUN * sizeof *a->value);
    return MMK_OK;
}

static inline bool is_selected(block_selection which, const blocking *order, mmk_index i,
                               mmk_index j)
{
    return which == ALL_BLOCKS ||
           (i != j && is_swept_before(order, j, i) == (which == EARLIER_BLOCKS));
}

/* Returns the sum of the magnitudes, which is not finite if one of them is not. */
VECTORISED static float round_block(int count, const double *from, float *to)
{
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int l = 0; l < count; l++)
        total += fabsf(to[l] = (float)from[l]);
    return total;
}

mmk_status pack_blocks(mmk_context *ctx, arena *memory, const block_matrix *a,
                       block_selection which, const blocking *order, packed_matrix *packed)
{
    mmk_offset *start = ARENA_NEW(memory, (int64_t)a->rows + 1, mmk_offset);
    *packed = (packed_matrix){a->rows, a->height, a->width, .start = start};
    if (!start)
        return OUT_OF_MEMORY(ctx);
    start[0] = 0;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, a->blocks))
    for (mmk_index i = 0; i < a->rows; i++) {
        start[i + 1] = 0;
        for (mmk_index k = 0; k < a->row[i].count; k++)
            start[i + 1] += is_selected(which, order, i, a->row[i].index[k]);
    }
    for (mmk_index i = 0; i < a->rows; i++)
        start[i + 1] += start[i];
    TRY(allocate_blocks(ctx, memory, packed));

    const int size = a->height * a->width;
    bool fits = true;
#pragma omp parallel for schedule(static) reduction(&& : fits) num_threads(team_size(ctx, block_matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        const block_row row = a->row[i];
        mmk_offset p = start[i];
        for (ptrdiff_t k = 0; k < row.count; k++) {
            if (!is_selected(which, order, i, row.index[k]))
                continue;
            packed->index[p] = row.index[k];
            fits &= round_block(size, row.value + k * size, packed->value + p++ * size) <= FLT_MAX;
        }
    }
    return fits ? MMK_OK : MMK_BREAKDOWN;
}

mmk_status pack_transpose(mmk_context *ctx, arena *memory, const block_matrix *a,
                          const matrix *columns, packed_matrix *packed)
{
    const int h = a->height, w = a->width;
    *packed = (packed_matrix){a->cols, w, h,
                              .start = ARENA_NEW(memory, (int64_t)a->cols + 1, mmk_offset)};
    if (!packed->start)
        return OUT_OF_MEMORY(ctx);
    memcpy(packed->start, columns->start, ((size_t)a->cols + 1) * sizeof *packed->start);
    TRY(allocate_blocks(ctx, memory, packed));

#pragma omp parallel for schedule(static) num_threads(team_size(ctx, block_matrix_entries(a)))
    for (mmk_offset p = 0; p < a->blocks; p++) {
        mmk_index i = packed->index[p] = columns->index[p];
        const double *from = a->row[i].value + (ptrdiff_t)((mmk_index *)columns->value)[p] * h * w;
        float *to = packed->value + p * h * w;
        for (int r = 0; r < h; r++)
            for (int c = 0; c < w; c++)
                to[r * w + c] = (float)from[c * h + r];
    }
    return MMK_OK;
}

INLINED void multiply_packed_rows(int h, int w, const packed_matrix *a, mmk_index first,
                                  double factor, const double *x, bool add, double *y)
{
    for (mmk_index i = first; i < a->rows && i - first < CHUNK; i++) {
        node_column sum = {0};
        add_packed_row(h, w, a, i, x, sum.q);
        double *own = y + (ptrdiff_t)i * h;
#pragma GCC unroll 6
        for (int c = 0; c < h; c++)
            own[c] = (add ? own[c] : 0) + factor * sum.at[c];
    }
}

VECTORISED static void multiply_packed_chunk(const packed_matrix *a, mmk_index first, double factor,
                                             const double *x, bool add, double *y)
{
    WITH_SHAPE(a->height, a->width, multiply_packed_rows, a, first, factor, x, add, y)
}

void packed_multiply(mmk_context *ctx, const packed_matrix *a, double factor, const double *x,
                     bool add, double *y)
{
#pragma omp parallel for schedule(guided) num_threads(team_size(ctx, packed_entries(a) / 4))
    for (mmk_index chunk = 0; chunk <= (a->rows - 1) / CHUNK; chunk++)
        multiply_packed_chunk(a, chunk * CHUNK, factor, x, add, y);
}
