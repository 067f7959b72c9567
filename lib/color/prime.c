#include "color/prime.h"

/* The differences within short rows go into a table, where a prime looks up its multiples. A long
 * row has too many, so it is searched for two equal residues, once for each prime that is left. */
enum { SHORT_ROW = 128 };

typedef struct {
    const conflicts *g;
    bool *is_difference;
    mmk_index *long_rows, long_count;
    mmk_offset *holder; /* of each residue: the entry that last had it, for any prime */
    mmk_index suspect;  /* the long row that defeated the last prime */
} search;

static void list_differences(search *s)
{
    const lists rows = s->g->rows;
    bool *is_difference = s->is_difference;
    for (mmk_index i = 0; i < rows.count; i++) {
        const mmk_index *row = rows.index + rows.start[i], length = list_length(&rows, i);
        if (!s->g->cliques) {
            for (mmk_index k = 0; k < length && row[k] < i; k++)
                is_difference[i - row[k]] = true;
        } else if (length > SHORT_ROW) {
            s->long_rows[s->long_count++] = i;
        } else {
            for (mmk_index k = 1; k < length; k++)
                for (mmk_index l = 0; l < k; l++)
                    is_difference[row[k] - row[l]] = true;
        }
    }
}

static bool divides_listed(const search *s, mmk_index p)
{
    for (int64_t multiple = p; multiple < s->g->n; multiple += p)
        if (s->is_difference[multiple])
            return true;
    return false;
}

static bool is_prime(mmk_index p)
{
    for (mmk_index d = 2; d <= p / d; d++)
        if (p % d == 0)
            return false;
    return true;
}

/* The first entry from `low` up to `end` that is at least `least`, or else `end`. */
static const mmk_index *first_from(const mmk_index *low, const mmk_index *end, int64_t least)
{
    while (low < end) {
        const mmk_index *middle = low + (end - low) / 2;
        if (*middle < least)
            low = middle + 1;
        else
            end = middle;
    }
    return low;
}

/* Look for two entries a multiple of p apart, with two cursors that leap over each other. In a
 * dense row this soon succeeds, or else it gives up at about the cost of a pass over the row. */
static bool leaps_to_clash(const mmk_index *first, const mmk_index *end, mmk_index p)
{
    int64_t leaps = (end - first) / 32;
    for (int64_t gap = p; gap <= end[-1] - *first; gap += p) {
        const mmk_index *low = first, *high = first;
        while ((high = first_from(high, end, *low + gap)) < end) {
            low = first_from(low, high, *high - gap);
            if (*low + gap == *high)
                return true;
            if (--leaps < 0)
                return false;
        }
    }
    return false;
}

static bool row_clashes(search *s, mmk_index i, mmk_index p)
{
    const mmk_index *index = s->g->rows.index;
    mmk_offset first = s->g->rows.start[i], end = s->g->rows.start[i + 1];
    if (index[end - 1] - index[first] < p)
        return false;
    if (leaps_to_clash(index + first, index + end, p))
        return true;
    for (mmk_offset q = first; q < end; q++) {
        mmk_index residue = index[q] % p;
        mmk_offset earlier = s->holder[residue];
        if (earlier >= first && earlier < q && index[earlier] % p == residue)
            return true;
        s->holder[residue] = q;
    }
    return false;
}

static bool long_rows_clash(search *s, mmk_index p)
{
    for (mmk_index k = 0; k < s->long_count; k++) {
        if (row_clashes(s, s->long_rows[s->suspect], p))
            return true;
        s->suspect = (s->suspect + 1) % s->long_count;
    }
    return false;
}

mmk_status color_prime(mmk_context *ctx, arena *scratch, const conflicts *g, mmk_index *color)
{
    search s = {.g = g};
    s.is_difference = ARENA_ZEROED(scratch, g->n, bool);
    s.long_rows = ARENA_NEW(scratch, g->rows.start[g->rows.count] / SHORT_ROW, mmk_index);
    s.holder = ARENA_ZEROED(scratch, g->longest > SHORT_ROW ? g->n : 0, mmk_offset);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    list_differences(&s);
    /* From n on, every modulus gives the same colours. */
    mmk_index p = g->cliques && g->longest > 2 ? g->longest : 2;
    while (p < g->n && (divides_listed(&s, p) || !is_prime(p) || long_rows_clash(&s, p)))
        p++;
    for (mmk_index v = 0; v < g->n; v++)
        color[v] = v < p ? v : color[v - p];
    return MMK_OK;
}
