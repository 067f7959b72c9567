#include "presolve/signs.h"

#include "sparse/symmetry.h"

enum { SAMPLES = 32 };
/* Mirror images whose magnitudes differ by this share of their diagonals rule out any symmetry. */
static const double CLEAR_ASYMMETRY = 1e-8;

/* Whether a sample leaves it possible that |A| is symmetric. */
static bool may_be_symmetric(const matrix *a, const double *diagonal, const unsigned char *role)
{
    for (int64_t k = 0; k < SAMPLES; k++) {
        mmk_index i = (mmk_index)((2 * k + 1) * a->rows / SAMPLES / 2);
        mmk_offset stride = (a->start[i + 1] - a->start[i]) / SAMPLES + 1;
        for (mmk_offset p = a->start[i]; !is_eliminated(role[i]) && p < a->start[i + 1];
             p += stride) {
            mmk_index j = a->index[p];
            mmk_offset q = matrix_find(a, j, i);
            double own = matrix_magnitude(a, p), image = q < 0 ? 0 : matrix_magnitude(a, q);
            if (!is_eliminated(role[j]) &&
                fabs(own - image) > CLEAR_ASYMMETRY * (own + fabs(diagonal[i]) + fabs(diagonal[j])))
                return false;
        }
    }
    return true;
}

/* The position of the largest entry in row i whose column is kept, and is no constraint; or -1. */
static mmk_offset strongest_tie(const matrix *a, const double *diagonal, const unsigned char *role,
                                mmk_index i)
{
    mmk_offset best = -1;
    double largest = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        mmk_index j = a->index[p];
        if (diagonal[j] != 0 && !is_eliminated(role[j]) && matrix_magnitude(a, p) > largest) {
            largest = matrix_magnitude(a, p);
            best = p;
        }
    }
    return best;
}

/* Scale the kept unknowns so that the entries are of order 1, and the others by 0. A constraint has
 * the scale of its strongest tie. A scale is negative if its row has the opposite sign to the one
 * that would give a symmetric matrix with a positive diagonal. Returns the number of those. */
static mmk_index find_scales(const matrix *a, const double *diagonal, const unsigned char *role,
                             double *scale)
{
    const double *value = a->value;
    const mmk_offset parts = a->field == MMK_REAL ? 1 : 2;
    mmk_index negative = 0;
    for (mmk_index i = 0; i < a->rows; i++) {
        if (is_eliminated(role[i])) {
            scale[i] = 0;
        } else if (diagonal[i] != 0) {
            scale[i] = copysign(1 / sqrt(fabs(diagonal[i])), diagonal[i]);
        } else {
            mmk_offset p = strongest_tie(a, diagonal, role, i);
            mmk_offset q = p < 0 ? -1 : matrix_find(a, a->index[p], i);
            double tied = p < 0 ? 0 : diagonal[a->index[p]], largest = matrix_row_max_abs(a, i);
            bool opposed = q >= 0 && (value[parts * p] < 0) != (value[parts * q] < 0);
            scale[i] =
                p >= 0 ? copysign(sqrt(fabs(tied)) / matrix_magnitude(a, p), opposed ? -tied : tied)
                : largest > 0 ? 1 / sqrt(largest)
                              : 1;
        }
        negative += scale[i] < 0;
    }
    return negative;
}

static bool has_kept_constraint(mmk_index n, const double *diagonal, const unsigned char *role)
{
    for (mmk_index i = 0; i < n; i++)
        if (diagonal[i] == 0 && role[i] == ROLE_KEPT)
            return true;
    return false;
}

mmk_status find_symmetry(mmk_context *ctx, arena *memory, arena *scratch, const matrix *a,
                         const double *diagonal, symmetry_kind known, presolve_findings *f)
{
    mmk_index n = a->rows, i = 0;
    f->symmetry = known == SYMMETRY_SKEW ? SYMMETRY_GENERAL : known;
    while (f->symmetry != SYMMETRY_GENERAL && i < n && !(diagonal[i] < 0))
        i++;
    if (i == n || !may_be_symmetric(a, diagonal, f->role))
        return MMK_OK;

    double *scale = ARENA_NEW(scratch, n, double);
    if (!scale)
        return OUT_OF_MEMORY(ctx);
    mmk_index negative = find_scales(a, diagonal, f->role, scale);
    symmetry_kind plain, flipped;
    TRY(probe_symmetry(ctx, a, scale, &plain, &flipped));
    f->symmetry = f->symmetry == SYMMETRY_GENERAL ? plain : f->symmetry;

    bool hermitian = flipped == (a->field == MMK_REAL ? SYMMETRY_SYMMETRIC : SYMMETRY_HERMITIAN);
    if (negative == 0 || flipped == SYMMETRY_GENERAL ||
        (f->symmetry != SYMMETRY_GENERAL &&
         (!hermitian || has_kept_constraint(n, diagonal, f->role))))
        return MMK_OK;
    if (!(f->negated = ARENA_NEW(memory, n, bool)))
        return OUT_OF_MEMORY(ctx);
    for (i = 0; i < n; i++)
        f->negated[i] = scale[i] < 0;
    f->negated_rows = negative;
    f->symmetry = flipped;
    return MMK_OK;
}
