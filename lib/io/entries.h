/* The entries of a text file, one to a line, parsed in parallel chunks. */
#ifndef MMK_IO_ENTRIES_H
#define MMK_IO_ENTRIES_H

#include "io/lines.h"

typedef struct {
    int indices;         /* on each line: 2, 1 for a vector, or 0 for an array */
    int values;          /* on each line */
    int base;            /* the first index: 1 or 0 */
    mmk_index size[2];   /* rows and columns */
    mmk_offset expected; /* lines, or -1 if the file does not say */
    bool has_banner;
} entry_layout;

typedef struct {
    mmk_offset count, capacity;
    mmk_index *index[2]; /* rows and columns, from 0; NULL where the layout has none */
    double *value;       /* layout.values for each entry, or 1 for that of a pattern */
} entry_list;

/* Read to the end of the input. Free the list even on failure. */
mmk_status entries_read(mmk_context *ctx, lines *l, const entry_layout *layout, entry_list *list);
/* Make room for this many entries. The expected number is believed only as far as those read so
 * far make it plausible. */
mmk_status entries_reserve(mmk_context *ctx, const entry_layout *layout, entry_list *list,
                           mmk_offset room);
void entries_free(entry_list *list);

#endif
