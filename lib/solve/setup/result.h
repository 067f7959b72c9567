/* The outcome of a solve, which every stage adds to and the report reads. */
#ifndef MMK_SOLVE_SETUP_RESULT_H
#define MMK_SOLVE_SETUP_RESULT_H

#include "auto/choose.h"
#include "solve/setup/distributed.h"
#include "solve/setup/options.h"

/* Why an iteration ended, from the best reason to the gravest. */
typedef enum {
    END_NOT_YET = -1, /* it goes on; no result holds this */
    END_CONVERGED,
    END_ROUNDING,  /* the residual is down to rounding, and x is good */
    END_LIMIT,     /* on the iterations */
    END_PRECISION, /* the tolerance is past what rounding allows */
    END_MARGIN,    /* the tolerance is past what a scaled stream can vouch for */
    END_STALLED,
    END_DIVERGED,
    END_INCONSISTENT, /* x solves all of b that lies in the range */
    END_SINGULAR,
    END_INDEFINITE_A,
    END_INDEFINITE_M,
    END_NOT_FINITE,
    END_ABANDONED, /* by auto, for another method */
    END_INTERRUPTED
} solve_ending;

/* Whether the ending gives exit status 0. */
static inline bool is_solved(solve_ending ending)
{
    return ending == END_CONVERGED || ending == END_ROUNDING;
}

/* Whether the iteration stalled or worse, which includes being abandoned or interrupted. */
static inline bool method_gave_out(solve_ending ending)
{
    return ending >= END_STALLED;
}

/* The outcome for one right-hand side. */
typedef struct {
    solve_ending ending;
    int iterations;
    int earlier_iterations; /* those of them that earlier methods took */
    bool zero_rhs;
    bool is_left;               /* for the current method to work on */
    bool improved;              /* the iteration went on past the tolerance, or was refined */
    double relative_residual;   /* ||b - A x|| / ||b|| */
    double scaled_residual;     /* the same, with each row divided by its largest entry */
    double backward_error;      /* ||b - A x|| / (||A|| ||x|| + ||b||) */
    double measure;             /* the figure that the stopping test compares with the tolerance */
    double rounding;            /* eps || |A| |x| || / ||b|| */
    double forward_error;       /* ||x - x*|| / ||x*||, or NAN where x* is unknown */
    double componentwise_error; /* max |b - A x| / (|A| |x| + |b|) over the rows */
    double error_estimate;      /* of the forward error */
    double outside_range;       /* the share of b that is known to be, if that matters */
    double *history;            /* the measure, or its estimate, after 0 to `iterations` steps */
    int history_room;
} column_result;

/* Estimates of the error in x. One that is at most the first is as good as need be known, and one
 * that is at most the second is good. One above the third earns a warning: an estimate may be a
 * hundred times too low, and x would then have under two digits. */
static const double NEGLIGIBLE_ERROR = 1e-9, GOOD_ERROR = 1e-6, DOUBTFUL_ERROR = 1e-4;

static inline bool is_doubtful(const column_result *c)
{
    return c->error_estimate > DOUBTFUL_ERROR;
}

/* One method that auto tried. */
typedef struct {
    const char *method, *spec, *reason;
    const char *failure; /* the message, if it could not be set up */
    mmk_status status;   /* of that failure */
    bool is_direct;
    krylov_kind krylov;
    solve_ending ending;
    int iterations;
    double measure, seconds, predicted_seconds;
} attempt;

/* What auto expected of one method, in the seconds of precond/forecast.h. */
typedef struct {
    const char *spec;
    double seconds;  /* if it succeeds */
    double expected; /* with the risk that it does not */
    double chance, steps;
    krylov_kind krylov;
} forecast_record;

typedef struct {
    const distributed_ops *ranks; /* set by the caller, if the stream is one share of a matrix */
    bool vectors_later;           /* set by the caller, if it will give b and x0 as arrays */

    /* What the solve has allocated, by how long it lives. */
    arena memory;         /* the system */
    arena method_memory;  /* the preconditioner */
    arena choice_memory;  /* what auto has worked out, and the resolved specs */
    arena outcome_memory; /* the columns and the attempts */
    arena range_memory;   /* the user's b, while part of it is set aside */
    mmk_stream *nearby;   /* the stream of --precond-from, which m borrows from */

    solve_options options;   /* with the defaults resolved */
    bool made_rhs;           /* b = A 1 */
    double nonzeros, fill;   /* nnz(A), and the entries of m over that */
    int setups;              /* preconditioners made so far */
    const precond *m;        /* NULL if the last attempt could not be set up */
    const char *method_name; /* of the last one that could */

    const char *singularity; /* the null vectors that are known, in words; or NULL */
    mmk_index floating;      /* connected components whose constants are among them */
    bool only_empty_lines;   /* those are just unknowns whose rows and columns are empty */

    mmk_index column_count; /* 0 if the iteration never began */
    column_result *columns;
    double peak_elsewhere; /* the most bytes that any rank has held */
    double read_seconds, setup_seconds, solve_seconds, write_seconds;

    const char *traits;        /* what auto saw in the matrix, or NULL if it did not choose */
    presolve_summary presolve; /* likewise; its count of floating components is the one above */
    attempt attempts[MAX_ATTEMPTS];
    int attempt_count;
    forecast_record forecasts[CANDIDATES];
    int forecast_count;

    /* The system, whenever nothing is changing its x. Whoever swaps it for NULL has x to itself. */
    _Atomic(const struct linear_system *) idle_system;
} solve_result;

/* The gravest ending among the columns, and the largest of each figure. The steps that it
 * gives to earlier methods are those that the last method cannot claim. */
column_result result_overall(const solve_result *result);

/* Drop the columns and the attempts, before another right-hand side. */
void result_forget_outcome(solve_result *result);

/* Free all that the solve allocated, whatever its status. */
void solve_result_free(solve_result *result);

#endif
