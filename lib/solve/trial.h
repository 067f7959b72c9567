/* Choosing a method before there is a right-hand side, by a solve for a seeded one. */
#ifndef MMK_SOLVE_TRIAL_H
#define MMK_SOLVE_TRIAL_H

#include "solve/job.h"

/* Let auto solve A x = b for a random x, in a job whose system was read with `vectors_later`. If
 * that converges, the job keeps the method, and *winner names it until the next solve. Otherwise
 * *winner is NULL, and the next solve chooses afresh. It fails only for lack of memory. */
mmk_status solve_trial(mmk_context *ctx, solve_job *job, const char **winner);

#endif
