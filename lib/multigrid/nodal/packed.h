/* Block matrices as a cycle reads them: in compressed rows, and in single precision. The vectors
 * stay in double. The Galerkin products are formed in double from the rounded prolongations, so the
 * rounding adds only about 1e-14 of the largest eigenvalue to the energy of a smooth vector. */
#ifndef MMK_MULTIGRID_NODAL_PACKED_H
#define MMK_MULTIGRID_NODAL_PACKED_H

#include "multigrid/nodal/block_matrix.h"
#include "multigrid/row_blocks.h"

typedef struct {
    mmk_index rows;
    int height, width;
    mmk_offset *start;
    mmk_index *index;
    float *value;
} packed_matrix;

static inline mmk_offset packed_entries(const packed_matrix *a)
{
    return a->start ? a->start[a->rows] * a->height * a->width : 0;
}

/* The blocks to keep: all, or those whose columns a forward sweep takes before or after the row. */
typedef enum { ALL_BLOCKS, EARLIER_BLOCKS, LATER_BLOCKS } block_selection;

/* Pack some of A in `memory`; `order` is needed unless that is all of it. Returns MMK_BREAKDOWN,
 * with no message, if an entry is beyond single precision. */
mmk_status pack_blocks(mmk_context *ctx, arena *memory, const block_matrix *a,
                       block_selection which, const blocking *order, packed_matrix *packed);

/* Pack A^T, given A's block_matrix_columns(). */
mmk_status pack_transpose(mmk_context *ctx, arena *memory, const block_matrix *a,
                          const matrix *columns, packed_matrix *packed);

/* y += A(i, :) x, where A has blocks of h x w. */
INLINED void add_packed_row(int h, int w, const packed_matrix *a, mmk_index i, const double *x,
                            quad *y)
{
    for (mmk_offset p = a->start[i], end = a->start[i + 1]; p < end; p++)
        add_single_product(h, w, a->value + p * h * w, x + (ptrdiff_t)a->index[p] * w, y);
}

/* y = factor A x, or with `add`, y += factor A x. */
void packed_multiply(mmk_context *ctx, const packed_matrix *a, double factor, const double *x,
                     bool add, double *y);

#endif
