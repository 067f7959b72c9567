/* The system as it is iterated on: the user's matrix, unscaled, but in the stream's order, which
 * changes no norm. The stream's scalings are folded into the preconditioner. */
#ifndef MMK_SOLVE_SYSTEM_H
#define MMK_SOLVE_SYSTEM_H

#include "solve/solve.h"

typedef struct {
    mmk_index n;
    matrix a;
    transformation order; /* the stream's permutations alone */
    double a_norm;        /* sqrt(||A||_1 ||A||_inf) */
    double uncertainty;   /* of A's entries, relative, after undoing the scalings; 0 if exact */
    matrix b, x;          /* dense; x starts as x0 */
    matrix solution;      /* if it is known */
    bool real_answer;     /* the system is real, though the arithmetic may not be */

    precond m;
    bool stored; /* m was loaded, not built */
    krylov_kind krylov;
    bool may_switch;    /* to GMRES, since the user named no method */
    bool left;          /* iterate on M^-1 A, inside m's frame */
    mmk_stream *nearby; /* the stream of --precond-from */
} linear_system;

/* Read what the options name, make the preconditioner and choose the Krylov method. */
mmk_status system_prepare(mmk_context *ctx, const mmk_stream *s, solve_result *result,
                          linear_system *sys);

/* Solve for every column, filling in result->columns. */
mmk_status system_iterate_real(mmk_context *ctx, linear_system *sys, solve_result *result);
mmk_status system_iterate_complex(mmk_context *ctx, linear_system *sys, solve_result *result);

#endif
