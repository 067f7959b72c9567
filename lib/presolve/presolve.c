#include "presolve/presolve.h"

#include <string.h>

#include "base/threads.h"
#include "presolve/border_search.h"
#include "presolve/numbering.h"
#include "presolve/signs.h"

/* A penalty's diagonal entry is at least this many times the rest of its row, and the diagonal
 * entry of the unknown that it is tied to most strongly, unless that is penalised too. What its
 * elimination neglects is then under the default tolerance. */
static const double MIN_PENALTY = 1e8;

/* A diagonal entry is of no account if it is under this share of what elimination adds to it. */
static const double MAX_TINY_PIVOT = 1e-4;

mmk_index prescribed_by(const matrix *a, mmk_index i)
{
    mmk_index best = -1;
    double largest = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        if (a->index[p] != i && matrix_magnitude(a, p) > largest) {
            largest = matrix_magnitude(a, p);
            best = a->index[p];
        }
    }
    return best;
}

/* |Re| + |Im| of the row's diagonal entry and of the rest, with the sign of the first. */
static inline void sum_row(const matrix *a, int parts, mmk_index i, double *diagonal, double *rest)
{
    const double *value = a->value;
    mmk_offset p = a->start[i], end = a->start[i + 1];
    double before = 0, after = 0;
    for (; p < end && a->index[p] < i; p++)
        before += fabs(value[parts * p]) + (parts == 2 ? fabs(value[2 * p + 1]) : 0);
    *diagonal = 0;
    if (p < end && a->index[p] == i) {
        double size = fabs(value[parts * p]) + (parts == 2 ? fabs(value[2 * p + 1]) : 0);
        *diagonal = value[parts * p++] > 0 ? size : -size;
    }
    for (p *= parts; p < parts * end; p++)
        after += fabs(value[p]);
    *rest = before + after;
}

static bool has_one_off_diagonal(const matrix *a, mmk_index i)
{
    int count = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1] && count < 2; p++)
        count += a->index[p] != i && !matrix_is_zero(a, p);
    return count == 1;
}

/* Whether a diagonal entry that is tiny in its row stays so under any scaling of the unknowns. That
 * leaves |a_ii a_jj| / |a_ij a_ji| as it is. */
static bool stays_tiny(const matrix *a, mmk_index i, double own)
{
    mmk_index j = own == 0 ? -1 : prescribed_by(a, i);
    mmk_offset image = j < 0 ? -1 : matrix_find(a, j, i), other = j < 0 ? -1 : matrix_find(a, j, j);
    if (image < 0 || other < 0 || matrix_is_zero(a, image))
        return true;
    return fabs(own) / matrix_magnitude(a, matrix_find(a, i, j)) *
               (matrix_magnitude(a, other) / matrix_magnitude(a, image)) <=
           MAX_TINY_PIVOT;
}

/* The first pass gives each row the role that it seems to have by itself. `diagonal` gets 0 where
 * that entry is negligible. Returns whether any role is not ROLE_KEPT. */
static bool classify_rows(mmk_context *ctx, const matrix *a, double *diagonal, unsigned char *role)
{
    bool any = false;
#pragma omp parallel for schedule(static) reduction(||                                             \
                                                    : any)                                         \
    num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        double own, rest;
        if (a->field == MMK_REAL)
            sum_row(a, 1, i, &own, &rest);
        else
            sum_row(a, 2, i, &own, &rest);
        diagonal[i] = fabs(own) <= NEGLIGIBLE_DIAGONAL * rest && stays_tiny(a, i, own) ? 0 : own;
        role[i] = rest == 0                        ? (own == 0 ? ROLE_EMPTY : ROLE_FIXED)
                  : fabs(own) > MIN_PENALTY * rest ? ROLE_PENALTY
                  : diagonal[i] == 0 && has_one_off_diagonal(a, i) ? ROLE_MULTIPLIER
                                                                   : ROLE_KEPT;
        any = any || role[i] != ROLE_KEPT;
    }
    return any;
}

/* A large diagonal entry is no penalty if its neighbours' are as large, so that the row is merely
 * weakly coupled; or if its column is large too, so that the unknown is merely scaled. */
static bool is_penalty(const matrix *a, const double *diagonal, const unsigned char *role,
                       mmk_index i, double least_ordinary)
{
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        mmk_index j = a->index[p];
        mmk_offset q = j == i || diagonal[j] == 0 ? -1 : matrix_find(a, j, i);
        if (q >= 0 && MIN_PENALTY * (matrix_magnitude(a, p) / fabs(diagonal[i])) *
                              (matrix_magnitude(a, q) / fabs(diagonal[j])) >
                          1)
            return false;
    }
    mmk_index j = prescribed_by(a, i);
    return fabs(diagonal[i]) >
           MIN_PENALTY / 10 * (role[j] == ROLE_KEPT ? fabs(diagonal[j]) : least_ordinary);
}

/* Confirm the penalties, and give each multiplier an unknown of its own to prescribe. */
static void confirm_rows(const matrix *a, const double *diagonal, unsigned char *role)
{
    double least = INFINITY;
    for (mmk_index i = 0; i < a->rows; i++)
        if (role[i] == ROLE_KEPT && diagonal[i] != 0 && fabs(diagonal[i]) < least)
            least = fabs(diagonal[i]);
    for (mmk_index i = 0; i < a->rows; i++)
        if (role[i] == ROLE_PENALTY && !is_penalty(a, diagonal, role, i, least))
            role[i] = ROLE_KEPT;

    for (mmk_index i = 0; i < a->rows; i++) {
        if (role[i] != ROLE_MULTIPLIER)
            continue;
        mmk_index j = prescribed_by(a, i);
        mmk_offset q = matrix_find(a, j, i);
        if (role[j] == ROLE_KEPT && diagonal[j] != 0 && q >= 0 && !matrix_is_zero(a, q))
            role[j] = ROLE_PRESCRIBED;
        else
            role[i] = ROLE_KEPT;
    }
}

/* The column of an empty row must be empty too, and a multiplier's must have only one entry.
 * *left_in says whether a fixed unknown has entries in other rows. `intruded` is workspace. */
static void confirm_columns(mmk_context *ctx, const matrix *a, unsigned char *role, bool *intruded,
                            bool *left_in)
{
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        for (mmk_offset p = a->start[i], end = a->start[i + 1]; p < end; p++) {
            mmk_index j = a->index[p];
            if (role[j] == ROLE_KEPT || j == i || matrix_is_zero(a, p) ||
                (role[j] == ROLE_MULTIPLIER && prescribed_by(a, j) == i))
                continue;
#pragma omp atomic write
            intruded[j] = true;
        }
    }
    for (mmk_index j = 0; j < a->rows; j++) {
        *left_in = *left_in || (intruded[j] && role[j] == ROLE_FIXED);
        if (intruded[j] && role[j] == ROLE_MULTIPLIER)
            role[prescribed_by(a, j)] = ROLE_KEPT;
        if (intruded[j] && (role[j] == ROLE_MULTIPLIER || role[j] == ROLE_EMPTY))
            role[j] = ROLE_KEPT;
    }
}

static void count_roles(mmk_index n, const double *diagonal, presolve_findings *f)
{
    mmk_index count[ROLES] = {0}, zeros = 0, negative = 0, others = 0;
    for (mmk_index i = 0; i < n; i++) {
        unsigned char role = f->role[i];
        double own = f->negated && f->negated[i] ? -diagonal[i] : diagonal[i];
        if (role != ROLE_KEPT)
            count[role]++;
        if (role == ROLE_KEPT || (!f->eliminates && role != ROLE_BORDER)) {
            zeros += own == 0;
            negative += own < 0;
        }
        others += role == ROLE_BORDER && !(own > 0);
    }
    memcpy(f->count, count, sizeof count);
    f->zero_diagonals = zeros;
    f->negative_diagonals = negative;
    f->positive_diagonal = zeros + negative + others == 0;
}

static mmk_status survey(mmk_context *ctx, arena *memory, arena *scratch, const matrix *a,
                         symmetry_kind known, bool plain, presolve_findings *f)
{
    mmk_index n = a->rows;
    double *diagonal = ARENA_NEW(scratch, n, double);
    *f = (presolve_findings){.role = ARENA_NEW(memory, n, unsigned char)};
    if (!diagonal || !f->role)
        return OUT_OF_MEMORY(ctx);

    bool left_in = false;
    bool any = classify_rows(ctx, a, diagonal, f->role);
    if (plain)
        memset(f->role, ROLE_KEPT, (size_t)n);
    bool *intruded = any && !plain ? ARENA_ZEROED(scratch, n, bool) : NULL;
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    if (intruded)
        confirm_rows(a, diagonal, f->role);

    /* The columns take a pass, so they wait unless a role depends on them. */
    bool early = intruded && (memchr(f->role, ROLE_EMPTY, (size_t)n) ||
                              memchr(f->role, ROLE_MULTIPLIER, (size_t)n));
    if (early)
        confirm_columns(ctx, a, f->role, intruded, &left_in);
    if (!plain)
        mark_border(a, diagonal, f->role);
    TRY(find_symmetry(ctx, memory, scratch, a, diagonal, known, f));
    if (intruded && !early && f->symmetry != known)
        confirm_columns(ctx, a, f->role, intruded, &left_in);

    /* Rows of the identity trouble no method, unless their columns hide a symmetry. A matrix that
     * would vanish is left as it is. */
    count_roles(n, diagonal, f);
    const mmk_index *count = f->count;
    mmk_index harmful = count[ROLE_PENALTY] + count[ROLE_EMPTY] + 2 * count[ROLE_MULTIPLIER];
    f->eliminates = !plain &&
                    (harmful > 0 || f->negated || (left_in && f->symmetry != SYMMETRY_GENERAL) ||
                     (f->negative_diagonals > 0 && f->negative_diagonals <= count[ROLE_FIXED])) &&
                    harmful + count[ROLE_FIXED] + count[ROLE_BORDER] < n;
    if (!f->eliminates && (left_in || harmful > 0 || f->negated))
        *f = (presolve_findings){f->role, .symmetry = known};
    if (f->eliminates || left_in || harmful > 0)
        count_roles(n, diagonal, f);
    return MMK_OK;
}

mmk_status presolve_survey(mmk_context *ctx, arena *memory, const matrix *a, symmetry_kind known,
                           bool plain, presolve_findings *f)
{
    arena scratch = {0};
    mmk_status status = survey(ctx, memory, &scratch, a, known, plain, f);
    arena_free(&scratch);
    return status;
}
