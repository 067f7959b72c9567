/* A rank's share of a system: the rows that it owns, its ghosts, and its blocks. There are four
 * numberings of the unknowns:
 *
 *     user's     that of the original matrix, before any filter permuted it
 *     stream's   that of the file that was read
 *     global     rank by rank, in the stream's order within each rank, except that a node's
 *                unknowns may have been brought together; PETSc uses this one
 *     local      a rank's own unknowns, then its ghosts: other ranks' unknowns that it touches */
#ifndef MMK_TOOLS_MPI_SHARE_H
#define MMK_TOOLS_MPI_SHARE_H

#include "near_null.h"
#include "precond/precond.h"
#include "star_forest.h"

/* What the blocks were taken from. */
typedef enum { HAS_NOTHING, HAS_BLOCKS, HAS_COVER } share_structure;

/* A rank's blocks. Its subdomain is their union, which with overlap includes
 * other ranks' unknowns. */
typedef struct {
    matrix members; /* as from list_members(), with a column for each unknown of the subdomain */
    index_list subdomain; /* the global numbers of those unknowns */
} block_set;

typedef struct {
    arena memory;
    mmk_stream
        *stream; /* the owned rows with local columns, as solve/setup/distributed.h describes */
    Mat body;    /* the same rows, in the global numbering */
    mmk_index n, first, rows; /* of n rows in all, this rank owns `rows`, from `first` on */
    mmk_index *row_names, *column_names; /* the user's numbers of the local rows and columns */
    PetscSF ghosts;                      /* from the ghosts to their owners */

    share_structure structure; /* with HAS_NOTHING, the rank's rows are one block */
    bool blocks_ordered;       /* a filter has chosen the order inside the blocks */
    block_set blocks;
    block_set cores; /* the blocks before subdomains_grow() added overlap; else empty */
    near_null_space near_null;
} share;

/* What the preconditioner needs of a share. */
typedef struct {
    bool overlap;       /* the blocks are those of the stream's cover, if it has one */
    bool nodes;         /* the nodes and the near-null space, for multigrid */
    bool ignore_blocks; /* the stream's blocks are of no use, and must not part a node's unknowns */
    const char *coordinates, *near_null; /* the files that the user named, or NULL */
} share_request;

/* Send the rows of a stream from input_read() to their owners. The stream is changed, and must
 * outlive the share. Collective. Start from *sh = {0}, and call share_free() whatever the status.
 */
mmk_status share_make(mmk_context *ctx, mmk_stream *stream, const share_request *request,
                      share *sh);
/* Free all but the stream. */
void share_free(share *sh);

/* Scatter vectors that rank 0 has whole, in the user's numbering: on each rank they are replaced by
 * their rows names[0..count). If rank 0 has none, nothing changes. Collective; fails if they are
 * complex and PETSc is real. */
mmk_status share_scatter(mmk_context *ctx, mmk_index count, const mmk_index *names,
                         matrix *vectors);
/* Gather the owned rows of x into *whole on rank 0, in the user's numbering. On the other ranks
 * *whole has no rows. The caller frees it. Collective. */
mmk_status share_gather(mmk_context *ctx, const share *sh, const matrix *x, matrix *whole);

#endif
