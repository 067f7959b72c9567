/* The neighbours of a vertex, each once, in a graph that may be given by its cliques. A clique is
 * packed 64 vertices to a word, so that a union costs a step for each word and not each member. */
#ifndef MMK_COLOR_NEIGHBORS_H
#define MMK_COLOR_NEIGHBORS_H

#include "color/conflicts.h"

typedef struct {
    const conflicts *g;
    mmk_offset *start; /* of each clique's words */
    mmk_index *word;   /* which 64 vertices */
    uint64_t *members; /* and which of them */
    uint64_t *left;    /* the vertices not yet removed */
    mmk_index *found;  /* the result of neighbors_remove() */
} neighbors;

mmk_status neighbors_new(mmk_context *ctx, arena *memory, const conflicts *g, neighbors *w);

/* The degree of every vertex in the whole graph. */
mmk_status neighbors_count(mmk_context *ctx, arena *memory, const neighbors *w, mmk_index *degree);

/* Remove v, list its remaining neighbours in w->found, and return their number. They come in the
 * order in which its rows first name them. */
mmk_index neighbors_remove(neighbors *w, mmk_index v);

#endif
