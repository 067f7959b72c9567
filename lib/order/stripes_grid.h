/* Recognising a five-point matrix. Stored zeros are not entries. */
#ifndef MMK_ORDER_STRIPES_GRID_H
#define MMK_ORDER_STRIPES_GRID_H

#include "order/stripes.h"

/* The line length, if A is a five-point matrix in lexicographic order: the distance from the
 * diagonal of the first entry that can only join two lines, or A's order if there is none. */
mmk_index grid_first_length(const matrix *a);
/* The most common such distance, which a few stray entries do not sway. This reads all of A. */
mmk_status grid_likeliest_length(mmk_context *ctx, const matrix *a, mmk_index *length);

/* Fail unless each entry joins neighbours in the grid, naming the first that does not. Only the
 * layout's length, lines and starts are used. */
mmk_status grid_check(mmk_context *ctx, const matrix *a, const stripe_layout *grid,
                      const mmk_index *row_names, const mmk_index *column_names);

#endif
