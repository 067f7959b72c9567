/* OpenMP, or its absence. Every parallel region names its team size with team_size().
 * Threads never change an answer: split sums by the data, not by the team. */
#ifndef MMK_BASE_THREADS_H
#define MMK_BASE_THREADS_H

#ifdef _OPENMP
#include <omp.h>
#endif

#include "base/context.h"

enum { MAX_THREADS = 1024 };

/* How many threads pay for `work` simple steps, such as visits to a matrix entry. */
static inline int team_size(const mmk_context *ctx, int64_t work)
{
    int64_t useful = work / 16384;
    return useful < 1 ? 1 : useful < ctx->threads ? (int)useful : ctx->threads;
}

static inline int thread_number(void)
{
#ifdef _OPENMP
    return omp_get_thread_num();
#else
    return 0;
#endif
}

#endif
