/* The ranks of MPI_COMM_WORLD: their collective operations, and how they fail together. An error
 * inside MPI ends the run, so its calls go unchecked. Every function that communicates is
 * collective: all ranks must call it. */
#ifndef MMK_TOOLS_MPI_RANKS_H
#define MMK_TOOLS_MPI_RANKS_H

#include <mpi.h>

#include "base/context.h"
#include "base/memory.h"

/* Prints the message of a failure that cannot be returned. It is called on one rank only. */
typedef void failure_reporter(mmk_context *ctx, mmk_status status);

/* Initialise MPI, which only the main thread may then call. */
void ranks_start(failure_reporter *explain);
/* Finalise MPI. Returns the same exit status on every rank: that of rank 0, which has explained any
 * failure. */
int ranks_stop(mmk_status status);
/* This process's rank in MPI_COMM_WORLD; 0 before ranks_start(). */
int world_rank(void);
/* The size of MPI_COMM_WORLD. */
int world_size(void);

/* Returns MMK_OK if every rank passes that; otherwise every rank gets the status and message of the
 * lowest that failed, and so does every later call. Call it after work that may fail on some ranks
 * only, before communicating again. A failed rank may have skipped some communication: if the
 * others then do not arrive within a few seconds, it aborts the run. */
mmk_status ranks_agree(mmk_context *ctx, mmk_status status);
/* Go on after a failure, of which every rank must know. If one does not, the run is aborted. */
void ranks_recover(mmk_context *ctx);
/* End every rank, with one message. This is for places from which a failure cannot be returned. */
_Noreturn void ranks_abort(mmk_context *ctx, mmk_status status);

/* Whether `mine` is true on any rank. */
bool ranks_any(bool mine);
/* The exclusive prefix sum: the total over the lower ranks, which is 0 on rank 0. */
int64_t ranks_exscan(int64_t mine);
/* sqrt(sum over the ranks of mine^2), on every rank, without forming a square
 * that could overflow. */
double ranks_norm(double mine);
/* A copy in `memory` of the string of the lowest rank that has one, or NULL if none has. */
const char *ranks_first_string(arena *memory, const char *mine);

/* The even layout gives each rank a run of about n / size consecutive rows. This is the first row
 * of a rank's run, or n for rank == size. */
static inline mmk_index even_first(mmk_index n, int rank)
{
    return (mmk_index)((int64_t)n * rank / world_size());
}

/* The owner of row i in the even layout of n rows over so many ranks. */
static inline int even_owner(mmk_index n, mmk_index i, int ranks)
{
    return (int)((((int64_t)i + 1) * ranks - 1) / n);
}

/* MPI_Alltoallv(). `items` holds counts[0] items of `size` bytes for rank 0, then those for rank 1,
 * and so on. *received, which the caller frees, has what came here in the order of the senders.
 * Fails with MMK_TOO_LARGE if a rank would send or receive 2^31 items, or memory runs out. */
mmk_status ranks_alltoall(mmk_context *ctx, const void *items, const int64_t *counts, size_t size,
                          void **received, int64_t *received_count);

#endif
