/* Lines of different lengths, each listing the members of one block. */
#ifndef MMK_IO_LISTS_H
#define MMK_IO_LISTS_H

#include "io/lines.h"
#include "io/stream.h"

/* Read on from the first line, which has been taken. The body is an array of two columns: each
 * number as it was written, and the count from 1 of its line. */
mmk_status lists_read(mmk_context *ctx, lines *l, const char *first, const char *end,
                      mmk_stream *s);

#endif
