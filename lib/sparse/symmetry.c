#include "sparse/symmetry.h"

#include "base/threads.h"

static double root_of_diagonal(const matrix *a, mmk_index i)
{
    mmk_offset p = matrix_find(a, i, i);
    return p < 0 ? 0 : sqrt(matrix_magnitude(a, p));
}

static bool row_is_hermitian(const matrix *a, mmk_index i, double tolerance)
{
    const double *value = a->value;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        mmk_index j = a->index[p];
        mmk_offset q = matrix_find(a, j, i);
        double gap;
        if (q < 0)
            gap = matrix_magnitude(a, p);
        else if (a->field == MMK_REAL)
            gap = fabs(value[p] - value[q]);
        else
            gap = hypot(value[2 * p] - value[2 * q], value[2 * p + 1] + value[2 * q + 1]);
        if (gap > tolerance * matrix_magnitude(a, p) &&
            gap > tolerance * root_of_diagonal(a, i) * root_of_diagonal(a, j))
            return false;
    }
    return true;
}

bool matrix_is_hermitian(mmk_context *ctx, const matrix *a, double tolerance)
{
    bool hermitian = true;
#pragma omp parallel for reduction(&& : hermitian) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++)
        hermitian = hermitian && row_is_hermitian(a, i, tolerance);
    return hermitian;
}
