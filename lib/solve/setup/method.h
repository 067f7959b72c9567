/* The stage that sets up: it gives a system its preconditioner and its Krylov method. */
#ifndef MMK_SOLVE_SETUP_METHOD_H
#define MMK_SOLVE_SETUP_METHOD_H

#include "solve/setup/system.h"

/* What to set up. */
typedef struct {
    const char *spec; /* NULL for the stream's stored or default preconditioner */
    int krylov;       /* to be used if the user named none and it is sound, or OPT_UNSET */
    precond_hints hints;
    double max_fill; /* the set-up fails if the preconditioner stores more */
    bool quiet;      /* repairs of the factors are logged as details, not as warnings */
} method_request;

typedef struct {
    precond m;     /* its variable map includes the stream's scalings */
    bool stored;   /* m was loaded, not built */
    bool borrowed; /* it was made for a nearby matrix */
    krylov_kind krylov;
    bool may_switch; /* to another Krylov method, since the user named none */
    bool left;       /* iterate on M^-1 A, in m's own variables */
    bool stopgap;    /* m is the identity, since the set-up was interrupted */

    /* For the estimates of the error, with complete factors. */
    bool verified;       /* an x has been, so that there are likely to be more */
    double inverse_norm; /* from measure_inverse(), or 0 */
} solve_method;

/* Whether M^-1 is A^-1, but for rounding errors and the pivots of a singular A. */
static inline bool solves_directly(const solve_method *method)
{
    return method->m.method->complete && !method->m.approximate && !method->borrowed;
}

/* What a preconditioner for this system is built on, and what it will be used for. */
precond_setup method_precond_setup(const linear_system *sys);

/* Refuse a Krylov method that the user named and that the matrix does not suit, even after presolve
 * if the preconditioner may have that. */
mmk_status method_check_krylov(mmk_context *ctx, const linear_system *sys, bool may_presolve);

/* Build or load the preconditioner and choose the Krylov method, in place of any earlier ones. The
 * result owns the preconditioner, and learns its spec and its fill. */
mmk_status method_set_up(mmk_context *ctx, const linear_system *sys, const method_request *request,
                         solve_method *method, solve_result *result);

/* Free the preconditioner. */
void method_drop(solve_method *method, solve_result *result);

#endif
