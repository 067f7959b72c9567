#ifndef MMK_SCALE_EQUILIBRATE_H
#define MMK_SCALE_EQUILIBRATE_H

#include "sparse/matrix.h"

/* The logarithms of scalings under which the largest magnitude in every row and column is 1
 * (Ruiz, RAL-TR-2001-034). They are equal where |A| is symmetric, and 0 on an empty line. */
mmk_status equilibrate(mmk_context *ctx, arena *scratch, const matrix *a, double *log_row,
                       double *log_column);

#endif
