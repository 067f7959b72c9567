/* The matrix that is left once presolve has set some unknowns aside. */
#ifndef MMK_PRESOLVE_REDUCE_H
#define MMK_PRESOLVE_REDUCE_H

#include "presolve/presolve.h"
#include "sparse/scaling.h"

/* B = S A(kept, kept), for the signs S. */
typedef struct {
    matrix a;
    mmk_index *kept;  /* for each unknown of B: its number in A, ascending */
    mmk_index *place; /* for each of A: its number in B, or -1 */
} reduced_matrix;

/* A matrix with all that presolve has made of it. */
typedef struct {
    presolve_findings findings;
    reduced_matrix reduced; /* A itself, borrowed and with no lists, unless findings.eliminates */
} presolved_matrix;

/* Whether unknown i of the reduced matrix is in its border. */
static inline bool is_border(const presolved_matrix *p, mmk_index i)
{
    return p->findings.count[ROLE_BORDER] > 0 &&
           p->findings.role[permuted(p->reduced.kept, i)] == ROLE_BORDER;
}

/* Form B in `memory`, from the unknowns whose roles are in the set `keep`, which has bit r for role
 * r. `negated` may be NULL. */
mmk_status reduce_matrix(mmk_context *ctx, arena *memory, const matrix *a,
                         const unsigned char *role, unsigned keep, const bool *negated,
                         reduced_matrix *b);

enum { KEEP_WITH_BORDER = 1 << ROLE_KEPT | 1 << ROLE_BORDER, KEEP_WITHOUT_BORDER = 1 << ROLE_KEPT };

/* Survey A, and reduce it if that pays. */
mmk_status presolve_matrix(mmk_context *ctx, arena *memory, const matrix *a, symmetry_kind known,
                           bool plain, presolved_matrix *p);

#endif
