/* The context that library calls receive: the thread count, the callbacks, and the message of the
 * last failure. A function that fails returns a status other than MMK_OK and leaves its message
 * here; the contracts in other headers take that for granted, as they do MMK_TOO_LARGE for a lack
 * of memory. */
#ifndef MMK_BASE_CONTEXT_H
#define MMK_BASE_CONTEXT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#include "mmkit.h"

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

enum { MAX_THREADS = 1024 }; /* a limit stated in mmkit(5) */

struct mmk_context {
    int threads;                 /* the most threads that may be used */
    bool started;                /* start_threads() has run */
    int64_t work_before_threads; /* still to be done alone, before they are */
    /* The state of throttle_threads(), which samples the process in windows of CPU time. */
    struct {
        int team;           /* the threads to use at present */
        int windows_left;   /* until all the threads are tried again */
        int backoff;        /* what windows_left starts from when the team shrinks */
        long preemptions;   /* the process's total when this window began */
        double cpu_seconds; /* likewise */
    } throttle;
    atomic_bool interrupted; /* see mmk_interrupt() */
    bool solving;            /* an interrupt applies to what is being done */
    bool details_only;       /* log every message at the level MMK_DETAIL */
    mmk_log_callback *log;
    void *log_data;
    mmk_progress_callback *progress;
    void *progress_data;
    char message[1024];
};

/* Whether long work should stop, with MMK_NOT_CONVERGED. Outside a solve it never should, since an
 * interrupt is then meant for the next solve. */
static inline bool is_interrupted(mmk_context *ctx)
{
    return ctx->solving && atomic_load_explicit(&ctx->interrupted, memory_order_relaxed);
}

/* Make a call, and return its status from the calling function if it fails. Use this only where the
 * caller holds nothing that it would have to free. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        mmk_status try_status = (call);                                                            \
        if (try_status != MMK_OK)                                                                  \
            return try_status;                                                                     \
    } while (0)

/* Record a message and evaluate to the status: return FAIL(ctx, MMK_BAD_INPUT, "...", ...); */
#define FAIL(ctx, status, ...) (set_message(ctx, __VA_ARGS__), (mmk_status)(status))
#define OUT_OF_MEMORY(ctx) FAIL(ctx, MMK_TOO_LARGE, "out of memory")

/* Set the message of a failure. To add to a message, pass ctx->message itself as an argument. */
void set_message(mmk_context *ctx, const char *format, ...) PRINTF_LIKE(2, 3);

/* Pass a message to the user's log callback, if there is one. Inside a parallel region, call this
 * and report_progress() only from thread 0, or with a worker_context(). */
void log_message(mmk_context *ctx, mmk_log_level level, const char *format, ...) PRINTF_LIKE(3, 4);

/* Tell the user's progress callback that `done` units of `total` are finished; 0 is an unknown
 * total. */
void report_progress(mmk_context *ctx, const char *task, int64_t done, int64_t total);

/* A context with one thread and no callbacks, for work inside a parallel loop, or for a call whose
 * messages are not wanted. It needs no freeing. */
mmk_context worker_context(void);

/* Seconds on a monotonic clock, for reports and progress only: no decision may depend on it. */
double clock_seconds(void);

#endif
