#include "factor/triangle.h"

#include <string.h>

#include "base/simd.h"

enum { WIDEST = 4, AHEAD = 4096, LONGEST_COLUMN = (1 << 30) - 1 };

/* Where column j's entries below the diagonal begin. */
static mmk_offset below_diagonal(const matrix *columns, mmk_index j)
{
    mmk_offset p = columns->start[j];
    return p + (p < columns->start[j + 1] && columns->index[p] == j);
}

/* Whether column j holds row j + 1 and then just the rows of column j + 1. */
static bool continues(const matrix *columns, mmk_index j)
{
    mmk_offset p = below_diagonal(columns, j), length = columns->start[j + 1] - p;
    if (length == 0 || columns->index[p] != j + 1)
        return false;
    mmk_offset q = below_diagonal(columns, j + 1);
    return columns->start[j + 2] - q == length - 1 &&
           memcmp(columns->index + p + 1, columns->index + q,
                  (size_t)(length - 1) * sizeof(mmk_index)) == 0;
}

/* Count the panels, and list them too if there is room already. */
static void find_panels(const matrix *columns, triangle *t)
{
    t->panel_count = 0;
    t->row_count = t->entries = 0;
    for (mmk_index j = 0, width; j < t->n; j += width) {
        for (width = 1; width < WIDEST && continues(columns, j + width - 1);)
            width++;
        mmk_offset p = below_diagonal(columns, j + width - 1);
        mmk_offset below = columns->start[j + width] - p;
        if (width == 1 && below == 0)
            continue;
        if (t->panels) {
            t->panels[t->panel_count] = (panel){j, (uint32_t)(WIDEST * below + width - 1)};
            memcpy(t->rows + t->row_count, columns->index + p, (size_t)below * sizeof *t->rows);
        }
        t->panel_count++;
        t->row_count += below;
        t->entries += width * below + width * (width - 1) / 2;
    }
}

static mmk_status pack_pattern(mmk_context *ctx, arena *memory, const matrix *columns, triangle *t)
{
    *t = (triangle){.n = columns->rows};
    find_panels(columns, t);
    if (t->n > LONGEST_COLUMN && t->entries > LONGEST_COLUMN)
        return FAIL(ctx, MMK_TOO_LARGE, "a single factor is limited to 2^30 rows");
    t->panels = ARENA_NEW(memory, t->panel_count, panel);
    t->rows = ARENA_NEW(memory, t->row_count, mmk_index);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    find_panels(columns, t);
    return MMK_OK;
}

mmk_status triangle_pack(mmk_context *ctx, arena *memory, const matrix *columns,
                         const scalar *divisor, triangle *t)
{
    TRY(pack_pattern(ctx, memory, columns, t));
    scalar *to = t->value = ARENA_NEW(memory, t->entries, scalar);
    if (!to)
        return OUT_OF_MEMORY(ctx);
    const scalar *from = columns->value;
    for (mmk_index j = 0; j < t->n; j++) {
        scalar factor = divisor ? 1 / divisor[j] : 1;
        for (mmk_offset p = below_diagonal(columns, j); p < columns->start[j + 1]; p++)
            *to++ = from[p] * factor;
    }
    return MMK_OK;
}

mmk_status triangle_borrow(mmk_context *ctx, arena *memory, const matrix *columns, triangle *t)
{
    for (mmk_index j = 0; j < columns->rows; j++)
        if (columns->start[j] < columns->start[j + 1] && columns->index[columns->start[j]] <= j)
            return FAIL(ctx, MMK_BAD_INPUT, "a factor is not strictly triangular");
    TRY(pack_pattern(ctx, memory, columns, t));
    t->value = columns->value;
    return MMK_OK;
}

mmk_status triangle_unpack(mmk_context *ctx, arena *memory, const triangle *t, matrix *columns)
{
    *columns = (matrix){t->n,
                        t->n,
                        SCALAR_FIELD,
                        true,
                        ARENA_NEW(memory, t->n + 1, mmk_offset),
                        ARENA_NEW(memory, t->entries, mmk_index),
                        t->value};
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    const mmk_index *rows = t->rows;
    mmk_offset p = 0;
    mmk_index started = 0;
    for (const panel *s = t->panels; s < t->panels + t->panel_count; s++) {
        mmk_index end = s->first + (mmk_index)(s->shape % WIDEST) + 1;
        size_t below = s->shape / WIDEST;
        for (mmk_index j = s->first; j < end; j++) {
            while (started <= j)
                columns->start[started++] = p;
            for (mmk_index i = j + 1; i < end; i++)
                columns->index[p++] = i;
            memcpy(columns->index + p, rows, below * sizeof *rows);
            p += (mmk_offset)below;
        }
        rows += below;
    }
    while (started <= t->n)
        columns->start[started++] = p;
    return MMK_OK;
}

/* With w a constant, the loops over a panel's columns unroll. Column c holds w - 1 - c entries
 * inside the panel, then m below it; this finds the latter. */
INLINED const scalar *column_below(const scalar *value, int w, size_t m, int c)
{
    return value + (size_t)c * m + (c + 1) * (2 * w - 2 - c) / 2;
}

/* A panel's columns are read side by side, and half of the solves run backwards, which defeats
 * the processor's own prefetching. */
INLINED void fetch(const void *place, intptr_t bytes_on)
{
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside the array
    __builtin_prefetch((const void *)((intptr_t)place + bytes_on));
}

INLINED size_t panel_entries(int w, size_t m)
{
    return (size_t)w * m + (size_t)(w * (w - 1) / 2);
}

INLINED void forward_panel(int w, size_t m, const mmk_index *rows, const scalar *value,
                           scalar *inside, scalar *x)
{
    scalar known[WIDEST];
#pragma GCC unroll 4
    for (int c = 0; c < w; c++) {
        known[c] = inside[c];
#pragma GCC unroll 4
        for (int b = 0; b < c; b++)
            known[c] -= column_below(value, w, m, b)[c - w] * known[b];
        inside[c] = known[c];
    }
    fetch(rows, AHEAD / 4);
    for (size_t i = 0; i < m; i++) {
        fetch(value + (size_t)w * i, AHEAD);
        scalar sum = column_below(value, w, m, 0)[i] * known[0];
#pragma GCC unroll 4
        for (int c = 1; c < w; c++)
            sum += column_below(value, w, m, c)[i] * known[c];
        x[rows[i]] -= sum;
    }
}

void triangle_solve(const triangle *t, scalar *x)
{
    const mmk_index *rows = t->rows;
    const scalar *value = t->value;
    for (const panel *s = t->panels, *end = s + t->panel_count; s < end; s++) {
        size_t m = s->shape / WIDEST;
        int w = (int)(s->shape % WIDEST) + 1;
        if (w == 1)
            forward_panel(1, m, rows, value, x + s->first, x);
        else if (w == 4)
            forward_panel(4, m, rows, value, x + s->first, x);
        else if (w == 2)
            forward_panel(2, m, rows, value, x + s->first, x);
        else
            forward_panel(3, m, rows, value, x + s->first, x);
        rows += m;
        value += panel_entries(w, m);
    }
}

INLINED scalar entry(bool adjoint, scalar value)
{
    return adjoint ? conjugate(value) : value;
}

/* The rows are taken from the last, because the first were solved for most recently. */
INLINED void backward_panel(bool adjoint, int w, size_t m, const mmk_index *rows,
                            const scalar *value, scalar *inside, const scalar *x)
{
    scalar sum[WIDEST];
#pragma GCC unroll 4
    for (int c = 0; c < w; c++)
        sum[c] = inside[c];
    fetch(rows, -AHEAD / 4);
    for (size_t i = m; i-- > 0;) {
        fetch(value + (size_t)w * i, -AHEAD);
        scalar known = x[rows[i]];
#pragma GCC unroll 4
        for (int c = 0; c < w; c++)
            sum[c] -= entry(adjoint, column_below(value, w, m, c)[i]) * known;
    }
#pragma GCC unroll 4
    for (int c = w - 1; c >= 0; c--) {
#pragma GCC unroll 4
        for (int b = w - 1; b > c; b--)
            sum[c] -= entry(adjoint, column_below(value, w, m, c)[b - w]) * sum[b];
        inside[c] = sum[c];
    }
}

INLINED void solve_backward(bool adjoint, const triangle *t, scalar *x)
{
    const mmk_index *rows = t->rows + t->row_count;
    const scalar *value = t->value + t->entries;
    for (const panel *s = t->panels + t->panel_count; s > t->panels;) {
        s--;
        size_t m = s->shape / WIDEST;
        int w = (int)(s->shape % WIDEST) + 1;
        rows -= m;
        value -= panel_entries(w, m);
        if (w == 1)
            backward_panel(adjoint, 1, m, rows, value, x + s->first, x);
        else if (w == 4)
            backward_panel(adjoint, 4, m, rows, value, x + s->first, x);
        else if (w == 2)
            backward_panel(adjoint, 2, m, rows, value, x + s->first, x);
        else
            backward_panel(adjoint, 3, m, rows, value, x + s->first, x);
    }
}

void triangle_solve_transposed(const triangle *t, scalar *x)
{
    solve_backward(false, t, x);
}

void triangle_solve_adjoint(const triangle *t, scalar *x)
{
    solve_backward(SCALAR_PARTS == 2, t, x);
}
