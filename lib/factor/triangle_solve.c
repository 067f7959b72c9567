/* Substitution with a packed triangle. */
#include "base/simd.h"
#include "factor/triangle.h"

enum { AHEAD = 4096 };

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

INLINED void scatter_panel(int w, size_t m, const mmk_index *rows, const scalar *value,
                           scalar *inside, scalar *x)
{
    scalar known[WIDEST_PANEL];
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
        scalar sum = x[rows[i]];
#pragma GCC unroll 4
        for (int c = 0; c < w; c++)
            sum -= column_below(value, w, m, c)[i] * known[c];
        x[rows[i]] = sum;
    }
}

/* Row r holds m entries left of the panel, then r inside it. */
INLINED void gather_panel(int w, size_t m, const mmk_index *columns, const scalar *value,
                          scalar *inside, const scalar *x)
{
    scalar sum[WIDEST_PANEL];
#pragma GCC unroll 4
    for (int r = 0; r < w; r++)
        sum[r] = inside[r];
    fetch(columns, AHEAD / 4);
    for (size_t j = 0; j < m; j++) {
        fetch(value + (size_t)w * j, AHEAD);
        scalar known = x[columns[j]];
#pragma GCC unroll 4
        for (int r = 0; r < w; r++)
            sum[r] -= value[panel_entries(r, m) + j] * known;
    }
#pragma GCC unroll 4
    for (int r = 0; r < w; r++) {
#pragma GCC unroll 4
        for (int b = 0; b < r; b++)
            sum[r] -= value[panel_entries(r, m) + m + (size_t)b] * sum[b];
        inside[r] = sum[r];
    }
}

INLINED void forward_panel(bool by_rows, int w, size_t m, const mmk_index *index,
                           const scalar *value, scalar *inside, scalar *x)
{
    if (by_rows)
        gather_panel(w, m, index, value, inside, x);
    else
        scatter_panel(w, m, index, value, inside, x);
}

INLINED void solve_forward(bool by_rows, const triangle *t, scalar *x)
{
    const mmk_index *index = t->index;
    const scalar *value = t->value;
    for (const panel *s = t->panels, *end = s + t->panel_count; s < end; s++) {
        size_t m = panel_length(s);
        int w = panel_width(s);
        if (w == 1)
            forward_panel(by_rows, 1, m, index, value, x + s->first, x);
        else if (w == 4)
            forward_panel(by_rows, 4, m, index, value, x + s->first, x);
        else if (w == 2)
            forward_panel(by_rows, 2, m, index, value, x + s->first, x);
        else
            forward_panel(by_rows, 3, m, index, value, x + s->first, x);
        index += m;
        value += panel_entries(w, m);
    }
}

void triangle_solve(const triangle *t, scalar *x)
{
    if (t->by_rows)
        solve_forward(true, t, x);
    else
        solve_forward(false, t, x);
}

INLINED scalar entry(bool adjoint, scalar value)
{
    return adjoint ? conjugate(value) : value;
}

/* The rows are taken from the last, because the first were solved for most recently. */
INLINED void backward_panel(bool adjoint, int w, size_t m, const mmk_index *rows,
                            const scalar *value, scalar *inside, const scalar *x)
{
    scalar sum[WIDEST_PANEL];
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
    const mmk_index *rows = t->index + t->index_count;
    const scalar *value = t->value + t->entries;
    for (const panel *s = t->panels + t->panel_count; s > t->panels;) {
        s--;
        size_t m = panel_length(s);
        int w = panel_width(s);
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
