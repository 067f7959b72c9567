/* The distributed preconditioner: a PETSc PC for the whole body, chosen by a spec and by PETSc's
 * options, and wrapped as a `precond` so that the library's solve can apply it. */
#ifndef MMK_TOOLS_MPI_PC_H
#define MMK_TOOLS_MPI_PC_H

#include "subdomains.h"

typedef struct {
    PC pc;
    Vec in, out;            /* `out` has no array of its own: it takes the caller's */
    double factor;          /* a power of two that multiplies the result */
    MatNullSpace constants; /* if they are taken out of the result; else NULL */
    bool projects_input;    /* they are taken out of the argument too */
    precond_method method;  /* that of the wrapping node */
    subdomain_solver local;
    char foreign[64];      /* "petsc:TYPE" if the method is PETSc's, or else empty */
    mmk_index block_count; /* over all ranks; 0 if the method uses no blocks */
} distributed_pc;

/* Whether PETSc's options ask for GAMG: as the whole preconditioner, as a part of a composite, or
 * for the first field of a split. */
typedef enum { GAMG_UNUSED, GAMG_ALONE, GAMG_AS_PART } gamg_role;
gamg_role pc_gamg_role(void);

/* Build the preconditioner that `words` names, or the default for NULL. *m applies it to this
 * rank's rows, collectively, and *resolved is its full spec. Schwarz may add overlap to the share's
 * blocks. Start from *w = {0}, and call pc_free() whatever the status. */
mmk_status pc_make(mmk_context *ctx, share *sh, const char *words, const precond_setup *setup,
                   distributed_pc *w, precond **m, const char **resolved);
/* The same for one of PETSc's methods, which is reported as petsc:NAME. The caller gives w->pc its
 * type and *m its properties, and sets it up. `name` must outlive the solve. */
mmk_status pc_make_blank(mmk_context *ctx, share *sh, const char *name, const precond_setup *setup,
                         distributed_pc *w, precond **m, const char **resolved);
/* For a body with A 1 = 0: make M^-1 into P M^-1, or P M^-1 P if `both_sides`, where P takes away
 * the mean. Otherwise the rounding errors in a residual could grow into a large null vector. */
void pc_project_constants(distributed_pc *w, bool both_sides);

/* Destroy PETSc's objects, and make *w zero. All else lies in setup->memory, or in the share's. */
void pc_free(distributed_pc *w);

#endif
