/* The processes of a run: how they talk, and how they fail together. An error inside MPI ends the
 * run, so its calls go unchecked. Every function that communicates is for all ranks to call. */
#ifndef MMK_TOOLS_MPI_RANKS_H
#define MMK_TOOLS_MPI_RANKS_H

#include <mpi.h>

#include "base/context.h"
#include "base/memory.h"

/* Called on the one rank that is to explain a failure which the run cannot return from. */
typedef void last_words(mmk_context *ctx, mmk_status status);

void ranks_start(last_words *explain);
/* Returns the exit status for all: that of rank 0, which has explained any failure. */
int ranks_stop(mmk_status status);
int rank_number(void);
int rank_count(void);

/* MMK_OK if every rank says so; else, on all of them, the status and message of the first that
 * failed. Call it after work that may fail on some ranks only, before communicating again. It is
 * also safe for a rank that has skipped some communication, as after running out of memory: if the
 * others do not come, it ends the run. Once a failure is agreed, every later call repeats it. */
mmk_status ranks_agree(mmk_context *ctx, mmk_status status);
/* From where a failure cannot be returned: end every rank, with one explanation. */
_Noreturn void ranks_give_up(mmk_context *ctx, mmk_status status);

/* The sum of the earlier ranks' numbers. */
int64_t ranks_sum_before(int64_t mine);
/* The 2-norm of the ranks' numbers, free of needless overflow. */
double ranks_norm(double mine);
/* The words of the first rank that has any, or NULL. */
const char *ranks_first_words(arena *memory, const char *mine);

/* The first row of a rank when n are shared evenly; n for rank_count(). */
static inline mmk_index even_first(mmk_index n, int rank)
{
    return (mmk_index)((int64_t)n * rank / rank_count());
}

/* The rank that has row i of those. */
static inline int even_owner(mmk_index n, mmk_index i, int ranks)
{
    return (int)((((int64_t)i + 1) * ranks - 1) / n);
}

/* `items` holds counts[0] items of `size` bytes for rank 0, then those for rank 1, and so on.
 * *received, for free(), has what came here, in the order of the senders. */
mmk_status ranks_exchange(mmk_context *ctx, const void *items, const int64_t *counts, size_t size,
                          void **received, int64_t *received_count);

#endif
