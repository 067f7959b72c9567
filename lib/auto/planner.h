/* Going through the candidates for one matrix, and weighing each against a direct solve. */
#ifndef MMK_AUTO_PLANNER_H
#define MMK_AUTO_PLANNER_H

#include "auto/candidates.h"
#include "auto/costs.h"

/* A candidate, fitted to the matrix and to the memory that there is. */
typedef struct {
    const candidate *candidate; /* NULL when there are no more */
    char spec[200];
    int krylov;  /* the method to prefer, or OPT_UNSET */
    bool direct; /* it is a complete factorisation */
    precond_hints hints;
} plan;

typedef struct {
    cost_model costs;
    const candidate *next; /* the first that has not been offered or passed over */
    bool gives_hints;      /* the plans point to estimates, for a set-up to reuse */
} planner;

/* Presolve and measure the matrix, and start before the first candidate. Ask for hints only if the
 * problem's arena will outlast the set-ups. */
mmk_status planner_start(mmk_context *ctx, const auto_problem *problem, bool gives_hints,
                         planner *p);

/* The next candidate that suits the matrix and fits, or a direct solve if that would cost less. */
mmk_status planner_next(mmk_context *ctx, planner *p, plan *next);

/* Plan a direct solve, if that is still to be tried, fits, and takes fewer matvecs than `cost`. */
bool planner_try_direct(mmk_context *ctx, planner *p, double cost, plan *next);

/* Whether anything is left to try. */
bool planner_has_more(const planner *p);

/* Whether something that is left to try should take fewer matvecs than `cost`. */
bool planner_has_cheaper(mmk_context *ctx, planner *p, double cost);

/* Fail with MMK_TOO_LARGE, saying how much memory the next method needs and what else to try. */
mmk_status planner_refuse(mmk_context *ctx, const planner *p);

#endif
