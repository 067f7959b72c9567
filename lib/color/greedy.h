/* Greedy colouring of a graph. */
#ifndef MMK_COLOR_GREEDY_H
#define MMK_COLOR_GREEDY_H

#include "color/conflicts.h"

/* Each vertex of the sequence in turn takes the least colour, from 0, that none of its neighbours
 * has. The colours start as -1. The sequence is overwritten. */
mmk_status color_greedy(mmk_context *ctx, arena *scratch, const conflicts *g, mmk_index *sequence,
                        mmk_index *color);

#endif
