/* OpenMP, or its absence. Every parallel region names its team size with team_size().
 * Threads never change an answer: split sums by the data, not by the team. */
#ifndef MMK_BASE_THREADS_H
#define MMK_BASE_THREADS_H

#ifdef _OPENMP
#include <omp.h>
#endif

#include <sched.h>

#include "base/context.h"

enum { MAX_THREADS = 1024 };

/* Put each thread on a CPU of its own, and leave it free to move. */
void start_threads(mmk_context *ctx);

/* How many threads pay for `work` simple steps, such as visits to a matrix entry. */
static inline int team_size(mmk_context *ctx, int64_t work)
{
    int64_t useful = work / 16384;
    if (useful > 1 && ctx->threads > 1 && !ctx->started)
        start_threads(ctx);
    return useful < 1 ? 1 : useful < ctx->pace.team ? (int)useful : ctx->pace.team;
}

/* Call on each turn of a loop of short parallel regions. Where other programs compete for the
 * CPUs, as under make -j, every region waits for a thread that is not running and the loop slows
 * tenfold; so this shrinks the teams for as long as the process keeps being preempted. */
void pace_threads(mmk_context *ctx);
/* After such a loop: the next work may be coarse enough for all the threads. */
static inline void restore_threads(mmk_context *ctx)
{
    ctx->pace.team = ctx->threads;
}

static inline int thread_number(void)
{
#ifdef _OPENMP
    return omp_get_thread_num();
#else
    return 0;
#endif
}

static inline int threads_in_team(void)
{
#ifdef _OPENMP
    return omp_get_num_threads();
#else
    return 1;
#endif
}

/* One turn of a loop that waits for another thread; `turns` starts at 0. A long wait gives the CPU
 * away, since the other thread may be waiting for it. */
static inline void idle(int *turns)
{
    if (*turns >= 512) {
        sched_yield();
        return;
    }
    ++*turns;
#if defined __x86_64__ || defined __i386__
    __builtin_ia32_pause();
#endif
}

/* Idle threads spin for milliseconds. A tool that is done with them frees their CPUs for the next
 * stage of the pipeline. */
static inline void dismiss_threads(void)
{
#ifdef HAVE_OMP_PAUSE
    omp_pause_resource_all(omp_pause_soft);
#endif
}

/* Keep other libraries' parallel regions to the calling thread, until the result is handed back. */
int forbid_new_teams(void);
void allow_new_teams(int levels);
/* Set the size of other libraries' teams, and return what it was. */
int size_new_teams(int threads);

#endif
