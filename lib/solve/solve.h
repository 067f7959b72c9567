/* The mmsolve step. */
#ifndef MMK_SOLVE_SOLVE_H
#define MMK_SOLVE_SOLVE_H

#include "krylov/kinds.h"
#include "precond/precond.h"

typedef enum { STOP_TRUE, STOP_PRECONDITIONED, STOP_BACKWARD } stop_test;

typedef struct {
    const char *rhs, *x0, *precond, *precond_from;
    int krylov, restart, max_iter, stop;
    double tol;
} solve_options;

extern const option solve_option_table[];

typedef enum {
    END_CONVERGED,
    END_LIMIT,     /* on the iterations */
    END_PRECISION, /* the tolerance is past what rounding allows */
    END_MARGIN,    /* or past what a scaled stream can vouch for */
    END_STALLED,
    END_DIVERGED,
    END_SINGULAR,
    END_INDEFINITE_A,
    END_INDEFINITE_M,
    END_NOT_FINITE
} solve_ending;

/* The outcome for one right-hand side. */
typedef struct {
    solve_ending ending;
    int iterations;
    bool zero_rhs;
    double relative_residual, backward_error;
    double measure;       /* of the stopping test */
    double rounding;      /* eps || |A| |x| || / ||b|| */
    double forward_error; /* NAN where the solution is unknown */
    double *history;      /* the measure, or its estimate, after 0 to `iterations` steps */
} column_result;

typedef struct {
    arena memory;
    solve_options options; /* resolved */
    const precond *m;
    mmk_stream *nearby; /* what m borrows from, under --precond-from */
    bool made_rhs;      /* b = A 1 */
    double nonzeros, fill;
    mmk_index column_count; /* 0 if the iteration never began */
    column_result *columns;
    double read_seconds, setup_seconds, solve_seconds, write_seconds;
} solve_result;

/* Parse the settings, and refuse what can be refused without the matrix. */
mmk_status solve_options_parse(mmk_context *ctx, const char *const *settings, solve_options *o);

/* *solution is set for MMK_OK and MMK_NOT_CONVERGED. The result starts as {0}; free it
 * whatever the status. */
mmk_status solve_stream(mmk_context *ctx, mmk_stream *s, const char *const *settings,
                        mmk_stream **solution, solve_result *result);
void solve_result_free(solve_result *result);

#endif
