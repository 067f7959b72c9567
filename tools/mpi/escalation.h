/* Where the user names no method, the ranks try those of candidates.h in turn. This file decides
 * which is next, and when one that is losing is abandoned. Every rank decides alike, from figures
 * that they all have. */
#ifndef MMK_TOOLS_MPI_ESCALATION_H
#define MMK_TOOLS_MPI_ESCALATION_H

#include "candidates.h"
#include "solve/setup/distributed.h"
#include "solve/setup/options.h"

typedef struct {
    escalation_ops operations;
    method_problem problem;
    method_id current;
    bool tried[TRY_NOTHING]; /* or found not to fit */
    bool seeks_accuracy;     /* as in solve_options */
    double spent;            /* matvecs, by the attempts that have ended */
    double columns;          /* right-hand sides that are left, as far as is known */

    method_id fallback;   /* the abandoned method that promised most, or TRY_NOTHING */
    double fallback_cost; /* what it was forecast to need */
    bool has_converged;   /* some attempt has, though its x is in doubt */
    bool is_final;        /* the current attempt is that method's second, and has no successor */
} escalation;

/* Whether the method is left open: by the spec, which may be NULL, by PETSc's options, and by the
 * stream from input_read(). Collective. */
bool escalation_is_wanted(const char *words, const mmk_stream *stream);

/* Measure a share whose nodes have been looked for, and fill in e->operations. Start from
 * *e = {0}. Collective; fails only for lack of memory. */
mmk_status escalation_start(mmk_context *ctx, share *sh, const solve_options *o, escalation *e);

void escalation_free(escalation *e);

#endif
