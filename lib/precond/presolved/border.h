/* A node for a matrix with a border, around the spec's own method for the rest. */
#ifndef MMK_PRECOND_BORDER_H
#define MMK_PRECOND_BORDER_H

#include "base/scalar.h"
#include "precond/precond.h"

#define border_make TYPED(border_make)

/* Build m for the unknowns whose role is ROLE_BORDER, with the method `inner`; or if the set-up has
 * a stored node, load it, and ignore those two. Fails with MMK_BREAKDOWN if the border's Schur
 * complement is singular. */
mmk_status border_make(mmk_context *ctx, const precond_setup *setup, const spec *inner,
                       const unsigned char *role, precond *m);

#endif
