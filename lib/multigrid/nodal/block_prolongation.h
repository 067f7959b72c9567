/* The smoothed prolongation for a system, and the Galerkin product with it. */
#ifndef MMK_MULTIGRID_NODAL_BLOCK_PROLONGATION_H
#define MMK_MULTIGRID_NODAL_BLOCK_PROLONGATION_H

#include "multigrid/nodal/block_matrix.h"
#include "multigrid/nodal/tentative.h"

/* The most blocks in a row of P: in space, four aggregates meet at a corner. */
enum { MAX_ROW_WIDTH = 4 };

typedef struct {
    const block_matrix *a;
    const double *inverse; /* D^-1, a block for each node */
    double omega;
    const aggregates *aggregation;
    const node_vectors *q, *coarse; /* from tentative_prolongation() */
    int width;                      /* the most blocks to keep in a row */
} smoothing;

/* P = (I - omega D^-1 A) P_0, in `memory`, rounded to single precision. Small blocks are dropped,
 * and the rest of their row is corrected so that P B_c stays as it was. */
mmk_status smooth_prolongation(mmk_context *ctx, arena *memory, const smoothing *how,
                               block_matrix *p);

/* C = P^T A P, in `memory`, with all its diagonal blocks; `columns` are P's block_matrix_columns().
 * If it has more than max_blocks, c->row is NULL and the status MMK_OK. */
mmk_status block_galerkin_product(mmk_context *ctx, arena *memory, const block_matrix *a,
                                  const block_matrix *p, const matrix *columns,
                                  mmk_offset max_blocks, block_matrix *c);

#endif
