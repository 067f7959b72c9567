/* What a solve carries from one stage to the next. */
#ifndef MMK_SOLVE_JOB_H
#define MMK_SOLVE_JOB_H

#include "solve/setup/method.h"

/* It starts as zero but for `result`, which owns all its memory. A mmk_solver keeps one from each
 * right-hand side to the next. */
typedef struct {
    solve_result *result;
    linear_system system; /* from the stage that reads */
    solve_method method;  /* from the stage that sets up */

    /* The state of the stage that chooses. */
    const spec *auto_spec; /* `auto` with its keys, or NULL if the method is named */
    auto_state automatic;
    int step_limit;   /* for one right-hand side, over all attempts; set with auto_spec */
    bool is_resolved; /* those two, and the stopping test, have been settled */

    /* For one solve */
    bool is_trial;     /* each attempt starts from zero, so that the last has shown that it can */
    bool is_for_store; /* each attempt iterates as a later solve with the stored method would */
    int attempts_made;
    const attempt *factorised; /* the one that iterated with complete factors, or NULL */
    double attempt_begun;      /* by the clock, for the report alone */
    matrix given_b;            /* the user's, if the system's has lost its part outside the range */
    double *outside;           /* that part's share, in each column */
} solve_job;

#endif
