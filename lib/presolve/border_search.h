/* The border: a few unknowns whose rows or columns are dense, or whose rows are constraints. */
#ifndef MMK_PRESOLVE_BORDER_SEARCH_H
#define MMK_PRESOLVE_BORDER_SEARCH_H

#include "presolve/findings.h"

/* Each unknown of the border costs one application of the preconditioner to set up, and a vector to
 * keep and to read in every step. So many cost about what a whole solve by multigrid does. */
enum { MAX_BORDER = 24 };

/* Give ROLE_BORDER to some of the kept unknowns. `diagonal` is 0 in a constraint's row. */
void mark_border(const matrix *a, const double *diagonal, unsigned char *role);

#endif
