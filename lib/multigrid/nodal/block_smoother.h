/* Block relaxation, which solves for all the unknowns of a node at once. A = L + D + U by blocks,
 * with L and U in the order of row_blocks.h. */
#ifndef MMK_MULTIGRID_NODAL_BLOCK_SMOOTHER_H
#define MMK_MULTIGRID_NODAL_BLOCK_SMOOTHER_H

#include "multigrid/nodal/packed.h"

typedef struct {
    /* Set by the caller. */
    bool jacobi;
    int sweeps;
    double omega;

    mmk_index nodes;
    int size;
    blocking order;
    packed_matrix lower, upper;
    double *diagonal, *inverse; /* D and D^-1, a block for each node */
} block_smoother;

/* Split A, whose graph is `pattern`, in `memory`. MMK_BREAKDOWN is as for pack_blocks(). */
mmk_status block_smoother_build(mmk_context *ctx, arena *memory, const block_matrix *a,
                                const adjacency *pattern, block_smoother *s);

/* Relax A x = b forwards, from x or from zero, and then set r = b - A x. */
void block_presmooth(mmk_context *ctx, const block_smoother *s, bool from_zero, const double *b,
                     double *x, double *r);

/* Relax backwards, with r as workspace. For a symmetric A this is the adjoint of presmoothing. */
void block_postsmooth(mmk_context *ctx, const block_smoother *s, const double *b, double *x,
                      double *r);

/* About the spectral radius of D^-1 A. x and y are workspace. */
double block_jacobi_radius(mmk_context *ctx, const block_smoother *s, double *x, double *y);

/* X := X^-1 for a block of order n, by Gauss-Jordan elimination on its diagonal. A pivot that is at
 * most `negligible` leaves a zero row and column, as in a pseudo-inverse. */
void invert_block(int n, double negligible, double *x);

#endif
