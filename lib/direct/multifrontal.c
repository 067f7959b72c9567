#include "direct/multifrontal.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/machine.h"
#include "direct/balance.h"
#include "direct/certify.h"
#include "direct/frontal/factorise.h"
#include "sparse/permute.h"

/* The pivot threshold u. The first is the customary balance of stability against delays. The second
 * is the most for which a symmetric matrix is sure to have a pivot. */
static const double USUAL_THRESHOLD = 0.01, STRICT_THRESHOLD = 0.5;
/* Entries that have grown this much have cost the factors half of their digits. */
static const double MAX_GROWTH = 1e8;

/* A matching takes about as long as this many multiply-adds for each entry of A. Delayed pivots may
 * add that much work, and as much again as was predicted, before a matching is tried instead. */
static const double MATCHING_WORK = 2000;
/* After the matching, they may add this many times the prediction before another back end is tried.
 */
static const double MAX_DELAYED_WORK = 4;

/* A column is zero but for rounding errors below this many eps for each unknown, up to a limit. */
static const double ROUNDING_PER_UNKNOWN = 16, MAX_ROUNDING = 1 << 14;
/* Where tiny pivots have spoilt the factors of a singular matrix, any under this is taken for zero.
 */
static const double RANK_TOLERANCE = 1e-9;
/* A pivot d shows an eigenvalue below d / ||v||^2, where v is its column of L^-T. On a mesh v is
 * smooth, and ||v||^2 was found to be near n / 32. Single precision cannot work if that eigenvalue
 * is under its eps, so one small column condemns it. These bound the size of such a column. */
static const double SMOOTH_SHARE = 1.0 / 32;
static const double MIN_SINGLE_COLUMN = 16 * FLT_EPSILON, SAFE_SINGLE_COLUMN = 2e-3;
/* Single precision saves half of a factorisation, and costs a few more solves for each right-hand
 * side. It pays above this many multiply-adds for each entry of the factors and each of those. */
static const double MIN_SINGLE_WORK = 100;

/* What the fronts take beyond their forecast, with threads and holes; and the vectors of a solve.
 */
static const double MEMORY_MARGIN = 1.1, BLAS_BYTES = 8 << 20;
enum { SOLVE_VECTORS = 16 };
/* Any machine has this many bytes, so a smaller need is not worth asking the system about. */
static const double SURELY_AVAILABLE = 64 << 20;

static bool is_lu(const multifrontal *m)
{
    return m->survey.form == FORM_LU;
}

/* The multiply-adds of the factorisation, if no pivot is delayed. */
static double predicted_work(const multifrontal *m)
{
    return (is_lu(m) ? 2 : 1) * m->tree.work;
}

static bool single_pays(const multifrontal *m)
{
    return SCALAR_PARTS * m->tree.work > MIN_SINGLE_WORK * m->refined_solves * m->tree.entries;
}

/* Take the matching's scalings, with its permutation or its pairs. */
static mmk_status match(mmk_context *ctx, multifrontal *m)
{
    mmk_index n = m->a->rows;
    matched_balance b = {false, ARENA_NEW(m->scratch, n, double), ARENA_NEW(m->scratch, n, double),
                         ARENA_NEW(m->scratch, n, mmk_index)};
    if (m->scratch->failed)
        return OUT_OF_MEMORY(ctx);
    m->matched = true;
    TRY((is_lu(m) ? balance_by_matching : balance_by_pairing)(ctx, m->a, &b));
    if (!b.found)
        return MMK_OK;

    m->row_of = b.row_of;
    if (!is_lu(m)) {
        m->row_scale = m->col_scale = b.r;
        return MMK_OK;
    }
    if (!(m->row_scale = ARENA_NEW(m->scratch, n, double)))
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < n; i++)
        m->row_scale[i] = b.r[b.row_of[i]];
    m->col_scale = b.c;
    m->transpose = (matrix){0};
    return matrix_permute(ctx, m->scratch, m->a, b.row_of, NULL, &m->permuted);
}

static mmk_status make_tree(mmk_context *ctx, multifrontal *m, const mmk_index *amd_order)
{
    double price = (is_lu(m) ? 2 : 1) * SCALAR_PARTS * SCALAR_PARTS;
    bool likely_single = m->precision == PRECISION_SINGLE ||
                         (m->precision == PRECISION_AUTO && m->refined_solves > 0);
    analysis_request request = {is_lu(m) ? NULL : m->row_of, m->row_of ? NULL : amd_order,
                                likely_single ? price / 2 : price};
    TRY(analyse(ctx, m->scratch, &m->permuted, request, &m->tree));
    TRY(frontal_measure(ctx, &m->tree, m->survey.form, &m->size));
    log_message(
        ctx, MMK_DETAIL,
        "direct: %s%s gives %d fronts of order up to %d, %.3g entries and %.3g multiply-adds",
        m->row_of ? "after a matching, " : "",
        m->tree.dissected ? "nested dissection" : "minimum degree", m->tree.fronts, m->tree.widest,
        (is_lu(m) ? 2 : 1) * m->tree.entries, predicted_work(m));
    return MMK_OK;
}

mmk_status multifrontal_analyse(mmk_context *ctx, multifrontal *m, const mmk_index *amd_order)
{
    double begun = clock_seconds();
    m->permuted = *m->a;
    if (!is_lu(m))
        m->row_scale = m->col_scale = m->survey.scale;
    if (m->survey.needs_matching)
        TRY(match(ctx, m));
    TRY(make_tree(ctx, m, amd_order));
    m->analysis_seconds += clock_seconds() - begun;
    return MMK_OK;
}

/* For L U, make the transpose, and any scalings that a matching has not given. */
static mmk_status prepare_columns(mmk_context *ctx, multifrontal *m)
{
    if (!is_lu(m) || m->transpose.start)
        return MMK_OK;
    TRY(matrix_transpose(ctx, m->scratch, &m->permuted, &m->transpose));
    if (m->row_scale)
        return MMK_OK;
    m->row_scale = ARENA_NEW(m->scratch, m->a->rows, double);
    m->col_scale = ARENA_NEW(m->scratch, m->a->rows, double);
    if (m->scratch->failed)
        return OUT_OF_MEMORY(ctx);
    balance_general(ctx, &m->permuted, &m->transpose, m->row_scale, m->col_scale);
    return MMK_OK;
}

static double bytes_needed(const multifrontal *m, bool single)
{
    return MEMORY_MARGIN * frontal_bytes(m->size, single) + BLAS_BYTES +
           SOLVE_VECTORS * (double)m->a->rows * sizeof(scalar);
}

direct_forecast multifrontal_forecast(const multifrontal *m)
{
    bool may_be_single = m->precision == PRECISION_AUTO && m->refined_solves > 0;
    return (direct_forecast){(is_lu(m) ? 2 : 1) * m->tree.entries,
                             predicted_work(m),
                             true,
                             is_lu(m),
                             may_be_single && single_pays(m),
                             bytes_needed(m, may_be_single)};
}

static mmk_status require_memory(mmk_context *ctx, const multifrontal *m, bool single)
{
    double need = bytes_needed(m, single);
    if (m->memory_cap == 0 && need <= SURELY_AVAILABLE)
        return MMK_OK;
    double cap = m->memory_cap > 0 ? m->memory_cap : memory_allowed(), held = memory_resident();
    if (held + need <= cap)
        return MMK_OK;
    return FAIL(ctx, MMK_TOO_LARGE,
                "out of memory: the factorisation needs %.0f bytes in %s precision, which makes "
                "%.0f MiB in all, but "
                "%.0f MiB are allowed; raise --max-memory, use a larger machine, or choose an "
                "iterative method",
                need, single ? "single" : "double", ceil((held + need) / 0x1p20), cap / 0x1p20);
}

/* Give the factors their own scalings, in A's numbering of the rows. */
static mmk_status undo_matching(mmk_context *ctx, arena *memory, const multifrontal *m,
                                frontal_factors *f)
{
    mmk_index n = f->n,
              *place = is_lu(m) && m->row_of ? ARENA_NEW(memory, n, mmk_index) : f->row_place;
    double *r = ARENA_NEW(memory, n, double), *c = is_lu(m) ? ARENA_NEW(memory, n, double) : r;
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < n; i++) {
        mmk_index row = is_lu(m) && m->row_of ? m->row_of[i] : i;
        place[row] = f->row_place[i];
        r[row] = m->row_scale[i];
        c[i] = m->col_scale[i];
    }
    f->row_place = place;
    f->row_scale = r;
    f->col_scale = c;
    return MMK_OK;
}

/* One way to factorise. */
typedef struct {
    bool single;
    bool tentative;    /* single precision is on trial, with double to follow */
    bool may_give_up;  /* for too many delays or too much growth */
    bool reveals_rank; /* every tiny pivot is perturbed */
    double threshold;
} attempt;

/* The size up to which a pivot's column counts as zero. */
static double negligible_size(const multifrontal *m, attempt how)
{
    mmk_index n = m->a->rows;
    if (how.tentative)
        return fmax(fmin(SMOOTH_SHARE * n * FLT_EPSILON, SAFE_SINGLE_COLUMN), MIN_SINGLE_COLUMN);
    return how.reveals_rank ? RANK_TOLERANCE
                            : fmin(ROUNDING_PER_UNKNOWN * n, MAX_ROUNDING) * DBL_EPSILON;
}

static bool may_hand_over(const multifrontal *m)
{
    return m->has_fallback && is_lu(m);
}

static double allowed_delays(const multifrontal *m, attempt how)
{
    if (!how.may_give_up || (m->matched && !may_hand_over(m)))
        return INFINITY;
    return (m->matched ? MAX_DELAYED_WORK : 1) * predicted_work(m) +
           MATCHING_WORK * (double)matrix_entries(m->a);
}

/* Fails with MMK_BREAKDOWN and no message if it gives up. */
static mmk_status factorise(mmk_context *ctx, arena *memory, multifrontal *m, attempt how,
                            frontal_factors *f, frontal_solver *solver)
{
    double begun = clock_seconds();
    double underflow = how.single ? FLT_MIN / FLT_EPSILON : DBL_MIN / DBL_EPSILON;
    frontal_request request = {.a = &m->permuted,
                               .transpose = &m->transpose,
                               .tree = &m->tree,
                               .size = m->size,
                               .row_scale = m->row_scale,
                               .col_scale = m->col_scale,
                               .form = m->survey.form,
                               .single = how.single,
                               .threshold = how.threshold,
                               .negligible = negligible_size(m, how),
                               .tiny = how.reveals_rank ? RANK_TOLERANCE : underflow,
                               .needs_full_rank = how.tentative,
                               .max_extra_work = allowed_delays(m, how)};
    TRY(frontal_factorise(ctx, memory, &request, f));
    m->numeric_seconds = clock_seconds() - begun;
    TRY(undo_matching(ctx, memory, m, f));
    return frontal_solver_prepare(ctx, memory, f, 1, solver);
}

/* Whether factors are good enough, or there is no other way. This also learns what their tiny
 * pivots mean, and whether single precision has served. */
static bool accept(mmk_context *ctx, multifrontal *m, attempt how, frontal_factors *f,
                   const frontal_solver *solver, scalar *work)
{
    if (how.may_give_up && !(f->growth <= MAX_GROWTH))
        return false;
    if (how.single) {
        m->approximate = !refinement_converges(ctx, m->a, solver, work);
        return !(m->approximate && how.tentative);
    }

    m->approximate = false;
    if (m->block || f->negligible + f->perturbed == 0)
        return true;

    /* Where there are several zero pivots, the errors in one may have made the next look real. */
    bool unnoticed = !is_lu(m) && review_tiny_pivots(f, work) > 0 && f->inertia[2] > 1;
    m->spoilt = how.may_give_up && (unnoticed || !solves_within_range(ctx, m->a, solver, work));
    return !m->spoilt;
}

static mmk_status try_attempt(mmk_context *ctx, arena *memory, multifrontal *m, attempt how,
                              frontal_solver *solver)
{
    TRY(require_memory(ctx, m, how.single));
    TRY(prepare_columns(ctx, m));
    arena trial = {0};
    frontal_factors *f = ARENA_NEW(&trial, 1, frontal_factors);
    scalar *work = f ? NEW(2 * (int64_t)m->a->rows, scalar) : NULL;
    mmk_status status = work ? MMK_OK : OUT_OF_MEMORY(ctx);
    if (status == MMK_OK && how.tentative &&
        nearly_annuls_constants(ctx, &m->permuted, m->row_scale, m->col_scale, work))
        status = MMK_BREAKDOWN;
    if (status == MMK_OK)
        status = factorise(ctx, &trial, m, how, f, solver);
    if (status == MMK_OK && !accept(ctx, m, how, f, solver, work))
        status = MMK_BREAKDOWN;

    if (status == MMK_OK)
        arena_adopt(memory, &trial);
    else
        *solver = (frontal_solver){0};
    arena_free(&trial);
    free(work);
    return status;
}

mmk_status multifrontal_factorise(mmk_context *ctx, arena *memory, multifrontal *m,
                                  frontal_solver *solver)
{
    /* Single precision, where it is quicker or is all that fits. */
    mmk_status status = MMK_BREAKDOWN;
    attempt how = {m->precision == PRECISION_SINGLE, .may_give_up = true,
                   .threshold = USUAL_THRESHOLD};
    if (m->precision == PRECISION_AUTO && m->refined_solves > 0) {
        if (require_memory(ctx, m, false) != MMK_OK)
            how.single = true;
        else if (single_pays(m))
            status = try_attempt(ctx, memory, m,
                                 (attempt){true, true, true, .threshold = how.threshold}, solver);
    }

    /* Then the precision that is left; then the same after a matching; then strict pivoting. */
    if (status == MMK_BREAKDOWN)
        status = try_attempt(ctx, memory, m, how, solver);
    if (status == MMK_BREAKDOWN && !m->matched && !m->spoilt) {
        double begun = clock_seconds();
        TRY(match(ctx, m));
        TRY(make_tree(ctx, m, NULL));
        m->analysis_seconds += clock_seconds() - begun;
        status = try_attempt(ctx, memory, m, how, solver);
    }
    how = (attempt){how.single, false, may_hand_over(m), m->spoilt, STRICT_THRESHOLD};
    if (status == MMK_BREAKDOWN)
        status = try_attempt(ctx, memory, m, how, solver);

    m->handed_over = status == MMK_BREAKDOWN && may_hand_over(m);
    return status == MMK_BREAKDOWN
               ? FAIL(ctx, status, "the factors overflow: the matrix looks singular")
               : status;
}
