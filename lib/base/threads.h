/* Threads through OpenMP, with stand-ins for a build without it. Every parallel region takes its
 * number of threads from team_size(). Threads must never change an answer, so split a sum at places
 * that depend on the data, not on the number of threads. */
#ifndef MMK_BASE_THREADS_H
#define MMK_BASE_THREADS_H

#ifdef _OPENMP
#include <omp.h>
#endif

#include <sched.h>

#include "base/context.h"

/* The least work that repays waking a thread and waiting for it; an empirical value. */
enum { MIN_WORK_PER_THREAD = 16384 };

/* Start the threads, each on a CPU of its own but not pinned to it. team_size() calls this once. */
void start_threads(mmk_context *ctx);

/* The number of threads, at least 1, to use for `work` simple steps such as visits to an entry. */
static inline int team_size(mmk_context *ctx, int64_t work)
{
    int64_t useful = work / MIN_WORK_PER_THREAD;
    if (useful > 1 && ctx->threads > 1 && !ctx->started) {
        if ((ctx->work_before_threads -= work) > 0)
            return 1;
        start_threads(ctx);
    }
    return useful < 1 ? 1 : useful < ctx->throttle.team ? (int)useful : ctx->throttle.team;
}

/* Shrink the teams while the process keeps being preempted. Call this in each iteration of a loop
 * of short parallel regions. When other programs compete for the CPUs, as under make -j, every
 * region otherwise waits for a thread that is not running, and the loop slows tenfold. */
void throttle_threads(mmk_context *ctx);

/* Use all the threads again after such a loop, since the next work may be coarse enough for
 * them. */
static inline void restore_threads(mmk_context *ctx)
{
    ctx->throttle.team = ctx->threads;
}

/* The calling thread's number in its team, from 0. */
static inline int thread_number(void)
{
#ifdef _OPENMP
    return omp_get_thread_num();
#else
    return 0;
#endif
}

/* The size of the calling thread's team, which may be less than was asked for. */
static inline int threads_in_team(void)
{
#ifdef _OPENMP
    return omp_get_num_threads();
#else
    return 1;
#endif
}

/* One iteration of a spin-wait for another thread; *turns starts at 0. A long wait yields the CPU,
 * since the other thread may be waiting to run on it. */
static inline void spin_wait(int *turns)
{
    enum { MAX_SPINS = 512 }; /* empirical: short waits are not worth a system call */
    if (*turns >= MAX_SPINS) {
        sched_yield();
        return;
    }
    ++*turns;
#if defined __x86_64__ || defined __i386__
    __builtin_ia32_pause();
#endif
}

/* Stop OpenMP's idle threads, which spin for milliseconds, so that the next stage of the pipeline
 * can have their CPUs. A later parallel region starts them again. */
static inline void dismiss_threads(void)
{
#ifdef HAVE_OMP_PAUSE
    omp_pause_resource_all(omp_pause_soft);
#endif
}

/* Make the parallel regions of other libraries run on the calling thread alone. Pass the result to
 * allow_new_teams() to undo this. */
int forbid_new_teams(void);
void allow_new_teams(int levels);

/* Set the number of threads in other libraries' parallel regions, and return the previous
 * number. */
int size_new_teams(int threads);

#endif
