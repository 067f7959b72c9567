/* Relaxation. From a zero start a forward sweep reads only L, and its residual only U, so the usual
 * cycle passes over a level's matrix twice in all. */
#include "multigrid/sweeps.h"

#include "base/simd.h"
#include "base/threads.h"

typedef struct {
    const smoother *s;
    const scalar *b;
    scalar *x, *out;
} operands;

/* One of the kernels below, on the rows of one block. */
typedef void block_step(operands o, row_block block);

/* sum - e . x, for a row e of L or U. A long row has several sums, which need not wait for each
 * other. */
INLINED scalar subtract_row(scalar sum, const single_entry *e, mmk_index length, const scalar *x)
{
    enum { MIN_LONG_ROW = 6 };
    mmk_index k = 0;
    if (length >= MIN_LONG_ROW) {
        scalar other = 0, third = 0;
        for (; k + 3 <= length; k += 3) {
            other += (scalar)e[k].value * x[e[k].index];
            third += (scalar)e[k + 1].value * x[e[k + 1].index];
            sum -= (scalar)e[k + 2].value * x[e[k + 2].index];
        }
        sum -= other + third;
    }
    for (; k < length; k++)
        sum -= (scalar)e[k].value * x[e[k].index];
    return sum;
}

/* inverse (sum - e . x). The chain of dependence from one unknown to the next limits a sweep's
 * speed. So if the row ends in the unknown just updated, `latest`, its value is taken from a
 * register and enters last. */
INLINED scalar solve_row(scalar inverse, scalar sum, const single_entry *e, mmk_index length,
                         const scalar *x, mmk_index latest, scalar x_latest)
{
    if (length == 0 || e[length - 1].index != latest)
        return inverse * subtract_row(sum, e, length, x);
    return inverse * subtract_row(sum, e, length - 1, x) -
           inverse * (scalar)e[length - 1].value * x_latest;
}

/* Entry i of (E - D) x. */
INLINED scalar pivot_excess(const smoother *s, const scalar *x, mmk_index i)
{
    return s->pivot == s->diagonal ? 0 : (s->pivot[i] - s->diagonal[i]) * x[i];
}

/* x = (E + L)^-1 b */
static void forward_from_zero(operands o, row_block block)
{
    const single_entry *lower = block.lower;
    scalar latest = 0;
    for (mmk_index i = block.first, before = -1; i < block.end; before = i++) {
        mmk_index length = o.s->lengths[i].lower;
        o.x[i] = latest = solve_row(o.s->inverse[i], o.b[i], lower, length, o.x, before, latest);
        lower += length;
    }
}

/* out = b - A x, which is (E - D) x - U x for the x that forward_from_zero() leaves. */
static void residual_from_zero(operands o, row_block block)
{
    const single_entry *upper = block.upper_end;
    for (mmk_index i = block.first; i < block.end; i++) {
        upper -= o.s->lengths[i].upper;
        o.out[i] = subtract_row(pivot_excess(o.s, o.x, i), upper, o.s->lengths[i].upper, o.x);
    }
}

/* x += (E + L)^-1 (b - A x), computed as x := (E + L)^-1 (b + (E - D) x - U x). */
static void forward(operands o, row_block block)
{
    const single_entry *lower = block.lower, *upper = block.upper_end;
    for (mmk_index i = block.first; i < block.end; i++) {
        row_lengths length = o.s->lengths[i];
        upper -= length.upper;
        scalar sum = subtract_row(o.b[i] + pivot_excess(o.s, o.x, i), upper, length.upper, o.x);
        o.x[i] = o.s->inverse[i] * subtract_row(sum, lower, length.lower, o.x);
        lower += length.lower;
    }
}

/* x += (E + U)^-1 (b - A x), computed as x := (E + U)^-1 (b + (E - D) x - L x); and out = x. */
static void backward(operands o, row_block block)
{
    const single_entry *lower = block.lower_end, *upper = block.upper;
    scalar latest = 0;
    for (mmk_index i = block.end - 1, before = -1; i >= block.first; before = i--) {
        row_lengths length = o.s->lengths[i];
        lower -= length.lower;
        scalar sum = subtract_row(o.b[i] + pivot_excess(o.s, o.x, i), lower, length.lower, o.x);
        latest = solve_row(o.s->inverse[i], sum, upper, length.upper, o.x, before, latest);
        o.out[i] = o.x[i] = latest;
        upper += length.upper;
    }
}

/* out = b - A x */
static void residual(operands o, row_block block)
{
    const single_entry *lower = block.lower, *upper = block.upper_end;
    for (mmk_index i = block.first; i < block.end; i++) {
        row_lengths length = o.s->lengths[i];
        upper -= length.upper;
        scalar sum = subtract_row(o.b[i] - o.s->diagonal[i] * o.x[i], lower, length.lower, o.x);
        o.out[i] = subtract_row(sum, upper, length.upper, o.x);
        lower += length.lower;
    }
}

/* out = x + E^-1 b, where a NULL x stands for zero. */
static void add_scaled(operands o, row_block block)
{
    for (mmk_index i = block.first; i < block.end; i++)
        o.out[i] = (o.x ? o.x[i] : 0) + o.s->inverse[i] * o.b[i];
}

typedef enum { ANY_ORDER, ASCENDING, DESCENDING } color_order;

/* Apply a kernel to every block: a colour at a time, or all at once if the order is free. */
static void run(mmk_context *ctx, block_step *step, color_order order, operands o)
{
    const smoother *s = o.s;
    const int count = s->color_start[s->colors], stages = order == ANY_ORDER ? 1 : s->colors;
#pragma omp parallel num_threads(stages < count ? team_size(ctx, s->entries) : 1)
    for (int stage = 0; stage < stages; stage++) {
        int color = order == DESCENDING ? stages - 1 - stage : stage;
        int end = order == ANY_ORDER ? count : s->color_start[color + 1];
#pragma omp for schedule(dynamic)
        for (int k = s->color_start[color]; k < end; k++)
            step(o, s->blocks[k]);
    }
}

/* out = x + E^-1 (b - A x), with r as workspace. */
static void jacobi(mmk_context *ctx, operands o, scalar *r)
{
    run(ctx, residual, ANY_ORDER, (operands){o.s, o.b, o.x, r});
    run(ctx, add_scaled, ANY_ORDER, (operands){o.s, r, o.x, o.out});
}

void presmooth(mmk_context *ctx, const smoother *s, bool from_zero, const scalar *b, scalar *x,
               scalar *r)
{
    const operands o = {s, b, x, x};
    for (int k = 0; k < s->sweeps; k++) {
        bool zero = from_zero && k == 0;
        if (s->kind == SMOOTH_GAUSS_SEIDEL)
            run(ctx, zero ? forward_from_zero : forward, ASCENDING, o);
        else if (zero)
            run(ctx, add_scaled, ANY_ORDER, (operands){s, b, NULL, x});
        else
            jacobi(ctx, o, r);
    }

    bool shortcut = from_zero && s->sweeps == 1 && s->kind == SMOOTH_GAUSS_SEIDEL;
    run(ctx, shortcut ? residual_from_zero : residual, ANY_ORDER, (operands){s, b, x, r});
}

void postsmooth(mmk_context *ctx, const smoother *s, const scalar *b, scalar *x, scalar *r,
                scalar *out)
{
    for (int k = 1; k <= s->sweeps; k++) {
        const operands o = {s, b, x, k == s->sweeps ? out : x};
        if (s->kind == SMOOTH_GAUSS_SEIDEL)
            run(ctx, backward, DESCENDING, o);
        else
            jacobi(ctx, o, r);
    }
}
