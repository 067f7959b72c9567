/* A thread that stands by during long work, for what the worker cannot answer while it is deep in
 * another library: Ctrl-C, and memory that is about to run out. */
#ifndef MMK_TOOLS_WATCH_H
#define MMK_TOOLS_WATCH_H

#include "cli.h"

/* Called on that thread, with a session of its own, and MMK_NOT_CONVERGED for Ctrl-C or
 * MMK_TOO_LARGE. The process ends with the status returned, unless that is MMK_OK. */
typedef mmk_status watch_callback(session *s, void *data, mmk_status verdict);

/* A cap of 0 is what the process is allowed. */
void watch_start(session *s, double memory_cap, watch_callback *last_words, void *data);
/* From now on, one Ctrl-C interrupts the session's context; a second ends the process. */
void watch_interrupts(void);
/* Does not return if the thread has begun to end the process. */
void watch_stop(void);

#endif
