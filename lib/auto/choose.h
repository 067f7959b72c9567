/* Where auto decides: which method to try next, when to abandon one that is losing, and when to
 * stop trying. The solve carries the attempts out, and tells auto how each of them ended.
 *
 * evidence.c studies the matrix, each method of candidates.c estimates its own cost from that, and
 * planner.c weighs them against each other. */
#ifndef MMK_AUTO_CHOOSE_H
#define MMK_AUTO_CHOOSE_H

#include "auto/planner.h"

enum {
    MAX_ATTEMPTS = CANDIDATES + 2, /* in one solve */
    MAX_ATTEMPT_STEPS = 10000      /* about what the most expensive candidate usually costs */
};

/* One attempt that auto asks for. */
typedef struct {
    const plan *plan; /* NULL if auto has finished */
    bool is_set_up;   /* the plan's method is still there from the solve before */
    bool may_abandon; /* the iteration should consult auto_should_abandon() */
    int max_steps;    /* for each right-hand side */
    double max_fill;  /* the attempt fails if the preconditioner stores more */
} auto_attempt;

typedef enum {
    OUTCOME_NO_SETUP,    /* the method could not be set up, or ran out of memory */
    OUTCOME_INTERRUPTED, /* no set-up, after an interrupt, and there is an x to return */
    OUTCOME_DEFEATED,    /* it did not converge, and another method may */
    OUTCOME_DOUBTFUL,    /* the residual is as small as need be, but x may not be right */
    OUTCOME_ADEQUATE,    /* it converged, or stopped through no fault of its own */
    OUTCOME_HOPELESS     /* it failed, and no other method could help */
} attempt_outcome;

typedef struct {
    planner planner;
    plan current;
    double spent, hardness; /* of that attempt so far, as the planner counts them */
    plan fallback;          /* the abandoned attempt that promised most */
    double fallback_cost;
    bool settled; /* the current method was adequate, so the next solve begins with it */

    /* For one solve */
    int attempts;
    int doubts;      /* the attempts since the first that was doubtful, with that one */
    bool factorised; /* the last attempt was defeated though its factors were complete */
    bool exhausted;  /* no candidate is left */
    bool finished;   /* no other method could do better, or none may try */
} auto_state;

/* Measure the matrix, and forget any earlier choice. The problem's arena must outlast the methods
 * that are chosen, since they reuse auto's work. */
mmk_status auto_start(mmk_context *ctx, const auto_problem *problem, auto_state *s);

/* Prepare a settled state for another right-hand side. */
void auto_resume(auto_state *s);

/* Choose the next attempt. Its plan is valid until the next call. */
void auto_choose(mmk_context *ctx, auto_state *s, auto_attempt *next);

/* How an iteration stands. */
typedef struct {
    int steps;           /* taken on this right-hand side */
    double steps_left;   /* a forecast, which may be infinite */
    double columns_left; /* right-hand sides that are still to come */
    int applications;    /* of M^-1 in a step */
} iteration_progress;

/* Whether to abandon the current attempt, since another method should finish sooner. */
bool auto_should_abandon(mmk_context *ctx, auto_state *s, const iteration_progress *progress);

/* Learn how the current attempt ended. */
void auto_review(auto_state *s, attempt_outcome outcome);

/* The plan that a solve would try first, for a tool that makes no attempts. It has no hints, and no
 * candidate if none fits in memory; with `required`, that is a failure. `found` may be NULL. */
mmk_status auto_first_choice(mmk_context *ctx, auto_problem problem, bool required, plan *first,
                             presolve_summary *found);

#endif
