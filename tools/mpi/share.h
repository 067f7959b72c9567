/* A rank's share of a system. The unknowns are renumbered rank by rank, and keep the stream's order
 * within each; below, "global" is that numbering. */
#ifndef MMK_TOOLS_MPI_SHARE_H
#define MMK_TOOLS_MPI_SHARE_H

#include "precond/precond.h"
#include "route.h"

typedef enum { HAS_NOTHING, HAS_BLOCKS, HAS_COVER } share_structure;

/* Blocks, as from list_members(), with a column for each unknown that one of them has. */
typedef struct {
    matrix members;
    index_list reach; /* those unknowns, by their global numbers */
} block_set;

typedef struct {
    arena memory;
    mmk_stream *stream; /* as solve/partners.h describes */
    Mat body;           /* the same, in the global numbering */
    mmk_index n, first, rows;
    mmk_index *row_names, *column_names; /* the user's numbers, the latter for the ghosts too */
    PetscSF ghosts;

    share_structure structure; /* the stream's; without one, the rank's rows are one block */
    bool blocks_ordered;
    block_set blocks, cores; /* the latter are what the former were, if they have been widened */
} share;

/* Share out a stream from input_read(), which is changed and must outlive the share. With `overlap`
 * the blocks are those of any cover. Start from {0}, and free it whatever the status. */
mmk_status share_make(mmk_context *ctx, mmk_stream *stream, bool overlap, share *sh);
void share_free(share *sh);

/* Replace vectors that rank 0 has whole, in the user's numbering, by the rows with these names.
 * Where it has none, they end up empty on every rank. */
mmk_status share_deal(mmk_context *ctx, mmk_index count, const mmk_index *names, matrix *vectors);
/* The reverse, for the unknowns. */
mmk_status share_gather(mmk_context *ctx, const share *sh, const matrix *x, matrix *whole);

#endif
