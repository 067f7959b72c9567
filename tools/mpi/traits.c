#include "traits.h"

#include "base/random.h"
#include "sparse/symmetry.h"

/* What is added up over the rows, and then over the ranks. */
enum {
    ENTRIES,
    ZERO_DIAGONALS,
    NEGATIVE_DIAGONALS,
    UNSYMMETRIC_ROWS,
    NONZERO_SUMS,
    DOMINANT_ROWS,
    COUPLED_ROWS, /* primal rows with a nonzero off the diagonal of the primal block */
    LENGTHS,
    SQUARED_LENGTHS,
    SKEW,
    M_MATRIX_SHARE,
    TOTAL_COUNT
};

/* (A - A^H) v, for a random v of mean 0 and variance 1. Its entry i then has the expected square
 * ||row i of A - A^H||^2. The caller destroys it. */
static Vec probe_skew_part(const share *sh)
{
    Vec v, product, adjoint_product;
    PetscScalar *value;
    MatCreateVecs(sh->body, &v, &product);
    VecDuplicate(v, &adjoint_product);
    VecGetArrayWrite(v, &value);
    for (mmk_index i = 0; i < sh->rows; i++)
        value[i] = sqrt(12) * (random_uniform(&(uint64_t){(uint64_t)sh->column_names[i]}) - 0.5);
    VecRestoreArrayWrite(v, &value);

    MatMult(sh->body, v, product);
    MatMultHermitianTranspose(sh->body, v, adjoint_product);
    VecAXPY(product, -1, adjoint_product);
    VecDestroy(&v);
    VecDestroy(&adjoint_product);
    return product;
}

/* Add what the whole of row i shows. `skew` is its entry of the probe. */
static void add_whole_row(const matrix *a, mmk_index i, double skew, double *totals)
{
    double length = (double)(a->start[i + 1] - a->start[i]), weight = 0;
    double complex sum = 0, diagonal = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        sum += complex_entry(a, p);
        weight += matrix_magnitude(a, p);
        diagonal += a->index[p] == i ? complex_entry(a, p) : 0;
    }

    bool zero = cabs(diagonal) <= NEGLIGIBLE_PIVOT * matrix_row_max_abs(a, i);
    double rounding = (length + 8) * DBL_EPSILON;
    totals[ENTRIES] += length;
    totals[ZERO_DIAGONALS] += zero;
    totals[NEGATIVE_DIAGONALS] += !zero && creal(diagonal) <= 0;
    totals[UNSYMMETRIC_ROWS] += !(skew <= 2 * (SYMMETRY_TOLERANCE + rounding) * weight);
    totals[NONZERO_SUMS] += !(cabs(sum) <= rounding * weight);
}

/* Add what row i shows inside the primal block. It is divided by its diagonal entry, which gives it
 * the right sign and keeps the squares in range. */
static void add_primal_row(const matrix *a, mmk_index i, const mmk_index *slot, double skew,
                           double *totals)
{
    double complex inverse = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
        if (a->index[p] == i && !matrix_is_zero(a, p))
            inverse = 1 / complex_entry(a, p);

    double length = 1, sum = 1, off_diagonal = 0, negative = 0, squares = 0, scale = cabs(inverse);
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
        if (a->index[p] == i || slot[a->index[p]] == NO_NODE)
            continue;
        double real = creal(complex_entry(a, p) * inverse), size = matrix_magnitude(a, p) * scale;
        length++;
        sum += real;
        off_diagonal += size;
        negative += real < 0 ? -real : 0;
        squares += size * size;
    }

    totals[DOMINANT_ROWS] += sum >= MIN_DOMINANCE * (1 + off_diagonal);
    if (isnormal(squares)) {
        totals[COUPLED_ROWS]++;
        totals[LENGTHS] += length;
        totals[SQUARED_LENGTHS] += length * length;
        totals[SKEW] += fmin(skew * scale / sqrt(squares), 1);
        totals[M_MATRIX_SHARE] += negative / off_diagonal;
    }
}

static void add_rows(const share *sh, double *totals)
{
    const matrix *a = &sh->stream->body;
    mmk_index *slot; /* with the ghosts' */
    PetscMalloc1((size_t)a->cols + 1, &slot);
    PetscArraycpy(slot, sh->near_null.slot, sh->rows);
    sf_broadcast(sh->ghosts, MMK_INTEGER, slot, slot + sh->rows);

    Vec probe = probe_skew_part(sh);
    const PetscScalar *skew;
    VecGetArrayRead(probe, &skew);
    for (mmk_index i = 0; i < sh->rows; i++) {
        add_whole_row(a, i, magnitude(skew[i]), totals);
        if (slot[i] != NO_NODE)
            add_primal_row(a, i, slot, magnitude(skew[i]), totals);
    }
    VecRestoreArrayRead(probe, &skew);
    VecDestroy(&probe);
    PetscFree(slot);
}

share_traits share_traits_measure(const share *sh)
{
    double totals[TOTAL_COUNT] = {0};
    add_rows(sh, totals);

    /* Sums of fractions may differ between ranks in their last bit, unless one rank makes them. */
    MPI_Reduce(world_rank() == 0 ? MPI_IN_PLACE : totals, totals, TOTAL_COUNT, MPI_DOUBLE, MPI_SUM,
               0, MPI_COMM_WORLD);
    MPI_Bcast(totals, TOTAL_COUNT, MPI_DOUBLE, 0, MPI_COMM_WORLD);

    double entries = fmax(1, totals[ENTRIES]), coupled = fmax(1, totals[COUPLED_ROWS]);
    return (share_traits){
        .rows = sh->n,
        .entries = entries,
        .hermitian = totals[UNSYMMETRIC_ROWS] == 0,
        .constants_null = totals[NONZERO_SUMS] == 0,
        .zero_diagonals = totals[ZERO_DIAGONALS],
        .negative_diagonals = totals[NEGATIVE_DIAGONALS],
        .constraints = sh->near_null.constraints,
        .node_size = sh->near_null.block_size,
        .hub_factor = fmax(1, totals[SQUARED_LENGTHS] * coupled / fmax(1, pow(totals[LENGTHS], 2))),
        .skew = totals[SKEW] / coupled,
        .m_matrix_share = totals[M_MATRIX_SHARE] / coupled,
        .dominant_rows = totals[DOMINANT_ROWS] / fmax(1, sh->n - sh->near_null.constraints)};
}

void share_traits_describe(text *out, const share_traits *t)
{
    if (t->hermitian)
        text_add(out, "symmetric");
    else
        text_printf(out, "unsymmetric, with a skew of %.0f%%", 100 * t->skew);
    text_printf(out, "; %.0f zero and %.0f negative diagonal entries", t->zero_diagonals,
                t->negative_diagonals);
    if (t->node_size > 1)
        text_printf(out, "; %d unknowns a node", t->node_size);
    text_printf(out,
                "; %.0f%% of the rows are dominant, %.0f%% of the weight off the diagonal has an "
                "M-matrix's sign, and the hub factor is %.1f",
                100 * t->dominant_rows, 100 * t->m_matrix_share, t->hub_factor);
    if (t->constants_null)
        text_add(out, "; every row sums to zero");
}
