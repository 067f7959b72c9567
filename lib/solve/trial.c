#include "solve/trial.h"

#include <stdlib.h>

#include "base/random.h"
#include "solve/solve.h"

/* b = A x, in the user's order, so that b is in the range of a singular A too. x is real. */
static void make_rhs(const linear_system *sys, int parts, double *x, double *b)
{
    const matrix *a = &sys->a;
    const int stride = a->field == MMK_REAL ? 1 : 2;
    uint64_t seed = 0;
    for (mmk_index i = 0; i < sys->n; i++)
        x[i] = 2 * random_uniform(&seed) - 1;
    for (mmk_index i = 0; i < sys->n; i++) {
        for (int part = 0; part < parts; part++) {
            double sum = 0;
            for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
                sum += ((const double *)a->value)[stride * p + part] * x[a->index[p]];
            b[(ptrdiff_t)parts * permuted(sys->order.row_perm, i) + part] = sum;
        }
    }
}

mmk_status solve_trial(mmk_context *ctx, solve_job *job, const char **winner)
{
    linear_system *sys = &job->system;
    const int parts = sys->real_answer ? 1 : 2;
    const mmk_index planned = sys->planned_columns;
    double *b = NEW(2 * (int64_t)parts * sys->n, double);
    if (!b)
        return OUT_OF_MEMORY(ctx);
    double *x = b + (ptrdiff_t)parts * sys->n;
    make_rhs(sys, parts, x, b);

    log_message(ctx, MMK_DETAIL,
                "auto: choosing for %d solves, by trial on a random right-hand side", planned);
    bool details_only = ctx->details_only;
    ctx->details_only = true;
    job->is_trial = true;
    mmk_status status = solve_job_run(ctx, job, (solve_input){.b = b}, (solve_output){.x = x});
    job->is_trial = false;
    ctx->details_only = details_only;
    free(b);

    sys->planned_columns = planned;
    job->automatic.settled = job->automatic.settled && status == MMK_OK;
    *winner = status == MMK_OK && job->result->m ? job->automatic.current.spec : NULL;
    result_forget_outcome(job->result);
    return status == MMK_TOO_LARGE ? status : MMK_OK;
}
