/* Our own back end. It scales and analyses a matrix, chooses the precision, and factorises, trying
 * again in another way if it must. The analysis is in analysis/, and the numeric work in frontal/.
 */
#ifndef MMK_DIRECT_MULTIFRONTAL_H
#define MMK_DIRECT_MULTIFRONTAL_H

#include "direct/forecast.h"
#include "direct/frontal/job.h"
#include "direct/frontal/solve.h"
#include "direct/survey.h"

#define multifrontal_analyse TYPED(multifrontal_analyse)
#define multifrontal_forecast TYPED(multifrontal_forecast)
#define multifrontal_factorise TYPED(multifrontal_factorise)

#define PRECISION_NAMES "auto|single|double"
typedef enum { PRECISION_AUTO, PRECISION_SINGLE, PRECISION_DOUBLE } factor_precision;

typedef struct {
    /* The caller sets these, and the rest starts as zero. */
    const matrix *a;
    matrix_survey survey;
    arena *scratch; /* holds the rest, which the factors do not need */
    factor_precision precision;
    /* The right-hand sides that a Krylov method will refine. With none, the factors must be
     * accurate by themselves. */
    int refined_solves;
    double memory_cap; /* bytes for the whole process, or 0 for all that it is allowed */
    bool block;        /* the caller will deal with tiny pivots itself */
    bool has_fallback; /* another back end can take over an L U factorisation that goes badly */

    bool matched;                  /* a matching has been tried */
    matrix permuted;               /* for L U: A(row_of, :), or A if row_of is NULL */
    matrix transpose;              /* of that */
    mmk_index *row_of;             /* or for a symmetric form, the partners */
    double *row_scale, *col_scale; /* of the permuted matrix */
    assembly_tree tree;
    frontal_size size;
    bool spoilt;      /* an attempt has taken rounding errors for pivots of a singular A */
    bool approximate; /* the factors are single, and refinement with them is slow or fails */
    bool handed_over; /* it has failed, and leaves A to the fallback */
    double analysis_seconds, numeric_seconds; /* the second is for the attempt that succeeded */
} multifrontal;

/* Match A if its diagonal needs that, and make m->tree. `amd_order` is AMD's for A, or NULL. */
mmk_status multifrontal_analyse(mmk_context *ctx, multifrontal *m, const mmk_index *amd_order);

direct_forecast multifrontal_forecast(const multifrontal *m);

/* Factorise an analysed matrix, into `memory`. *solver is then ready for one right-hand side. Fails
 * at once with MMK_TOO_LARGE if the factors cannot fit, with MMK_BREAKDOWN if they overflow or are
 * handed over, and with MMK_NOT_CONVERGED if it is interrupted. Zero pivots are perturbed. */
mmk_status multifrontal_factorise(mmk_context *ctx, arena *memory, multifrontal *m,
                                  frontal_solver *solver);

#endif
