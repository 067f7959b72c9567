#include "color/neighbors.h"

#include "base/simd.h"

static uint32_t bit(mmk_index v)
{
    return (uint32_t)1 << (v & 31);
}

/* The number of packets, or 0 if packing would cost more than it saves. A row is read once for each
 * of its members. */
static mmk_offset packets_wanted(const lists *rows)
{
    enum { STEPS_TO_PACK = 8, STEPS_A_PACKET = 2 }; /* to read an entry is one step */
    double cost = STEPS_TO_PACK * (double)rows->start[rows->count], squares = 0, saving = 0;
    for (mmk_index i = 0; i < rows->count; i++)
        squares += (double)list_length(rows, i) * list_length(rows, i);
    if (squares <= cost)
        return 0;
    mmk_offset total = 0;
    for (mmk_index i = 0; i < rows->count; i++) {
        const mmk_index *row = rows->index + rows->start[i], length = list_length(rows, i);
        mmk_index count = length > 0;
        for (mmk_index k = 1; k < length; k++)
            count += row[k] >> 5 != row[k - 1] >> 5;
        total += count;
        saving += (double)length * (length - (double)STEPS_A_PACKET * count);
    }
    return saving > cost ? total : 0;
}

static void pack_cliques(neighbors *w)
{
    const lists rows = w->g->rows;
    mmk_offset q = -1;
    for (mmk_index i = 0; i < rows.count; i++) {
        packet last = {-1, 0};
        w->start[i] = q + 1;
        for (mmk_offset p = rows.start[i], end = rows.start[i + 1]; p < end; p++) {
            mmk_index v = rows.index[p];
            uint32_t same = v >> 5 == last.word;
            q += !same;
            w->packets[q] = last = (packet){v >> 5, (last.bits & -same) | bit(v)};
        }
    }
    w->start[rows.count] = q + 1;
}

mmk_status neighbors_new(mmk_context *ctx, arena *memory, const conflicts *g, neighbors *w)
{
    mmk_offset packets = g->cliques ? packets_wanted(&g->rows) : 0;
    *w = (neighbors){.g = g, .found = ARENA_NEW(memory, g->n + 1, mmk_index)};
    if (packets) {
        w->start = ARENA_NEW(memory, g->rows.count + 1, mmk_offset);
        w->packets = ARENA_NEW(memory, packets, packet);
        w->hidden = ARENA_ZEROED(memory, g->n / 32 + 1, uint32_t);
    } else {
        w->found_on = ARENA_ZEROED(memory, g->n, mmk_index);
    }
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    if (packets)
        pack_cliques(w);
    return MMK_OK;
}

/* These two count v itself, if it is in any row. */
VECTORISED static mmk_index count_packed(neighbors *w, mmk_index v)
{
    const lists homes = w->g->homes;
    uint32_t *hidden = w->hidden;
    mmk_index *touched = w->found, words = 0, count = 0;
    for (mmk_offset p = homes.start[v], last = homes.start[v + 1]; p < last; p++) {
        const mmk_offset *range = w->start + homes.index[p];
        for (const packet *k = w->packets + range[0], *end = w->packets + range[1]; k < end; k++) {
            packet own = *k;
            uint32_t before = hidden[own.word];
            hidden[own.word] = before | own.bits;
            touched[words] = own.word;
            words += !before;
        }
    }
    while (words-- > 0) {
        count += __builtin_popcount(hidden[touched[words]]);
        hidden[touched[words]] = 0;
    }
    return count;
}

static mmk_index count_plain(neighbors *w, mmk_index v)
{
    const lists homes = w->g->homes, rows = w->g->rows;
    mmk_index *found_on = w->found_on, count = 0;
    for (mmk_offset p = homes.start[v], last = homes.start[v + 1]; p < last; p++) {
        mmk_index i = homes.index[p];
        for (mmk_offset q = rows.start[i], end = rows.start[i + 1]; q < end; q++) {
            mmk_index u = rows.index[q];
            count += found_on[u] != ~v; /* negative, so before every turn */
            found_on[u] = ~v;
        }
    }
    return count;
}

void neighbors_count(neighbors *w, mmk_index *degree)
{
    const conflicts *g = w->g;
    for (mmk_index v = 0; v < g->n; v++) {
        if (g->cliques) {
            mmk_index reached = w->packets ? count_packed(w, v) : count_plain(w, v);
            degree[v] = reached - (reached > 0);
        } else {
            degree[v] = list_length(&g->rows, v);
        }
    }
}

static mmk_index remove_packed(neighbors *w, mmk_index v)
{
    const lists homes = w->g->homes;
    uint32_t *hidden = w->hidden;
    mmk_index *found = w->found, count = 0;
    hidden[v >> 5] |= bit(v);
    for (mmk_offset p = homes.start[v], last = homes.start[v + 1]; p < last; p++) {
        const mmk_offset *range = w->start + homes.index[p];
        for (const packet *k = w->packets + range[0], *end = w->packets + range[1]; k < end; k++) {
            mmk_index word = k->word;
            uint32_t fresh = k->bits & ~hidden[word];
            if (!fresh)
                continue;
            hidden[word] |= fresh;
            for (; fresh; fresh &= fresh - 1)
                found[count++] = 32 * word + __builtin_ctz(fresh);
        }
    }
    for (mmk_index k = 0; k < count; k++)
        hidden[found[k] >> 5] ^= bit(found[k]);
    return count;
}

static mmk_index remove_plain(neighbors *w, mmk_index v)
{
    const lists homes = w->g->homes, rows = w->g->rows;
    mmk_index *found = w->found, *found_on = w->found_on, count = 0, turn = ++w->turn;
    found_on[v] = INT32_MAX;
    for (mmk_offset p = homes.start[v], last = homes.start[v + 1]; p < last; p++) {
        mmk_index i = homes.index[p];
        for (mmk_offset q = rows.start[i], end = rows.start[i + 1]; q < end; q++) {
            mmk_index u = rows.index[q], before = found_on[u];
            found_on[u] = before > turn ? before : turn;
            found[count] = u;
            count += before < turn;
        }
    }
    return count;
}

static mmk_index remove_listed(neighbors *w, mmk_index v)
{
    const lists rows = w->g->rows;
    mmk_index *found = w->found, *found_on = w->found_on, count = 0;
    found_on[v] = INT32_MAX;
    for (mmk_offset q = rows.start[v], end = rows.start[v + 1]; q < end; q++) {
        mmk_index u = rows.index[q];
        found[count] = u;
        count += found_on[u] != INT32_MAX;
    }
    return count;
}

mmk_index neighbors_remove(neighbors *w, mmk_index v)
{
    if (!w->g->cliques)
        return remove_listed(w, v);
    return w->packets ? remove_packed(w, v) : remove_plain(w, v);
}
