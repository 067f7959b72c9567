#include "direct/choice.h"

#include <float.h>
#include <limits.h>
#include <string.h>

#include "sparse/part.h"
#include "sparse/symmetry.h"

/* The values in this file were found to work; none comes from theory. */

/* The multiply-adds for each entry of L above which dense kernels beat sparse ones. */
static const double DENSE_LU_WORK = 85, DENSE_CHOLESKY_WORK = 60;
/* An unsymmetric pattern takes less work than A + A^T, but is credited with at least this share. */
static const double MIN_WORK_SHARE = 0.25;
/* Up to this many multiply-adds, UMFPACK's slower set-up is repaid by factors with fewer zeros, if
 * they serve many solves. */
static const double MAX_UMFPACK_WORK = 2e9;
/* The mean length of a row, in a matrix that may be little more than a permuted triangle. */
static const double MAX_CIRCUIT_ROW = 8;
/* KLU counts in ints, so A and the predicted L must stay well short of 2^31 entries. */
enum { MAX_KLU_ENTRIES = INT_MAX / 4 };
static const double MAX_KLU_FILL = 5e7;

/* A symmetric ordering assumes pivots on the diagonal. So this share of the diagonal must be
 * nonzero; and below this pattern symmetry, the diagonal must also hold the largest entries. */
static const double MIN_NONZERO_DIAGONAL = 0.9, MIN_PATTERN_SYMMETRY = 0.5;
/* An entry within this share of its row's largest counts as the largest. */
static const double NEARLY_LARGEST = 0.99;

/* Rows are left unscaled if their largest entries are within this ratio of one another, and far
 * from underflow and overflow. */
static const double MAX_ROW_RATIO = 4, MIN_ROW_SIZE = 1e-100, MAX_ROW_SIZE = 1e100;

static void count_diagonals(backend_choice *c)
{
    const matrix *columns = &c->request.columns;
    c->nonzero_diagonals = c->positive_diagonals = 0;
    for (mmk_index i = 0; i < columns->rows; i++) {
        mmk_offset p = matrix_find(columns, i, i);
        c->nonzero_diagonals += p >= 0 && !matrix_is_zero(columns, p);
        c->positive_diagonals += p >= 0 && real_part(((const scalar *)columns->value)[p]) > 0;
    }
}

static mmk_status make_int_start(mmk_context *ctx, backend_choice *c)
{
    factor_request *r = &c->request;
    mmk_index n = r->columns.rows;
    if (matrix_entries(&r->columns) > MAX_KLU_ENTRIES)
        return MMK_OK;
    if (!(r->int_start = ARENA_NEW(c->scratch, n + 1, int)))
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i <= n; i++)
        r->int_start[i] = (int)r->columns.start[i];
    return MMK_OK;
}

/* Partial pivoting compares entries of different rows, so equilibrate the rows first. Powers of two
 * cause no rounding. */
mmk_status choice_scale_rows(mmk_context *ctx, backend_choice *c)
{
    const matrix *a = c->a;
    if (c->row_scale)
        return MMK_OK;
    double *scale = ARENA_NEW(c->scratch, a->rows, double), low = INFINITY, high = 0;
    if (!scale)
        return OUT_OF_MEMORY(ctx);

    for (mmk_index i = 0; i < a->rows; i++) { /* s(i) = max_j |a(i, j)| */
        scale[i] = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
            scale[i] = larger(scale[i], abs1(((const scalar *)a->value)[p]));
        low = scale[i] < low ? scale[i] : low;
        high = larger(high, scale[i]);
    }
    if (high <= MAX_ROW_RATIO * low && low > MIN_ROW_SIZE && high < MAX_ROW_SIZE)
        return MMK_OK;

    for (mmk_index i = 0; i < a->rows; i++) /* r(i) = 2^-floor(log2 s(i)) */
        scale[i] = isnormal(scale[i]) ? fmax(ldexp(1, -ilogb(scale[i])), DBL_MIN) : 1;
    matrix *columns = &c->request.columns;
    for (mmk_offset p = 0; p < matrix_entries(columns); p++) /* A := R A */
        ((scalar *)columns->value)[p] *= scale[columns->index[p]];
    c->row_scale = scale;
    return MMK_OK;
}

/* Longer rows seldom leave small blocks, and the search for them then costs more than it saves. */
static bool is_like_circuit(const matrix *a)
{
    return (double)matrix_entries(a) <= MAX_CIRCUIT_ROW * a->rows;
}

/* Offer KLU a matrix whose block triangular form may leave little to factorise. A small matrix
 * with zeros on its diagonal is often little more than a permuted triangle. A large one is examined
 * only if its rows and columns differ in length, which those of a symmetric pattern cannot. */
static mmk_status try_block_triangular(mmk_context *ctx, backend_choice *c, raw_factors *f)
{
    factor_request *r = &c->request;
    if (!r->native_memory ||
        !(c->wanted == BACKEND_KLU || (c->wanted == BACKEND_AUTO && !c->wants_inertia)))
        return MMK_OK;

    size_t n = (size_t)c->a->rows;
    bool small = matrix_entries(c->a) <= FEW_ENTRIES;
    bool zero_diagonals = c->nonzero_diagonals < c->a->rows;
    if (!small && !zero_diagonals &&
        memcmp(c->a->start, r->columns.start, n * sizeof *c->a->start) != 0)
        TRY(has_small_blocks(ctx, &r->columns, &r->small_blocks));
    if (!(r->small_blocks || (small && zero_diagonals && is_like_circuit(c->a))))
        return MMK_OK;

    TRY(choice_scale_rows(ctx, c));
    mmk_status status = factor_with_klu(ctx, r, f);
    c->chosen = status == MMK_OK ? BACKEND_KLU : BACKEND_AUTO;
    return status == MMK_BREAKDOWN ? MMK_OK : status;
}

mmk_status choice_make_columns(mmk_context *ctx, backend_choice *c)
{
    if (c->request.columns.start)
        return MMK_OK;
    TRY(matrix_view_nonzeros(ctx, c->scratch, c->a, &c->nonzeros));
    return matrix_transpose(ctx, c->scratch, &c->nonzeros, &c->request.columns);
}

static bool has_diagonal_pivots(const backend_choice *c)
{
    return c->nonzero_diagonals >= MIN_NONZERO_DIAGONAL * c->a->rows;
}

mmk_status choice_prepare(mmk_context *ctx, backend_choice *c, const fill_estimate *estimate,
                          raw_factors *f)
{
    TRY(choice_make_columns(ctx, c));
    count_diagonals(c);
    TRY(make_int_start(ctx, c));

    TRY(try_block_triangular(ctx, c, f));
    if (f->native.solve)
        return MMK_OK;

    /* Our own back end may match the rows, and an ordering from before that would be wasted. */
    bool ours = c->wanted == BACKEND_AUTO && c->request.native_memory && !has_diagonal_pivots(c);
    if (estimate)
        c->estimate = *estimate;
    else if (!ours)
        TRY(fill_by_amd(ctx, c->scratch, &c->nonzeros, &c->estimate));
    c->request.order = c->estimate.order;
    c->request.fill = c->estimate.fill;
    c->request.longest = c->estimate.longest;
    return MMK_OK;
}

/* Whether each diagonal entry is the largest of its row, as after a matching with its scaling. */
static bool diagonal_is_largest(const matrix *a)
{
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset p = matrix_find(a, i, i);
        if (p < 0 || matrix_magnitude(a, p) < NEARLY_LARGEST * matrix_row_max_abs(a, i))
            return false;
    }
    return true;
}

/* Declines a matrix that is plainly not positive definite, as well as those that CHOLMOD does. */
static mmk_status try_cholmod(mmk_context *ctx, backend_choice *c, raw_factors *f)
{
    factor_request *r = &c->request;
    bool named = c->wanted == BACKEND_CHOLMOD;
    if (!r->order || c->positive_diagonals < c->a->rows ||
        !(c->wants_inertia || ((named || c->estimate.symmetry == 1) &&
                               matrix_is_hermitian(ctx, c->a, named ? SYMMETRY_TOLERANCE : 0))))
        return MMK_BREAKDOWN;
    c->chosen = BACKEND_CHOLMOD;
    r->needs_clear_pivots = c->wants_inertia;
    r->supernodal = c->estimate.work > DENSE_CHOLESKY_WORK * r->fill;
    return factor_with_cholmod(ctx, r, f);
}

static mmk_status try_klu(mmk_context *ctx, backend_choice *c, raw_factors *f)
{
    if (!c->request.order || !c->request.int_start)
        return MMK_BREAKDOWN;
    c->chosen = BACKEND_KLU;
    TRY(choice_scale_rows(ctx, c));
    return factor_with_klu(ctx, &c->request, f);
}

/* It takes an order of its own if the pivots are likely to leave the diagonal. */
static mmk_status use_umfpack(mmk_context *ctx, backend_choice *c, raw_factors *f)
{
    c->chosen = BACKEND_UMFPACK;
    TRY(choice_scale_rows(ctx, c));
    if (!has_diagonal_pivots(c) ||
        (c->estimate.symmetry < MIN_PATTERN_SYMMETRY && !diagonal_is_largest(c->a)))
        c->request.order = NULL;
    return factor_with_umfpack(ctx, &c->request, f);
}

static mmk_status factorise_as_named(mmk_context *ctx, backend_choice *c, raw_factors *f)
{
    if (c->wanted == BACKEND_UMFPACK)
        return use_umfpack(ctx, c, f);
    bool klu = c->wanted == BACKEND_KLU;
    mmk_status status = (klu ? try_klu : try_cholmod)(ctx, c, f);
    if (status != MMK_BREAKDOWN)
        return status;
    return FAIL(
        ctx, status, "%s; leave out the key backend",
        klu ? "backend=klu needs a nonsingular matrix of under 2^29 entries, and this one is not"
            : "backend=cholmod needs a symmetric (if complex, Hermitian) positive definite matrix, "
              "and this one is not");
}

static double lu_work(const fill_estimate *e)
{
    return e->work * fmax(e->symmetry, MIN_WORK_SHARE);
}

static bool is_very_sparse(const backend_choice *c)
{
    const fill_estimate *e = &c->estimate;
    return has_diagonal_pivots(c) && e->fill < MAX_KLU_FILL &&
           lu_work(e) <= DENSE_LU_WORK * e->fill;
}

bool choice_forecast(const backend_choice *c, const raw_factors *f, direct_forecast *forecast)
{
    const fill_estimate *e = &c->estimate;
    double entries =
        f->native.solve ? (double)f->native.entries : (1 + e->symmetry) * e->fill + c->a->rows;
    *forecast = (direct_forecast){
        entries, f->native.solve ? 0 : lu_work(e), .lu = true,
        .least_bytes = f->native.solve ? 0 : 2 * entries * (sizeof(scalar) + sizeof(mmk_index))};
    return f->native.solve || (!suits_multifrontal(e) && is_very_sparse(c));
}

mmk_status choice_factorise(mmk_context *ctx, backend_choice *c, raw_factors *f)
{
    if (f->native.solve)
        return MMK_OK;
    if (c->wanted != BACKEND_AUTO)
        return factorise_as_named(ctx, c, f);

    /* Our own, unless the factors stay too sparse for dense fronts. */
    const fill_estimate *e = &c->estimate;
    mmk_status status = MMK_BREAKDOWN;
    if (!suits_multifrontal(e)) {
        status = try_cholmod(ctx, c, f);
        if (status == MMK_BREAKDOWN && !c->wants_inertia && is_very_sparse(c))
            status = try_klu(ctx, c, f);
        if (status == MMK_BREAKDOWN && !c->wants_inertia && !c->request.native_memory &&
            e->work <= MAX_UMFPACK_WORK)
            status = use_umfpack(ctx, c, f);
    }
    if (status != MMK_BREAKDOWN)
        return status;
    c->chosen = BACKEND_MULTIFRONTAL;
    return MMK_OK;
}
