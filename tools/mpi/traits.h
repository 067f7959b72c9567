/* The traits of a distributed matrix: what one pass and two products tell of it. They are those of
 * the stream's body, which is what a preconditioner sees, and are the same on every rank. */
#ifndef MMK_TOOLS_MPI_TRAITS_H
#define MMK_TOOLS_MPI_TRAITS_H

#include "share.h"

typedef struct {
    double rows, entries;
    bool hermitian;
    bool constants_null;                       /* A 1 = 0, to rounding */
    double zero_diagonals, negative_diagonals; /* counts */
    double constraints;                        /* as in a node_map; the other unknowns are primal */
    int node_size;
    /* In the primal block, sum_i len_i^2 over its value for rows of equal length. That sum is the
     * work of A^T A, and so stands for that of multigrid's Galerkin product. */
    double hub_factor;

    /* Means over the rows of the primal block, each multiplied by the sign of conj(a_ii). */
    double skew;           /* ||row of A - A^H|| / ||row off the diagonal||, but at most 1 */
    double m_matrix_share; /* of the weight off the diagonal, that with a negative real part */
    double dominant_rows;  /* the share with Re sum_j a_ij >= MIN_DOMINANCE sum_j |a_ij| */
} share_traits;

/* Where an M-matrix's rows have this margin, Gershgorin gives cond(D^-1 A) <= 50. CG then gains 8
 * digits in 68 steps, which cost less than setting up multigrid. */
static const double MIN_DOMINANCE = 0.02;

/* Whether the primal block is close to its diagonal. A tenth of the rows may be exceptions. */
static inline bool is_dominant(const share_traits *t)
{
    return t->dominant_rows >= 0.9;
}

/* Whether A is Hermitian with a positive diagonal, as every positive definite matrix is. */
static inline bool looks_definite(const share_traits *t)
{
    return t->hermitian && t->zero_diagonals == 0 && t->negative_diagonals == 0;
}

/* Measure a share whose nodes have been looked for. Collective. */
share_traits share_traits_measure(const share *sh);

/* Append the traits in words, for -v and the report. */
void share_traits_describe(text *out, const share_traits *t);

#endif
