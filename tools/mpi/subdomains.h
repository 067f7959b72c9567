/* Additive Schwarz across the ranks. To PETSc a rank has one subdomain, all that its blocks reach,
 * and the solver there is a shell around the library's own block method. The sum is the same as
 * with a subdomain for each block, for which PETSc's set-up grows with blocks times rows. */
#ifndef MMK_TOOLS_MPI_SUBDOMAINS_H
#define MMK_TOOLS_MPI_SUBDOMAINS_H

#include "share.h"

typedef struct {
    mmk_context *ctx;
    precond *solver; /* NULL on a rank with no blocks */
    scalar *work;
} subdomain_solver;

/* Widen the blocks by `levels` of neighbours; if that is negative, by as many as come cheap. */
mmk_status subdomains_grow(mmk_context *ctx, share *sh, PetscInt levels);
/* Set up a PCASM with `method` on the rank's blocks; or if that is NULL, with a solver of PETSc's
 * for each. */
mmk_status subdomains_install(mmk_context *ctx, const share *sh, const spec *method,
                              const precond_setup *whole, PC pc, subdomain_solver *s);

#endif
