/* One cycle of GMRES (Saad and Schultz, 1986), or of its flexible form (Saad, 1993). */
#include <float.h>

#include "krylov/krylov.h"

bool gmres_make_room(krylov *k, int j)
{
    if (!k->triangle[j])
        k->triangle[j] = ARENA_NEW(&k->memory, j + 1, scalar);
    if (k->kind == KRYLOV_FGMRES && !k->directions[j])
        k->directions[j] = ARENA_NEW(&k->memory, k->n, scalar);
    return arnoldi_vector(&k->memory, &k->basis, j + 1) && !k->memory.failed;
}

static void apply_operator(mmk_context *ctx, krylov *k, const krylov_system *s, int j)
{
    scalar **v = k->basis.v;
    if (k->kind == KRYLOV_GMRES && s->am) {
        s->am(ctx, s->data, v[j], v[j + 1]);
        return;
    }
    scalar *z = k->kind == KRYLOV_FGMRES ? k->directions[j] : k->work[0];
    s->m(ctx, s->data, v[j], z);
    s->a(ctx, s->data, z, v[j + 1]);
}

/* Rotate column j, whose subdiagonal entry is `below`, into triangular form. False if nothing of
 * it is left outside the span of the columns before. */
static bool rotate_column(krylov *k, int j, double below)
{
    scalar *h = k->triangle[j];
    double largest = 0;
    for (int i = 0; i < j; i++) {
        scalar upper = k->cosine[i] * h[i] + k->sine[i] * h[i + 1];
        h[i + 1] = k->cosine[i] * h[i + 1] - conjugate(k->sine[i]) * h[i];
        h[i] = upper;
        largest = fmax(largest, fmax(rough_magnitude(upper), rough_magnitude(k->triangle[i][i])));
    }
    double size = magnitude(h[j]), length = hypot(size, below);
    if (length <= 4 * DBL_EPSILON * largest || length < DBL_MIN)
        return false;
    scalar phase = size > 0 ? h[j] / size : 1;
    k->cosine[j] = size / length;
    k->sine[j] = phase * (below / length);
    h[j] = phase * length;
    k->rotated_rhs[j + 1] = -conjugate(k->sine[j]) * k->rotated_rhs[j];
    k->rotated_rhs[j] *= k->cosine[j];
    return true;
}

static void form_iterate(mmk_context *ctx, krylov *k, const krylov_system *s, int steps, scalar *d)
{
    scalar *y = k->coefficients;
    for (int i = 0; i < steps; i++)
        y[i] = k->rotated_rhs[i];
    for (int j = steps - 1; j >= 0; j--) {
        y[j] /= k->triangle[j][j];
        for (int i = 0; i < j; i++)
            y[i] -= k->triangle[j][i] * y[j];
    }
    bool flexible = k->kind == KRYLOV_FGMRES;
    scalar *sum = flexible ? d : k->work[0];
    vec_zero(ctx, k->n, sum);
    vec_accumulate(ctx, k->n, steps, flexible ? k->directions : k->basis.v, y, sum);
    if (!flexible)
        s->m(ctx, s->data, sum, d);
}

run_outcome run_gmres(mmk_context *ctx, krylov *k, const krylov_system *s, scalar *r, scalar *d)
{
    k->basis.v[0] = r;
    k->rotated_rhs[0] = 1;
    run_outcome outcome = RUN_RESTART;
    int steps = 0;
    for (double below = 1; outcome == RUN_RESTART && steps < k->restart && below > 0;) {
        if (!gmres_make_room(k, steps))
            return RUN_OUT_OF_MEMORY;
        apply_operator(ctx, k, s, steps);
        below = arnoldi_step(ctx, &k->basis, steps, k->triangle[steps]);
        if (!isfinite(below))
            outcome = RUN_NOT_FINITE;
        else if (!rotate_column(k, steps, below))
            outcome = RUN_SINGULAR;
        else
            steps++;
        bool show = s->wants_iterates && (steps & (steps - 1)) == 0 && outcome == RUN_RESTART;
        if (show)
            form_iterate(ctx, k, s, steps, d);
        if (s->monitor(ctx, s->data, magnitude(k->rotated_rhs[steps]), show ? d : NULL, NULL) &&
            outcome == RUN_RESTART)
            outcome = RUN_STOPPED;
    }
    if (steps > 0)
        form_iterate(ctx, k, s, steps, d);
    return outcome;
}
