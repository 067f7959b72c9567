#include "multigrid/row_blocks.h"

#include "base/threads.h"

/* The least work for which team_size() spends a thread. */
enum { MIN_BLOCK_ENTRIES = 16384 };

/* Cut the rows into blocks whose length is a power of two, and colour the graph of the blocks. */
blocking color_row_blocks(mmk_context *ctx, const adjacency *rows, mmk_offset entries)
{
    mmk_offset wanted = entries / MIN_BLOCK_ENTRIES;
    wanted = wanted < 1 ? 1 : wanted < MAX_ROW_BLOCKS ? wanted : MAX_ROW_BLOCKS;
    blocking b = {0};
    while ((rows->n - 1) >> b.shift >= wanted)
        b.shift++;
    b.count = ((rows->n - 1) >> b.shift) + 1;

    /* Bit l of reads[k] says that block k has an entry in the columns of block l. */
    uint64_t reads[MAX_ROW_BLOCKS];
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, rows->start[rows->n]))
    for (int k = 0; k < b.count; k++) {
        uint64_t set = 0;
        mmk_offset end = rows->start[block_start(&b, k + 1, rows->n)];
        for (mmk_offset p = rows->start[block_start(&b, k, rows->n)]; p < end; p++)
            set |= (uint64_t)1 << (rows->index[p] >> b.shift);
        reads[k] = set;
    }

    /* Greedy colouring: each block takes the first colour that no earlier neighbour has. */
    for (int k = 0; k < b.count; k++) {
        uint64_t taken = 0;
        for (int l = 0; l < k; l++)
            taken |= ((reads[k] >> l | reads[l] >> k) & 1) << b.color[l];
        while (taken >> b.color[k] & 1)
            b.color[k]++;
    }
    return b;
}
