/* The domain multicolouring of Zheng, Xi, Saad and Lu (section 2). */
#ifndef MMK_COLOR_BLOCKS_H
#define MMK_COLOR_BLOCKS_H

#include "io/stream.h"

/* Colour the blocks of the stream's cover, or else its `blocks`, so that two of one colour share no
 * unknown and no nonzero joins them. Then renumber them and permute the stream by colour, and
 * attach `block-colors`. The body is square and sparse. */
mmk_status color_blocks(mmk_context *ctx, mmk_stream *s);

#endif
