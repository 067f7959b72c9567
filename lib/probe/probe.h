/* Structured probing: a sparse approximation of an operator K from its products with a few
 * vectors (Siefert and de Sturler, section 5). */
#ifndef MMK_PROBE_PROBE_H
#define MMK_PROBE_PROBE_H

#include "base/scalar.h"
#include "probe/plan.h"

#define probe_operator TYPED(probe_operator)
#define make_hermitian TYPED(make_hermitian)

typedef struct {
    /* y = K x, where x is the plan's vector k. `work` has `work_size` scalars. */
    void (*multiply)(mmk_context *ctx, const void *data, mmk_index k, const scalar *x, scalar *y,
                     scalar *work);
    const void *data;
    int64_t work_size;
    bool shareable; /* threads may multiply at once; otherwise they share each product */
} probed_operator;

/* The result has the pattern's entries, zero or not. *error estimates its distance from K, relative
 * and in the Frobenius norm; it is NAN with no checks. */
mmk_status probe_operator(mmk_context *ctx, arena *memory, const probe_plan *plan,
                          const probed_operator *op, bool hermitian, matrix *result, double *error);

/* H = (A + A^H) / 2, except that an entry with no mirror image is copied to it at full size. */
mmk_status make_hermitian(mmk_context *ctx, arena *memory, const matrix *a, matrix *h);

#endif
