/* The stored pieces of a multigrid hierarchy. Those of level k, from 1, are named "PIECE.k":
 *
 *     A        the matrix, except at the finest level
 *     inverse  its dense inverse, or else
 *     E        the smoother's pivots
 *     P        the prolongation from the next level
 *     Q        the transpose of the restriction, where that is not P */
#include "precond/amg_store.h"

#include "precond/store.h"
#include "stream/validate.h"

static mmk_status save_prolongation(mmk_context *ctx, mmk_stream *s, const char *node,
                                    piece_name name, const prolongation *p)
{
    matrix a;
    TRY(prolongation_to_matrix(ctx, &s->stored, p, &a));
    return store_matrix(ctx, s, node, name.text, &a, false);
}

static mmk_status save_level(mmk_context *ctx, mmk_stream *s, const char *node, const multigrid *g,
                             int k)
{
    const grid_level *l = g->levels[k];
    if (k > 0)
        TRY(store_matrix(ctx, s, node, level_piece("A", k).text, &l->a, false));
    if (l->inverse.value)
        return store_matrix(ctx, s, node, level_piece("inverse", k).text, &l->inverse, false);
    TRY(store_column(ctx, s, node, level_piece("E", k).text, SCALAR_FIELD, l->n,
                     l->smoother.pivot));
    if (k + 1 == g->count)
        return MMK_OK;
    TRY(save_prolongation(ctx, s, node, level_piece("P", k), &l->p));
    return l->q.weights ? save_prolongation(ctx, s, node, level_piece("Q", k), &l->q) : MMK_OK;
}

mmk_status amg_save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    static const mmk_index yes = 0; /* "symmetric" is a flag: a piece of one entry, or absent */
    const amg *state = m->state;
    TRY(store_column(ctx, s, name, "order", MMK_INTEGER, m->n, state->how.order));
    TRY(store_column(ctx, s, name, "left", MMK_REAL, m->n, state->how.left));
    TRY(store_column(ctx, s, name, "right", MMK_REAL, m->n, state->how.right));
    TRY(store_column(ctx, s, name, "symmetric", MMK_INTEGER, state->grids.hermitian, &yes));
    for (int k = 0; k < state->grids.count; k++)
        TRY(save_level(ctx, s, name, &state->grids, k));
    return MMK_OK;
}

mmk_status amg_load_preparation(mmk_context *ctx, const precond_setup *setup, preparation *how)
{
    TRY(load_permutation(ctx, setup, "order", &how->order));
    TRY(load_scaling(ctx, setup, "right", &how->right));

    /* The left factors may be negative, which load_scaling() would refuse. */
    matrix left;
    TRY(load_array(ctx, setup, "left", MMK_REAL, 1, &left));
    how->left = left.value;
    for (mmk_index i = 0; i < left.rows; i++)
        if (how->left[i] == 0)
            return store_damaged(ctx, setup, "left");
    return MMK_OK;
}

/* The loaders take a piece's shape from the node's matrix. */
static precond_setup shaped_like(const precond_setup *setup, const matrix *a)
{
    precond_setup level = *setup;
    level.a = a;
    return level;
}

static mmk_status load_matrix(mmk_context *ctx, const precond_setup *setup, piece_name name,
                              mmk_field field, mmk_index rows, mmk_index cols, matrix *a)
{
    const matrix shape = {.rows = rows, .cols = cols};
    precond_setup level = shaped_like(setup, &shape);
    TRY(load_sparse(ctx, &level, name.text, field, false, a));
    return a->start && a->rows == rows && has_finite_values(a)
               ? MMK_OK
               : store_damaged(ctx, setup, name.text);
}

static mmk_status load_weights(mmk_context *ctx, const precond_setup *setup, piece_name name,
                               mmk_index rows, mmk_index cols, prolongation *p)
{
    matrix a;
    TRY(load_matrix(ctx, setup, name, MMK_REAL, rows, cols, &a));
    mmk_status status = cols > 0 && cols < rows
                            ? prolongation_from_matrix(ctx, setup->memory, &a, p)
                            : MMK_BAD_INPUT;
    return status == MMK_BAD_INPUT ? store_damaged(ctx, setup, name.text) : status;
}

/* Load level k's P, and Q if there is one, and rebuild R. */
static mmk_status load_prolongation(mmk_context *ctx, const precond_setup *setup, int k,
                                    grid_level *l)
{
    mmk_index cols = stored_piece(setup, level_piece("P", k).text)->data.cols;
    TRY(load_weights(ctx, setup, level_piece("P", k), l->n, cols, &l->p));
    if (stored_piece(setup, level_piece("Q", k).text))
        TRY(load_weights(ctx, setup, level_piece("Q", k), l->n, cols, &l->q));
    return restriction_from_transpose(ctx, setup->memory, l->q.weights ? &l->q : &l->p, &l->r);
}

/* Append a level for A with a smoother, which is split afresh and takes the stored pivots. */
static mmk_status load_smoothed(mmk_context *ctx, const precond_setup *setup, const matrix *a,
                                multigrid *g)
{
    int k = g->count;
    precond_setup level = shaped_like(setup, a);
    void *pivot;
    TRY(load_diagonal(ctx, &level, level_piece("E", k).text, &pivot));
    scalar *diagonal = ARENA_NEW(setup->memory, a->rows, scalar);
    if (!diagonal)
        return OUT_OF_MEMORY(ctx);

    mmk_status status = extract_diagonal(ctx, a, diagonal) < 0
                            ? multigrid_add_level(ctx, setup->memory, a, diagonal, g)
                            : MMK_BREAKDOWN;
    if (status == MMK_BREAKDOWN)
        return store_damaged(ctx, setup, k > 0 ? level_piece("A", k).text : NULL);
    TRY(status);
    return smoother_set_pivots(ctx, setup->memory, pivot, &g->levels[k]->smoother);
}

/* Append the next level. */
static mmk_status load_level(mmk_context *ctx, const precond_setup *setup, const matrix *b,
                             multigrid *g)
{
    int k = g->count;
    if (k == 0 && g->coarse_only)
        return multigrid_add_level(ctx, setup->memory, b, NULL, g);
    mmk_index n = k == 0 ? b->rows : g->levels[k - 1]->p.cols;
    matrix a = *b, inverse;
    if (k > 0)
        TRY(load_matrix(ctx, setup, level_piece("A", k), SCALAR_FIELD, n, n, &a));

    TRY(load_shaped(ctx, setup, level_piece("inverse", k).text, SCALAR_FIELD, n, n, &inverse));
    if (!inverse.value)
        return load_smoothed(ctx, setup, &a, g);
    TRY(multigrid_add_level(ctx, setup->memory, &a, NULL, g));
    g->levels[k]->inverse = inverse;
    return MMK_OK;
}

mmk_status amg_load_levels(mmk_context *ctx, const precond_setup *setup, const matrix *b,
                           multigrid *g)
{
    g->hermitian = stored_piece(setup, "symmetric");
    for (int k = 0;; k++) {
        TRY(load_level(ctx, setup, b, g));

        /* A further level needs both a P here and an A there, and cannot follow an inverse. */
        bool linked = stored_piece(setup, level_piece("P", k).text);
        if (!linked && !stored_piece(setup, level_piece("A", k + 1).text))
            return MMK_OK;
        if (!linked || g->levels[k]->inverse.value || g->count == MAX_GRID_LEVELS)
            return store_damaged(ctx, setup, level_piece("P", k).text);
        TRY(load_prolongation(ctx, setup, k, g->levels[k]));
    }
}
