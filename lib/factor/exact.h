/* Complete factorisation by whichever of KLU, CHOLMOD and UMFPACK suits the matrix, with the
 * safeguard for singular blocks (Fritzsche 2010, section 3.5.1). */
#ifndef MMK_FACTOR_EXACT_H
#define MMK_FACTOR_EXACT_H

#include "factor/lu.h"

#define factor_exactly TYPED(factor_exactly)

typedef struct {
    lu_factors lu;
    mmk_index perturbed_count;
    mmk_index *perturbed; /* the steps whose pivots were replaced by a value of ordinary size */
} exact_factors;

/* Zero pivots are always replaced. A `block` of a larger matrix may be singular by accident, so
 * if it is too ill-conditioned its tiny pivots are too; MMK_BREAKDOWN says that this did not help.
 */
mmk_status factor_exactly(mmk_context *ctx, arena *memory, const matrix *a, bool block,
                          exact_factors *f);

#endif
