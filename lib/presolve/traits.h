/* The traits of a matrix: what can be told of it for the price of a matvec or two. */
#ifndef MMK_PRESOLVE_TRAITS_H
#define MMK_PRESOLVE_TRAITS_H

#include "base/text.h"
#include "presolve/extent.h"

typedef struct {
    bool hermitian;
    mmk_index zero_diagonals;     /* diagonal entries that are zero, or negligible in their row */
    mmk_index negative_diagonals; /* other diagonal entries whose real part is not positive */
    /* The caller sets these two. */
    int node_size;      /* the unknowns of a node, if they are coupled as in elasticity; or 0 */
    bool has_near_null; /* the user has given near-null vectors */

    /* The rest are means over a sample of the rows. They are those of A D^-1/2 or A D^-1, where
     * D = diag(A), if that matrix's rows come far nearer to summing to zero. Below, w_i is the
     * row's weight sum_j |a_ij|, and the row has been multiplied by the sign of conj(a_ii). */
    double row_length;        /* nonzeros in the row */
    double pattern_symmetry;  /* share of the a_ij != 0, j != i, for which a_ji != 0 */
    double m_matrix_share;    /* sum_j max(-Re a_ij, 0) / (w_i - |a_ii|); 1 in an M-matrix */
    double diagonal_share;    /* |a_ii| / w_i; above 1/2 if the diagonal dominates */
    double largest_share;     /* max_j |a_ij| / w_i */
    double row_sum_share;     /* |sum_j a_ij| / w_i; 0 if the constants are in the null space */
    double negative_row_sums; /* share of the rows with Re sum_j a_ij < 0, as in -Laplace - k^2 */
    double longest_row;       /* of the sample */
    /* Lower quartiles, which the rows at a boundary do not sway. */
    double dominance;    /* 1 - (w_i - |a_ii|) / |a_ii|, or 0 if that is negative */
    double row_sum_size; /* the magnitude of the next */
    double row_sum;      /* Re sum_j a_ij / |a_ii| */

    graph_extent extent;

    /* For a large saddle point, of the rows that are no constraints: */
    double constrained_share; /* those that touch a constraint; all in a flow, few in a tied body */
    double coupled_share;     /* those that touch each other; none if that block is diagonal */
} matrix_traits;

/* Whether A is Hermitian with a positive diagonal, as every positive definite matrix is. */
static inline bool traits_look_positive(const matrix_traits *t)
{
    return t->hermitian && t->zero_diagonals == 0 && t->negative_diagonals == 0;
}

/* Whether most entries have a mirror image, so that the graph of A + A^T stands for A's own. */
static inline bool traits_have_symmetric_pattern(const matrix_traits *t)
{
    return t->pattern_symmetry > 0.5;
}

/* Measure what presolve has left, without its border. The sample is seeded, so the traits depend on
 * the matrix alone. */
mmk_status traits_measure(mmk_context *ctx, const presolved_matrix *p, matrix_traits *traits);

/* Append the traits in words, for -v and the report. */
void traits_describe(text *out, const matrix_traits *t);

#endif
