/* Diagonal scalings, and their composition with permutations. */
#ifndef MMK_SPARSE_SCALING_H
#define MMK_SPARSE_SCALING_H

#include "sparse/matrix.h"

/* B(i, j) = r(p(i)) A(p(i), q(j)) c(q(j)). A NULL member is the identity. */
typedef struct {
    const mmk_index *row_perm, *col_perm; /* p and q */
    const double *row_scale, *col_scale;  /* r and c, positive */
} transformation;

static inline mmk_index permuted(const mmk_index *p, mmk_index i)
{
    return p ? p[i] : i;
}

/* The factors of row i and column j of B. */
static inline double row_factor(const transformation *t, mmk_index i)
{
    return t->row_scale ? t->row_scale[permuted(t->row_perm, i)] : 1;
}

static inline double column_factor(const transformation *t, mmk_index j)
{
    return t->col_scale ? t->col_scale[permuted(t->col_perm, j)] : 1;
}

/* r a c, with no overflow on the way, and rounded alike when r and c change places. */
static inline double scaled(double a, double r, double c)
{
    return isnormal(r * c) ? a * (r * c) : a * fmax(r, c) * fmin(r, c);
}

static inline double unscaled(double b, double r, double c)
{
    return isnormal(r * c) ? b / (r * c) : b / fmin(r, c) / fmax(r, c);
}

/* Apply or undo the scalings of t on a sparse matrix in B's order. The new values go to `out`,
 * which may be the old ones. */
void matrix_scale(mmk_context *ctx, const matrix *a, const transformation *t, double *out);
void matrix_unscale(mmk_context *ctx, const matrix *b, const transformation *t, double *out);

#endif
