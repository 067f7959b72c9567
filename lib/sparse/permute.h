/* Permutations, which map new positions to old ones; NULL is the identity. */
#ifndef MMK_SPARSE_PERMUTE_H
#define MMK_SPARSE_PERMUTE_H

#include "sparse/matrix.h"

/* inverse(p(i)) = i. False if p is not a permutation of 0, ..., n - 1. */
bool permutation_invert(mmk_index n, const mmk_index *p, mmk_index *inverse);

bool permutations_agree(mmk_index n, const mmk_index *p, const mmk_index *q);

static inline bool permutation_is_identity(mmk_index n, const mmk_index *p)
{
    return permutations_agree(n, p, NULL);
}

/* B(i, j) = A(p(i), q(j)), sparse or dense. */
mmk_status matrix_permute(mmk_context *ctx, arena *memory, const matrix *a, const mmk_index *p,
                          const mmk_index *q, matrix *b);

/* Sort row i of a sparse matrix by column, in place. */
void matrix_sort_row(matrix *a, mmk_index i);

#endif
