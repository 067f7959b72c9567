#include "sparse/vector.h"

#include <float.h>
#include <string.h>

#include "base/simd.h"
#include "base/threads.h"

enum { LANES = 8 / SCALAR_PARTS, SHORTEST_PART = 2048 / SCALAR_PARTS };

typedef struct {
    int count;
    size_t length, n;
} parts;

static parts split(mmk_index n)
{
    size_t length = ((size_t)n / MOST_PARTS / LANES + 1) * LANES;
    length = length < SHORTEST_PART ? SHORTEST_PART : length;
    return (parts){(int)(((size_t)n + length - 1) / length), length, (size_t)n};
}

static size_t begin(parts p, int k)
{
    return (size_t)k * p.length;
}

static size_t length(parts p, int k)
{
    return k + 1 < p.count ? p.length : p.n - begin(p, k);
}

/* Every operation on a length takes the same team, so that a part stays in one core's cache. */
static int team(const mmk_context *ctx, mmk_index n)
{
    return team_size(ctx, (int64_t)n * 4 * SCALAR_PARTS);
}

void vec_zero(mmk_context *ctx, mmk_index n, scalar *y)
{
    parts p = split(n);
#pragma omp parallel for schedule(static) num_threads(team(ctx, n))
    for (int k = 0; k < p.count; k++)
        memset(y + begin(p, k), 0, length(p, k) * sizeof *y);
}

void vec_copy(mmk_context *ctx, mmk_index n, const scalar *x, scalar *y)
{
    parts p = split(n);
#pragma omp parallel for schedule(static) num_threads(team(ctx, n))
    for (int k = 0; k < p.count; k++)
        memcpy(y + begin(p, k), x + begin(p, k), length(p, k) * sizeof *y);
}

VECTORISED static void scale_part(size_t n, scalar a, const scalar *x, scalar *y)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] = a * x[i];
}

void vec_scale(mmk_context *ctx, mmk_index n, scalar a, const scalar *x, scalar *y)
{
    parts p = split(n);
#pragma omp parallel for schedule(static) num_threads(team(ctx, n))
    for (int k = 0; k < p.count; k++)
        scale_part(length(p, k), a, x + begin(p, k), y + begin(p, k));
}

VECTORISED static void axpby_part(size_t n, scalar a, const scalar *x, scalar b, scalar *y)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] = a * x[i] + b * y[i];
}

void vec_axpby(mmk_context *ctx, mmk_index n, scalar a, const scalar *x, scalar b, scalar *y)
{
    parts p = split(n);
#pragma omp parallel for schedule(static) num_threads(team(ctx, n))
    for (int k = 0; k < p.count; k++)
        axpby_part(length(p, k), a, x + begin(p, k), b, y + begin(p, k));
}

/* Running sums of conj(x) y, one for each lane. The doubles of a complex number are multiplied
 * straight and crosswise, which vectorises better than complex products do. */
typedef struct {
    double straight[8], crosswise[8];
} lane_sums;

INLINED void add_products(lane_sums *s, size_t count, const scalar *x, const scalar *y)
{
    const double *a = (const double *)x, *b = (const double *)y;
#pragma GCC unroll 8
    for (size_t l = 0; l < SCALAR_PARTS * count; l++) {
        s->straight[l] += a[l] * b[l];
        if (SCALAR_PARTS == 2)
            s->crosswise[l] += a[l] * b[l ^ 1];
    }
}

INLINED scalar total(lane_sums s, size_t count, const scalar *x, const scalar *y)
{
    double sum[2] = {0, 0};
#pragma GCC unroll 8
    for (int l = 0; l < 8; l++) {
        sum[0] += s.straight[l];
        sum[1] += l % 2 ? -s.crosswise[l] : s.crosswise[l];
    }
    scalar result;
    memcpy(&result, sum, sizeof result);
    for (size_t i = 0; i < count; i++)
        result += conjugate(x[i]) * y[i];
    return result;
}

VECTORISED static scalar dot_part(size_t n, const scalar *x, const scalar *y)
{
    lane_sums s = {{0}, {0}};
    size_t i = 0;
    for (; i + LANES <= n; i += LANES)
        add_products(&s, LANES, x + i, y + i);
    return total(s, n - i, x + i, y + i);
}

static scalar sum_in_order(int count, const scalar *terms)
{
    scalar sum = 0;
    for (int k = 0; k < count; k++)
        sum += terms[k];
    return sum;
}

scalar vec_dot(mmk_context *ctx, mmk_index n, const scalar *x, const scalar *y)
{
    parts p = split(n);
    scalar partial[MOST_PARTS];
#pragma omp parallel for schedule(static) num_threads(team(ctx, n))
    for (int k = 0; k < p.count; k++)
        partial[k] = dot_part(length(p, k), x + begin(p, k), y + begin(p, k));
    return sum_in_order(p.count, partial);
}

/* The norm of x from the sum of its squares, or afresh where they may have left the range. */
static double norm_from_squares(double squares, mmk_index n, const scalar *x)
{
    if (isnan(squares) || (squares > 1e-280 && squares <= DBL_MAX))
        return sqrt(squares);
    const double *part = (const double *)x;
    double factor = squares > 1 ? 0x1p-600 : 0x1p600, sum = 0;
    for (int64_t i = 0; i < (int64_t)n * SCALAR_PARTS; i++)
        sum += (part[i] * factor) * (part[i] * factor);
    return sqrt(sum) / factor;
}

double vec_norm(mmk_context *ctx, mmk_index n, const scalar *x)
{
    return norm_from_squares(real_part(vec_dot(ctx, n, x, x)), n, x);
}

VECTORISED static void project_part(size_t n, const scalar *u, const scalar *v, const scalar *x,
                                    const scalar *y, scalar dots[4])
{
    lane_sums ux = {{0}, {0}}, uy = ux, vx = ux, vy = ux;
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
        add_products(&ux, LANES, u + i, x + i);
        add_products(&uy, LANES, u + i, y + i);
        add_products(&vx, LANES, v + i, x + i);
        add_products(&vy, LANES, v + i, y + i);
    }
    dots[0] = total(ux, n - i, u + i, x + i);
    dots[1] = total(uy, n - i, u + i, y + i);
    dots[2] = total(vx, n - i, v + i, x + i);
    dots[3] = total(vy, n - i, v + i, y + i);
}

void vec_project(mmk_context *ctx, mmk_index n, int k, scalar *const *v, const scalar *x,
                 const scalar *y, scalar *dots)
{
    parts p = split(n);
    size_t width = 2 * (size_t)k;
#pragma omp parallel for schedule(static) num_threads(team(ctx, n))
    for (int part = 0; part < p.count; part++) {
        size_t at = begin(p, part);
        for (int i = 0; i < k; i += 2) {
            scalar four[4];
            project_part(length(p, part), v[i] + at, v[i + (i + 1 < k)] + at, x + at, y + at, four);
            memcpy(dots + (size_t)part * width + 2 * (size_t)i, four,
                   (i + 1 < k ? 4 : 2) * sizeof *four);
        }
    }
    for (size_t part = 1; part < (size_t)p.count; part++)
        for (size_t i = 0; i < width; i++)
            dots[i] += dots[part * width + i];
}

VECTORISED static void accumulate_four(size_t n, size_t at, scalar *const *v, const scalar *c,
                                       scalar *y)
{
    const scalar *v0 = v[0] + at, *v1 = v[1] + at, *v2 = v[2] + at, *v3 = v[3] + at;
    scalar c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3];
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] += (c0 * v0[i] + c1 * v1[i]) + (c2 * v2[i] + c3 * v3[i]);
}

double vec_accumulate(mmk_context *ctx, mmk_index n, int k, scalar *const *v, const scalar *c,
                      scalar *y)
{
    parts p = split(n);
    scalar partial[MOST_PARTS];
    int threads = team(ctx, n);
    /* Backwards, to begin with what vec_project() has left in the caches. */
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int t = 0; t < threads; t++) {
        for (int part = p.count * (t + 1) / threads; part-- > p.count * t / threads;) {
            size_t at = begin(p, part), count = length(p, part);
            int i = 0;
            for (; i + 4 <= k; i += 4)
                accumulate_four(count, at, v + i, c + i, y + at);
            for (; i < k; i++)
                axpby_part(count, c[i], v[i] + at, 1, y + at);
            partial[part] = dot_part(count, y + at, y + at);
        }
    }
    return norm_from_squares(real_part(sum_in_order(p.count, partial)), n, y);
}
