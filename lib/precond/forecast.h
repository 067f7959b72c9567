/* What the methods' estimates have in common: the machine's prices, and a model of convergence.
 *
 * A cost is in nanoseconds of the machine that mmkit-bench(7) describes, but it is only ever
 * counted from sizes and fixed prices, and only ratios of costs matter. So a choice depends on no
 * clock and on no number of threads. The benchmark's table `regret` holds the forecasts against the
 * clock. */
#ifndef MMK_PRECOND_FORECAST_H
#define MMK_PRECOND_FORECAST_H

#include "krylov/kinds.h"
#include "presolve/traits.h"

/* The prices of passes over a sparse matrix, for each real entry and for each row. */
typedef struct {
    double entry, row;
} pass_price;

static const pass_price PRODUCT_PRICE = {0.4, 0.5};    /* y = A x */
static const pass_price VECTOR_PRICE = {0, 0.25};      /* an inner product, or y = a x + b y */
static const pass_price TRIANGLES_PRICE = {0.45, 3.5}; /* a solve with L and with U */
static const pass_price MATCHING_PRICE = {25, 100};    /* with its scaling, and the scaled copy */
static const pass_price MINIMUM_DEGREE_PRICE = {15, 200};

/* The prices of a complete factorisation. */
static const double DENSE_MULTIPLY_ADD_PRICE = 0.025,
                    SINGLE_MULTIPLY_ADD_PRICE = 0.013; /* in a front */
static const double SPARSE_MULTIPLY_ADD_PRICE = 0.8;   /* where there are no fronts */
static const double FACTOR_ENTRY_PRICE = 5; /* to assemble and store an entry of L or U */

/* A stored value with its index; and the same in a threshold factorisation, which needs room to
 * grow. */
static const double ENTRY_BYTES = 13, GROWING_ENTRY_BYTES = 20;

/* What is known of a problem before any method is built for it. */
typedef struct {
    matrix_traits traits;
    double rows, entries; /* of the matrix that presolve has left */
    double parts;         /* of a number: 1, or 2 if it is complex */
    double solves;        /* the right-hand sides to plan for */
    double fill; /* of complete factors, over A's entries, once an analysis has shown it; else 0 */
} evidence;

/* What a method expects of itself. A step here is one application of M^-1, with its product by A.
 */
typedef struct {
    double chance;       /* that it converges at about this cost; 0 if it does not apply */
    double setup, apply; /* the costs of building M, and of applying it once */
    double steps;        /* for one right-hand side, as a median */
    double spread;       /* the steps lie within this factor of that about two times in three */
    double fill, bytes;  /* the entries that it stores, over those of A; and its peak memory */
    double analysis;     /* the part of the set-up that its operation analyse() would do */
} cost_estimate;

/* The cost of one pass over A, or over a matrix with `fill` times its entries. */
double pass_cost(const evidence *e, pass_price price, double fill);

/* The cost of such a step, apart from M^-1, for a method that takes about so many. */
double krylov_step_cost(const evidence *e, krylov_kind kind, double steps);

/* 0 at or below `low`, 1 at or above `high`, and linear between. */
static inline double ramp(double x, double low, double high)
{
    return fmin(fmax((x - low) / (high - low), 0), 1);
}

/* Whether the diagonal can supply the pivots. */
bool has_usable_diagonal(const evidence *e);

/* From 0 to 1: how far A has the signs of an M-matrix; how far it is like -Laplace - k^2, which is
 * indefinite; and how far its graph is like a mesh, and so is described by its extent. */
double m_matrix_likeness(const evidence *e);
double shift_likeness(const evidence *e);
double mesh_likeness(const evidence *e);

/* The steps of a Krylov method with the diagonal for M, if it converges. */
double diagonal_steps(const evidence *e);

/* A guess at the entries of L and the multiply-adds of L D L^T, after a good ordering. */
typedef struct {
    double entries, work;
} factor_size;
factor_size guess_factor_size(const evidence *e);

#endif
