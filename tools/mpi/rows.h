/* A rank's rows of a sparse matrix: moving them, and numbering their columns. */
#ifndef MMK_TOOLS_MPI_ROWS_H
#define MMK_TOOLS_MPI_ROWS_H

#include "precond/precond.h"

/* Send each row of A, which owns its arrays, to a rank, and put those that arrive in their place.
 * They keep their order. *origin, for free(), gives their former numbers among all the rows. */
mmk_status rows_move(mmk_context *ctx, matrix *a, const mmk_index *destination, mmk_index **origin);

/* Keep only the columns from first to end - 1, and after them the `others` that have entries. */
mmk_status rows_localise(mmk_context *ctx, arena *memory, matrix *a, mmk_index first, mmk_index end,
                         index_list *others);

#endif
