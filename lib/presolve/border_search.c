#include "presolve/border_search.h"

#include "sparse/distinct.h"

enum {
    MIN_ROWS = 1000,     /* a smaller matrix is cheap to solve, whatever its border */
    DENSE_OVER_MEAN = 8, /* a dense row is this many times the mean length, */
    DENSE_OVER_ROOT = 10 /* and this many times sqrt(n), as for AMD */
};

/* A column is dense if it is in most of a few rows. It must then be in one of the first two. */
enum { COLUMN_SAMPLES = 16, MIN_HITS = 12, MAX_SAMPLED_LENGTH = 256 };

typedef struct {
    mmk_index count, items[MAX_BORDER + 1];
} short_list;

static void append(short_list *list, mmk_index i)
{
    if (list->count <= MAX_BORDER)
        list->items[list->count++] = i;
}

static mmk_index sampled_row(const matrix *a, int64_t k)
{
    return (mmk_index)((2 * k + 1) * a->rows / COLUMN_SAMPLES / 2);
}

static void find_dense_columns(const matrix *a, const unsigned char *role, short_list *dense)
{
    for (int k = 0; k < 2; k++) {
        mmk_index i = sampled_row(a, (1 + k) * COLUMN_SAMPLES / 3);
        if (a->start[i + 1] - a->start[i] > MAX_SAMPLED_LENGTH)
            continue;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            int misses = 0;
            for (int l = 0; l < COLUMN_SAMPLES && misses <= COLUMN_SAMPLES - MIN_HITS; l++)
                misses += matrix_find(a, sampled_row(a, l), a->index[p]) < 0;
            if (misses <= COLUMN_SAMPLES - MIN_HITS && role[a->index[p]] == ROLE_KEPT) {
                append(dense, a->index[p]);
                dense->count = sort_unique(dense->count, dense->items);
            }
        }
    }
}

/* The hubs of a network have long rows too, but so have the next in rank. A row counts as dense
 * only if it is several times as long as any that does not. */
static void find_dense_rows(const matrix *a, const unsigned char *role, short_list *dense)
{
    double bound = fmax(DENSE_OVER_ROOT * sqrt(a->rows),
                        DENSE_OVER_MEAN * (double)matrix_entries(a) / a->rows);
    mmk_offset longest = 0, longest_sparse = 0;
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset length = a->start[i + 1] - a->start[i];
        if ((double)length > bound && role[i] == ROLE_KEPT) {
            append(dense, i);
            longest = length > longest ? length : longest;
        } else {
            longest_sparse = length > longest_sparse ? length : longest_sparse;
        }
    }
    if (longest < DENSE_OVER_MEAN * longest_sparse)
        dense->count = 0;
}

void mark_border(const matrix *a, const double *diagonal, unsigned char *role)
{
    if (a->rows < MIN_ROWS)
        return;
    short_list border = {0};
    find_dense_rows(a, role, &border);
    find_dense_columns(a, role, &border);
    if (border.count > MAX_BORDER)
        return;
    for (mmk_index k = 0; k < border.count; k++)
        role[border.items[k]] = ROLE_BORDER;

    /* The constraints join it only if all of them can. */
    for (mmk_index i = 0; i < a->rows && border.count <= MAX_BORDER; i++)
        if (diagonal[i] == 0 && role[i] == ROLE_KEPT)
            append(&border, i);
    for (mmk_index k = 0; border.count <= MAX_BORDER && k < border.count; k++)
        role[border.items[k]] = ROLE_BORDER;
}
