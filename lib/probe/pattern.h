/* Patterns to probe for. A pattern is a sparse matrix of which only the indices are read. */
#ifndef MMK_PROBE_PATTERN_H
#define MMK_PROBE_PATTERN_H

#include "probe/fields.h"

/* The entries within `half_width` of the diagonal. */
mmk_status pattern_band(mmk_context *ctx, arena *memory, mmk_index rows, mmk_index cols,
                        mmk_index half_width, matrix *pattern);

/* The diagonal, with the graph of D - C (I + A)^power B^T (Siefert and de Sturler, section 3). A
 * row that would pass `max_row` entries takes a lower power, or at last its diagonal alone, and
 * dense rows of A and B^T lead nowhere: so the work is linear whatever the matrix. */
mmk_status pattern_of_schur(mmk_context *ctx, arena *memory, const saddle_blocks *blocks, int power,
                            mmk_index max_row, matrix *pattern);
/* Likewise the graph of (I + A)^power. */
mmk_status pattern_of_power(mmk_context *ctx, arena *memory, const matrix *a, int power,
                            mmk_index max_row, matrix *pattern);

#endif
