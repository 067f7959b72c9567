/* Pricing the candidates for one matrix, and taking them by least expected cost.
 *
 * A method that succeeds with chance p at the cost c, and otherwise wastes w before it is
 * abandoned, is worth trying before a sure method of cost D if p c + (1 - p) (w + D) < D. That is,
 * if
 *
 *     c + w (1 - p) / p < D.
 *
 * The left side is its expected cost here, and is also the best order in which to try several
 * (Weitzman, Econometrica 47, 1979). */
#ifndef MMK_AUTO_PLANNER_H
#define MMK_AUTO_PLANNER_H

#include "auto/candidates.h"
#include "auto/evidence.h"

/* A candidate, fitted to the matrix and to the memory that there is. */
typedef struct {
    const candidate *candidate; /* NULL when there are no more */
    char spec[200];
    const char *reason;
    int krylov;  /* the method to prefer, or OPT_UNSET */
    bool direct; /* it is a complete factorisation */
    precond_hints hints;

    cost_estimate estimate;
    double step_cost; /* of an application of M^-1, with the Krylov method's own work */
    double cost;      /* if it succeeds, for all the right-hand sides */
    bool is_open;     /* it applies, and has been neither tried nor left out */
} plan;

typedef struct {
    auto_study study;
    plan *plans;      /* one for each candidate, in the problem's arena */
    bool gives_hints; /* the plans point to work that a set-up can reuse */
    bool analysed;    /* the direct solver's cost is known */

    /* What the attempts so far have shown. */
    int failures;
    double wasted;   /* their cost */
    double hardness; /* the most that their steps have been over the forecast, as a ratio */
} planner;

/* Study the matrix, and price the candidates. Ask for hints only if the problem's arena will
 * outlast the set-ups. */
mmk_status planner_start(mmk_context *ctx, const auto_problem *problem, bool gives_hints,
                         planner *p);

/* The open plan of least expected cost, which is then closed. It has no candidate if none is left.
 */
void planner_next(mmk_context *ctx, planner *p, plan *next);

/* Plan a direct solve, if that is still open and costs less than `cost`. */
bool planner_try_direct(mmk_context *ctx, planner *p, double cost, plan *next);

/* The least expected cost of an open plan, or INFINITY, if the current attempt were to fail after
 * needing `hardness` times its forecast of steps. If that attempt would cost `stake` to finish, the
 * direct solver's analysis may be worth buying first. */
double planner_rival(mmk_context *ctx, planner *p, double hardness, double stake);

/* The cost of a direct solve as far as it is known, or INFINITY if there can be none. */
double planner_direct_cost(const planner *p);

/* The expected cost of a plan, after the failures so far. */
double planner_expected_cost(const planner *p, const plan *which);

/* The Krylov method that the solve will probably use with this plan. */
krylov_kind planner_likely_krylov(const planner *p, const plan *which);

/* Fail with MMK_TOO_LARGE, saying how much memory the next method needs and what else to try. */
mmk_status planner_refuse(mmk_context *ctx, const planner *p);

/* A set-up that fails fast may cost this many times its forecast. While a direct solve is open,
 * every threshold factorisation does. */
static const double MAX_SETUP_OVERRUN = 3;

/* All the attempts that fail should together cost at most this share of a direct solve. */
static const double MAX_WASTED_SHARE = 0.4;

#endif
