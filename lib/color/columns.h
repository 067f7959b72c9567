/* Colourings in which no two columns of one colour have an entry in the same row. */
#ifndef MMK_COLOR_COLUMNS_H
#define MMK_COLOR_COLUMNS_H

#include "color/method.h"
#include "sparse/matrix.h"

/* Only the pattern's rows, cols, start and index are read: every stored entry counts. Colours are
 * from 0, with none left out; *count is one more than the largest. COLOR_PRIME ignores the order.
 * MMK_TOO_LARGE for a row past the limit of color_vertices(). */
mmk_status color_columns(mmk_context *ctx, const matrix *pattern, color_method method,
                         vertex_order order, mmk_index *color, mmk_index *count);

/* MMK_BAD_INPUT, naming a row and two of its columns (from 1), if they share a colour. Colours are
 * from 0, and below the number of columns, as a stream's are. */
mmk_status color_check_columns(mmk_context *ctx, const matrix *pattern, const mmk_index *color);

#endif
