/* Sparse matrices of dense blocks in double precision, from which the levels are made. */
#ifndef MMK_MULTIGRID_NODAL_BLOCK_MATRIX_H
#define MMK_MULTIGRID_NODAL_BLOCK_MATRIX_H

#include "multigrid/nodal/kernels.h"

/* Each row has its own allocation, so that it can be made without first counting the others. */
typedef struct {
    mmk_index count;
    mmk_index *index; /* ascending */
    double *value;
} block_row;

typedef struct {
    mmk_index rows, cols; /* in blocks */
    int height, width;    /* of each */
    mmk_offset blocks;
    block_row *row; /* NULL for no matrix */
} block_matrix;

static inline mmk_offset block_matrix_entries(const block_matrix *a)
{
    return a->blocks * a->height * a->width;
}

/* A row that is being summed: the sparse accumulator of sparse/matmul.h, for blocks. */
typedef struct {
    mmk_index *position; /* of each column among the blocks so far, or -1 */
    mmk_index *index, count, capacity;
    int quads; /* in a block, whose columns are padded to whole quads */
    quad *value;
    bool failed;
} block_accumulator;

/* Make room for more blocks. If that fails, the row is spoilt and s->failed is set. */
void block_accumulator_grow(block_accumulator *s);

/* The block in column j, which starts as zero. */
INLINED quad *accumulated_block(block_accumulator *s, mmk_index j)
{
    if (s->position[j] < 0) {
        if (s->count == s->capacity)
            block_accumulator_grow(s);
        quad *block = s->value + (ptrdiff_t)s->count * s->quads;
        for (int q = 0; q < s->quads; q++)
            block[q] = (quad){0};
        s->index[s->position[j] = s->count++] = j;
    }
    return s->value + (ptrdiff_t)s->position[j] * s->quads;
}

/* A matrix, defined by a function that sums any one of its rows. Several threads call it at once.
 * `spare` is workspace for a row of blocks of the same height. */
typedef struct {
    mmk_index rows, cols, spare_cols;
    int height, width, spare_width;
    mmk_offset work;       /* an estimate, to choose the number of threads */
    mmk_offset max_blocks; /* or 0 for no limit */
    const void *data;
    void (*sum)(const void *data, mmk_index i, block_accumulator *row, block_accumulator *spare);
} block_recipe;

/* Form the matrix in `memory`. If it has too many blocks, c->row is NULL and the status MMK_OK. */
mmk_status block_matrix_from_rows(mmk_context *ctx, arena *memory, const block_recipe *recipe,
                                  block_matrix *c);

/* y = A x */
void block_matrix_multiply(mmk_context *ctx, const block_matrix *a, const double *x, double *y);

/* The block (i, i) of a matrix that stores it. */
double *diagonal_block(const block_matrix *a, mmk_index i);

/* The rows that have a block in each column, in `memory`: a pattern whose values are the positions
 * of those blocks in their rows. */
mmk_status block_matrix_columns(mmk_context *ctx, arena *memory, const block_matrix *a,
                                matrix *columns);

/* The same matrix with scalar entries, among them the zeros of its blocks; and the reverse, for a
 * real matrix whose dimensions the blocks divide. A square result has all its diagonal blocks. */
mmk_status block_matrix_to_scalar(mmk_context *ctx, arena *memory, const block_matrix *a,
                                  matrix *s);
mmk_status block_matrix_from_scalar(mmk_context *ctx, arena *memory, const matrix *s, int height,
                                    int width, block_matrix *a);

#endif
