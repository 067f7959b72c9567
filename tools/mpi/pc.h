/* From a spec and PETSc's options to a preconditioner for the whole body. */
#ifndef MMK_TOOLS_MPI_PC_H
#define MMK_TOOLS_MPI_PC_H

#include "subdomains.h"

typedef struct {
    PC pc;
    Vec in, out;
    double factor;         /* on the result */
    precond_method method; /* that of the node, which is named for the spec */
    subdomain_solver local;
    char foreign[64]; /* "petsc:TYPE" if its options overrule the spec, else empty */

    mmk_index block_count; /* on all ranks; 0 if the method has no use for blocks */
} whole_preconditioner;

/* As the `precondition` of solve/partners.h. Start from {0}, and free it whatever the status. */
mmk_status pc_make(mmk_context *ctx, share *sh, const char *words, const precond_setup *setup,
                   whole_preconditioner *w, precond **m, const char **resolved);
void pc_free(whole_preconditioner *w);

#endif
