#include "sparse/symmetry.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/threads.h"

/* sqrt(|a(i, i)|) */
static double root_of_diagonal(const matrix *a, mmk_index i)
{
    mmk_offset p = matrix_find(a, i, i);
    return p < 0 ? 0 : sqrt(matrix_magnitude(a, p));
}

double entry_asymmetry(const matrix *a, mmk_offset p, mmk_offset q, symmetry_kind kind)
{
    const double *value = a->value;
    double sign = kind == SYMMETRY_SKEW ? -1 : 1;
    if (q < 0)
        return matrix_magnitude(a, p);
    if (a->field == MMK_REAL)
        return fabs(value[p] - sign * value[q]);
    return hypot(value[2 * p] - sign * value[2 * q],
                 value[2 * p + 1] - (kind == SYMMETRY_SYMMETRIC ? 1 : -1) * value[2 * q + 1]);
}

static bool row_has_symmetry(const matrix *a, mmk_index i, symmetry_kind kind, double tolerance)
{
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        mmk_index j = a->index[p];
        double difference = entry_asymmetry(a, p, matrix_find(a, j, i), kind);
        if (difference > tolerance * matrix_magnitude(a, p) &&
            difference > tolerance * root_of_diagonal(a, i) * root_of_diagonal(a, j))
            return false;
    }
    return true;
}

bool matrix_has_symmetry(mmk_context *ctx, const matrix *a, symmetry_kind kind, double tolerance)
{
    bool holds = true;
#pragma omp parallel for reduction(&& : holds) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++)
        holds = holds && row_has_symmetry(a, i, kind, tolerance);
    return holds;
}

/* For random real vectors u and v, x = u^T B v and y = v^T B u are equal if B is symmetric and
 * conjugate if it is Hermitian, and almost surely not otherwise. To compare them takes one pass in
 * order, where to look up every mirror image would take ten times as long. */
typedef struct {
    double difference[2]; /* x - y, in its real and imaginary parts */
    double imaginary_sum; /* Im (x + y) */
} form_gap;

typedef double pair __attribute__((vector_size(16)));

static inline form_gap gap_of_row(const matrix *a, int parts, mmk_index i, const pair *uv)
{
    const double *value = a->value;
    pair times[2] = {{0}, {0}}; /* row i of A u and A v, in each part */
    for (mmk_offset p = a->start[i], end = a->start[i + 1]; p < end; p++)
        for (int part = 0; part < parts; part++)
            times[part] += value[parts * p + part] * uv[a->index[p]];
    double u = uv[i][0], v = uv[i][1];
    return (form_gap){{u * times[0][1] - v * times[0][0], u * times[1][1] - v * times[1][0]},
                      u * times[1][1] + v * times[1][0]};
}

static inline void add_gap(form_gap *total, double sign, form_gap term)
{
    total->difference[0] += sign * term.difference[0];
    total->difference[1] += sign * term.difference[1];
    total->imaginary_sum += sign * term.imaginary_sum;
}

/* The entries' rounding errors have random signs, so they add up as a square root. */
static symmetry_kind judge_gap(const matrix *a, form_gap gap)
{
    double allowed = SYMMETRY_TOLERANCE * sqrt((double)matrix_entries(a));
    if (!(fabs(gap.difference[0]) <= allowed))
        return SYMMETRY_GENERAL;
    if (a->field == MMK_COMPLEX && fabs(gap.imaginary_sum) <= allowed)
        return SYMMETRY_HERMITIAN;
    return fabs(gap.difference[1]) <= allowed ? SYMMETRY_SYMMETRIC : SYMMETRY_GENERAL;
}

mmk_status probe_symmetry(mmk_context *ctx, const matrix *a, const double *scale,
                          symmetry_kind *plain, symmetry_kind *flipped)
{
    enum { PARTS = 64 }; /* of the sums, whatever the threads */
    mmk_index n = a->rows;
    pair *uv = NEW(n, pair);
    if (!uv)
        return OUT_OF_MEMORY(ctx);
    form_gap gaps[PARTS][2];
#pragma omp parallel num_threads(team_size(ctx, matrix_entries(a)))
    {
#pragma omp for schedule(static)
        for (mmk_index i = 0; i < n; i++) {
            uint64_t seed = (uint64_t)i << 1, bits = random_bits(&seed);
            uv[i] = 0x1p-31 * fabs(scale[i]) * (pair){(int32_t)(bits >> 32), (int32_t)bits};
        }
#pragma omp for schedule(static)
        for (int64_t k = 0; k < PARTS; k++) {
            form_gap own[2] = {0};
            for (mmk_index i = (mmk_index)(k * n / PARTS); i < (k + 1) * n / PARTS; i++) {
                if (scale[i] == 0)
                    continue;
                form_gap row =
                    a->field == MMK_REAL ? gap_of_row(a, 1, i, uv) : gap_of_row(a, 2, i, uv);
                add_gap(&own[0], 1, row);
                add_gap(&own[1], copysign(1, scale[i]), row);
            }
            gaps[k][0] = own[0];
            gaps[k][1] = own[1];
        }
    }
    free(uv);

    for (int k = 1; k < PARTS; k++) {
        add_gap(&gaps[0][0], 1, gaps[k][0]);
        add_gap(&gaps[0][1], 1, gaps[k][1]);
    }
    *plain = judge_gap(a, gaps[0][0]);
    if (flipped)
        *flipped = judge_gap(a, gaps[0][1]);
    return MMK_OK;
}
