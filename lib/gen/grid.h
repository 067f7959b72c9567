/* Three-, five- and seven-point matrices on a rectangular grid, the first axis running fastest. */
#ifndef MMK_GEN_GRID_H
#define MMK_GEN_GRID_H

#include <complex.h>

#include "sparse/matrix.h"

typedef struct {
    int dim;
    int64_t side[3]; /* unknowns along each of the first `dim` axes */
} grid;

/* A point's entries for itself, and for its neighbours before and after it on each axis. Those for
 * neighbours outside the grid are ignored, which is the condition u = 0 there. */
typedef struct {
    double complex centre, before[3], after[3];
} grid_row;

/* The row of the point with these coordinates, from 0. */
typedef void grid_rule(const void *data, const mmk_index *at, grid_row *row);

/* A real matrix takes the real parts. Zeros are stored, so the pattern is always the grid's. */
mmk_status grid_matrix(mmk_context *ctx, const grid *g, mmk_field field, grid_rule *rule,
                       const void *data, matrix *a);

static inline grid grid_cube(int dim, int side)
{
    return (grid){dim, {side, side, side}};
}

#endif
