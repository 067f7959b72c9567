/* Presolve: finding what an exporter has done to a matrix, so that a method can be given the
 * problem underneath. The search reads A two or three times, and changes nothing. */
#ifndef MMK_PRESOLVE_PRESOLVE_H
#define MMK_PRESOLVE_PRESOLVE_H

#include "presolve/findings.h"

/* Survey a square sparse A, whose symmetry may be known. The arrays live in `memory`. A `plain`
 * survey keeps every unknown as it is. It fails only for lack of memory. */
mmk_status presolve_survey(mmk_context *ctx, arena *memory, const matrix *a, symmetry_kind known,
                           bool plain, presolve_findings *f);

/* The column of the largest entry off the diagonal in row i, or -1 if they are all zero. */
mmk_index prescribed_by(const matrix *a, mmk_index i);

#endif
