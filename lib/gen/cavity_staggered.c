/* The cavity in centred differences, times h^2, on the marker-and-cell grid of Harlow and Welch.
 * The velocity along `axis` with indices (i, j) lies on the side of cell (i, j) that comes first
 * along that axis. */
#include "gen/cavity.h"

static bool is_inside(const cavity *c, int axis, int i, int j)
{
    return i >= (axis == 0) && i < c->n && j >= (axis == 1) && j < c->n;
}

static mmk_index velocity(const cavity *c, int axis, int i, int j)
{
    return axis == 0 ? j * (c->n - 1) + i - 1 : c->primal / 2 + (j - 1) * c->n + i;
}

/* To the neighbour at (i + di, j + dj), in the units of momentum_row(). */
static coefficient coupling(const cavity *c, int axis, int i, int j, int di, int dj)
{
    if (c->wind != WIND_RECIRCULATING)
        return (coefficient){-1, c->wind == WIND_UNIT ? di : 0};
    /* The coordinates, times n. */
    int64_t n = c->n, x = 2 * (int64_t)i + axis - n, y = 2 * (int64_t)j + 1 - axis - n;
    return (coefficient){-1, 2 * y * (n * n - x * x) * di - 2 * x * (n * n - y * y) * dj};
}

static void momentum_row(cavity *c, int axis, int i, int j)
{
    enum { CENTRE = 2, POINTS = 5 };
    static const int di[POINTS] = {0, -1, 0, 1, 0}, dj[POINTS] = {-1, 0, 0, 0, 1};
    const double n = c->n, unit = 1 / (c->wind == WIND_UNIT ? n : (n * n) * (n * n));
    coefficient k[POINTS] = {[CENTRE] = {4, 0}}, lid = {0};
    for (int p = 0; p < POINTS; p++) {
        if (p == CENTRE)
            continue;
        k[p] = coupling(c, axis, i, j, di[p], dj[p]);
        /* A neighbour beyond a wall is twice the wall's velocity less this one. */
        if ((axis == 0 ? dj[p] : di[p]) != 0 && !is_inside(c, axis, i + di[p], j + dj[p])) {
            k[CENTRE].diffusion -= k[p].diffusion;
            k[CENTRE].convection -= k[p].convection;
            if (dj[p] > 0)
                lid = (coefficient){-2 * k[p].diffusion, -2 * k[p].convection};
        }
    }
    for (int p = 0; p < POINTS; p++)
        if (is_inside(c, axis, i + di[p], j + dj[p]))
            cavity_put(c, velocity(c, axis, i + di[p], j + dj[p]),
                       coefficient_value(k[p], c->viscosity, unit));
    cavity_put(c, cavity_pressure(c, i - (axis == 0), j - (axis == 1)), -2 / n);
    cavity_put(c, cavity_pressure(c, i, j), 2 / n);
    cavity_end_row(c, coefficient_value(lid, c->viscosity, unit));
}

static void continuity_row(cavity *c, int i, int j)
{
    for (int axis = 0; axis < 2; axis++) {
        for (int side = 0; side < 2; side++) {
            int x = i + (axis == 0 ? side : 0), y = j + (axis == 1 ? side : 0);
            if (is_inside(c, axis, x, y))
                cavity_put(c, velocity(c, axis, x, y), (side ? -2.0 : 2.0) / c->n);
        }
    }
    cavity_end_row(c, 0);
}

void cavity_staggered(cavity *c)
{
    for (int axis = 0; axis < 2; axis++)
        for (int j = axis; j < c->n; j++)
            for (int i = 1 - axis; i < c->n; i++)
                momentum_row(c, axis, i, j);
    for (mmk_index k = 0; c->row < c->a->rows; k++)
        continuity_row(c, k % c->n, k / c->n);
}
