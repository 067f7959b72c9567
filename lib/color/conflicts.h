/* Which vertices must differ in colour. */
#ifndef MMK_COLOR_CONFLICTS_H
#define MMK_COLOR_CONFLICTS_H

#include "sparse/adjacency.h"

/* List k is index[start[k]] to index[start[k + 1] - 1], ascending. */
typedef struct {
    mmk_index count;
    const mmk_offset *start;
    const mmk_index *index;
} lists;

static inline mmk_index list_length(const lists *l, mmk_index k)
{
    return (mmk_index)(l->start[k + 1] - l->start[k]);
}

/* A graph on n vertices. With `cliques`, two vertices are neighbours if a row holds both, and the
 * edges are never listed. Without, row v lists the neighbours of v. */
typedef struct {
    mmk_index n;
    bool cliques;
    lists rows;
    lists homes;       /* with `cliques`: the rows that hold each vertex */
    mmk_index longest; /* the length of the longest row */
} conflicts;

/* The first of the longest rows; there is a row. */
static inline mmk_index conflicts_longest_row(const conflicts *g)
{
    mmk_index i = 0;
    while (list_length(&g->rows, i) < g->longest)
        i++;
    return i;
}

/* These borrow from their argument and from `memory`. */

/* The column intersection graph of a pattern, whose values are not read. */
mmk_status conflicts_of_columns(mmk_context *ctx, arena *memory, const matrix *pattern,
                                conflicts *g);
/* The graph that joins the vertices of `a` within a distance of 1 or 2. */
mmk_status conflicts_within(mmk_context *ctx, arena *memory, const adjacency *a, int distance,
                            conflicts *g);

/* A lower bound on the colours: the size of a clique, though seldom of the largest. */
mmk_status conflicts_bound(mmk_context *ctx, const conflicts *g, mmk_index *bound);

#endif
