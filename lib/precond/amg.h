/* Aggregation multigrid as a node: the method amg, and the coarse correction of schwarz. */
#ifndef MMK_PRECOND_AMG_H
#define MMK_PRECOND_AMG_H

#include "multigrid/multigrid.h"
#include "multigrid/prepare.h"
#include "precond/precond.h"

#define amg_make_correction TYPED(amg_make_correction)
#define amg_load_preparation TYPED(amg_load_preparation)
#define amg_load_levels TYPED(amg_load_levels)
#define amg_save TYPED(amg_save)

typedef struct {
    preparation how;
    multigrid grids;
} amg;

/* Build or load P (R A P)^-1 R, with a cycle for the inverse. The node has no spec. */
mmk_status amg_make_correction(mmk_context *ctx, const precond_setup *setup, precond *m);

mmk_status amg_load_preparation(mmk_context *ctx, const precond_setup *setup, preparation *how);
/* For the prepared matrix B. */
mmk_status amg_load_levels(mmk_context *ctx, const precond_setup *setup, const matrix *b,
                           multigrid *g);
mmk_status amg_save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name);

#endif
