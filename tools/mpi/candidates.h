/* The methods that the escalation may try: when each applies, what it should cost, and how it is
 * built. A cost is counted work in matvecs, and never comes from a clock. */
#ifndef MMK_TOOLS_MPI_CANDIDATES_H
#define MMK_TOOLS_MPI_CANDIDATES_H

#include "mumps.h"
#include "pc.h"

/* In the order in which they are tried. */
typedef enum {
    TRY_JACOBI,
    TRY_GAMG,
    TRY_HYPRE,
    TRY_SPLIT,
    TRY_SCHWARZ,
    TRY_BLOCK_JACOBI,
    TRY_MUMPS,
    TRY_NOTHING
} method_id;

/* What the methods are chosen for, and built on. */
typedef struct {
    share *share;
    share_traits traits;
    precond_want want; /* by the Krylov method that the user named */
    mumps_solver mumps;
} method_problem;

/* For -v and the report. */
const char *method_name(method_id id);

/* Why the method suits the problem, or NULL if it does not or if this PETSc lacks it. */
const char *method_reason(const method_problem *p, method_id id);

/* The costs of an iterative method's set-up, and of each step with it. */
double method_setup_cost(method_id id);
double method_step_cost(const method_problem *p, method_id id);

/* The cost of MUMPS's analysis; and that of the factors and so many solves, which is infinite if
 * they do not fit. The second makes the analysis, and is collective. */
double mumps_analysis_cost(void);
double mumps_cost(method_problem *p, double columns);

/* Build the method, as pc_make() does. */
mmk_status method_build(mmk_context *ctx, method_problem *p, method_id id,
                        const precond_setup *setup, distributed_pc *w, precond **m,
                        const char **resolved);

#endif
