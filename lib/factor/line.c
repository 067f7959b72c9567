#include "factor/line.h"

#include <float.h>

#include "base/simd.h"

static const double NEGLIGIBLE_PIVOT = 16 * DBL_EPSILON;

INLINED scalar upper_at(const line_factors *f, mmk_index i)
{
    return conjugate_if(f->upper == f->lower, f->upper[i]);
}

typedef struct {
    line_factors f;
    const scalar *main;
    const double *size;
    bool *perturbed;
    mmk_index count;
} elimination;

/* Settle pivot i, from which `update` is to be taken, and return its reciprocal. */
INLINED scalar take_pivot(elimination *e, mmk_index i, scalar update)
{
    scalar pivot = e->main[i] - update;
    if (e->f.upper == e->f.lower)
        pivot = real_part(pivot);
    double size = rough_magnitude(pivot);
    e->perturbed[i] = !(size > NEGLIGIBLE_PIVOT * e->size[i] && size >= DBL_MIN && size <= DBL_MAX);
    if (__builtin_expect(e->perturbed[i], false)) {
        pivot = e->size[i] >= DBL_MIN ? e->size[i] : 1;
        e->count++;
    }
    return e->f.reciprocal[i] = 1 / pivot;
}

/* Eliminate i, and return the update for its neighbour i + step. */
INLINED scalar eliminate(elimination *e, const diagonals *t, mmk_index i, mmk_index step,
                         scalar update)
{
    scalar reciprocal = take_pivot(e, i, update), below = diagonal(t, -step)[i + step];
    scalar beside = e->f.upper == e->f.lower ? conjugate(below) : diagonal(t, step)[i];
    e->f.upper[i] = reciprocal * beside;
    e->f.lower[i] = below * reciprocal;
    return below * reciprocal * beside;
}

mmk_index line_factor(const diagonals *t, const double *size, const line_factors *f,
                      bool *perturbed)
{
    elimination e = {*f, diagonal(t, 0), size, perturbed, 0};
    mmk_index middle = f->n / 2;
    scalar left = 0, right = 0;
    for (mmk_index i = 0, j = f->n - 1; i < middle; i++, j--) {
        left = eliminate(&e, t, i, 1, left);
        if (j > middle)
            right = eliminate(&e, t, j, -1, right);
    }
    take_pivot(&e, middle, left + right);
    f->lower[middle] = f->upper[middle] = 0;
    return e.count;
}

/* From (I + U) Z = D^-1 (I + L)^-1 and its twin, as in Magolu monga Made's Algorithm 2.2: an entry
 * follows from the one that is a step nearer the middle. */
void line_invert(const line_factors *f, const diagonals *z)
{
    mmk_index n = f->n, middle = n / 2;
    scalar *main = diagonal(z, 0), left = f->reciprocal[middle], right = left;
    main[middle] = left;
    for (mmk_index i = middle - 1, j = middle + 1; i >= 0; i--, j++) {
        main[i] = left = f->reciprocal[i] + upper_at(f, i) * f->lower[i] * left;
        if (j < n)
            main[j] = right = f->reciprocal[j] + upper_at(f, j) * f->lower[j] * right;
    }
    for (mmk_index k = 1; k <= z->width; k++) {
        scalar *above = diagonal(z, k), *below = diagonal(z, -k);
        const scalar *inner_above = diagonal(z, k - 1), *inner_below = diagonal(z, 1 - k);
        for (mmk_index i = 0, j = k; j < n; i++, j++) {
            above[i] =
                i < middle ? -upper_at(f, i) * inner_above[i + 1] : -inner_above[i] * f->lower[j];
            below[j] =
                i < middle ? -inner_below[j] * f->lower[i] : -upper_at(f, j) * inner_below[j - 1];
        }
    }
}

/* One solve with T: from the right-hand side x - C v if `forward`, and else C v. */
typedef struct {
    bool forward;
    line_factors f;
    coupling c;
    const scalar *v, *x;
    scalar *y, *work;
} pass;

/* Take in unknown i, from which `carry` is to be taken; return the carry for the next. */
INLINED scalar step_in(const pass *p, mmk_index i, scalar carry)
{
    scalar b = coupling_at(p->c, i) * p->v[i];
    scalar t = (p->forward ? p->x[i] - b : b) - carry;
    p->work[i] = t * p->f.reciprocal[i];
    return p->f.lower[i] * t;
}

/* Solve for unknown i from its neighbour towards the middle. */
INLINED scalar step_out(const pass *p, mmk_index i, scalar inner)
{
    scalar z = p->work[i] - upper_at(&p->f, i) * inner;
    p->y[i] = p->forward ? z : p->x[i] - z;
    return z;
}

INLINED void solve(const pass *p)
{
    mmk_index n = p->f.n, middle = n / 2, i = 0, j = n - 1;
    scalar left = 0, right = 0;
    if (n % 2 == 0)
        left = step_in(p, i++, left);
    for (; i < middle; i++, j--) {
        left = step_in(p, i, left);
        right = step_in(p, j, right);
    }
    step_in(p, middle, left + right);
    left = right = step_out(p, middle, 0);
    for (i = middle - 1, j = middle + 1; j < n; i--, j++) {
        left = step_out(p, i, left);
        right = step_out(p, j, right);
    }
    if (n % 2 == 0)
        step_out(p, 0, left);
}

void line_forward(const line_factors *f, coupling c, const scalar *v, scalar *x)
{
    solve(&(pass){true, *f, c, v, x, x, x});
}

void line_backward(const line_factors *f, coupling c, const scalar *v, const scalar *x, scalar *y,
                   scalar *work)
{
    solve(&(pass){false, *f, c, v, x, y, work});
}
