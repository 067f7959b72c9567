/* The nodes of a system of equations, such as elasticity: the groups of unknowns that belong to one
 * point of the mesh. They are found in the user's numbering, before the rows go to their owners.
 *
 * In a saddle point only the primal unknowns belong to nodes, and the constraints do not. */
#ifndef MMK_TOOLS_MPI_NODES_H
#define MMK_TOOLS_MPI_NODES_H

#include <complex.h>

#include "ranks.h"
#include "stream/stream.h"

/* The slot of a primal unknown is size * node + component. A constraint has this one. */
enum { NO_NODE = -1 };

typedef struct {
    int size;              /* unknowns a node; 1 if there are no nodes */
    mmk_index constraints; /* in the whole matrix; 0 unless it is a saddle point */
    bool fit_coordinates;  /* the coordinates that were given are those of these nodes */
    mmk_index *slot;       /* on rank 0, for each unknown in the user's numbering */
} node_map;

/* A diagonal entry this small against its row is what rounding has left of a zero. */
static const double NEGLIGIBLE_PIVOT = 1e-12;

/* Entry p of a real or a complex matrix. */
static inline double complex complex_entry(const matrix *a, mmk_offset p)
{
    const double *value = a->value;
    return a->field == MMK_REAL ? value[p] : value[2 * p] + value[2 * p + 1] * I;
}

/* Rank 0 has all of a map, or of an attachment, and the others have none. */
static inline mmk_index root_count(const mmk_stream *s)
{
    return world_rank() == 0 ? s->body.cols : 0;
}

/* Find the constraints and the nodes of a stream from input_read(). `coordinates` matters on rank 0
 * alone, and has no rows if none were given. The map lies in `memory`. Collective; fails only for
 * lack of memory. */
mmk_status node_map_find(mmk_context *ctx, arena *memory, const mmk_stream *s,
                         const matrix *coordinates, node_map *map);

/* Make owner[i], for this rank's rows in the even layout, that of the first unknown of its node.
 * Collective; fails only for lack of memory. */
mmk_status nodes_unite(mmk_context *ctx, const mmk_stream *s, const node_map *map,
                       mmk_index *owner);

/* Once the rows have moved, reorder them so that each node's unknowns follow its first one, by
 * component. origin[i], the stream's number for row i, moves with it. Collective; fails only for
 * lack of memory. */
mmk_status nodes_interleave(mmk_context *ctx, mmk_stream *s, const node_map *map,
                            mmk_index *origin);

#endif
