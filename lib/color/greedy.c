#include "color/greedy.h"

#include <stdlib.h>

mmk_status color_greedy(mmk_context *ctx, const adjacency *g, mmk_index *color)
{
    mmk_index *denied_to = NEW(g->n, mmk_index); /* the last vertex that could not have a colour */
    if (!denied_to)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < g->n; i++) {
        denied_to[i] = -1;
        for (mmk_offset p = g->start[i]; p < g->start[i + 1] && g->index[p] < i; p++)
            denied_to[color[g->index[p]]] = i;
        color[i] = 0;
        while (color[i] < i && denied_to[color[i]] == i)
            color[i]++;
    }
    free(denied_to);
    return MMK_OK;
}
