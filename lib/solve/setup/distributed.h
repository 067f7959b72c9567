/* The other ranks of a solve in which each holds some of the rows.
 *
 * A rank's stream has just its rows. It has a column for each of the rank's own unknowns, and then
 * one for each ghost: an unknown of another rank that those rows touch. Its scalings and vectors
 * are numbered alike, and it has no permutations. Every rank makes the same calls in the same
 * order. */
#ifndef MMK_SOLVE_SETUP_DISTRIBUTED_H
#define MMK_SOLVE_SETUP_DISTRIBUTED_H

#include "krylov/kinds.h"
#include "precond/precond.h"

/* REDUCE_NORM gives the 2-norm of the ranks' numbers. */
typedef enum { REDUCE_SUM, REDUCE_MAX, REDUCE_MIN, REDUCE_NORM } reduction_kind;

/* A right-hand side is numbered as A's rows are, and a solution as its columns. */
typedef enum { VECTOR_RHS, VECTOR_SOLUTION } vector_role;

/* The attachment that holds such vectors, where a file has a matrix too. */
static inline const char *vector_attachment(vector_role role)
{
    return role == VECTOR_RHS ? "rhs" : "solution";
}

struct krylov_system;

/* What the last attempt has left to be wished for. */
typedef enum {
    NEED_FIRST_METHOD,
    NEED_OTHER_SETUP, /* it could not be set up */
    NEED_SPEED,       /* it was abandoned */
    NEED_CONVERGENCE, /* it stalled, diverged, or used up its steps */
    NEED_ACCURACY,    /* the residual is as small as it can make it, but x is in doubt */
    NEED_NOTHING
} escalation_need;

typedef struct {
    const char *name, *reason; /* they outlive the result */
    bool is_direct;
} escalation_step;

/* The ranks' own choice among their methods. */
typedef struct {
    void *data;
    const char *traits; /* of the matrix, in words */
    /* Choose the method that precondition() builds next, given the steps that the last one took.
     * Returns false if there is none; but there is always a first, and under MAX_ATTEMPTS in all.
     */
    bool (*choose)(mmk_context *ctx, void *data, escalation_need need, int steps,
                   escalation_step *next);
    /* Whether to give up the current method. `steps_left` is a forecast, and may be infinite. */
    bool (*should_abandon)(mmk_context *ctx, void *data, int steps, double steps_left,
                           double columns_left);
} escalation_ops;

typedef struct {
    void *data;
    mmk_field field;              /* of the arithmetic */
    const mmk_index *row_names;   /* in the user's numbering */
    const char *command;          /* for the history, with any options of its own */
    const char *krylov, *precond; /* the names of methods that are not the library's, or NULL */

    /* Reduce one number from each rank, and give the result to all. */
    double (*allreduce)(reduction_kind how, double mine);
    /* Read this rank's rows of the vectors in a file. */
    mmk_status (*read_vectors)(mmk_context *ctx, void *data, const char *path, vector_role role,
                               matrix *vectors);
    /* Collect all of x on rank 0, in the user's order. */
    mmk_status (*gather)(mmk_context *ctx, void *data, const matrix *x, matrix *whole);
    /* Return x followed by its ghosts, which is valid until the next call. */
    const void *(*with_ghosts)(void *data, const void *x);
    /* Add each ghost's number to its owner's. */
    void (*add_ghosts)(void *data, double *sums);

    /* y = A x */
    void (*multiply)(void *data, const void *x, void *y);
    /* Whether the whole matrix is Hermitian to rounding, given this rank's rows. */
    bool (*is_hermitian)(mmk_context *ctx, void *data, const matrix *a);
    /* Make a preconditioner for the body, whose apply() communicates, and give its full spec. */
    mmk_status (*precondition)(mmk_context *ctx, void *data, const precond_setup *setup,
                               precond **m, const char **resolved);
    /* After a failure: whether precondition() would now give another method. */
    bool (*has_another)(mmk_context *ctx, void *data);
    /* Do as krylov_run() does, on all the ranks together. */
    run_outcome (*run)(mmk_context *ctx, void *data, krylov_kind kind,
                       const struct krylov_system *s, void *r, void *d);
    /* Add keys to the report. */
    void (*report)(void *data, json *j);

    const escalation_ops *escalation; /* NULL if the user or the stream has chosen the method */
} distributed_ops;

/* Reduce one number from each rank. `ranks` is NULL for a process that works alone. */
static inline double allreduce(const distributed_ops *ranks, reduction_kind how, double mine)
{
    return ranks ? ranks->allreduce(how, mine) : mine;
}

#endif
