/* Additive Schwarz across the ranks, through PETSc's PCASM:
 *
 *     M^-1 = sum_k R_k^T A_k^-1 R_k,    A_k = R_k A R_k^T
 *
 * R_k restricts a vector to block k. In the restricted variant (Cai and Sarkis 1999), R_k^T puts
 * back only the block's core, and not its overlap rows.
 *
 * To PETSc a rank has one subdomain, the union of its blocks, whose solver is a PCSHELL around the
 * library's own block method. The sum is the same as with a subdomain for each block, for which
 * PETSc's set-up time would grow as blocks times rows. */
#ifndef MMK_TOOLS_MPI_SUBDOMAINS_H
#define MMK_TOOLS_MPI_SUBDOMAINS_H

#include "share.h"

/* The context of that PCSHELL. */
typedef struct {
    mmk_context *ctx;
    precond *solver; /* NULL on a rank with no blocks */
    scalar *work;
} subdomain_solver;

/* Add `levels` of neighbours in the graph of A to each block as overlap; if `levels` is negative,
 * as many as keep the overlap small. The old blocks become sh->cores. Collective; fails only for
 * lack of memory. */
mmk_status subdomains_grow(mmk_context *ctx, share *sh, PetscInt levels);
/* Take that overlap away again, if there is any. */
void subdomains_shrink(share *sh);
/* Give a PCASM its subdomains, and set it up with `method` on this rank's blocks; or, if that is
 * NULL, with one of PETSc's solvers for each block. *s must outlive the PC. Collective; a breakdown
 * of `method` on any rank is returned on all. */
mmk_status subdomains_install(mmk_context *ctx, const share *sh, const spec *method,
                              const precond_setup *whole, PC pc, subdomain_solver *s);

#endif
