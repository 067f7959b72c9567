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
    mmk_index pair[2];  /* the two vertices with which it did so, or -1 */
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

/* A vertex that clashed for one prime is likely to for the next, which saves a pass over a dense
 * row. The look-ups are kept cheaper than that pass. */
static bool clashes_again(const search *s, mmk_index p)
{
    const lists *rows = &s->g->rows;
    const matrix pattern = {.start = (mmk_offset *)rows->start, .index = (mmk_index *)rows->index};
    mmk_index i = s->long_rows[s->suspect];
    if (s->pair[0] < 0 || s->g->n / p > list_length(rows, i) / 64)
        return false;
    for (int k = 0; k < 2; k++)
        for (int64_t v = s->pair[k] % p; v < s->g->n; v += p)
            if (v != s->pair[k] && matrix_find(&pattern, i, (mmk_index)v) >= 0)
                return true;
    return false;
}

static bool row_clashes(search *s, mmk_index i, mmk_index p)
{
    const mmk_index *index = s->g->rows.index;
    mmk_offset first = s->g->rows.start[i], end = s->g->rows.start[i + 1];
    if (index[end - 1] - index[first] < p)
        return false;
    for (mmk_offset q = first; q < end; q++) {
        mmk_index residue = index[q] % p;
        mmk_offset earlier = s->holder[residue];
        if (earlier >= first && earlier < q && index[earlier] % p == residue) {
            s->pair[0] = index[earlier];
            s->pair[1] = index[q];
            return true;
        }
        s->holder[residue] = q;
    }
    return false;
}

static bool long_rows_clash(search *s, mmk_index p)
{
    if (s->long_count && clashes_again(s, p))
        return true;
    for (mmk_index k = 0; k < s->long_count; k++) {
        if (row_clashes(s, s->long_rows[s->suspect], p))
            return true;
        s->suspect = (s->suspect + 1) % s->long_count;
    }
    return false;
}

mmk_status color_prime(mmk_context *ctx, arena *scratch, const conflicts *g, mmk_index *color)
{
    search s = {.g = g, .pair = {-1, -1}};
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
