/* CHOLMOD: half the work and half the storage, for Hermitian positive definite matrices. */
#include <cholmod.h>

#include "base/threads.h"
#include "factor/backend.h"
#include "factor/blas.h"

typedef SuiteSparse_long wide;

/* From simplicial columns that start with the diagonal: of L D L^H, or else of L L^H. */
static mmk_status extract(mmk_context *ctx, const cholmod_factor *factor, raw_factors *f)
{
    mmk_index n = (mmk_index)factor->n;
    const wide *start = factor->p, *count = factor->nz, *index = factor->i, *perm = factor->Perm;
    const scalar *value = factor->x;
    mmk_offset entries = 0;
    for (mmk_index j = 0; j < n; j++) {
        if (!(real_part(value[start[j]]) > 0))
            return MMK_BREAKDOWN;
        entries += count[j] - 1;
    }
    TRY(matrix_new_sparse(ctx, NULL, n, n, entries, SCALAR_FIELD, &f->lower));
    mmk_offset q = 0;
    for (mmk_index j = 0; j < n; j++) {
        double diagonal = real_part(value[start[j]]), scale = factor->is_ll ? 1 / diagonal : 1;
        f->row_perm[j] = f->col_perm[j] = (mmk_index)perm[j];
        f->pivot[j] = factor->is_ll ? diagonal * diagonal : diagonal;
        for (wide p = start[j] + 1; p < start[j] + count[j]; p++, q++) {
            f->lower.index[q] = (mmk_index)index[p];
            ((scalar *)f->lower.value)[q] = value[p] * scale;
        }
        f->lower.start[j + 1] = q;
    }
    return MMK_OK;
}

/* The lower triangle, in CHOLMOD's types. */
static cholmod_sparse *convert(const matrix *a, cholmod_common *common)
{
    size_t n = (size_t)a->rows;
    mmk_offset entries = 0;
    for (mmk_index j = 0; j < a->rows; j++)
        for (mmk_offset p = a->start[j]; p < a->start[j + 1]; p++)
            entries += a->index[p] >= j;
    cholmod_sparse *lower =
        cholmod_l_allocate_sparse(n, n, (size_t)entries, true, true, -1,
                                  SCALAR_PARTS == 2 ? CHOLMOD_COMPLEX : CHOLMOD_REAL, common);
    mmk_offset q = 0;
    for (mmk_index j = 0; lower && j < a->rows; j++) {
        for (mmk_offset p = a->start[j]; p < a->start[j + 1]; p++) {
            if (a->index[p] >= j) {
                ((wide *)lower->i)[q] = a->index[p];
                ((scalar *)lower->x)[q++] = ((const scalar *)a->value)[p];
            }
        }
        ((wide *)lower->p)[j + 1] = q;
    }
    return lower;
}

static cholmod_factor *factorise(const factor_request *r, cholmod_common *common)
{
    size_t n = (size_t)r->columns.rows;
    cholmod_sparse *a = convert(&r->columns, common);
    wide *order = a ? cholmod_l_malloc(n, sizeof *order, common) : NULL;
    for (size_t k = 0; order && k < n; k++)
        order[k] = r->order[k];
    cholmod_factor *factor = order ? cholmod_l_analyze_p(a, order, NULL, 0, common) : NULL;
    if (factor && !cholmod_l_factorize(a, factor, common))
        cholmod_l_free_factor(&factor, common);
    cholmod_l_free(n, sizeof *order, order, common);
    cholmod_l_free_sparse(&a, common);
    return factor;
}

mmk_status factor_with_cholmod(mmk_context *ctx, const factor_request *r, raw_factors *f)
{
    if (r->supernodal)
        TRY(blas_reserve(ctx));
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    common.supernodal = r->supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
    common.quick_return_if_not_posdef = true;
    common.grow2 = 0; /* no spare room for updates */
    /* The supernodal code starts four threads for trifles, whatever it is asked for. BLAS must not
     * count on a team while they are forbidden. */
    bool confined = r->supernodal && !r->threaded;
    int blas_threads = confined ? blas_set_threads(1) : 0,
        levels = confined ? forbid_new_teams() : 0;
    cholmod_factor *factor = factorise(r, &common);
    if (confined) {
        allow_new_teams(levels);
        blas_set_threads(blas_threads);
    }
    mmk_status status = MMK_BREAKDOWN;
    if (!factor ||
        (factor->minor == factor->n && factor->is_super &&
         !cholmod_l_change_factor(factor->xtype, true, false, true, true, factor, &common)))
        status = OUT_OF_MEMORY(ctx);
    else if (factor->minor == factor->n)
        status = extract(ctx, factor, f);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
    return status;
}
