/* MINRES (Paige and Saunders, 1975), for Hermitian A and Hermitian positive definite M. It
 * minimises the residual in the norm of M^-1, so the residual itself is recurred as well. */
#include <float.h>

#include "krylov/krylov.h"

static void swap(scalar **x, scalar **y)
{
    scalar *held = *x;
    *x = *y;
    *y = held;
}

run_outcome run_minres(mmk_context *ctx, krylov *k, const krylov_system *s, scalar *r, scalar *d)
{
    mmk_index n = k->n;
    /* u and u_before are Lanczos vectors times their beta, z = M^-1 u, and w are directions. */
    scalar *u = k->work[0], *u_before = k->work[1], *z = k->work[2], *az = k->work[3];
    scalar *w = k->work[4], *w_before = k->work[5];
    vec_copy(ctx, n, r, u);
    vec_zero(ctx, n, u_before);
    vec_zero(ctx, n, w);
    vec_zero(ctx, n, w_before);
    s->m(ctx, s->data, u, z);
    double square = real_part(vec_dot(ctx, n, u, z));
    if (!(square > 0 && isfinite(square)))
        return isfinite(square) ? RUN_INDEFINITE_M : RUN_NOT_FINITE;
    double beta = sqrt(square), beta_before = beta, phi = beta, largest = 0;
    double cosine = -1, sine = 0, above = 0, two_above = 0;
    for (;;) {
        s->a(ctx, s->data, z, az);
        vec_update lanczos = {1 / beta, az, -beta / beta_before, u_before};
        double alpha = real_part(vec_update_dot(ctx, n, 1, &lanczos, z)) / beta;
        vec_axpby(ctx, n, -alpha / beta, u, 1, u_before);
        swap(&u, &u_before);
        s->m(ctx, s->data, u, az);
        square = real_part(vec_dot(ctx, n, u, az));
        if (!(square >= 0 && isfinite(square)))
            return isfinite(square) ? RUN_INDEFINITE_M : RUN_NOT_FINITE;
        beta_before = beta;
        beta = sqrt(square);

        double delta = cosine * above + sine * alpha, diagonal = sine * above - cosine * alpha;
        double gamma = hypot(diagonal, beta);
        largest = fmax(largest, hypot(alpha, beta));
        if (gamma <= 8 * DBL_EPSILON * largest)
            return RUN_SINGULAR;
        double next_cosine = diagonal / gamma, next_sine = beta / gamma;
        vec_update step[] = {{1 / (beta_before * gamma), z, -two_above / gamma, w_before},
                             {-delta / gamma, w, 1, w_before},
                             {next_cosine * phi, w_before, 1, d},
                             {-phi * next_cosine / gamma, u, next_sine * next_sine, r}};
        double estimate = vec_update_norm(ctx, n, 4, step);
        swap(&w, &w_before);
        swap(&z, &az);
        two_above = sine * beta;
        above = -cosine * beta;
        cosine = next_cosine;
        sine = next_sine;
        phi *= sine;
        if (s->monitor(ctx, s->data, estimate, d, r))
            return RUN_STOPPED;
        if (beta <= DBL_EPSILON * largest)
            return RUN_RESTART;
    }
}
