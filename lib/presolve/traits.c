#include "presolve/traits.h"

#include <complex.h>

#include "base/random.h"
#include "presolve/numbering.h"

enum {
    SAMPLE_ROWS = 256, /* a mean of shares then has a standard error of at most 1/32 */
    MIN_SAMPLE_ROWS = 64,
    ROWS_PER_SAMPLE = 32,                  /* a small matrix cannot afford as many */
    MIN_ROWS_TO_RESCALE = 8 * SAMPLE_ROWS, /* so that two more samples cost less than a pass */
    PRIMAL_SAMPLES = 48,                   /* each of which reads the rows of all its neighbours */
    MAX_MIRROR_LOOKUPS = 8, /* in one row, so that a dense row costs no more than a long one */
    MAX_NEIGHBOURS = 256    /* likewise, of those whose rows are read */
};

/* A row sum counts as negative below -|a_ii| times this, which a file's few digits cannot cause. */
static const double MIN_NEGATIVE_SUM = 1e-4;
/* With less of an M-matrix's signs than this, no scaling can make A look like diffusion. */
static const double MIN_M_MATRIX_SHARE_TO_RESCALE = 0.6;

static double complex entry(const matrix *a, mmk_offset p)
{
    const double *value = a->value;
    return a->field == MMK_REAL ? value[p] : value[2 * p] + value[2 * p + 1] * I;
}

/* (|a_ii| / |a_jj|)^power, which takes column j to the scale of row i's own unknown. */
static double relative_scale(const matrix *a, mmk_index j, double own_diagonal, double power)
{
    return power == 0 ? 1 : pow(own_diagonal / matrix_magnitude(a, matrix_find(a, j, j)), power);
}

/* The sampled rows' figures of which a quartile is wanted. */
typedef struct {
    int rows;
    double dominance[SAMPLE_ROWS], row_sum[SAMPLE_ROWS];
} row_figures;

/* Add row i of A D^-power to the sums in t, and to the figures. Returns false, and adds nothing, if
 * the row has no nonzero off the diagonal. */
static bool add_row(const presolved_matrix *given, mmk_index i, double power, matrix_traits *t,
                    row_figures *each)
{
    const matrix *a = &given->reduced.a;
    if (is_border(given, i))
        return false;
    mmk_offset at = matrix_find(a, i, i);
    double diagonal = at < 0 ? 0 : matrix_magnitude(a, at);
    double complex sign = diagonal > 0 ? conj(entry(a, at)) / diagonal : 0; /* sign a_ii > 0 */

    double off_diagonal = 0, negative = 0, largest = diagonal;
    double complex sum = diagonal;
    const bool symmetric = given->findings.symmetry != SYMMETRY_GENERAL;
    const mmk_offset stride = (a->start[i + 1] - a->start[i]) / MAX_MIRROR_LOOKUPS + 1;
    int lookups = 0, mirrored = 0, length = diagonal > 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        if (p == at || matrix_is_zero(a, p) || is_border(given, a->index[p]))
            continue;
        double factor = relative_scale(a, a->index[p], diagonal, power);
        double complex a_ij = entry(a, p) * sign * factor;
        off_diagonal += matrix_magnitude(a, p) * factor;
        largest = larger(largest, matrix_magnitude(a, p) * factor);
        negative += larger(-creal(a_ij), 0);
        sum += a_ij;
        length++;
        if (lookups == 0 || (p - a->start[i]) % stride == 0) {
            mmk_offset q = symmetric ? p : matrix_find(a, a->index[p], i); /* a_ji */
            mirrored += q >= 0 && !matrix_is_zero(a, q);
            lookups++;
        }
    }
    if (lookups == 0)
        return false;

    double weight = diagonal + off_diagonal;
    t->pattern_symmetry += (double)mirrored / lookups;
    t->row_length += length;
    t->m_matrix_share += negative / off_diagonal;
    t->diagonal_share += diagonal / weight;
    t->largest_share += largest / weight;
    t->row_sum_share += diagonal > 0 ? cabs(sum) / weight : 1;
    t->negative_row_sums += creal(sum) < -MIN_NEGATIVE_SUM * diagonal;
    t->longest_row = larger(t->longest_row, length);
    each->dominance[each->rows] = diagonal > off_diagonal ? 1 - off_diagonal / diagonal : 0;
    each->row_sum[each->rows++] = diagonal > 0 && isfinite(weight) ? creal(sum) / diagonal : 0;
    return true;
}

/* The value that a quarter of the numbers lie under, by Hoare's selection, which reorders them. */
static double lower_quartile(int count, double *x)
{
    const int k = count / 4;
    for (int low = 0, high = count - 1; low < high;) {
        int i = low, j = high;
        for (double pivot = x[k]; i <= j; i++, j--) {
            while (x[i] < pivot)
                i++;
            while (pivot < x[j])
                j--;
            if (i > j)
                break;
            double held = x[i];
            x[i] = x[j];
            x[j] = held;
        }
        low = j < k ? i : low;
        high = k < i ? j : high;
    }
    return x[k];
}

/* The means for A D^-power, over a stratified sample: one random row from each equal stretch. */
static matrix_traits sample(const presolved_matrix *given, double power)
{
    const matrix *a = &given->reduced.a;
    matrix_traits t = {0};
    row_figures each;
    each.rows = 0;
    int stretches = (int)fmin(
        a->rows, fmin(fmax((double)a->rows / ROWS_PER_SAMPLE, MIN_SAMPLE_ROWS), SAMPLE_ROWS));
    uint64_t seed = 0;
    for (int64_t k = 0; k < stretches; k++) {
        mmk_index first = (mmk_index)(k * a->rows / stretches);
        mmk_index end = (mmk_index)((k + 1) * a->rows / stretches);
        add_row(given, first + random_below(&seed, end - first), power, &t, &each);
    }
    if (each.rows == 0) /* as far as the sample shows, A is diagonal */
        return (matrix_traits){.pattern_symmetry = 1,
                               .diagonal_share = 1,
                               .largest_share = 1,
                               .row_sum_share = 1,
                               .dominance = 1,
                               .row_sum = 1};

    double *means[] = {&t.row_length,       &t.pattern_symmetry, &t.m_matrix_share,
                       &t.diagonal_share,   &t.largest_share,    &t.row_sum_share,
                       &t.negative_row_sums};
    for (size_t k = 0; k < sizeof means / sizeof *means; k++)
        *means[k] /= each.rows;
    t.dominance = lower_quartile(each.rows, each.dominance);
    t.row_sum = lower_quartile(each.rows, each.row_sum);
    for (int k = 0; k < each.rows; k++)
        each.row_sum[k] = fabs(each.row_sum[k]);
    t.row_sum_size = lower_quartile(each.rows, each.row_sum);
    return t;
}

/* Of a sample of the rows that are no constraints, find the shares that touch a constraint, and
 * that touch another such row. */
static void sample_primal_rows(const matrix *a, matrix_traits *t)
{
    int rows = 0, constrained = 0, coupled = 0;
    for (int64_t k = 0; k < PRIMAL_SAMPLES; k++) {
        mmk_index i = (mmk_index)(a->rows * fmod((double)(k + 1) * GOLDEN_RATIO, 1));
        if (is_constraint_row(a, i) || is_lone_diagonal(a, i))
            continue;
        bool touches[2] = {false, false};
        mmk_offset stride = (a->start[i + 1] - a->start[i]) / MAX_NEIGHBOURS + 1;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1] && !(touches[0] && touches[1]);
             p += stride)
            if (a->index[p] != i && !matrix_is_zero(a, p))
                touches[is_constraint_row(a, a->index[p])] = true;
        rows++;
        coupled += touches[0];
        constrained += touches[1];
    }
    t->constrained_share = rows ? (double)constrained / rows : 0;
    t->coupled_share = rows ? (double)coupled / rows : 0;
}

mmk_status traits_measure(mmk_context *ctx, const presolved_matrix *p, matrix_traits *traits)
{
    const matrix *a = &p->reduced.a;
    const presolve_findings *f = &p->findings;
    matrix_traits t = sample(p, 0);

    /* Scaling the unknowns of a diffusion operator hides that its rows sum to zero. The diagonal
     * may tell the scaling, so try A D^-1/2 and A D^-1, and keep whichever halves the row sums. */
    for (int halves = 1; halves <= 2; halves++) {
        if (f->zero_diagonals > 0 || !(t.m_matrix_share > MIN_M_MATRIX_SHARE_TO_RESCALE) ||
            a->rows <= MIN_ROWS_TO_RESCALE || t.row_sum_share < MIN_NEGATIVE_SUM)
            break;
        matrix_traits scaled = sample(p, 0.5 * halves);
        if (scaled.row_sum_share < 0.5 * t.row_sum_share)
            t = scaled;
    }

    t.hermitian = findings_are_hermitian(f, a->field);
    t.zero_diagonals = f->zero_diagonals;
    t.negative_diagonals = f->negative_diagonals;
    if (t.zero_diagonals > 0 && a->rows > MIN_ROWS_TO_RESCALE)
        sample_primal_rows(a, &t);
    *traits = t;
    return measure_extent(ctx, p, &traits->extent);
}

void traits_describe(text *out, const matrix_traits *t)
{
    if (t->hermitian)
        text_add(out, "symmetric");
    else
        text_printf(out, "unsymmetric, with %.0f%% of the pattern mirrored",
                    100 * t->pattern_symmetry);
    text_printf(
        out,
        "; %d zero and %d negative diagonal entries; of a typical row's weight, the diagonal "
        "has %.0f%% and the row sum %.1f%%, and %.0f%% of the rest has an M-matrix's sign",
        t->zero_diagonals, t->negative_diagonals, 100 * t->diagonal_share, 100 * t->row_sum_share,
        100 * t->m_matrix_share);
    text_printf(out, "; its graph is about %.0f steps across and %.0f unknowns wide",
                t->extent.depth, t->extent.width);
}
