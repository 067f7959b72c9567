/* Products of sparse matrices whose field is the scalar's (Gustavson, 1978). */
#ifndef MMK_SPARSE_MULTIPLY_H
#define MMK_SPARSE_MULTIPLY_H

#include "base/scalar.h"
#include "sparse/matrix.h"

#define matrix_product TYPED(matrix_product)
#define matrix_from_rows TYPED(matrix_from_rows)

/* C = A B. Entries that cancel stay as stored zeros. */
mmk_status matrix_product(mmk_context *ctx, arena *memory, const matrix *a, const matrix *b,
                          matrix *c);

/* A sparse row while it is summed. */
typedef struct {
    scalar *value;    /* by column */
    uint16_t *seen;   /* by column; not a character type, whose stores may alias anything */
    mmk_index *index; /* the columns seen */
    mmk_index count;
} row_sum;

static inline void row_sum_add(row_sum *s, mmk_index j, scalar term)
{
    if (!s->seen[j]) {
        s->index[s->count++] = j;
        s->seen[j] = 1;
    }
    s->value[j] += term;
}

/* Remove the sum in column j. When all are taken, set the count to 0. */
static inline scalar row_sum_take(row_sum *s, mmk_index j)
{
    scalar sum = s->value[j];
    s->value[j] = 0;
    s->seen[j] = 0;
    return sum;
}

typedef struct {
    mmk_index rows, cols;
    mmk_index inner; /* the columns of `spare` */
    mmk_offset work; /* roughly, the terms in all */
    mmk_offset most; /* entries that are worth having */
    const void *data;
    /* Add row i to the empty `row`, and leave `spare` empty. */
    void (*sum)(const void *data, mmk_index i, row_sum *row, row_sum *spare);
} row_recipe;

/* The matrix with these rows; or an empty one, with no `start`, if it has more than the most
 * entries or a sample of its rows says that it will. */
mmk_status matrix_from_rows(mmk_context *ctx, arena *memory, const row_recipe *recipe, matrix *c);

#endif
