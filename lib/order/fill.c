#include "order/fill.h"

#include <amd.h>
#include <btf.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/part.h"

static bool fits_int(const matrix *a)
{
    return matrix_entries(a) + 4 * (mmk_offset)a->rows <= INT_MAX / 4;
}

static int *narrow_starts(const matrix *a)
{
    int *start = NEW(a->rows + 1, int);
    for (mmk_index i = 0; start && i <= a->rows; i++)
        start[i] = (int)a->start[i];
    return start;
}

static mmk_status order_entries(mmk_context *ctx, arena *memory, const matrix *a, fill_estimate *e)
{
    mmk_index n = a->rows;
    *e = (fill_estimate){.fill = INFINITY, .work = INFINITY};
    if (!fits_int(a))
        return MMK_OK;
    mmk_index *order = ARENA_NEW(memory, n, mmk_index);
    int *start = narrow_starts(a);
    double info[AMD_INFO];
    bool done = order && start && amd_order(n, start, a->index, order, NULL, info) >= AMD_OK;
    free(start);
    if (!done)
        return OUT_OF_MEMORY(ctx);
    *e = (fill_estimate){order, info[AMD_LNZ], info[AMD_DMAX], info[AMD_NMULTSUBS_LU],
                         info[AMD_SYMMETRY]};
    return MMK_OK;
}

mmk_status fill_by_ordering(mmk_context *ctx, arena *memory, const matrix *a, fill_estimate *e)
{
    matrix nonzeros;
    TRY(matrix_view_nonzeros(ctx, NULL, a, &nonzeros));
    mmk_status status = order_entries(ctx, memory, &nonzeros, e);
    matrix_free(&nonzeros);
    return status;
}

mmk_status has_small_blocks(mmk_context *ctx, const matrix *a, bool *small)
{
    *small = false;
    if (!fits_int(a))
        return MMK_OK;
    mmk_index n = a->rows;
    int *start = narrow_starts(a), *order = NEW(6 * (int64_t)n + 1, int),
        *bounds = order ? order + n : NULL;
    bool ready = start && order;
    int count = ready ? btf_strongcomp(n, start, a->index, NULL, order, bounds, bounds + n + 1) : 0;
    double work = 0;
    for (int k = 0; k < count; k++) {
        double size = bounds[k + 1] - bounds[k];
        work += size * size * size / 3;
    }
    free(start);
    free(order);
    *small = ready && work <= SMALL_BLOCK_WORK * (double)matrix_entries(a);
    return ready ? MMK_OK : OUT_OF_MEMORY(ctx);
}

typedef struct {
    mmk_index reached, depth, widest;
} level_sets;

/* Breadth first from queue[0]. */
static level_sets search(const matrix *a, mmk_index *queue, bool *seen)
{
    level_sets s = {.reached = 1};
    memset(seen, 0, (size_t)a->rows);
    seen[queue[0]] = true;
    for (mmk_index k = 0; k < s.reached; s.depth++) {
        mmk_index end = s.reached;
        s.widest = end - k > s.widest ? end - k : s.widest;
        for (; k < end; k++) {
            for (mmk_offset p = a->start[queue[k]]; p < a->start[queue[k] + 1]; p++) {
                queue[s.reached] = a->index[p];
                s.reached += !seen[a->index[p]];
                seen[a->index[p]] = true;
            }
        }
    }
    return s;
}

/* A level set is a separator. On a mesh they are alike in size, and minimum degree leaves a few
 * dozen dense fronts of about that size, unless the mesh is so long as to be more like a band. */
mmk_status fill_by_breadth(mmk_context *ctx, const matrix *a, fill_estimate *e)
{
    mmk_index n = a->rows, *queue = NEW((int64_t)n + 1, mmk_index);
    bool *seen = NEW(n, bool);
    level_sets s = {0};
    if (queue && seen) {
        queue[0] = 0;
        for (mmk_index i = 1; i < n; i += 1 + n / 64)
            if (a->start[i + 1] - a->start[i] > a->start[queue[0] + 1] - a->start[queue[0]])
                queue[0] = i;
        s = search(a, queue, seen);
        queue[0] = queue[s.reached - 1];
        level_sets again = search(a, queue, seen);
        s = again.reached >= s.reached / 2 ? again : s;
    }
    free(queue);
    free(seen);
    if (s.reached == 0)
        return OUT_OF_MEMORY(ctx);
    double mean = (double)s.reached / s.depth, width = fmin(s.widest, 1.5 * mean);
    bool mesh = s.reached >= n / 4 && s.depth >= 10 && s.widest <= 3 * mean;
    double fill = fmax(fmin(30 * width, 0.6 * n) * width, n * fmin(width / 3, 15));
    *e = (fill_estimate){NULL, mesh ? fill : NAN, width, mesh ? fill * width : NAN, 1};
    return MMK_OK;
}
