/* PETSc's multigrid methods and its field split, with the settings that the escalation uses. These
 * are PETSc's options, and any that the user gives takes their place. All are collective, and fail
 * as petsc_try_set_up() does. */
#ifndef MMK_TOOLS_MPI_MULTILEVEL_H
#define MMK_TOOLS_MPI_MULTILEVEL_H

#include "traits.h"

/* Whether this PETSc has hypre, and can use it for its scalars. */
bool hypre_is_present(void);

/* Make `pc`, whose operator is the body, a V-cycle: of smoothed aggregation with the share's
 * near-null space, or of BoomerAMG. Both are symmetric if the body is. */
mmk_status multilevel_use_gamg(mmk_context *ctx, const share *sh, const share_traits *t, PC pc);
mmk_status multilevel_use_hypre(mmk_context *ctx, const share *sh, const share_traits *t, PC pc);

/* Make it the block triangle [A B; 0 S] of a saddle point [A B; C D], with an approximate solve for
 * A and for S = D - C diag(A)^-1 B (Murphy, Golub and Wathen 2000). */
mmk_status multilevel_use_split(mmk_context *ctx, const share *sh, const share_traits *t, PC pc);

#endif
