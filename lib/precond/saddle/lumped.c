#include "precond/saddle/lumped.h"

#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "base/threads.h"
#include "precond/apply.h"
#include "precond/saddle/commutator.h"
#include "sparse/matvec.h"
#include "sparse/vector.h"

/* With gamma = 1 the penalty would be about as stiff as the elements that it holds. Multigrid copes
 * with that as it does with A, and the steps vary little between a third and one. */
static const double GAMMA = 0.5;

/* S is made this much larger than the fit, so that the eigenvalues of S^-1 C F^-1 B^T lie under 1
 * with those of F^-1 A. */
static const double OVERESTIMATE = 2;

static scalar entry_or_zero(const matrix *a, mmk_index i, mmk_index j)
{
    mmk_offset p = matrix_find(a, i, j);
    return p < 0 ? 0 : ((const scalar *)a->value)[p];
}

/* The diagonal of W. Q keeps the signs of A's diagonal here. */
static void lump(mmk_context *ctx, const saddle_blocks *blocks, scalar *reciprocal, scalar *w)
{
    const matrix *c = &blocks->c;
#pragma omp parallel num_threads(team_size(ctx, matrix_entries(c)))
    {
#pragma omp for schedule(static)
        for (mmk_index j = 0; j < c->cols; j++) {
            scalar q = entry_or_zero(&blocks->a, j, j);
            reciprocal[j] = q == 0 ? 1 : 1 / q;
        }
#pragma omp for schedule(static)
        for (mmk_index i = 0; i < c->rows; i++) {
            w[i] = 0;
            for (mmk_offset p = c->start[i]; p < c->start[i + 1]; p++)
                w[i] += ((const scalar *)c->value)[p] * reciprocal[c->index[p]] *
                        entry_or_zero(&blocks->bt, c->index[p], i);
        }
    }
}

/* sigma = the mean of (C F^-1 B^T v)_i / (W v)_i, for v_i = +-|w_i|^-1/2. `work` has room for three
 * vectors of F's order. */
static double fit_scale(mmk_context *ctx, const saddle_blocks *blocks, const precond *f,
                        const scalar *w, scalar *v, scalar *work)
{
    const mmk_index m = blocks->c.rows;
    scalar *force = work + f->n, *u = force + f->n;
    uint64_t seed = 0;
    for (mmk_index i = 0; i < m; i++)
        v[i] = w[i] == 0 ? 0 : copysign(1 / sqrt(magnitude(w[i])), random_uniform(&seed) - 0.5);
    matrix_times_vector(ctx, &blocks->bt, v, force);
    precond_apply(ctx, f, force, u, work); /* u = F^-1 B^T v */

    double sigma = 0;
    for (mmk_index i = 0; i < m; i++)
        sigma += w[i] == 0 ? 0 : real_part(row_product(&blocks->c, i, u) / (w[i] * v[i])) / m;
    return OVERESTIMATE * (isnormal(sigma) && sigma > 0 ? sigma : 1);
}

mmk_status diagonal_schur(mmk_context *ctx, arena *memory, const saddle_blocks *blocks,
                          const precond *f, matrix *s)
{
    const mmk_index m = blocks->c.rows;
    TRY(matrix_new_sparse(ctx, memory, m, m, m, SCALAR_FIELD, s));
    scalar *w = s->value, *v = NEW(m + 3 * (int64_t)f->n, scalar);
    if (!v)
        return OUT_OF_MEMORY(ctx);
    lump(ctx, blocks, v, w);
    double sigma = fit_scale(ctx, blocks, f, w, v, v + m);
    free(v);

    for (mmk_index i = 0; i < m; i++) {
        w[i] = sigma * w[i] - entry_or_zero(&blocks->d, i, i);
        s->index[i] = i;
        s->start[i + 1] = i + 1;
    }
    return MMK_OK;
}

/* Row i of A + B, for matrices with sorted rows, at position q of the sum. Returns its length, and
 * only counts if `sum` is NULL. */
static mmk_offset add_rows(const matrix *a, const matrix *b, mmk_index i, matrix *sum, mmk_offset q)
{
    mmk_offset p = a->start[i], r = b->start[i], first = q;
    if (r == b->start[i + 1]) {
        size_t length = (size_t)(a->start[i + 1] - p);
        if (sum) {
            memcpy(sum->index + q, a->index + p, length * sizeof *a->index);
            memcpy((scalar *)sum->value + q, (const scalar *)a->value + p, length * sizeof(scalar));
        }
        return (mmk_offset)length;
    }
    for (; p < a->start[i + 1] || r < b->start[i + 1]; q++) {
        mmk_index left = p < a->start[i + 1] ? a->index[p] : a->cols;
        mmk_index right = r < b->start[i + 1] ? b->index[r] : a->cols;
        scalar x = left <= right ? ((const scalar *)a->value)[p++] : 0;
        x += right <= left ? ((const scalar *)b->value)[r++] : 0;
        if (sum) {
            sum->index[q] = left < right ? left : right;
            ((scalar *)sum->value)[q] = x;
        }
    }
    return q - first;
}

static mmk_status add_matrices(mmk_context *ctx, arena *memory, const matrix *a, const matrix *b,
                               matrix *sum)
{
    TRY(matrix_new_sparse(ctx, memory, a->rows, a->cols, matrix_entries(a) + matrix_entries(b),
                          SCALAR_FIELD, sum));
    for (mmk_index i = 0; i < a->rows; i++)
        sum->start[i + 1] = sum->start[i] + add_rows(a, b, i, NULL, 0);
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++)
        add_rows(a, b, i, sum, sum->start[i]);
    return MMK_OK;
}

static mmk_status augment(mmk_context *ctx, arena *memory, arena *scratch,
                          const saddle_blocks *blocks, scalar *penalty, matrix *augmented)
{
    scalar *reciprocal = ARENA_NEW(scratch, blocks->a.rows, scalar);
    if (!penalty || !reciprocal)
        return OUT_OF_MEMORY(ctx);
    lump(ctx, blocks, reciprocal, penalty);

    matrix weighted, stiffness;
    TRY(matrix_copy(ctx, scratch, &blocks->c, SCALAR_FIELD, &weighted));
    for (mmk_index i = 0; i < weighted.rows; i++) {
        penalty[i] = penalty[i] == 0 ? 0 : GAMMA / penalty[i];
        for (mmk_offset p = weighted.start[i]; p < weighted.start[i + 1]; p++)
            ((scalar *)weighted.value)[p] *= penalty[i]; /* gamma W^-1 C */
    }
    TRY(bounded_product(ctx, scratch, &blocks->bt, &weighted, &stiffness));
    return add_matrices(ctx, memory, &blocks->a, &stiffness, augmented);
}

mmk_status augment_block(mmk_context *ctx, arena *memory, const saddle_blocks *blocks,
                         matrix *augmented, scalar **penalty)
{
    arena scratch = {0};
    *penalty = ARENA_NEW(memory, blocks->c.rows, scalar);
    mmk_status status = augment(ctx, memory, &scratch, blocks, *penalty, augmented);
    arena_free(&scratch);
    return status;
}
