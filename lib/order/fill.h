/* What a complete factorisation would take, were its pivots on the diagonal and its pattern that of
 * A + A^T. */
#ifndef MMK_ORDER_FILL_H
#define MMK_ORDER_FILL_H

#include "sparse/matrix.h"

typedef struct {
    mmk_index *order; /* the ordering that the figures are for, or NULL */
    double fill;      /* entries of L */
    double longest;   /* column of L */
    double work;      /* multiply-adds of an LU factorisation */
    double symmetry;  /* the share of entries off the diagonal that have a mirror image */
} fill_estimate;

/* By AMD. A matrix too large for that gets no order, and infinite work. */
mmk_status fill_by_ordering(mmk_context *ctx, arena *memory, const matrix *a, fill_estimate *e);

enum { SMALL_BLOCK_WORK = 100 }; /* multiply-adds for each entry of A */

/* Whether A, whose diagonal is full, is block triangular in some order, with blocks so small that
 * factorising them, even if they fill, takes no more than that. */
mmk_status has_small_blocks(mmk_context *ctx, const matrix *a, bool *small);

/* Far sooner and more roughly, from the breadth of the graph, if that is a mesh's. If it is not,
 * the work is NAN. There is no order. */
mmk_status fill_by_breadth(mmk_context *ctx, const matrix *a, fill_estimate *e);

#endif
