#include "multigrid/coarsest.h"

#include <string.h>

static const double PIVOT_TOLERANCE = 0.01;

static void swap(scalar *x, scalar *y, size_t count, size_t stride)
{
    for (size_t k = 0; k < count * stride; k += stride) {
        scalar held = x[k];
        x[k] = y[k];
        y[k] = held;
    }
}

/* One step of Gauss-Jordan elimination in place, by columns. */
static void eliminate(size_t n, size_t k, scalar *x)
{
    scalar *column = x + k * n, inverse = 1 / column[k];
    column[k] = 1;
    for (size_t i = 0; i < n; i++)
        column[i] *= inverse;
    for (size_t j = 0; j < n; j++) {
        scalar *other = x + j * n, factor = other[k];
        if (j == k || factor == 0)
            continue;
        other[k] = 0;
#pragma omp simd
        for (size_t i = 0; i < n; i++)
            other[i] -= factor * column[i];
    }
}

/* X has been scaled to unit masses; ordinary(k) is what its diagonal was. */
static void invert(size_t n, scalar *x, const scalar *ordinary, size_t *exchanged)
{
    for (size_t k = 0; k < n; k++) {
        size_t best = k;
        for (size_t j = k + 1; j < n; j++)
            best = magnitude(x[j * n + k]) > magnitude(x[best * n + k]) ? j : best;
        double largest = magnitude(x[best * n + k]);
        if (largest <= NEGLIGIBLE)
            x[k * n + k] = ordinary[k];
        bool stays = magnitude(x[k * n + k]) >= PIVOT_TOLERANCE * largest;
        exchanged[k] = stays ? k : best;
        swap(x + k * n, x + exchanged[k] * n, n, 1);
        eliminate(n, k, x);
    }
    for (size_t k = n; k-- > 0;)
        swap(x + k, x + exchanged[k], n, n);
}

static void scale(size_t n, const double *root, scalar *x)
{
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            x[j * n + i] = x[j * n + i] / root[i] / root[j];
}

mmk_status coarsest_invert(mmk_context *ctx, arena *memory, const matrix *a, const double *mass,
                           bool hermitian, matrix *inverse)
{
    TRY(matrix_to_dense(ctx, memory, a, inverse));
    size_t n = (size_t)a->rows, *exchanged = ARENA_NEW(memory, a->rows, size_t);
    scalar *x = inverse->value, *ordinary = ARENA_NEW(memory, a->rows, scalar);
    double *root = ARENA_NEW(memory, a->rows, double);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (size_t k = 0; k < n; k++) {
        root[k] = sqrt(mass[k]);
        ordinary[k] = x[k * n + k] / mass[k];
    }
    scale(n, root, x);
    invert(n, x, ordinary, exchanged);
    scale(n, root, x);
    for (size_t j = 0; hermitian && j < n; j++) {
        for (size_t i = j; i < n; i++) {
            x[j * n + i] = x[j * n + i] / 2 + conjugate(x[i * n + j]) / 2;
            x[i * n + j] = conjugate(x[j * n + i]);
        }
    }
    for (size_t p = 0; p < n * n; p++)
        if (!isfinite(rough_magnitude(x[p])))
            return MMK_BREAKDOWN;
    return MMK_OK;
}

void coarsest_solve(const matrix *inverse, const scalar *b, scalar *x)
{
    size_t n = (size_t)inverse->rows;
    memset(x, 0, n * sizeof *x);
    for (size_t j = 0; j < n; j++) {
        const scalar *column = (const scalar *)inverse->value + j * n, factor = b[j];
#pragma omp simd
        for (size_t i = 0; i < n; i++)
            x[i] += factor * column[i];
    }
}
