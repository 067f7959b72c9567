/* The stage that chooses, for a distributed solve whose ranks try their own methods in turn. The
 * escalation_ops decide, and this file keeps the record. Each attempt starts from the best iterate.
 */
#ifndef MMK_SOLVE_RANK_ATTEMPTS_H
#define MMK_SOLVE_RANK_ATTEMPTS_H

#include "solve/attempts.h"

static inline bool ranks_escalate(const solve_job *job)
{
    return job->system.ranks && job->system.ranks->escalation;
}

/* As choose_method(). When no attempt is left, this fails if no method could be set up. */
mmk_status choose_on_ranks(mmk_context *ctx, solve_job *job, method_choice *choice);

/* As review_attempt(). A failure of the set-up is only recorded; any other is returned. */
mmk_status review_on_ranks(mmk_context *ctx, solve_job *job, mmk_status status);

#endif
