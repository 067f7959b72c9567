/* From the entries that a file lists to the matrix that it means. */
#ifndef MMK_IO_ASSEMBLE_H
#define MMK_IO_ASSEMBLE_H

#include "io/entries.h"
#include "sparse/matrix.h"

/* On entry `a` gives the shape and field. Both may take over the list's arrays, and name the file
 * as `name` in messages. */

/* Duplicates are summed. Unless the symmetry is general, an entry of either triangle stands for
 * its mirror image too, and where both are listed they must agree. */
mmk_status assemble_sparse(mmk_context *ctx, const char *name, entry_list *list,
                           symmetry_kind symmetry, matrix *a);

/* The list runs down the columns: unless the symmetry is general, those of the lower triangle. */
mmk_status assemble_dense(mmk_context *ctx, const char *name, entry_list *list,
                          symmetry_kind symmetry, matrix *a);

#endif
