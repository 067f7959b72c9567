#include "precond/saddle/commutator.h"

#include <string.h>

#include "sparse/matmul.h"

/* The most multiply-adds in a product, for each entry of its two factors. It is a round figure,
 * meant to admit a discretised PDE but to stop the quadratic work of a dense row and column. */
static const double MAX_TERMS_PER_ENTRY = 500;

mmk_status bounded_product(mmk_context *ctx, arena *memory, const matrix *a, const matrix *b,
                           matrix *product)
{
    double terms = 0;
    for (mmk_offset p = 0; p < matrix_entries(a); p++)
        terms += (double)(b->start[a->index[p] + 1] - b->start[a->index[p]]);
    if (terms > MAX_TERMS_PER_ENTRY * (double)(matrix_entries(a) + matrix_entries(b)))
        return FAIL(ctx, MMK_TOO_LARGE,
                    "saddle: dense rows or columns would fill the approximation, past the limit of "
                    "%.0f terms an entry; use approximation=sparse",
                    MAX_TERMS_PER_ENTRY);
    return matrix_times_matrix(ctx, memory, a, b, product);
}

/* both = [Q^-1 top; -bottom], with Q from the diagonal of A. */
static mmk_status scale_and_stack(mmk_context *ctx, arena *memory, const matrix *a,
                                  const matrix *top, const matrix *bottom, matrix *both)
{
    mmk_offset entries = matrix_entries(top) + matrix_entries(bottom), q = 0;
    TRY(matrix_new_sparse(ctx, memory, top->rows + bottom->rows, top->cols, entries, SCALAR_FIELD,
                          both));
    for (mmk_index i = 0; i < both->rows; i++) {
        const matrix *from = i < top->rows ? top : bottom;
        mmk_index row = i < top->rows ? i : i - top->rows;
        mmk_offset diagonal = i < top->rows ? matrix_find(a, i, i) : -1;
        double factor = i >= top->rows ? -1 : diagonal < 0 ? 1 : 1 / matrix_magnitude(a, diagonal);
        for (mmk_offset p = from->start[row]; p < from->start[row + 1]; p++, q++) {
            both->index[q] = from->index[p];
            ((scalar *)both->value)[q] = factor * ((const scalar *)from->value)[p];
        }
        both->start[i + 1] = q;
    }
    return MMK_OK;
}

/* c_i = [C I] */
static mmk_status append_identity(mmk_context *ctx, arena *memory, const matrix *c, matrix *c_i)
{
    TRY(matrix_new_sparse(ctx, memory, c->rows, c->cols + c->rows, matrix_entries(c) + c->rows,
                          SCALAR_FIELD, c_i));
    scalar *value = c_i->value;
    for (mmk_index i = 0; i < c->rows; i++) {
        mmk_offset p = c->start[i], q = p + i;
        size_t length = (size_t)(c->start[i + 1] - p);
        memcpy(c_i->index + q, c->index + p, length * sizeof *c->index);
        memcpy(value + q, (const scalar *)c->value + p, length * sizeof *value);
        q += (mmk_offset)length;
        c_i->index[q] = c->cols + i;
        value[q] = 1;
        c_i->start[i + 1] = q + 1;
    }
    return MMK_OK;
}

/* C X - D is formed as the single product [C I] [X; -D], which saves a sparse sum. */
static mmk_status form_factors(mmk_context *ctx, arena *memory, arena *scratch,
                               const saddle_blocks *blocks, matrix *l, matrix *k)
{
    matrix c_i, gradient, convected, stacked;
    TRY(append_identity(ctx, scratch, &blocks->c, &c_i));

    /* L = [C I] [Q^-1 B^T; -D] */
    TRY(scale_and_stack(ctx, scratch, &blocks->a, &blocks->bt, &blocks->d, &gradient));
    if (l)
        TRY(bounded_product(ctx, memory, &c_i, &gradient, l));

    if (!k)
        return MMK_OK;

    /* K = [C I] [Q^-1 A (Q^-1 B^T); -D] */
    gradient.rows = blocks->a.rows; /* its top part, Q^-1 B^T */
    TRY(bounded_product(ctx, scratch, &blocks->a, &gradient, &convected));
    TRY(scale_and_stack(ctx, scratch, &blocks->a, &convected, &blocks->d, &stacked));
    return bounded_product(ctx, memory, &c_i, &stacked, k);
}

mmk_status commutator_factors(mmk_context *ctx, arena *memory, const saddle_blocks *blocks,
                              matrix *l, matrix *k)
{
    arena scratch = {0};
    mmk_status status = form_factors(ctx, memory, &scratch, blocks, l, k);
    arena_free(&scratch);
    return status;
}
