/* The one reader. */
#ifndef MMK_IO_READ_H
#define MMK_IO_READ_H

#include "io/stream.h"

enum { FORMAT_AUTO, FORMAT_TRIPLETS, FORMAT_COLUMNS };

typedef struct {
    int format;
    bool zero_based, mirror;
    bool vectors; /* plain columns of numbers are expected, should there be no banner */
} read_options;

extern const option read_option_table[];

/* Read right-hand sides or starting vectors as a dense matrix with n rows. A single row of n
 * numbers is taken as a column. */
mmk_status read_vectors(mmk_context *ctx, const char *path, mmk_index n, matrix *vectors);

#endif
