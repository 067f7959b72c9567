/* BiCGStab (van der Vorst, 1992). A step applies the preconditioner and the matrix twice. */
#include <float.h>

#include "base/random.h"
#include "krylov/krylov.h"

/* Minimise the norm of r - omega t, but keep omega from vanishing, which would end the recurrence
 * (Sleijpen and van der Vorst, 1995). */
static scalar stabilising_step(mmk_context *ctx, mmk_index n, const scalar *r, double r_norm,
                               const scalar *t, double t_norm)
{
    const double least_cosine = 0.01;
    scalar cosine = vec_dot(ctx, n, t, r) / t_norm / r_norm;
    double size = magnitude(cosine);
    if (size < least_cosine)
        cosine = size > 0 ? cosine / size * least_cosine : least_cosine;
    return cosine * (r_norm / t_norm);
}

/* Where A M^-1 r is orthogonal to r, as for a skew matrix, r cannot be its own shadow. */
static void disturb(mmk_index n, scalar *shadow)
{
    uint64_t seed = 0;
    for (mmk_index i = 0; i < n; i++)
        shadow[i] += (random_uniform(&seed) - 0.5) / sqrt(n);
}

run_outcome run_bicgstab(mmk_context *ctx, krylov *k, const krylov_system *s, scalar *r, scalar *d)
{
    mmk_index n = k->n;
    scalar *shadow = k->work[0], *p = k->work[1], *v = k->work[2], *z = k->work[3], *t = k->work[4];
    vec_copy(ctx, n, r, shadow);
    vec_copy(ctx, n, r, p);
    scalar rho = vec_dot(ctx, n, shadow, r);
    for (bool first = true;; first = false) {
        s->m(ctx, s->data, p, z);
        s->a(ctx, s->data, z, v);
        scalar sigma = vec_dot(ctx, n, shadow, v);
        if (first && magnitude(sigma) <= 1e-10 * vec_norm(ctx, n, v)) {
            disturb(n, shadow);
            rho = vec_dot(ctx, n, shadow, r);
            sigma = vec_dot(ctx, n, shadow, v);
        }
        if (!isfinite(magnitude(sigma)))
            return RUN_NOT_FINITE;
        if (sigma == 0)
            return vec_norm(ctx, n, v) == 0 ? RUN_SINGULAR : RUN_RESTART;
        scalar alpha = rho / sigma, omega = 0;
        double estimate =
            vec_update_norm(ctx, n, 2, (vec_update[]){{alpha, z, 1, d}, {-alpha, v, 1, r}});
        if (estimate > 0) {
            s->m(ctx, s->data, r, z);
            s->a(ctx, s->data, z, t);
            double t_norm = vec_norm(ctx, n, t);
            if (t_norm == 0)
                return RUN_SINGULAR;
            omega = stabilising_step(ctx, n, r, estimate, t, t_norm);
            estimate =
                vec_update_norm(ctx, n, 2, (vec_update[]){{omega, z, 1, d}, {-omega, t, 1, r}});
        }
        if (s->monitor(ctx, s->data, estimate, d, r))
            return RUN_STOPPED;
        scalar rho_before = rho;
        rho = vec_dot(ctx, n, shadow, r);
        if (magnitude(rho) <= DBL_EPSILON * estimate)
            return RUN_RESTART;
        vec_axpby(ctx, n, -omega, v, 1, p);
        vec_axpby(ctx, n, 1, r, rho / rho_before * (alpha / omega), p);
    }
}
