/* Greedy colouring of a graph. */
#ifndef MMK_COLOR_GREEDY_H
#define MMK_COLOR_GREEDY_H

#include "sparse/adjacency.h"

/* Each vertex in turn takes the least colour, from 0, that none of its neighbours has. */
mmk_status color_greedy(mmk_context *ctx, const adjacency *g, mmk_index *color);

#endif
