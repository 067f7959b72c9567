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

VECTORISED static void multiply(mmk_index n, const scalar *factor, scalar *x)
{
#pragma omp simd
    for (mmk_index k = 0; k < n; k++)
        x[k] *= factor[k];
}

void lu_solve(const lu_factors *f, scalar *x)
{
    triangle_solve(&f->lower, x);
    multiply(f->lower.n, f->inverse_pivot, x);
    if (f->hermitian)
        triangle_solve_adjoint(&f->lower, x);
    else
        triangle_solve_transposed(&f->upper, x);
}
