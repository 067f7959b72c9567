/* Smoothed aggregation for a system of equations (Vanek, Mandel and Brezina 1996). It aggregates
 * nodes, not unknowns, and each aggregate has a coarse unknown for each near-null vector. The
 * matrix is real, and has been scaled to a unit diagonal. */
#ifndef MMK_MULTIGRID_NODAL_NODAL_H
#define MMK_MULTIGRID_NODAL_NODAL_H

#include "multigrid/multigrid.h"
#include "multigrid/nodal/block_smoother.h"
#include "multigrid/nodal/tentative.h"

typedef struct {
    mmk_index n;        /* unknowns */
    mmk_offset entries; /* of its matrix */
    block_smoother smoother;
    matrix inverse;     /* in place of a smoother, at the last level if that is small */
    packed_matrix p, r; /* from the next level, and to it */
    double *b, *x, *residual;
    matrix kept_a, kept_p; /* only if the matrices are kept; the finest level has no kept_a */
} nodal_level;

typedef struct {
    /* Set by the caller. */
    multigrid_options options;
    bool keeps_matrices; /* so that they can be stored */

    int count;
    nodal_level levels[MAX_GRID_LEVELS]; /* from the finest */
} nodal_grids;

/* Append a level for A, in `memory`, with its smoother or its inverse. `graph` gets the strengths
 * of the connections between its nodes, in `scratch`. Here and below, the status is MMK_BREAKDOWN,
 * with no message, if a level overflows. */
mmk_status nodal_add_level(mmk_context *ctx, arena *memory, arena *scratch, const block_matrix *a,
                           nodal_grids *g, matrix *graph);

/* Give the last level its prolongation, whose block_matrix_columns() these are. */
mmk_status nodal_set_prolongation(mmk_context *ctx, arena *memory, const block_matrix *p,
                                  const matrix *columns, nodal_grids *g);

/* A level that is about to be coarsened. */
typedef struct {
    block_matrix a;
    aggregates aggregation; /* with a count of 0 if it is to be the last */
    double omega;           /* the weight that smooths its prolongation */
} nodal_source;

/* Append a level for source->a, and fill in the rest of the source, in `scratch`. */
mmk_status nodal_open_level(mmk_context *ctx, arena *memory, arena *scratch, nodal_grids *g,
                            nodal_source *source);

/* Build all the levels under the finest, in place of any earlier ones, for these near-null vectors.
 */
mmk_status nodal_coarsen(mmk_context *ctx, arena *memory, const nodal_source *finest,
                         const node_vectors *vectors, nodal_grids *g);

/* One cycle from a zero start: x = M^-1 b, in the finest level's vectors. */
void nodal_cycle(mmk_context *ctx, const nodal_grids *g);

#endif
