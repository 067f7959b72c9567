/* The stationary iteration d += M^-1 (r - A d): the preconditioner as a solver of its own. */
#include "krylov/krylov.h"

run_outcome run_richardson(mmk_context *ctx, krylov *k, const krylov_system *s, scalar *r,
                           scalar *d)
{
    scalar *z = k->work[0], *az = k->work[1];
    for (;;) {
        s->m(ctx, s->data, r, z);
        s->a(ctx, s->data, z, az);
        vec_axpby(ctx, k->n, 1, z, 1, d);
        double estimate = vec_accumulate(ctx, k->n, 1, &az, &(scalar){-1}, r);
        if (s->monitor(ctx, s->data, estimate, d, r))
            return RUN_STOPPED;
    }
}
