/* The stage that reads. It makes the system as it is iterated on: the user's matrix, unscaled, but
 * in the stream's order, which changes no norm. The stream's scalings are left to the
 * preconditioner. */
#ifndef MMK_SOLVE_SETUP_SYSTEM_H
#define MMK_SOLVE_SETUP_SYSTEM_H

#include "solve/setup/islands.h"
#include "solve/setup/null_space.h"
#include "solve/setup/result.h"

typedef struct linear_system {
    const mmk_stream *stream;
    const mmk_stream *nearby;     /* the stream of --precond-from, or NULL */
    const distributed_ops *ranks; /* or NULL, for a process that works alone */
    solve_options given;          /* as the user gave them */

    mmk_index n;
    matrix a;               /* P A Q, for the user's A */
    matrix body;            /* the stream's scaled matrix, in the same field */
    symmetry_kind symmetry; /* of the body, if known */
    problem_origin origin;  /* with the coordinates and the near-null vectors, if there are any */
    transformation order;   /* P and Q */
    double entries;         /* of A, on all the ranks */
    double a_norm;          /* sqrt(||A||_1 ||A||_inf), which bounds ||A||_2 */
    double *row_size;       /* max_j |a_ij|; NULL if the rows are all alike in that */
    double largest_entry;   /* max |a_ij| */
    bool has_empty_rows;
    bool has_contrast;  /* its rows differ enough for there to be islands */
    null_space null;    /* as far as it has been sought */
    island_set islands; /* likewise */
    double uncertainty; /* of A's entries, relative, after undoing the scalings; 0 if exact */

    matrix b, x;               /* dense; x starts as x0, and then holds the best iterates */
    matrix solution;           /* if it is known */
    mmk_index planned_columns; /* b's, and any right-hand sides that are expected after them */
    bool real_answer;          /* the system is real, though the arithmetic may not be */

    const struct sliced_matrix *sliced; /* A in a form for quicker products, or NULL */
    int64_t matvecs;                    /* so far */
} linear_system;

/* Make the system from a stream, and from the files that result->options name. It borrows from the
 * stream, and the result owns the rest. */
mmk_status system_read(mmk_context *ctx, mmk_stream *s, solve_result *result, linear_system *sys);

/* Give a system that was read with `vectors_later` one b and one x0, which are in the user's order
 * and field. x0 may be NULL for zero. Fails if an entry is not finite. */
mmk_status system_take_vectors(mmk_context *ctx, linear_system *sys, const void *b, const void *x0);

/* Write all of x in the user's order and field. */
void system_export_x(const linear_system *sys, double *x);

/* About how many bytes the process holds for the system and its iteration. */
double system_bytes(const linear_system *sys);

/* A = D_r^-1 body D_c^-1, for the scalings of the stream s. It shares the body's pattern. */
mmk_status system_unscale(mmk_context *ctx, arena *memory, const mmk_stream *s, const matrix *body,
                          matrix *a);

/* A copy of A in a wider field, or A itself, borrowed, if it has that field already. */
mmk_status system_promote(mmk_context *ctx, arena *memory, const matrix *a, mmk_field field,
                          matrix *promoted);

/* Let solve_snapshot() read x from another thread; and wait to have x back. */
void system_release(const linear_system *sys, solve_result *result);
void system_claim(const linear_system *sys, solve_result *result);

#endif
