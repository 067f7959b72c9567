/* The neighbours of a vertex, each once, in a graph that may be given by its cliques. Long cliques
 * are packed, so that a union costs a step for each word and not for each member. */
#ifndef MMK_COLOR_NEIGHBORS_H
#define MMK_COLOR_NEIGHBORS_H

#include "color/conflicts.h"

/* Vertex 32 * word + k, for each bit k. */
typedef struct {
    mmk_index word;
    uint32_t bits;
} packet;

typedef struct {
    const conflicts *g;
    mmk_index *found; /* the result of neighbors_remove() */

    /* If packed: */
    mmk_offset *start; /* of each clique's packets */
    packet *packets;
    uint32_t *hidden; /* a bit for each vertex that is removed, or found in this search */

    /* If not: */
    mmk_index *found_on; /* the last turn on which each vertex was found; the maximum if removed */
    mmk_index turn;
} neighbors;

mmk_status neighbors_new(mmk_context *ctx, arena *memory, const conflicts *g, neighbors *w);

/* The degree of every vertex, before any is removed. */
void neighbors_count(neighbors *w, mmk_index *degree);

/* Remove v, list its remaining neighbours in w->found, and return their number. They come in the
 * order in which its rows first name them. */
mmk_index neighbors_remove(neighbors *w, mmk_index v);

#endif
