/* The direct solver: a complete factorisation by whichever back end suits the matrix, with a
 * safeguard for singular blocks (Fritzsche 2010, section 3.5.1).
 *
 * direct.c drives it and choice.c picks the back end. Ours is multifrontal.c, and backend.h says
 * what a library's must do. trial.c makes sparse factors ready for use, and tests them. */
#ifndef MMK_DIRECT_DIRECT_H
#define MMK_DIRECT_DIRECT_H

#include "direct/multifrontal.h"
#include "direct/trial.h"

#define direct_analyse TYPED(direct_analyse)
#define direct_factorise TYPED(direct_factorise)

typedef struct {
    backend_kind backend;
    factor_precision precision; /* anything but double needs our own back end */

    void *analysis; /* from direct_analyse() for the same A and purpose, or NULL; it is used up */
    symmetry_kind symmetry; /* if it is known */
    /* A is a diagonal block of a larger matrix. It may then be singular by accident, so its tiny
     * pivots are perturbed as well as its zero ones. */
    bool block;
    bool stored;        /* the factors must be sparse triangles */
    bool few_solves;    /* a quick set-up matters more than quick solves */
    bool wants_inertia; /* if A is Hermitian */
    int columns;        /* A is a solve's own matrix, with so many right-hand sides; or 0 */
    double memory_cap;  /* bytes for the whole process, or 0 for all that it is allowed */
} direct_purpose;

/* Go as far as the ordering and its counts. The work so far lives in `memory`, which must outlast
 * the factors. To go on from it gives the same factors as to start afresh. */
mmk_status direct_analyse(mmk_context *ctx, arena *memory, const matrix *a, direct_purpose purpose,
                          void **analysis, direct_forecast *forecast);

/* Factorise the square matrix A. Zero pivots are perturbed. The factors live in `memory`. Fails
 * with MMK_BREAKDOWN if they overflow, if a block is too ill-conditioned and perturbing its pivots
 * does not help, or if a back end that is named cannot take A; and as multifrontal_factorise()
 * does. */
mmk_status direct_factorise(mmk_context *ctx, arena *memory, const matrix *a,
                            direct_purpose purpose, direct_factors *f);

#endif
