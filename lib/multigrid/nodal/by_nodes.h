/* A matrix rearranged for nodal multigrid: by nodes, in an order with locality, and scaled to a
 * unit diagonal. A complex matrix is turned so that its diagonal is nearly real, and then stands in
 * for itself by its real part, which suits a damped structure. */
#ifndef MMK_MULTIGRID_NODAL_BY_NODES_H
#define MMK_MULTIGRID_NODAL_BY_NODES_H

#include <complex.h>

#include "multigrid/nodal/block_matrix.h"
#include "multigrid/nodal/tentative.h"

/* B(slot(i), slot(j)) = left(i) Re(turn A(i, j)) right(j). A vacant slot has a row of the identity.
 */
typedef struct {
    int size;
    mmk_index nodes;
    const mmk_index *slot;
    const double *left, *right;
} node_arrangement;

/* Where the unknowns of A come from. */
typedef struct {
    const problem_origin *origin;
    const node_layout *layout;
    transformation made; /* from the user's matrix to A, which may lack some of the unknowns */
} node_ancestry;

/* Arrange A in `memory`. An unknown that is in no node gets one
 * to itself. how->size is 0 if that would waste most of the slots, or if the diagonal has a zero.
 */
mmk_status arrange_by_nodes(mmk_context *ctx, arena *memory, const matrix *a,
                            const node_ancestry *from, node_arrangement *how);

/* The factor `turn`, which is 1 for a real A. */
double complex real_turn(const matrix *a);

/* Form B in `memory`. Returns MMK_BAD_INPUT, with no message, if two unknowns share a slot. */
mmk_status gather_by_nodes(mmk_context *ctx, arena *memory, const matrix *a,
                           const node_arrangement *how, block_matrix *b);

/* The near-null vectors of B, in `memory`: the user's own; or else the rigid-body modes of the
 * coordinates; or else a constant for each component, and then *complete is false. */
mmk_status near_null_by_nodes(mmk_context *ctx, arena *memory, const matrix *a,
                              const node_ancestry *from, const node_arrangement *how,
                              const block_matrix *b, node_vectors *vectors, bool *complete);

#endif
