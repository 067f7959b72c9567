/* Applying a preconditioner through its frame. */
#ifndef MMK_PRECOND_APPLY_H
#define MMK_PRECOND_APPLY_H

#include "base/scalar.h"
#include "precond/precond.h"

#define frame_enter TYPED(frame_enter)
#define frame_leave TYPED(frame_leave)
#define precond_apply TYPED(precond_apply)
#define precond_right_product TYPED(precond_right_product)

/* From the caller's r to the n inner variables x, and from those to the caller's z. */
void frame_enter(mmk_context *ctx, const frame *f, mmk_index n, const scalar *r, scalar *x);
void frame_leave(mmk_context *ctx, const frame *f, mmk_index n, const scalar *x, scalar *z);

/* z = M^-1 r, and w = A M^-1 v for a node that is fused on the right. `work` has n scalars. */
void precond_apply(mmk_context *ctx, const precond *m, const scalar *r, scalar *z, scalar *work);
void precond_right_product(mmk_context *ctx, const precond *m, const scalar *v, scalar *w,
                           scalar *work);

#endif
