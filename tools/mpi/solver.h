/* The distributed_ops of the library's solve, carried out with MPI and PETSc. */
#ifndef MMK_TOOLS_MPI_SOLVER_H
#define MMK_TOOLS_MPI_SOLVER_H

#include "escalation.h"
#include "ksp.h"
#include "solve/setup/result.h"

typedef struct {
    distributed_ops operations;
    const char *spec; /* as the user gave it, or NULL */
    share share;
    transformation scalings;
    distributed_pc preconditioner;
    escalation escalation; /* zero unless operations.escalation is set */
    iteration iteration;
    Vec x, y;       /* wrappers for the library's vectors, with no storage of their own */
    scalar *padded; /* a vector with its ghosts */
    double *memory; /* on rank 0: each rank's bytes at start-up and at its peak, in turn */
} solver;

/* Distribute the stream's rows, and set result->ranks. The solver starts as zero, but for the
 * command and the krylov of its operations. */
mmk_status solver_prepare(mmk_context *ctx, mmk_stream *stream, const solve_options *o,
                          solve_result *result, solver *s);

/* Learn every rank's memory, for the report. */
void solver_measure(solver *s, double startup_bytes, solve_result *result);

/* Free it, whatever solver_prepare() returned. */
void solver_free(solver *s);

#endif
