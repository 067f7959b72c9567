#include "factor/exact.h"

#include <float.h>
#include <limits.h>
#include <string.h>

#include "factor/backend.h"
#include "factor/blas.h"
#include "sparse/part.h"
#include "sparse/product.h"
#include "sparse/symmetry.h"
#include "sparse/vector.h"

/* Multiply-adds for each entry of L above which dense kernels beat sparse ones, and in all above
 * which threaded BLAS pays. */
static const double DENSE_WORK = 85, DENSE_CHOLESKY_WORK = 60, THREADED_WORK = 2e9;
static const double ROOT_EPSILON = 0x1p-26;
static const double ROUNDING_PIVOT = 16 * DBL_EPSILON; /* relative: zero but for rounding */
static const double STABLE = 1e-11, NO_DIGITS = 0.01;  /* a backward and a forward error */

typedef struct {
    const matrix *a;
    exact_purpose purpose;
    arena scratch, keeper;
    factor_request request;
    raw_factors raw;
    double work;         /* multiply-adds, were the pattern symmetric */
    double symmetry;     /* the share of entries off the diagonal that have a mirror image */
    double *row_scale;   /* or NULL */
    mmk_index diagonals; /* nonzero ones; then those that are positive */
    mmk_index positive_diagonals;
    scalar *x, *b, *r, *size; /* for testing the factors */
} job;

static void discard_raw(job *j)
{
    matrix_free(&j->raw.lower);
    matrix_free(&j->raw.upper);
    j->raw.native = (native_factors){0};
    arena_free(&j->keeper);
}

static mmk_status survey(mmk_context *ctx, job *j)
{
    factor_request *r = &j->request;
    const matrix *c = &r->columns;
    mmk_index n = c->rows;
    for (mmk_index i = 0; i < n; i++) {
        mmk_offset p = matrix_find(c, i, i);
        j->diagonals += p >= 0 && !matrix_is_zero(c, p);
        j->positive_diagonals += p >= 0 && real_part(((const scalar *)c->value)[p]) > 0;
    }
    if (matrix_entries(c) > INT_MAX / 4)
        return MMK_OK;
    if (!(r->int_start = ARENA_NEW(&j->scratch, n + 1, int)))
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i <= n; i++)
        r->int_start[i] = (int)c->start[i];
    return MMK_OK;
}

static mmk_status analyse(mmk_context *ctx, job *j)
{
    fill_estimate own;
    if (!j->purpose.estimate)
        TRY(fill_by_ordering(ctx, &j->scratch, j->a, &own));
    const fill_estimate *e = j->purpose.estimate ? j->purpose.estimate : &own;
    j->request.order = e->order;
    j->request.fill = e->fill;
    j->request.longest = e->longest;
    j->work = e->work;
    j->symmetry = e->symmetry;
    return MMK_OK;
}

/* As after a matching. */
static bool diagonal_is_largest(const matrix *a)
{
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset p = matrix_find(a, i, i);
        if (p < 0 || matrix_magnitude(a, p) < 0.99 * matrix_row_largest(a, i))
            return false;
    }
    return true;
}

/* Pivoting compares rows, so bring their largest entries near 1, by powers of two, unless they
 * are alike already. */
static mmk_status scale_rows(mmk_context *ctx, job *j)
{
    const matrix *a = j->a;
    if (j->row_scale)
        return MMK_OK;
    double *scale = ARENA_NEW(&j->scratch, a->rows, double), low = INFINITY, high = 0;
    if (!scale)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++) {
        scale[i] = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
            scale[i] = larger(scale[i], rough_magnitude(((const scalar *)a->value)[p]));
        low = scale[i] < low ? scale[i] : low;
        high = larger(high, scale[i]);
    }
    if (high <= 4 * low && low > 1e-100 && high < 1e100)
        return MMK_OK;
    for (mmk_index i = 0; i < a->rows; i++)
        scale[i] = isnormal(scale[i]) ? fmax(ldexp(1, -ilogb(scale[i])), DBL_MIN) : 1;
    matrix *c = &j->request.columns;
    for (mmk_offset p = 0; p < matrix_entries(c); p++)
        ((scalar *)c->value)[p] *= scale[c->index[p]];
    j->row_scale = scale;
    return MMK_OK;
}

static mmk_status factor_by_choice(mmk_context *ctx, job *j)
{
    factor_request *r = &j->request;
    mmk_index n = j->a->rows;
    mmk_status status = MMK_BREAKDOWN;
    if (r->order && j->positive_diagonals == n && j->symmetry == 1 &&
        matrix_is_hermitian(ctx, j->a, 0)) {
        r->supernodal = j->work > DENSE_CHOLESKY_WORK * r->fill;
        status = factor_with_cholmod(ctx, r, &j->raw);
    }
    if (status != MMK_BREAKDOWN)
        return status;
    TRY(scale_rows(ctx, j));
    /* AMD's estimates hold for pivots on the diagonal, and overstate an unsymmetric pattern's. */
    bool diagonal_will_do = j->diagonals >= 0.9 * n;
    if (r->order && diagonal_will_do && r->fill < 5e7 &&
        j->work * fmax(j->symmetry, 0.25) <= DENSE_WORK * r->fill)
        status = factor_with_klu(ctx, r, &j->raw);
    if (status != MMK_BREAKDOWN)
        return status;
    if (!diagonal_will_do || (j->symmetry < 0.5 && !diagonal_is_largest(j->a)))
        r->order = NULL;
    return factor_with_umfpack(ctx, r, &j->raw);
}

/* Replace each pivot that is at most `threshold` times the largest entry of its column by that
 * entry's size. This changes the matrix by a term of rank one that is not tiny, which costs a
 * Krylov method a step or so, where a tiny pivot would swamp it. */
static mmk_status perturb_pivots(mmk_context *ctx, arena *memory, job *j, double threshold,
                                 exact_factors *f)
{
    const matrix *c = &j->request.columns;
    for (mmk_index k = 0; k < c->rows; k++) {
        double size = rough_magnitude(j->raw.pivot[k]), largest = 0;
        if (threshold == 0 && size >= DBL_MIN)
            continue;
        mmk_index column = j->raw.col_perm[k];
        for (mmk_offset p = c->start[column]; p < c->start[column + 1]; p++)
            largest = larger(largest, rough_magnitude(((const scalar *)c->value)[p]));
        if (size > threshold * largest && size >= DBL_MIN)
            continue;
        if (!f->perturbed && !(f->perturbed = ARENA_NEW(memory, c->rows, mmk_index)))
            return OUT_OF_MEMORY(ctx);
        f->perturbed[f->perturbed_count++] = k;
        j->raw.pivot[k] = largest >= DBL_MIN ? largest : 1;
    }
    return MMK_OK;
}

static mmk_status pack(mmk_context *ctx, arena *memory, const job *j, lu_factors *lu)
{
    const raw_factors *raw = &j->raw;
    mmk_index n = j->a->rows;
    bool hermitian = !raw->upper.start;
    double *row_scale = j->row_scale ? ARENA_NEW(memory, n, double) : NULL;
    for (mmk_index k = 0; row_scale && k < n; k++)
        row_scale[k] = j->row_scale[raw->row_perm[k]];
    *lu = (lu_factors){raw->row_perm, hermitian ? raw->row_perm : raw->col_perm, row_scale,
                       hermitian, .pivot = raw->pivot};
    TRY(triangle_pack(ctx, memory, &raw->lower, NULL, &lu->lower));
    TRY(lu_invert_pivots(ctx, memory, lu));
    return lu->hermitian ? MMK_OK : triangle_pack(ctx, memory, &raw->upper, raw->pivot, &lu->upper);
}

typedef struct {
    double backward; /* error of the solve, normwise in the scaled rows */
    double forward;  /* the thesis's |1 - ||x|| / ||e|| | */
    double size;     /* ||x|| / ||e|| */
} trial;

void native_solve(const native_factors *f, mmk_index n, scalar *x)
{
    for (mmk_index i = 0; f->row_scale && i < n; i++)
        x[i] *= f->row_scale[i];
    f->solve(f->state, x);
}

static void solve_trial(mmk_context *ctx, const job *j, const exact_factors *f)
{
    const lu_factors *lu = &f->lu;
    mmk_index n = j->a->rows;
    if (f->native.solve) {
        vec_copy(ctx, n, j->b, j->x);
        native_solve(&f->native, n, j->x);
        return;
    }
    for (mmk_index k = 0; k < n; k++)
        j->r[k] = j->b[lu->row_perm[k]] * (lu->row_scale ? lu->row_scale[k] : 1);
    lu_solve(ctx, lu, j->r);
    for (mmk_index k = 0; k < n; k++)
        j->x[lu->col_perm[k]] = j->r[k];
}

/* Solve A x = A e, with e all ones. */
static trial try_factors(mmk_context *ctx, const job *j, const exact_factors *f)
{
    mmk_index n = j->a->rows;
    for (mmk_index i = 0; i < n; i++)
        j->x[i] = 1;
    matrix_multiply(ctx, j->a, j->x, j->b);
    solve_trial(ctx, j, f);
    matrix_residual(ctx, j->a, j->x, j->b, j->r, j->size);
    for (mmk_index i = 0; j->row_scale && i < n; i++) {
        j->r[i] *= j->row_scale[i];
        j->size[i] *= j->row_scale[i];
    }
    double size = vec_norm(ctx, n, j->x) / sqrt(n), residual = vec_norm(ctx, n, j->r);
    return (trial){residual == 0 ? 0 : residual / vec_norm(ctx, n, j->size), fabs(1 - size), size};
}

static mmk_status finish(mmk_context *ctx, arena *memory, job *j, double threshold,
                         exact_factors *f, trial *t)
{
    f->native = j->raw.native;
    if (!f->native.solve) {
        TRY(perturb_pivots(ctx, memory, j, threshold, f));
        TRY(pack(ctx, memory, j, &f->lu));
    } else if (j->row_scale) {
        double *kept = ARENA_NEW(memory, j->a->rows, double);
        if (!kept)
            return OUT_OF_MEMORY(ctx);
        f->native.row_scale = memcpy(kept, j->row_scale, (size_t)j->a->rows * sizeof *kept);
    }
    *t = try_factors(ctx, j, f);
    return MMK_OK;
}

/* A block that fails the thesis's test but still gives correct digits mostly inherits its
 * condition from the whole matrix, and then any change to it does harm; so it is kept. */
static mmk_status guard_block(mmk_context *ctx, arena *memory, job *j, exact_factors *f, trial t)
{
    if (t.forward <= NO_DIGITS)
        return MMK_OK;
    TRY(finish(ctx, memory, j, ROOT_EPSILON, f, &t));
    if (f->perturbed_count > 0 && t.size <= 1 / sqrt(ROOT_EPSILON))
        return MMK_OK;
    return FAIL(ctx, MMK_BREAKDOWN, "the block is too ill-conditioned");
}

static mmk_status factor_and_guard(mmk_context *ctx, arena *memory, job *j, exact_factors *f)
{
    bool block = j->purpose.block;
    double threshold = block ? ROUNDING_PIVOT : 0;
    trial t;
    if (!j->raw.native.solve)
        TRY(factor_by_choice(ctx, j));
    TRY(finish(ctx, memory, j, threshold, f, &t));
    if (!(t.backward <= STABLE) && !f->lu.hermitian && !f->native.hermitian &&
        !f->perturbed_count) {
        /* The sparser pivots let the entries grow. */
        discard_raw(j);
        j->request.strict = true;
        j->request.order = NULL;
        TRY(factor_with_umfpack(ctx, &j->request, &j->raw));
        TRY(finish(ctx, memory, j, threshold, f, &t));
    }
    if (block)
        return guard_block(ctx, memory, j, f, t);
    if (!isfinite(t.size))
        return FAIL(ctx, MMK_BREAKDOWN, "the factors overflow: the matrix looks singular");
    return MMK_OK;
}

/* A small matrix with gaps in its diagonal is often little more than a permuted triangle. A large
 * one is looked at if its rows and columns differ in length, as a symmetric pattern's cannot. */
static mmk_status try_block_triangular(mmk_context *ctx, job *j)
{
    factor_request *r = &j->request;
    size_t n = (size_t)j->a->rows;
    bool few = matrix_entries(j->a) <= FEW_ENTRIES, gaps = j->diagonals < j->a->rows;
    if (r->keeper && !few && !gaps &&
        memcmp(j->a->start, r->columns.start, n * sizeof *j->a->start) != 0)
        TRY(has_small_blocks(ctx, &r->columns, &r->small_blocks));
    if (!r->keeper || !(r->small_blocks || (few && gaps)))
        return MMK_OK;
    TRY(scale_rows(ctx, j));
    mmk_status status = factor_with_klu(ctx, &j->request, &j->raw);
    return status == MMK_BREAKDOWN ? MMK_OK : status;
}

static mmk_status run(mmk_context *ctx, arena *memory, job *j, exact_factors *f)
{
    mmk_index n = j->a->rows;
    j->raw.row_perm = ARENA_NEW(memory, n, mmk_index);
    j->raw.col_perm = ARENA_NEW(memory, n, mmk_index);
    j->raw.pivot = ARENA_NEW(memory, n, scalar);
    j->x = ARENA_NEW(&j->scratch, 4 * (int64_t)n, scalar);
    if (memory->failed || !j->x)
        return OUT_OF_MEMORY(ctx);
    j->b = j->x + n;
    j->r = j->b + n;
    j->size = j->r + n;
    matrix nonzeros;
    TRY(matrix_view_nonzeros(ctx, &j->scratch, j->a, &nonzeros));
    TRY(matrix_transpose(ctx, &j->scratch, &nonzeros, &j->request.columns));
    TRY(survey(ctx, j));
    TRY(try_block_triangular(ctx, j));
    if (!j->raw.native.solve)
        TRY(analyse(ctx, j));
    bool threaded = j->request.threaded = ctx->threads > 1 && j->work > THREADED_WORK;
    int before = threaded ? blas_set_threads(ctx->threads) : 0;
    mmk_status status = factor_and_guard(ctx, memory, j, f);
    if (threaded)
        blas_set_threads(before);
    return status;
}

mmk_status factor_exactly(mmk_context *ctx, arena *memory, const matrix *a, exact_purpose purpose,
                          exact_factors *f)
{
    *f = (exact_factors){0};
    job j = {a, .purpose = purpose};
    j.request.keeper = purpose.few_solves && !purpose.block ? &j.keeper : NULL;
    mmk_status status = run(ctx, memory, &j, f);
    if (status == MMK_OK && f->native.solve)
        arena_adopt(memory, &j.keeper);
    discard_raw(&j);
    arena_free(&j.scratch);
    return status;
}
