/* Conjugate gradients (Hestenes and Stiefel, 1952), for A and M Hermitian positive definite. */
#include <float.h>

#include "krylov/krylov.h"

run_outcome run_cg(mmk_context *ctx, krylov *k, const krylov_system *s, scalar *r, scalar *d)
{
    mmk_index n = k->n;
    scalar *p = k->work[0], *q = k->work[1];
    double rho = 0, largest = 0; /* of 1 / alpha, which is at most the norm of M^-1 A */
    vec_zero(ctx, n, p);
    for (;;) {
        s->m(ctx, s->data, r, q);
        double rho_before = rho;
        rho = real_part(vec_dot(ctx, n, r, q));
        if (!(rho > 0 && isfinite(rho)))
            return isfinite(rho) ? RUN_INDEFINITE_M : RUN_NOT_FINITE;
        vec_axpby(ctx, n, 1, q, rho_before > 0 ? rho / rho_before : 0, p);
        s->a(ctx, s->data, p, q);
        double curvature = real_part(vec_dot(ctx, n, p, q)) / rho;
        if (!isfinite(curvature))
            return RUN_NOT_FINITE;
        if (largest > 0 && fabs(curvature) <= 4 * DBL_EPSILON * largest)
            return RUN_SINGULAR;
        if (curvature <= 0)
            return vec_norm(ctx, n, q) == 0 ? RUN_SINGULAR : RUN_INDEFINITE_A;
        largest = fmax(largest, curvature);
        vec_update step[] = {{1 / curvature, p, 1, d}, {-1 / curvature, q, 1, r}};
        double estimate = vec_update_norm(ctx, n, 2, step);
        if (s->monitor(ctx, s->data, estimate, d, r))
            return RUN_STOPPED;
    }
}
