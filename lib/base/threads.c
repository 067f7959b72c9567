#include "base/threads.h"

#include <sys/resource.h>

/* A contested CPU changes hands every few milliseconds; a free one, a few times a second. */
static const double WINDOW_SECONDS = 0.02, CROWDED_PER_SECOND = 150;
enum { LEAST_PATIENCE = 4, MOST_PATIENCE = 64 }; /* windows before trying the whole team again */

void pace_threads(mmk_context *ctx)
{
    struct rusage usage;
    if (ctx->threads == 1 || getrusage(RUSAGE_SELF, &usage) != 0)
        return;
    double now = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                 1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    double spent = now - ctx->pace.cpu_seconds;
    if (spent < WINDOW_SECONDS * ctx->pace.team)
        return;
    bool crowded = (double)(usage.ru_nivcsw - ctx->pace.preemptions) > CROWDED_PER_SECOND * spent;
    ctx->pace.cpu_seconds = now;
    ctx->pace.preemptions = usage.ru_nivcsw;
    if (crowded && ctx->pace.team > 1) {
        ctx->pace.team /= 2;
        if (ctx->pace.patience < MOST_PATIENCE)
            ctx->pace.patience = 2 * ctx->pace.patience + LEAST_PATIENCE;
        ctx->pace.wait = ctx->pace.patience;
    } else if (ctx->pace.team == ctx->threads) {
        ctx->pace.patience /= 2;
    } else if (--ctx->pace.wait <= 0) {
        restore_threads(ctx);
    }
}
