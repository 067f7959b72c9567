/* The Galerkin product P^T A P, a row of blocks at a time, so that A P is never stored. */
#include "multigrid/nodal/block_prolongation.h"

typedef struct {
    const block_matrix *a, *p;
    const matrix *columns; /* of P */
} galerkin_factors;

/* P has blocks of h x w. */
INLINED void sum_coarse_row(int h, int w, const galerkin_factors *f, mmk_index i,
                            block_accumulator *coarse, block_accumulator *fine)
{
    /* fine = the sum over k of P(k, i)^T A(k, :) */
    const matrix *columns = f->columns;
    double transposed[MAX_NODE * MAX_NODE + OVERRUN];
    memset(transposed + (ptrdiff_t)h * w, 0, OVERRUN * sizeof *transposed);
    for (mmk_offset q = columns->start[i]; q < columns->start[i + 1]; q++) {
        mmk_index k = columns->index[q];
        const double *p = f->p->row[k].value + (ptrdiff_t)((mmk_index *)columns->value)[q] * h * w;
        for (int r = 0; r < h; r++)
            for (int c = 0; c < w; c++)
                transposed[r * w + c] = p[c * h + r];
        const block_row a = f->a->row[k];
        for (ptrdiff_t l = 0; l < a.count; l++)
            add_blocks_product(w, h, h, transposed, a.value + l * h * h, h,
                               accumulated_block(fine, a.index[l]));
    }

    /* coarse = the sum over j of fine_j P(j, :) */
    accumulated_block(coarse, i);
    for (mmk_index k = 0; k < fine->count; k++) {
        const block_row p = f->p->row[fine->index[k]];
        const double *left = (const double *)(fine->value + (ptrdiff_t)k * fine->quads);
        for (ptrdiff_t l = 0; l < p.count; l++)
            add_blocks_product(4 * quads_in(w), h, w, left, p.value + l * h * w, h,
                               accumulated_block(coarse, p.index[l]));
    }
}

VECTORISED static void sum_galerkin_blocks(const void *data, mmk_index i, block_accumulator *row,
                                           block_accumulator *spare)
{
    const galerkin_factors *f = data;
    WITH_SHAPE(f->p->height, f->p->width, sum_coarse_row, f, i, row, spare)
}

mmk_status block_galerkin_product(mmk_context *ctx, arena *memory, const block_matrix *a,
                                  const block_matrix *p, const matrix *columns,
                                  mmk_offset max_blocks, block_matrix *c)
{
    block_recipe recipe = {p->cols,
                           p->cols,
                           a->cols,
                           p->width,
                           p->width,
                           p->height,
                           block_matrix_entries(a) * p->width,
                           max_blocks,
                           &(galerkin_factors){a, p, columns},
                           sum_galerkin_blocks};
    return block_matrix_from_rows(ctx, memory, &recipe, c);
}
