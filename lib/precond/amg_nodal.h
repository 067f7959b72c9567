/* The method amg for a system of equations, by nodal multigrid (lib/multigrid/nodal). */
#ifndef MMK_PRECOND_AMG_NODAL_H
#define MMK_PRECOND_AMG_NODAL_H

#include "multigrid/multigrid.h"
#include "precond/precond.h"

/* The keys of amg. `block`, `adaptive` and `cycle` may be OPT_UNSET. */
typedef struct {
    multigrid_options grids;
    int block, adaptive;
} amg_options;

/* Build the node, and set *built, if A has nodes or near-null vectors that call for this method. */
mmk_status amg_nodal_build(mmk_context *ctx, const precond_setup *setup, precond *m, bool *built);

/* Whether the stored node is of this kind; and load it. */
bool amg_nodal_is_stored(const precond_setup *setup);
mmk_status amg_nodal_load(mmk_context *ctx, const precond_setup *setup, precond *m);

#endif
