/* Sets of indices, held as ascending lists. */
#ifndef MMK_SPARSE_DISTINCT_H
#define MMK_SPARSE_DISTINCT_H

#include "mmkit.h"

/* Sort a list and drop its repeats; returns the new length. */
mmk_index distinct_sort(mmk_offset length, mmk_index *list);
/* The place in such a list of an index that it holds. */
mmk_index distinct_place(mmk_index length, const mmk_index *list, mmk_index index);

#endif
