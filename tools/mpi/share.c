#include "share.h"

#include <stdlib.h>
#include <string.h>

#include "order/partition.h"
#include "owners.h"
#include "precond/precondition.h"
#include "rows.h"
#include "sparse/permute.h"

/* What is needed only while the share is made. */
typedef struct {
    arena memory;
    mmk_index even_rows;
    mmk_index *owner;  /* of each row as it was read */
    mmk_index *origin; /* the stream's number for each row as it ends up */
} placing;

static void learn_structure(share *sh, bool overlap)
{
    const mmk_stream *s = sh->stream;
    precond_setup setup = {0};
    int facts[2] = {overlap && stream_attachment(s, "cover") ? HAS_COVER
                    : stream_attachment(s, "blocks")         ? HAS_BLOCKS
                                                             : HAS_NOTHING};
    setup_from_stream(s, &setup);
    facts[1] = setup.blocks_ordered;
    MPI_Bcast(facts, 2, MPI_INT, 0, MPI_COMM_WORLD);
    sh->structure = (share_structure)facts[0];
    sh->blocks_ordered = facts[1];
}

/* Each block goes to one rank, with the rows of its core. */
static mmk_status place_blocks(mmk_context *ctx, share *sh, placing *p)
{
    const matrix *structure =
        stream_matrix(sh->stream, sh->structure == HAS_COVER ? "cover" : "blocks");
    matrix *members = &sh->blocks.members;
    TRY(structure ? list_members(ctx, NULL, structure, members)
                  : matrix_new_sparse(ctx, NULL, 0, sh->n, 0, MMK_INTEGER, members));
    mmk_index *owner = ARENA_NEW(&p->memory, members->rows, mmk_index), *numbers;
    if (!owner)
        return OUT_OF_MEMORY(ctx);
    owners_of_blocks(members, owner);
    TRY(owners_by_blocks(ctx, sh->stream, members, owner, p->owner));
    mmk_status status = rows_move(ctx, members, owner, &numbers);
    free(numbers);
    TRY(status);
    return rows_localise(ctx, &sh->memory, members, 0, 0, &sh->blocks.reach);
}

static mmk_status make_one_block(mmk_context *ctx, share *sh)
{
    block_set *b = &sh->blocks;
    TRY(matrix_new_sparse(ctx, NULL, sh->rows > 0, sh->rows, sh->rows, MMK_INTEGER, &b->members));
    b->reach = (index_list){sh->rows, ARENA_NEW(&sh->memory, sh->rows, mmk_index)};
    if (!b->reach.items)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < sh->rows; i++) {
        b->members.index[i] = i;
        ((mmk_index *)b->members.value)[i] = 0;
        b->reach.items[i] = sh->first + i;
    }
    return MMK_OK;
}

/* From the stream's numbering to the global one, in the body and the blocks. */
static mmk_status renumber(mmk_context *ctx, share *sh, placing *p)
{
    int same = true;
    for (mmk_index i = 0; i < sh->rows; i++)
        same = same && p->origin[i] == sh->first + i;
    MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    if (same)
        return MMK_OK;
    mmk_index *mine = ARENA_NEW(&p->memory, sh->rows, mmk_index);
    mmk_index *global = ARENA_NEW(&p->memory, p->even_rows, mmk_index);
    if (p->memory.failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < sh->rows; i++)
        mine[i] = sh->first + i;
    PetscSF home = route_new(p->even_rows, sh->rows, p->origin);
    route_store(home, MMK_INTEGER, mine, global);
    PetscSFDestroy(&home);
    matrix *a = &sh->stream->body;
    route_look_up(p->even_rows, global, matrix_entries(a), a->index);
    route_look_up(p->even_rows, global, sh->blocks.reach.count, sh->blocks.reach.items);
    for (mmk_index i = 0; i < sh->rows; i++)
        matrix_sort_row(a, i);
    return MMK_OK;
}

/* The stream's numbers, through one of its permutations. */
static void name_by(const share *sh, const char *permutation, const mmk_index *origin,
                    mmk_index *names)
{
    const mmk_index *list = stream_values(sh->stream, permutation);
    int present = list != NULL;
    MPI_Bcast(&present, 1, MPI_INT, 0, MPI_COMM_WORLD);
    memcpy(names, origin, (size_t)sh->rows * sizeof *names);
    if (present)
        route_look_up(list ? sh->n : 0, list, sh->rows, names);
}

static mmk_status find_ghosts(mmk_context *ctx, share *sh, placing *p)
{
    matrix *a = &sh->stream->body;
    index_list ghosts;
    TRY(rows_localise(ctx, &p->memory, a, sh->first, sh->first + sh->rows, &ghosts));
    sh->ghosts = route_new(sh->rows, ghosts.count, ghosts.items);
    sh->row_names = ARENA_NEW(&sh->memory, a->rows, mmk_index);
    sh->column_names = ARENA_NEW(&sh->memory, a->cols, mmk_index);
    if (sh->memory.failed)
        return OUT_OF_MEMORY(ctx);
    name_by(sh, "row-perm", p->origin, sh->row_names);
    name_by(sh, "col-perm", p->origin, sh->column_names);
    route_fetch(sh->ghosts, MMK_INTEGER, sh->column_names, sh->column_names + sh->rows);
    return MMK_OK;
}

static bool is_dealt(const char *name)
{
    return strstr(name, "-scale") || strcmp(name, "rhs") == 0 || strcmp(name, "solution") == 0;
}

static mmk_status deal(mmk_context *ctx, mmk_stream *s, const char *name, mmk_index count,
                       const mmk_index *names)
{
    const matrix *whole = stream_matrix(s, name);
    matrix vectors = whole ? *whole : (matrix){0};
    vectors.borrowed = true;
    TRY(share_deal(ctx, count, names, &vectors));
    return vectors.value ? stream_attach(ctx, s, name, &vectors, NULL, false) : MMK_OK;
}

/* Each rank gets its part of the scalings and the vectors, and nothing else is kept. */
static mmk_status deal_attachments(mmk_context *ctx, const share *sh)
{
    mmk_stream *s = sh->stream;
    stream_keep(s, is_dealt);
    TRY(deal(ctx, s, "row-scale", sh->rows, sh->row_names));
    TRY(deal(ctx, s, "col-scale", s->body.cols, sh->column_names));
    TRY(deal(ctx, s, "rhs", sh->rows, sh->row_names));
    return deal(ctx, s, "solution", sh->rows, sh->column_names);
}

static mmk_status place(mmk_context *ctx, share *sh, placing *p)
{
    matrix *a = &sh->stream->body;
    if (!(p->owner = ARENA_NEW(&p->memory, a->rows, mmk_index)))
        return OUT_OF_MEMORY(ctx);
    if (sh->structure == HAS_NOTHING)
        owners_by_partition(ctx, sh->stream, p->owner);
    else
        TRY(place_blocks(ctx, sh, p));
    TRY(rows_move(ctx, a, p->owner, &p->origin));
    sh->rows = a->rows;
    sh->first = (mmk_index)ranks_sum_before(a->rows);
    TRY(renumber(ctx, sh, p));
    if (sh->structure == HAS_NOTHING)
        TRY(make_one_block(ctx, sh));
    sh->body = toolkit_matrix(a);
    TRY(find_ghosts(ctx, sh, p));
    return deal_attachments(ctx, sh);
}

mmk_status share_make(mmk_context *ctx, mmk_stream *stream, bool overlap, share *sh)
{
    sh->stream = stream;
    sh->n = stream->body.cols;
    learn_structure(sh, overlap);
    placing p = {.even_rows = stream->body.rows};
    mmk_status status = place(ctx, sh, &p);
    free(p.origin);
    arena_free(&p.memory);
    return status;
}

void share_free(share *sh)
{
    MatDestroy(&sh->body);
    PetscSFDestroy(&sh->ghosts);
    matrix_free(&sh->blocks.members);
    matrix_free(&sh->cores.members);
    arena_free(&sh->memory);
}
