/* Rectangular parts of a sparse matrix. */
#ifndef MMK_SPARSE_PART_H
#define MMK_SPARSE_PART_H

#include "sparse/matrix.h"

/* The indices from `first` to `end`, or all the others; either way renumbered from 0. */
typedef struct {
    mmk_index first, end;
    bool complement;
} index_range;

/* A(rows, columns), without stored zeros. */
mmk_status matrix_part(mmk_context *ctx, arena *memory, const matrix *a, index_range rows,
                       index_range columns, matrix *part);

static inline mmk_status matrix_nonzero_part(mmk_context *ctx, arena *memory, const matrix *a,
                                             matrix *part)
{
    return matrix_part(ctx, memory, a, (index_range){0, a->rows, false},
                       (index_range){0, a->cols, false}, part);
}

/* The same, but borrowing from A if that stores no zeros. */
mmk_status matrix_view_nonzeros(mmk_context *ctx, arena *memory, const matrix *a, matrix *view);

#endif
