#include "multigrid/smoother.h"

#include <float.h>

#include "base/threads.h"

/* By default a pivot is at least this share of its row's 1-norm, as in the l1 smoothers of Baker,
 * Falgout, Kolev and Yang (2011). A half leaves a diagonally dominant row as it is. Any more makes
 * Jacobi's method converge on a positive definite matrix, and 5/8 gives the five-point Laplacian
 * its best smoothing weight, 4/5. */
static const double GAUSS_SEIDEL_SHARE = 0.5, JACOBI_SHARE = 0.625;

/* Deal a block's entries into L and U. A row of U comes out reversed, so that either sweep meets
 * the newest value of x last. Returns false if an entry is beyond single precision. */
static bool fill_block(const matrix *a, const blocking *b, row_lengths *lengths, row_block *block)
{
    const scalar *value = a->value;
    const int shift = b->shift, own = b->color[block->first >> shift];
    single_entry *lower = block->lower, *upper = block->upper_end;
    bool fits = true;
    for (mmk_index i = block->first; i < block->end; i++) {
        const single_entry *lower_before = lower, *upper_before = upper;
        for (mmk_offset p = a->start[i], end = a->start[i + 1]; p < end; p++) {
            mmk_index j = a->index[p];
            if (j == i || value[p] == 0)
                continue;
            fits &= abs1(value[p]) <= FLT_MAX;
            int color = b->color[j >> shift];
            *((color == own ? j < i : color < own) ? lower++ : --upper) =
                (single_entry){j, (single_scalar)value[p]};
        }
        lengths[i] =
            (row_lengths){(mmk_index)(lower - lower_before), (mmk_index)(upper_before - upper)};
    }

    block->lower_end = lower;
    block->upper = upper;
    return fits;
}

mmk_status smoother_split(mmk_context *ctx, arena *memory, const matrix *a, smoother *s)
{
    s->n = a->rows;
    s->entries = matrix_entries(a);
    s->lengths = ARENA_NEW(memory, s->n, row_lengths);
    single_entry *entries = ARENA_NEW(memory, s->entries - s->n, single_entry);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);

    /* List the blocks by colour. Each has room for the off-diagonal entries of its rows. */
    blocking b = color_row_blocks(ctx, &(adjacency){a->rows, a->start, a->index}, s->entries);
    int placed = 0;
    for (s->colors = 0; placed < b.count; s->color_start[++s->colors] = placed) {
        for (int k = 0; k < b.count; k++) {
            mmk_index first = block_start(&b, k, s->n), end = block_start(&b, k + 1, s->n);
            if (b.color[k] == s->colors)
                s->blocks[placed++] = (row_block){first, end, entries + (a->start[first] - first),
                                                  .upper_end = entries + (a->start[end] - end)};
        }
    }

    bool fits = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : fits)                                    \
    num_threads(team_size(ctx, s->entries))
    for (int k = 0; k < b.count; k++)
        fits = fill_block(a, &b, s->lengths, &s->blocks[k]) && fits;
    return fits ? MMK_OK : MMK_BREAKDOWN;
}

mmk_status smoother_set_pivots(mmk_context *ctx, arena *memory, const scalar *pivot, smoother *s)
{
    if (!(s->inverse = ARENA_NEW(memory, s->n, scalar)))
        return OUT_OF_MEMORY(ctx);
    bool same = true;
#pragma omp parallel for schedule(static) reduction(&& : same) num_threads(team_size(ctx, s->n))
    for (mmk_index i = 0; i < s->n; i++) {
        s->inverse[i] = 1 / pivot[i];
        same = same && pivot[i] == s->diagonal[i];
    }
    s->pivot = same ? s->diagonal : pivot;
    return MMK_OK;
}

mmk_status smoother_choose_pivots(mmk_context *ctx, arena *memory, const matrix *a, bool hermitian,
                                  double omega, smoother *s)
{
    /* Gauss-Seidel needs no damping to converge on a Hermitian positive definite matrix. */
    if (omega == 1 || (isnan(omega) && hermitian && s->kind == SMOOTH_GAUSS_SEIDEL))
        return smoother_set_pivots(ctx, memory, s->diagonal, s);
    scalar *pivot = ARENA_NEW(memory, s->n, scalar);
    if (!pivot)
        return OUT_OF_MEMORY(ctx);

    /* e_i = a_ii / omega; or by default, |e_i| = max(|a_ii|, share sum_j |a_ij|). */
    const double share = s->kind == SMOOTH_JACOBI ? JACOBI_SHARE : GAUSS_SEIDEL_SHARE;
    const scalar *value = a->value;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, s->entries))
    for (mmk_index i = 0; i < s->n; i++) {
        double total = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
            total += magnitude(value[p]);
        pivot[i] = isnan(omega)
                       ? s->diagonal[i] * larger(1, share * total / magnitude(s->diagonal[i]))
                       : s->diagonal[i] / omega;
    }
    return smoother_set_pivots(ctx, memory, pivot, s);
}
