/* The near-null space for GAMG: the vectors that smoothed aggregation keeps on its coarse levels
 * (Vanek, Mandel and Brezina 1996). For an elastic body they are the rigid-body modes. */
#ifndef MMK_TOOLS_MPI_NEAR_NULL_H
#define MMK_TOOLS_MPI_NEAR_NULL_H

#include "nodes.h"
#include "petsc_support.h"

/* What the user has told of the mesh. It is whole on rank 0, in the user's numbering, and empty on
 * the other ranks. */
typedef struct {
    matrix coordinates, vectors;
} geometry;

/* Read the files of --coordinates and --near-null, either of which may be NULL, or else copy the
 * stream's attachments. One of those that has the wrong shape is passed over with a warning.
 * Collective. Call geometry_free() whatever the status. */
mmk_status geometry_load(mmk_context *ctx, const mmk_stream *s, const char *coordinates,
                         const char *near_null, geometry *g);
void geometry_free(geometry *g);

/* Where a rank's near-null vectors came from. */
typedef enum { MODES_NONE, MODES_TRANSLATIONS, MODES_RIGID_BODY, MODES_GIVEN } modes_source;

/* A rank's part of the nodes and of the near-null space. */
typedef struct {
    int block_size;        /* unknowns a node, if each node's are together on one rank; else 1 */
    mmk_index constraints; /* in the whole matrix */
    mmk_index *slot;       /* of each owned row, as in a node_map; NULL if nothing was looked for */
    modes_source source;
    matrix modes; /* on the owned rows, unscaled; the constraints' rows mean nothing */
} near_null_space;

/* Make the part for the `rows` unknowns whose user's numbers are names[]. `whole_nodes` says that
 * nodes_interleave() has ordered them. The coordinates are shifted, and the result lies in
 * `memory`. Collective; fails only for lack of memory. */
mmk_status near_null_make(mmk_context *ctx, arena *memory, geometry *g, const node_map *map,
                          mmk_index n, mmk_index rows, const mmk_index *names, bool whole_nodes,
                          near_null_space *space);

/* Give A the block size and an orthonormal basis of the space. A's rows must be the primal
 * unknowns, in their order; otherwise nothing is done. If A's columns have been multiplied by
 * scale[], for each owned unknown, the vectors are divided by it. Collective. */
void near_null_attach(mmk_context *ctx, const near_null_space *space, const double *scale, Mat a);

#endif
