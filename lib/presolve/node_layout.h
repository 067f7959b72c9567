/* Which unknowns of a system of equations share a point of the mesh, and which component each is.
 */
#ifndef MMK_PRESOLVE_NODE_LAYOUT_H
#define MMK_PRESOLVE_NODE_LAYOUT_H

#include "sparse/matrix.h"

enum {
    MAX_DETECTED_NODE = 6, /* a shell has three displacements and three rotations */
    MAX_NODE = 12,         /* unknowns of a node, at any level of multigrid */
    NO_SLOT = -1
};

typedef struct {
    int size;        /* unknowns of a whole node; 0 if no nodes were found */
    mmk_index count; /* of nodes */
    /* For each of the user's unknowns: size * node + component, or NO_SLOT. A slot may be vacant,
     * if a constraint has removed its unknown. */
    mmk_index *slot;
    /* The origin's coordinates have a row for each node, or one for each unknown, or are of no use.
     */
    enum { NO_COORDINATES, COORDINATES_BY_NODE, COORDINATES_BY_UNKNOWN } coordinates;
} node_layout;

#endif
