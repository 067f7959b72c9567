/* Two approximations that rest on the lumped Schur complement W = diag(C Q^-1 B^T), with Q as in
 * commutator.h. Neither needs any probing of a pattern.
 *
 * In Stokes flow the Schur complement is like the pressure's mass matrix over the viscosity (Wathen
 * and Silvester 1993), and so is W, up to a constant.
 *
 * Where multipliers tie or hold elastic bodies, A is singular without them. The augmented
 * Lagrangian (Golub and Greif 2003) adds gamma B^T W^-1 times the constraints to the first rows,
 * which gives
 *
 *     A_g = A + gamma B^T W^-1 C,    S_g^-1 = S^-1 + gamma W^-1.
 *
 * The second term holds for the smooth multipliers. For the rough ones S is like the L of
 * commutator.h, so L^-1 + gamma W^-1 approximates S_g^-1 on any mesh. */
#ifndef MMK_PRECOND_SADDLE_LUMPED_H
#define MMK_PRECOND_SADDLE_LUMPED_H

#include "base/scalar.h"
#include "precond/method.h"
#include "probe/fields.h"

#define diagonal_schur TYPED(diagonal_schur)
#define augment_block TYPED(augment_block)

/* S = diag(sigma W - D), in `memory`, with the sigma that fits C F^-1 B^T on a random vector. */
mmk_status diagonal_schur(mmk_context *ctx, arena *memory, const saddle_blocks *blocks,
                          const precond *f, matrix *s);

/* Form A_g and the diagonal of gamma W^-1, in `memory`. MMK_TOO_LARGE is as for the commutator. */
mmk_status augment_block(mmk_context *ctx, arena *memory, const saddle_blocks *blocks,
                         matrix *augmented, scalar **penalty);

#endif
