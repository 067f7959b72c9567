/* Auto's cost model: what memory allows, what a Krylov step costs, and what a complete
 * factorisation would. Costs are counted work, in matvecs, and none comes from a clock. An estimate
 * is itself expensive, so each is made only when a decision needs it. */
#ifndef MMK_AUTO_COSTS_H
#define MMK_AUTO_COSTS_H

#include "auto/traits.h"
#include "krylov/kinds.h"
#include "presolve/summary.h"

enum {
    MIN_DIRECT_COST = 100,      /* matvecs to order a matrix and factorise it with no fill at all */
    MIN_LARGE_ENTRIES = 1 << 18 /* above this, a cheap candidate starts before any estimate */
};

/* The keys of the spec `auto`. */
typedef struct {
    int direct; /* "no|yes" */
    double max_fill;
} auto_options;

/* What auto is to choose a method for. */
typedef struct {
    precond_setup setup; /* its arena holds the estimates */
    const spec *wanted;  /* `auto`, with its keys */
    double columns;      /* right-hand sides */
    double memory_cap;   /* bytes for the whole process, or 0 for all that it is allowed */
    double memory_used;  /* bytes that the process holds already */
} auto_problem;

/* The problem, and what has been learnt of it so far. The estimates start as zero. */
typedef struct {
    auto_problem problem; /* for the matrix that presolve has left */
    const presolved_matrix *presolved;
    const node_layout *nodes;
    presolve_summary found;
    matrix_traits traits;

    fill_estimate rough, ordered; /* from the graph's breadth, and from AMD */
    const mmk_stream *matched;    /* A after a matching, or NULL if there is none */
    bool has_rough, has_ordered, has_matched;

    bool direct_tried;
    double least_memory_refused; /* the least that a method left out for its size needs, or 0 */
    mmk_status failure;          /* of an estimate, for want of memory */
} cost_model;

/* Presolve the problem, unless its spec forbids that, and measure what is left. */
mmk_status cost_model_start(mmk_context *ctx, const auto_problem *problem, cost_model *c);

/* nnz(A), which is the multiply-adds of one matvec. */
static inline double matvec_work(const cost_model *c)
{
    return (double)matrix_entries(c->problem.setup.a);
}

/* The matvecs that one step of this Krylov method takes with the preconditioner m. */
double krylov_step_cost(const matrix *a, const precond *m, krylov_kind kind, int restart);

/* Whether there is room for so many vectors, and for factors that would take so many bytes if they
 * were real. If there is not, the need is noted in least_memory_refused. */
bool fits_in_memory(cost_model *c, double factor_bytes, double vectors);

/* Whether the rows must be matched before they are ordered. AMD's figures hold only for pivots on
 * the diagonal, or nearly so. */
bool needs_matching(const cost_model *c);

/* A after scale=product, which is made once for the several methods that start from it. It is NULL
 * if the matching fails; each method then meets that failure itself, and reports it. */
const mmk_stream *matched_stream(mmk_context *ctx, cost_model *c);

/* Whether a complete factorisation is allowed, suits the Krylov method, and is still untried. */
bool may_try_direct(const cost_model *c);

/* Whether complete factors fit in max-fill and in memory. The first call orders the matrix. */
bool direct_fits(mmk_context *ctx, cost_model *c);

/* The cost of a direct solve, as far as it is known without ordering the matrix, or else NAN. */
double rough_direct_cost(mmk_context *ctx, cost_model *c);

/* Whether a direct solve may be tried, fits, and would take fewer matvecs than `rival_cost`. */
bool prefers_direct(mmk_context *ctx, cost_model *c, double rival_cost);

#endif
