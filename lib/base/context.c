#include "base/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef _OPENMP
#include <omp.h>
#endif

const char *mmk_version(void)
{
    return PACKAGE_VERSION;
}

mmk_context *mmk_context_new(void)
{
    mmk_context *ctx = calloc(1, sizeof *ctx);
    if (ctx)
        mmk_set_threads(ctx, 0);
    return ctx;
}

void mmk_context_free(mmk_context *ctx)
{
    free(ctx);
}

mmk_context worker_context(void)
{
    return (mmk_context){.threads = 1, .throttle.team = 1};
}

/* To start the threads takes a millisecond or more. Unless the user has asked for some number of
 * them, that waits until sharing would have saved about as much. */
enum { WORK_BEFORE_THREADS = 1 << 22 };

void mmk_set_threads(mmk_context *ctx, int threads)
{
#ifdef _OPENMP
    ctx->work_before_threads = threads < 1 ? WORK_BEFORE_THREADS : 0;
    if (threads < 1)
        threads = omp_get_max_threads();
    ctx->threads = threads < MAX_THREADS ? threads : MAX_THREADS;
#else
    (void)threads;
    ctx->threads = 1;
#endif
    ctx->throttle.team = ctx->threads;
}

void mmk_set_log(mmk_context *ctx, mmk_log_callback *callback, void *data)
{
    ctx->log = callback;
    ctx->log_data = data;
}

void mmk_set_progress(mmk_context *ctx, mmk_progress_callback *callback, void *data)
{
    ctx->progress = callback;
    ctx->progress_data = data;
}

void mmk_interrupt(mmk_context *ctx)
{
    atomic_store(&ctx->interrupted, true);
}

const char *mmk_message(const mmk_context *ctx)
{
    return ctx->message;
}

void set_message(mmk_context *ctx, const char *format, ...)
{
    /* Format into a copy, because an argument may be ctx->message itself. */
    char message[sizeof ctx->message] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(ctx->message, message, sizeof message);
}

void log_message(mmk_context *ctx, mmk_log_level level, const char *format, ...)
{
    if (!ctx->log)
        return;
    char message[sizeof ctx->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    ctx->log(ctx->log_data, ctx->details_only ? MMK_DETAIL : level, message);
}

void report_progress(mmk_context *ctx, const char *task, int64_t done, int64_t total)
{
    if (ctx->progress)
        ctx->progress(ctx->progress_data, task, done, total);
}

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
