/* A complete factorisation by MUMPS, through PETSc. Its analysis comes first, since that tells what
 * the rest would cost. All these functions are collective. */
#ifndef MMK_TOOLS_MPI_MUMPS_H
#define MMK_TOOLS_MPI_MUMPS_H

#include "traits.h"

/* It starts as zero. */
typedef struct {
    Mat matrix, factors;   /* what MUMPS was given, and what it makes; NULL before the analysis */
    int margin;            /* the percentage by which the workspace exceeds the estimate */
    double flops, entries; /* of the factors, as the analysis predicts them */
    bool fits;             /* in the memory of every machine */
    bool is_singular;      /* it has met a zero pivot, and now sets such pivots aside */
} mumps_solver;

/* Whether this PETSc has MUMPS. If not, the analysis finds that nothing fits. */
bool mumps_is_present(void);

/* Order the body, and predict the cost of its factors. A second call does nothing. */
void mumps_analyse(const share *sh, const share_traits *t, mumps_solver *m);

/* Factorise the body, and make `pc` solve with the factors. *m must outlive its use. Fails on every
 * rank, with MMK_TOO_LARGE or MMK_BREAKDOWN. */
mmk_status mumps_factorise(mmk_context *ctx, const share *sh, const share_traits *t,
                           mumps_solver *m, PC pc);

void mumps_free(mumps_solver *m);

#endif
