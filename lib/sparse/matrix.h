/* One type for every matrix and vector, sparse or dense, of any field. */
#ifndef MMK_SPARSE_MATRIX_H
#define MMK_SPARSE_MATRIX_H

#include <math.h>

#include "base/context.h"
#include "base/memory.h"

/* Sparse: compressed rows, with the columns of a row ascending and distinct; stored zeros are
 * allowed. Dense: start and index are NULL, and the values run down the columns. */
typedef struct {
    mmk_index rows, cols;
    mmk_field field;
    bool borrowed; /* the arrays belong to something else, which matrix_free() leaves alone */
    mmk_offset *start;
    mmk_index *index;
    void *value;
} matrix;

typedef enum {
    SYMMETRY_GENERAL,
    SYMMETRY_SYMMETRIC,
    SYMMETRY_HERMITIAN,
    SYMMETRY_SKEW
} symmetry_kind;

/* fmax() for inner loops, where its care for NaN costs a call. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline size_t field_size(mmk_field field)
{
    return field == MMK_INTEGER ? sizeof(mmk_index) : sizeof(double) * (field == MMK_REAL ? 1 : 2);
}

static inline mmk_offset matrix_entries(const matrix *a)
{
    return a->start ? a->start[a->rows] : (mmk_offset)a->rows * a->cols;
}

/* |value p| of a real or complex matrix. */
static inline double matrix_magnitude(const matrix *a, mmk_offset p)
{
    const double *value = a->value;
    return a->field == MMK_REAL ? fabs(value[p]) : hypot(value[2 * p], value[2 * p + 1]);
}

static inline bool matrix_is_zero(const matrix *a, mmk_offset p)
{
    const double *value = a->value;
    return a->field == MMK_REAL ? value[p] == 0 : value[2 * p] == 0 && value[2 * p + 1] == 0;
}

/* The largest magnitude in row i of a sparse matrix. */
static inline double matrix_row_largest(const matrix *a, mmk_index i)
{
    double largest = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
        largest = larger(largest, matrix_magnitude(a, p));
    return largest;
}

/* to.value[p] = from.value[q], for matrices of one field. */
static inline void matrix_copy_value(matrix *to, mmk_offset p, const matrix *from, mmk_offset q)
{
    double *target = to->value;
    const double *value = from->value;
    if (from->field == MMK_REAL) {
        target[p] = value[q];
    } else if (from->field == MMK_COMPLEX) {
        target[2 * p] = value[2 * q];
        target[2 * p + 1] = value[2 * q + 1];
    } else {
        ((mmk_index *)to->value)[p] = ((const mmk_index *)from->value)[q];
    }
}

/* In these, a new matrix borrows from `memory`, or owns its arrays if that is NULL. After a
 * failure it is empty. The constructors set only start[0] and start[rows]. */
mmk_status matrix_new_sparse(mmk_context *ctx, arena *memory, mmk_index rows, mmk_index cols,
                             mmk_offset entries, mmk_field field, matrix *a);
mmk_status matrix_new_dense(mmk_context *ctx, arena *memory, mmk_index rows, mmk_index cols,
                            mmk_field field, matrix *a);
/* A copy in the same field or a wider one. */
mmk_status matrix_copy(mmk_context *ctx, arena *memory, const matrix *a, mmk_field field,
                       matrix *copy);
/* The transpose, not conjugated. The rows of a sparse A need not be sorted; those of T are. */
mmk_status matrix_transpose(mmk_context *ctx, arena *memory, const matrix *a, matrix *t);
/* The nonzeros of a dense real or complex matrix; any matrix with its zeros filled in. */
mmk_status matrix_to_sparse(mmk_context *ctx, arena *memory, const matrix *a, matrix *sparse);
mmk_status matrix_to_dense(mmk_context *ctx, arena *memory, const matrix *a, matrix *dense);

/* A as a sparse real or complex matrix, borrowing from A if it is one, and else from `memory`. */
mmk_status matrix_view_sparse(mmk_context *ctx, arena *memory, const matrix *a, matrix *view);

void matrix_free(matrix *a);

/* The position of entry (i, j) of a sparse matrix, or -1. */
mmk_offset matrix_find(const matrix *a, mmk_index i, mmk_index j);
/* The entries of a real or complex matrix, stored zeros not counted. */
mmk_offset matrix_nonzeros(const matrix *a);
/* The first row whose diagonal entry is not positive, or -1. */
mmk_index matrix_first_bad_diagonal(const matrix *a);
/* The largest magnitude in a real or complex matrix. */
double matrix_largest(const matrix *a);

#endif
