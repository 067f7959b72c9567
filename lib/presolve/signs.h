/* The symmetry of what presolve keeps, and the flips of sign that restore it. */
#ifndef MMK_PRESOLVE_SIGNS_H
#define MMK_PRESOLVE_SIGNS_H

#include "presolve/findings.h"

/* Given f->role, set f->symmetry and the negated rows, which live in `memory`. Rows are negated if
 * that makes the matrix symmetric, or keeps it so and makes its whole diagonal positive. `diagonal`
 * has the magnitudes of the diagonal with the signs of its real parts, and 0 for a constraint. */
mmk_status find_symmetry(mmk_context *ctx, arena *memory, arena *scratch, const matrix *a,
                         const double *diagonal, symmetry_kind known, presolve_findings *f);

#endif
