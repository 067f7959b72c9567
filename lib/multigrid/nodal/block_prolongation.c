#include "multigrid/nodal/block_prolongation.h"

#include "multigrid/nodal/block_smoother.h"

/* A block is dropped if its norm is under this share of the row's largest. The value is empirical:
 * it is the most that left the number of steps about as it was. */
static const double DROP_TOLERANCE = 0.1;

/* A pivot of a Gram matrix with a unit diagonal counts as zero below this. */
static const double NEGLIGIBLE_PIVOT = 1e-13;

enum { MAX_BLOCK = MAX_NODE * MAX_NODE + OVERRUN };

/* Entry (i, j) of an accumulated block of height h. */
INLINED double *padded_entry(quad *block, int h, int i, int j)
{
    return (double *)(block + (ptrdiff_t)j * quads_in(h)) + i;
}

/* List the blocks to keep: the node's own aggregate's, which is the first, and the largest. */
INLINED int choose_kept(int h, int w, const block_accumulator *row, int width,
                        mmk_index kept[MAX_ROW_WIDTH])
{
    double size[MAX_ROW_WIDTH], largest = 0;
    int count = 0;
    for (mmk_index k = 0; k < row->count; k++) {
        double squares = 0;
        for (int j = 0; j < w; j++)
            for (int i = 0; i < h; i++) {
                double x = *padded_entry(row->value + (ptrdiff_t)k * row->quads, h, i, j);
                squares += x * x;
            }
        largest = larger(largest, squares);

        /* Insert it in the list, which is sorted by descending size. */
        int at = count < width ? count++ : width;
        for (; at > 1 && size[at - 1] < squares; at--) {
            if (at < width) {
                size[at] = size[at - 1];
                kept[at] = kept[at - 1];
            }
        }
        if (at < width) {
            size[at] = squares;
            kept[at] = k;
        }
    }
    while (count > 1 && size[count - 1] <= DROP_TOLERANCE * DROP_TOLERANCE * largest)
        count--;
    return count;
}

/* Add to the row the least change that gives it the share `lost` of P B_c back:
 * P_J += lost G^-1 B_J^T, where G is the sum of B_J^T B_J over the aggregates J of the row. */
INLINED void restore_vectors(int h, int w, const node_vectors *coarse, quad *lost,
                             block_accumulator *row)
{
    double gram[MAX_BLOCK], scale[MAX_NODE], weights[MAX_BLOCK];
    for (int j = 0; j < w; j++) {
        for (int l = 0; l <= j; l++) {
            double sum = 0;
            for (mmk_index k = 0; k < row->count; k++)
                for (int i = 0; i <= l; i++) /* B_J is upper triangular */
                    sum += vectors_at(coarse, row->index[k])[l * w + i] *
                           vectors_at(coarse, row->index[k])[j * w + i];
            gram[j * w + l] = gram[l * w + j] = sum;
        }
        scale[j] = gram[j * w + j] > 0 ? 1 / sqrt(gram[j * w + j]) : 0;
    }
    for (int j = 0; j < w; j++)
        for (int l = 0; l < w; l++)
            gram[j * w + l] *= scale[j] * scale[l];
    invert_block(w, NEGLIGIBLE_PIVOT, gram);

    for (int j = 0; j < w; j++) {
        for (int i = 0; i < h; i++) {
            double sum = 0;
            for (int l = 0; l < w; l++)
                sum += *padded_entry(lost, h, i, l) * scale[l] * gram[j * w + l];
            weights[j * h + i] = sum * scale[j];
        }
    }
    for (mmk_index k = 0; k < row->count; k++) {
        const double *b = vectors_at(coarse, row->index[k]);
        for (int j = 0; j < w; j++)
            for (int l = j; l < w; l++)
                for (int i = 0; i < h; i++)
                    *padded_entry(row->value + (ptrdiff_t)k * row->quads, h, i, j) +=
                        weights[l * h + i] * b[l * w + j];
    }
}

/* `whole` = row i of (I - omega D^-1 A) P_0. */
INLINED void smooth_whole_row(int h, int w, const smoothing *how, mmk_index i,
                              block_accumulator *whole)
{
    const mmk_index *of = how->aggregation->of;
    const block_row a = how->a->row[i];
    accumulated_block(whole, of[i]);
    for (ptrdiff_t k = 0; k < a.count; k++)
        if (of[a.index[k]] != NO_AGGREGATE)
            add_blocks_product(h, h, w, a.value + k * h * h, vectors_at(how->q, a.index[k]), h,
                               accumulated_block(whole, of[a.index[k]]));

    for (mmk_index k = 0; k < whole->count; k++) {
        quad *block = whole->value + (ptrdiff_t)k * whole->quads;
        for (int j = 0; j < w; j++) {
            node_column solved = {0};
            add_block_product(h, h, how->inverse + (ptrdiff_t)i * h * h,
                              padded_entry(block, h, 0, j), solved.q);
            for (int q = 0; q < quads_in(h); q++)
                block[j * quads_in(h) + q] = -how->omega * solved.q[q];
        }
    }
    for (int j = 0; j < w; j++)
        for (int c = 0; c < h; c++)
            *padded_entry(whole->value, h, c, j) += vectors_at(how->q, i)[j * h + c];
}

INLINED void sum_prolongation(int h, int w, const smoothing *how, mmk_index i,
                              block_accumulator *row, block_accumulator *whole)
{
    smooth_whole_row(h, w, how, i, whole);
    mmk_index kept[MAX_ROW_WIDTH];
    int count = choose_kept(h, w, whole, how->width, kept);
    for (int k = 0; k < count; k++)
        memcpy(accumulated_block(row, whole->index[kept[k]]),
               whole->value + (ptrdiff_t)kept[k] * whole->quads,
               (size_t)whole->quads * sizeof(quad));

    if (count < whole->count) {
        quad lost[MAX_NODE * MAX_QUADS];
        memset(lost, 0, (size_t)whole->quads * sizeof *lost);
        for (mmk_index k = 0; k < whole->count; k++) {
            const double *b = vectors_at(how->coarse, whole->index[k]);
            for (int q = 0; row->position[whole->index[k]] < 0 && q < quads_in(h); q++)
                for (int j = 0; j < w; j++)
                    for (int l = 0; l <= j; l++)
                        lost[j * quads_in(h) + q] += whole->value[(ptrdiff_t)k * whole->quads +
                                                                  (ptrdiff_t)l * quads_in(h) + q] *
                                                     b[j * w + l];
        }
        restore_vectors(h, w, how->coarse, lost, row);
    }

    double *value = (double *)row->value;
    for (int k = 0; k < 4 * row->quads * row->count; k++)
        value[k] = (float)value[k];
}

VECTORISED static void sum_prolongation_row(const void *data, mmk_index i, block_accumulator *row,
                                            block_accumulator *spare)
{
    const smoothing *how = data;
    if (how->aggregation->of[i] != NO_AGGREGATE)
        WITH_SHAPE(how->q->size, how->q->count, sum_prolongation, how, i, row, spare)
}

mmk_status smooth_prolongation(mmk_context *ctx, arena *memory, const smoothing *how,
                               block_matrix *p)
{
    mmk_index cols = how->aggregation->count;
    block_recipe recipe = {how->a->rows,
                           cols,
                           cols,
                           how->q->size,
                           how->q->count,
                           how->q->count,
                           block_matrix_entries(how->a),
                           .data = how,
                           sum_prolongation_row};
    return block_matrix_from_rows(ctx, memory, &recipe, p);
}
