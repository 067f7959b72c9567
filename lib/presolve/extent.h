/* The size and shape of a matrix's graph, from how a ball grows in it. A ball of radius r in a mesh
 * of dimension d holds about r^d vertices, so a search of a small part tells about the whole. */
#ifndef MMK_PRESOLVE_EXTENT_H
#define MMK_PRESOLVE_EXTENT_H

#include "presolve/reduce.h"

typedef struct {
    double dimension; /* 1 for a beam, 2 for a sheet, 3 for a solid, and more for a network */
    double depth;     /* the edges on a path across it */
    double width;     /* the vertices in a cut across it */
    double lengths;   /* how many times as long as it is thick a beam is; otherwise 1 */
    bool connected;   /* the search did not run out of vertices */
} graph_extent;

/* Measure the reduced matrix, without its border. It fails only for lack of memory. */
mmk_status measure_extent(mmk_context *ctx, const presolved_matrix *p, graph_extent *e);

#endif
