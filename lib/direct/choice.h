/* The choice of a back end for a matrix. mmkit-direct(7) gives the rules. */
#ifndef MMK_DIRECT_CHOICE_H
#define MMK_DIRECT_CHOICE_H

#include "direct/backend.h"
#include "direct/forecast.h"
#include "order/fill.h"

#define choice_prepare TYPED(direct_choice_prepare)
#define choice_factorise TYPED(direct_choice_factorise)
#define choice_forecast TYPED(direct_choice_forecast)
#define choice_make_columns TYPED(direct_choice_make_columns)
#define choice_scale_rows TYPED(direct_choice_scale_rows)

/* Up to this many entries, looking for a block triangular form costs too little to matter. */
enum { FEW_ENTRIES = 1 << 16 };

/* A matrix on its way to a back end, and the facts that decide which one. */
typedef struct {
    const matrix *a;
    arena *scratch;      /* holds the arrays below */
    backend_kind wanted; /* the user's */
    bool wants_inertia;  /* so that a Hermitian matrix must not get an L U factorisation */

    backend_kind chosen;
    factor_request request; /* for R A */
    double *row_scale;      /* the diagonal of R, or NULL for R = I */

    matrix nonzeros; /* A without its stored zeros */
    fill_estimate estimate;
    mmk_index nonzero_diagonals, positive_diagonals;
} backend_choice;

/* Dense fronts pay once each entry of L takes so many multiply-adds of L U. In a pattern that is
 * less symmetric than this they hold many zeros. Both values were found by experiment. */
static const double MIN_FRONTAL_LU_WORK = 30, MIN_FRONTAL_SYMMETRY = 0.5;

/* Whether our own back end is plainly the quickest for a matrix with this estimate of its factors.
 */
static inline bool suits_multifrontal(const fill_estimate *e)
{
    return e->work > MIN_FRONTAL_LU_WORK * e->fill && e->symmetry >= MIN_FRONTAL_SYMMETRY;
}

/* Set c->request.columns, unless that has been done. */
mmk_status choice_make_columns(mmk_context *ctx, backend_choice *c);

/* Choose R, and scale c->request.columns by it, unless that has been done. */
mmk_status choice_scale_rows(mmk_context *ctx, backend_choice *c);

/* Given the first four members of c and c->request.native_memory, fill in the rest. The ordering is
 * that of `estimate`, or AMD's if that is NULL. A nearly triangular matrix needs none: it is
 * factorised at once, into f->native. */
mmk_status choice_prepare(mmk_context *ctx, backend_choice *c, const fill_estimate *estimate,
                          raw_factors *f);

/* After that: if the factors will stay so sparse that a library is likely to make them, say what
 * that will take, and return true. */
bool choice_forecast(const backend_choice *c, const raw_factors *f, direct_forecast *forecast);

/* Factorise R A into f, by the back end that is wanted, or else by the first that suits the matrix
 * and does not decline it. This sets R and c->chosen. It makes no factors if that is our own back
 * end, or if choice_prepare() has factorised A already. */
mmk_status choice_factorise(mmk_context *ctx, backend_choice *c, raw_factors *f);

#endif
