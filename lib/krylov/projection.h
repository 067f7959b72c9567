/* The Krylov space from which a low-rank correction is drawn. */
#ifndef MMK_KRYLOV_PROJECTION_H
#define MMK_KRYLOV_PROJECTION_H

#include "krylov/low_rank.h"

#define project_operator TYPED(project_operator)

typedef struct {
    int steps;
    scalar **vectors; /* V, or M^-1 V if Hermitian */
    scalar *t;        /* S M^-1 in the basis V: steps x steps, Hessenberg, by columns */
    bool complete;    /* it holds the eigenvectors whose eigenvalues are near or below 0 */
} projection;

mmk_status project_operator(mmk_context *ctx, arena *memory, const low_rank_request *request,
                            projection *p);

#endif
