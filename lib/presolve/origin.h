/* What is known of the user's problem as a whole. A method that is built on a scaled, permuted or
 * reduced matrix finds its unknowns here by the user's numbers. */
#ifndef MMK_PRESOLVE_ORIGIN_H
#define MMK_PRESOLVE_ORIGIN_H

#include "presolve/node_layout.h"
#include "sparse/scaling.h"

typedef struct {
    const matrix *a;              /* the whole matrix, as the stream has it */
    transformation made;          /* from the user's matrix to that one */
    const matrix *coordinates;    /* nodes x 2 or 3, or NULL */
    const matrix *near_null;      /* n x k, in the user's variables, or NULL */
    const char *coordinates_name; /* for messages */
    const node_layout *nodes;     /* as nodes_find() would detect them, if it has; or NULL */
} problem_origin;

#endif
