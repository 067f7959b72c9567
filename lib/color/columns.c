#include "color/columns.h"

#include <stdlib.h>
#include <string.h>

#include "color/vertices.h"

#include "sparse/distinct.h"

mmk_status color_columns(mmk_context *ctx, const matrix *pattern, color_method method,
                         vertex_order order, mmk_index *color, mmk_index *count)
{
    arena scratch = {0};
    conflicts g;
    mmk_status status = conflicts_of_columns(ctx, &scratch, pattern, &g);
    if (status == MMK_OK)
        status = color_vertices(ctx, &g, method, order, color, count);
    arena_free(&scratch);
    return status;
}

/* Numbers below n that are equal where the n colours are. NULL when out of memory. */
static const mmk_index *small_colors(arena *scratch, mmk_index n, const mmk_index *color)
{
    mmk_index j = 0;
    while (j < n && color[j] < n)
        j++;
    if (j == n)
        return color;
    mmk_index *sorted = ARENA_NEW(scratch, n, mmk_index), *rank = ARENA_NEW(scratch, n, mmk_index);
    if (!sorted || !rank)
        return NULL;
    memcpy(sorted, color, (size_t)n * sizeof *sorted);
    mmk_index count = distinct_sort(n, sorted);
    for (j = 0; j < n; j++)
        rank[j] = distinct_place(count, sorted, color[j]);
    return rank;
}

static mmk_status find_clash(mmk_context *ctx, arena *scratch, const matrix *a,
                             const mmk_index *color)
{
    const mmk_index *small = small_colors(scratch, a->cols, color);
    mmk_offset *after = ARENA_ZEROED(scratch, a->cols, mmk_offset); /* each colour's last entry */
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++) {
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            mmk_index j = a->index[p];
            if (after[small[j]] > a->start[i])
                return FAIL(ctx, MMK_BAD_INPUT,
                            "columns %d and %d share a colour, but both have an entry in row %d",
                            a->index[after[small[j]] - 1] + 1, j + 1, i + 1);
            after[small[j]] = p + 1;
        }
    }
    return MMK_OK;
}

mmk_status color_check_columns(mmk_context *ctx, const matrix *pattern, const mmk_index *color)
{
    arena scratch = {0};
    mmk_status status = find_clash(ctx, &scratch, pattern, color);
    arena_free(&scratch);
    return status;
}
