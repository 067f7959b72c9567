/* Gauss-Seidel for threads. The rows are cut into runs, which are coloured so that those of one
 * colour are not coupled. A forward sweep goes colour by colour, so it is true Gauss-Seidel, in an
 * order that depends on the matrix alone. */
#ifndef MMK_MULTIGRID_ROW_BLOCKS_H
#define MMK_MULTIGRID_ROW_BLOCKS_H

#include "sparse/adjacency.h"

enum { MAX_ROW_BLOCKS = 64 }; /* so that a set of blocks fits in a uint64_t */

/* Row i is in block i >> shift. */
typedef struct {
    int shift, count;
    int color[MAX_ROW_BLOCKS];
} blocking;

/* The first of the n rows that is in block k, or n for the block after the last. */
static inline mmk_index block_start(const blocking *b, int k, mmk_index n)
{
    return k < b->count ? (mmk_index)((mmk_offset)k << b->shift) : n;
}

/* Whether a forward sweep updates unknown j before unknown i, to which it is coupled. */
static inline bool is_swept_before(const blocking *b, mmk_index j, mmk_index i)
{
    int color = b->color[j >> b->shift], own = b->color[i >> b->shift];
    return color == own ? j < i : color < own;
}

/* Cut and colour the rows of a pattern that stands for so many entries. */
blocking color_row_blocks(mmk_context *ctx, const adjacency *rows, mmk_offset entries);

#endif
