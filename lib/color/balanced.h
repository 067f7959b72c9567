/* Balanced colouring (Siefert and de Sturler, Algorithm 2). */
#ifndef MMK_COLOR_BALANCED_H
#define MMK_COLOR_BALANCED_H

#include "color/conflicts.h"

/* Each vertex of the sequence in turn takes the least used colour that none of its neighbours has,
 * the lowest of equals, or else a new one. The colours on offer at first number the longest clique,
 * or the highest degree plus one in a graph given by its edges. The colours start as -1. */
mmk_status color_balanced(mmk_context *ctx, arena *scratch, const conflicts *g,
                          const mmk_index *sequence, mmk_index *color);

#endif
