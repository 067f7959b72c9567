/* The settings of a solve. */
#ifndef MMK_SOLVE_SETUP_OPTIONS_H
#define MMK_SOLVE_SETUP_OPTIONS_H

#include "base/options.h"

/* What must be at most the tolerance, for r = b - A x. */
typedef enum {
    STOP_TRUE,           /* ||r|| / ||b|| */
    STOP_PRECONDITIONED, /* ||M^-1 r|| / ||M^-1 b|| */
    STOP_BACKWARD,       /* ||r|| / (||A|| ||x|| + ||b||) */
    STOP_SCALED          /* the first, and ||D r|| / ||D b|| for D = diag(1 / max_j |a_ij|) */
} stop_test;

typedef struct {
    const char *rhs, *x0, *precond, *precond_from, *coordinates, *near_null, *max_memory;
    int krylov, restart, max_iter, stop;
    double tol;
    double memory_cap;   /* max_memory in bytes, or 0 */
    bool seeks_accuracy; /* the user set no tolerance and no test, and so just wants the right x */
} solve_options;

static const double DEFAULT_TOLERANCE = 1e-8;
enum { DEFAULT_MAX_STEPS = 1000 }; /* for a method that the user named */

enum { SOLVE_OPTION_COUNT = 12 };
extern const option solve_option_table[];

static inline const char *stop_name(int stop)
{
    return (const char *[]){"true", "preconditioned", "backward", "scaled"}[stop];
}

/* Whether the test bounds ||b - A x|| / ||b||, alone or with its row-scaled form. */
static inline bool tests_true_residual(const solve_options *o)
{
    return o->stop == STOP_TRUE || o->stop == STOP_SCALED;
}

/* Parse the settings, and check them. The options' strings point into the settings. */
mmk_status solve_options_parse(mmk_context *ctx, const char *const *settings, solve_options *o);

/* Refuse what can be refused without the matrix, and set the members that no option has. */
mmk_status solve_options_check(mmk_context *ctx, solve_options *o);

#endif
