#include "factor/lu.h"

#include "base/simd.h"

mmk_status lu_invert_pivots(mmk_context *ctx, arena *memory, lu_factors *f)
{
    f->inverse_pivot = ARENA_NEW(memory, f->lower.n, scalar);
    if (!f->inverse_pivot)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index k = 0; k < f->lower.n; k++)
        f->inverse_pivot[k] = 1 / f->pivot[k];
    return MMK_OK;
}

static mmk_status share_out_mirrored(mmk_context *ctx, arena *memory, arena *scratch, lu_factors *f)
{
    matrix columns, rows;
    triangle mirror;
    TRY(triangle_unpack(ctx, scratch, &f->lower, &columns));
    TRY(matrix_transpose(ctx, memory, &columns, &rows));
    TRY(triangle_adopt(ctx, memory, &rows, true, &mirror));
    return schedule_make(ctx, memory, &mirror, &f->forward);
}

mmk_status lu_share_out(mmk_context *ctx, arena *memory, lu_factors *f)
{
    TRY(schedule_make(ctx, memory, f->hermitian ? &f->lower : &f->upper, &f->backward));
    if (f->lower.by_rows)
        return schedule_make(ctx, memory, &f->lower, &f->forward);
    if (!f->hermitian || !f->backward)
        return MMK_OK;
    arena scratch = {0};
    mmk_status status = share_out_mirrored(ctx, memory, &scratch, f);
    arena_free(&scratch);
    return status;
}

VECTORISED static void multiply(mmk_index n, const scalar *factor, scalar *x)
{
#pragma omp simd
    for (mmk_index k = 0; k < n; k++)
        x[k] *= factor[k];
}

static void solve_forward(const void *data, const triangle *part, mmk_index first, mmk_index end,
                          scalar *x)
{
    (void)data, (void)first, (void)end;
    triangle_solve(part, x);
}

static void solve_backward(const void *data, const triangle *part, mmk_index first, mmk_index end,
                           scalar *x)
{
    const lu_factors *f = data;
    multiply(end - first, f->inverse_pivot + first, x + first);
    if (f->hermitian)
        triangle_solve_adjoint(part, x);
    else
        triangle_solve_transposed(part, x);
}

void lu_solve(mmk_context *ctx, const lu_factors *f, scalar *x)
{
    int team = schedule_team(ctx, f->forward);
    if (team > 1)
        schedule_run(f->forward, team, solve_forward, f, x);
    else
        triangle_solve(&f->lower, x);
    team = schedule_team(ctx, f->backward);
    if (team > 1)
        schedule_run(f->backward, team, solve_backward, f, x);
    else
        solve_backward(f, f->hermitian ? &f->lower : &f->upper, 0, f->lower.n, x);
}
