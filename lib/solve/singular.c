#include "solve/singular.h"

#include <float.h>
#include <string.h>

#include "solve/columns.h"
#include "sparse/scaling.h"
#include "sparse/vector.h"

/* What a projection leaves of b is rounding error if it is under this share. */
static const double NEGLIGIBLE_REST = 16 * DBL_EPSILON;

static size_t column_bytes(const linear_system *sys)
{
    return (size_t)sys->n * field_size(sys->b.field);
}

static double *column_of(const linear_system *sys, const matrix *vectors, mmk_index k)
{
    return (double *)((char *)vectors->value + (size_t)k * column_bytes(sys));
}

/* A complex vector counts as two real ones, one after the other. */
static double norm_of(mmk_context *ctx, const linear_system *sys, const double *x)
{
    double second = sys->b.field == MMK_REAL ? 0 : vec_norm(ctx, sys->n, x + sys->n);
    return hypot(vec_norm(ctx, sys->n, x), second);
}

/* Whether the only null vectors come of unknowns whose rows and columns are both empty. */
static bool has_only_unused_unknowns(const linear_system *sys)
{
    const null_space *null = &sys->null;
    int64_t rows = 0, columns = 0; /* sums of the user's numbers, which agree if the sets do */
    for (mmk_index i = 0; i < sys->n; i++) {
        rows += is_empty_line(&null->left, i) ? permuted(sys->order.row_perm, i) : 0;
        columns += is_empty_line(&null->right, i) ? permuted(sys->order.col_perm, i) : 0;
    }
    return null->right.count == null->right.empty && null->left.count == null->left.empty &&
           null->right.count == null->left.count && rows == columns;
}

static mmk_status seek_null_space(mmk_context *ctx, solve_job *job)
{
    linear_system *sys = &job->system;
    solve_result *result = job->result;
    TRY(null_space_find(ctx, &result->memory, &sys->a, &sys->null));
    if (known_nullity(&sys->null) == 0)
        return MMK_OK;

    text words = {0};
    null_space_describe(&words, &sys->null, sys->n, sys->order.row_perm, sys->order.col_perm);
    result->singularity = words.failed ? NULL : arena_string(&result->memory, words.data);
    result->floating = sys->null.right.count - sys->null.right.empty;
    result->only_empty_lines = has_only_unused_unknowns(sys);
    text_free(&words);
    return result->singularity ? MMK_OK : OUT_OF_MEMORY(ctx);
}

/* No x can meet the tolerance if an empty row has more than that share of b. */
static mmk_status check_empty_rows(mmk_context *ctx, const solve_job *job, mmk_index k,
                                   double share)
{
    const linear_system *sys = &job->system;
    matrix b = {sys->n, 1, sys->b.field, .value = column_of(sys, &sys->b, k)};
    double allowed = sys->given.tol * norm_of(ctx, sys, b.value);
    for (mmk_index i = 0; i < sys->n; i++)
        if (is_empty_line(&sys->null.left, i) && matrix_magnitude(&b, i) > allowed)
            return FAIL(ctx, MMK_BREAKDOWN,
                        "the matrix is structurally singular: %s; b is not zero in row %d, and "
                        "%.1e of it lies outside the range",
                        job->result->singularity, permuted(sys->order.row_perm, i) + 1, share);
    return MMK_OK;
}

/* rest = the part of b in the range. Returns the share of b that is not. */
static double project_on_range(mmk_context *ctx, const linear_system *sys, const double *b,
                               double *rest, double *work)
{
    memcpy(rest, b, column_bytes(sys));
    for (int pass = 0; pass < 2; pass++) /* the second removes the rounding errors of the first */
        null_space_project(&sys->null.left, sys->n, sys->b.field, rest, work);
    double norm = norm_of(ctx, sys, b);
    if (norm_of(ctx, sys, rest) <= NEGLIGIBLE_REST * norm)
        memset(rest, 0, column_bytes(sys));

    for (size_t i = 0; i < column_bytes(sys) / sizeof *b; i++)
        work[i] = b[i] - rest[i];
    return norm > 0 ? norm_of(ctx, sys, work) / norm : 0;
}

/* Replace each column of b that lies too far outside the range by its part within. */
static mmk_status set_aside(mmk_context *ctx, solve_job *job)
{
    linear_system *sys = &job->system;
    if (sys->null.left.count == 0 ||
        (sys->given.stop != OPT_UNSET && !tests_true_residual(&sys->given)))
        return MMK_OK;
    arena *memory = &job->result->range_memory;
    double *rest = arena_allocate(memory, 1, column_bytes(sys));
    double *work = arena_allocate(memory, 1, column_bytes(sys));
    job->outside = ARENA_ZEROED(memory, sys->b.cols, double);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);

    for (mmk_index k = 0; k < sys->b.cols; k++) {
        double share = project_on_range(ctx, sys, column_of(sys, &sys->b, k), rest, work);
        if (!(share > sys->given.tol && share > NEGLIGIBLE_REST))
            continue;
        TRY(check_empty_rows(ctx, job, k, share));
        if (!job->given_b.value)
            TRY(matrix_copy(ctx, memory, &sys->b, sys->b.field, &job->given_b));
        memcpy(column_of(sys, &sys->b, k), rest, column_bytes(sys));
        job->outside[k] = share;
    }
    return MMK_OK;
}

mmk_status singular_prepare(mmk_context *ctx, solve_job *job)
{
    linear_system *sys = &job->system;
    arena_free(&job->result->range_memory);
    job->given_b = (matrix){0};
    if (!sys->ranks && !sys->null.sought && (sys->has_empty_rows || rows_sum_to_under(&sys->a, 0)))
        TRY(seek_null_space(ctx, job));
    return set_aside(ctx, job);
}

mmk_status singular_review(mmk_context *ctx, solve_job *job)
{
    linear_system *sys = &job->system;
    solve_result *result = job->result;
    column_result all = result_overall(result);
    bool doubt = result->column_count == 0 || !is_solved(all.ending) || is_doubtful(&all) ||
                 all.zero_rhs || (result->m && result->m->looks_singular);
    if (sys->ranks || sys->null.sought || !doubt || all.ending == END_INTERRUPTED ||
        (all.ending == END_ABANDONED && job->attempts_made == 1))
        return MMK_OK;
    TRY(seek_null_space(ctx, job));
    TRY(set_aside(ctx, job));
    if (!job->given_b.value &&
        !(sys->null.right.count > 0 && is_solved(all.ending) && is_doubtful(&all)))
        return MMK_OK;

    /* The x so far may have grown large along a null vector, and its estimate counts that as error.
     */
    log_message(ctx, MMK_DETAIL, "the matrix is singular; starting again within its range");
    system_claim(sys, result);
    memset(sys->x.value, 0, column_bytes(sys) * (size_t)sys->x.cols);
    system_release(sys, result);
    result_forget_outcome(result);
    job->attempts_made = 0;
    return MMK_OK;
}

mmk_status singular_conclude(mmk_context *ctx, solve_job *job)
{
    linear_system *sys = &job->system;
    solve_result *result = job->result;
    if (!job->given_b.value || result->column_count == 0)
        return MMK_OK;

    memcpy(sys->b.value, job->given_b.value, column_bytes(sys) * (size_t)sys->b.cols);
    for (mmk_index k = 0; k < sys->b.cols; k++) {
        column_result *c = &result->columns[k];
        c->outside_range = job->outside[k];
        c->ending = c->outside_range > 0 && is_solved(c->ending) ? END_INCONSISTENT : c->ending;
    }
    return (sys->a.field == MMK_REAL ? measure_columns_real : measure_columns_complex)(ctx, sys,
                                                                                       result);
}
