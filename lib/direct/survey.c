#include "direct/survey.h"

#include "base/random.h"
#include "dense/precision.h"
#include "direct/balance.h"
#include "sparse/symmetry.h"

enum {
    SAMPLE_ROWS = 128, /* a share then has a standard error under 5% */
    MAX_LOOKUPS = 8,   /* of mirror images, in one row */
};

/* A sampled entry and its mirror image that differ by this share of their row rule out symmetry. */
static const double CLEAR_ASYMMETRY = 1e-8;
/* A diagonal entry under this share of its row's largest would fail the usual pivot test. */
static const double WEAK_PIVOT = 0.01;

/* In a pattern at least this symmetric, the neighbours of a weak diagonal entry mostly fill it in,
 * as in a saddle point. That fails as the zeros near half of the diagonal, since each of them then
 * has only one neighbour to itself. */
static const double MIN_SADDLE_SYMMETRY = 0.9, MAX_SADDLE_ZEROS = 0.45;

/* Find the shares, and return whether the sample allows A to be symmetric or Hermitian. */
static bool sample_rows(const matrix *a, matrix_survey *s)
{
    const scalar *value = a->value;
    int rows = a->rows < SAMPLE_ROWS ? a->rows : SAMPLE_ROWS, lookups = 0, mirrored = 0;
    bool symmetric = true;
    uint64_t seed = 0;
    for (int64_t k = 0; k < rows; k++) {
        mmk_index first = (mmk_index)(k * a->rows / rows);
        mmk_index i = first + random_below(&seed, (mmk_index)((k + 1) * a->rows / rows) - first);
        mmk_offset at = matrix_find(a, i, i),
                   stride = (a->start[i + 1] - a->start[i]) / MAX_LOOKUPS + 1;
        double diagonal = at < 0 ? 0 : max_part(value[at]), largest = matrix_row_max_abs(a, i);
        s->zero_diagonals += (diagonal == 0) / (double)rows;
        s->weak_diagonals += (diagonal <= WEAK_PIVOT * largest) / (double)rows;

        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p += stride) {
            if (p == at || value[p] == 0)
                continue;
            mmk_offset q = matrix_find(a, a->index[p], i);
            scalar image = q < 0 ? 0 : value[q];
            lookups++;
            mirrored += image != 0;
            symmetric = symmetric &&
                        fmin(max_part(value[p] - image), max_part(value[p] - conjugate(image))) <=
                            CLEAR_ASYMMETRY * largest;
        }
    }
    s->pattern_symmetry = lookups > 0 ? (double)mirrored / lookups : 1;
    s->needs_matching = s->zero_diagonals > MAX_SADDLE_ZEROS ||
                        (s->weak_diagonals > 0 && s->pattern_symmetry < MIN_SADDLE_SYMMETRY);
    return symmetric;
}

mmk_status survey_matrix(mmk_context *ctx, arena *memory, const matrix *a, symmetry_kind known,
                         matrix_survey *s)
{
    *s = (matrix_survey){.form = FORM_LU};
    if (!sample_rows(a, s))
        return MMK_OK;
    if (!(s->scale = ARENA_NEW(memory, a->rows, double)))
        return OUT_OF_MEMORY(ctx);
    TRY(balance_symmetric(ctx, a, s->scale));

    const symmetry_kind hermitian = SCALAR_PARTS == 2 ? SYMMETRY_HERMITIAN : SYMMETRY_SYMMETRIC;
    if (known != hermitian)
        TRY(probe_symmetry(ctx, a, s->scale, &known, NULL));
    s->form = known == hermitian ? FORM_LDLH : known == SYMMETRY_SYMMETRIC ? FORM_LDLT : FORM_LU;
    return MMK_OK;
}
