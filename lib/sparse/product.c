#include "sparse/product.h"

#include "base/threads.h"

void matrix_multiply(mmk_context *ctx, const matrix *a, const scalar *x, scalar *y)
{
    const mmk_offset *start = a->start;
    const mmk_index *index = a->index;
    const scalar *value = a->value;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        scalar sum = 0;
        for (mmk_offset p = start[i]; p < start[i + 1]; p++)
            sum += value[p] * x[index[p]];
        y[i] = sum;
    }
}

void matrix_residual(mmk_context *ctx, const matrix *a, const scalar *x, const scalar *b, scalar *r,
                     scalar *size)
{
    const scalar *value = a->value;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        scalar sum = 0;
        double absolute = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            scalar term = value[p] * x[a->index[p]];
            sum += term;
            absolute += rough_magnitude(term);
        }
        r[i] = b[i] - sum;
        size[i] = absolute;
    }
}

void matrix_residual_precisely(mmk_context *ctx, const matrix *a, const scalar *x, const scalar *b,
                               scalar *r)
{
    const scalar *value = a->value;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        long_scalar sum = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
            sum += (long_scalar)value[p] * x[a->index[p]];
        r[i] = (scalar)(b[i] - sum);
    }
}
