#include "share.h"

#include <stdlib.h>
#include <string.h>

#include "order/partition.h"
#include "owners.h"
#include "precond/precondition.h"
#include "rows.h"
#include "sparse/permute.h"

/* The attachments of which each rank gets its part. They are all in the user's numbering. */
static const struct scattered {
    const char *name;
    bool by_unknowns; /* its rows go with the columns of A, not the rows */
    bool with_ghosts;
} scattered[] = {
    {.name = "row-scale"},
    {.name = "col-scale", .by_unknowns = true, .with_ghosts = true},
    {.name = "rhs"},
    {.name = "solution", .by_unknowns = true},
};
enum { SCATTERED_COUNT = sizeof scattered / sizeof *scattered };

/* The workspace for moving from the even layout, in which the rows were read, to their owners. */
typedef struct {
    arena memory;
    mmk_index even_rows; /* this rank's count in the even layout */
    mmk_index *owner;    /* of each of those rows */
    mmk_index *origin;   /* the stream's number for each row that this rank ends up owning */
    geometry geometry;
    node_map nodes; /* its size is 0 if they were not looked for */
} redistribution;

/* Only rank 0 has the attachments and the history, so it tells the others what they say. */
static void broadcast_structure(share *sh, bool overlap)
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

/* Send each block to one rank, and make that rank the owner of the rows in the block's core. */
static mmk_status distribute_blocks(mmk_context *ctx, share *sh, redistribution *p)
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

    /* With no columns counted as owned, rows_localise() lists the whole subdomain. */
    mmk_status status = rows_move(ctx, members, owner, &numbers);
    free(numbers);
    TRY(status);
    return rows_localise(ctx, &sh->memory, members, 0, 0, &sh->blocks.subdomain);
}

/* The owned rows as a single block, or no block on a rank that has no rows. */
static mmk_status make_one_block(mmk_context *ctx, share *sh)
{
    block_set *b = &sh->blocks;
    TRY(matrix_new_sparse(ctx, NULL, sh->rows > 0, sh->rows, sh->rows, MMK_INTEGER, &b->members));
    b->subdomain = (index_list){sh->rows, ARENA_NEW(&sh->memory, sh->rows, mmk_index)};
    if (!b->subdomain.items)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < sh->rows; i++) {
        b->members.index[i] = i;
        ((mmk_index *)b->members.value)[i] = 0;
        b->subdomain.items[i] = sh->first + i;
    }
    return MMK_OK;
}

/* From the stream's numbering to the global one, in the body and the blocks. */
static mmk_status renumber(mmk_context *ctx, share *sh, redistribution *p)
{
    int same = true;
    for (mmk_index i = 0; i < sh->rows; i++)
        same = same && p->origin[i] == sh->first + i;
    MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    if (same)
        return MMK_OK;

    /* Invert `origin`: global[s] is the global number of the stream's row s, in the even layout. */
    mmk_index *mine = ARENA_NEW(&p->memory, sh->rows, mmk_index);
    mmk_index *global = ARENA_NEW(&p->memory, p->even_rows, mmk_index);
    if (p->memory.failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < sh->rows; i++)
        mine[i] = sh->first + i;
    PetscSF sf = sf_create(p->even_rows, sh->rows, p->origin);
    sf_reduce(sf, MMK_INTEGER, mine, global);
    PetscSFDestroy(&sf);

    matrix *a = &sh->stream->body;
    sf_look_up(p->even_rows, global, matrix_entries(a), a->index);
    sf_look_up(p->even_rows, global, sh->blocks.subdomain.count, sh->blocks.subdomain.items);
    for (mmk_index i = 0; i < sh->rows; i++)
        matrix_sort_row(a, i);
    return MMK_OK;
}

/* names[i] = perm[origin[i]], the user's number for each owned row. Only rank 0 has the
 * permutation, which is the identity if it is absent. */
static void find_user_numbers(const share *sh, const char *permutation, const mmk_index *origin,
                              mmk_index *names)
{
    const mmk_index *list = stream_values(sh->stream, permutation);
    int present = list != NULL;
    MPI_Bcast(&present, 1, MPI_INT, 0, MPI_COMM_WORLD);
    memcpy(names, origin, (size_t)sh->rows * sizeof *names);
    if (present)
        sf_look_up(list ? sh->n : 0, list, sh->rows, names);
}

/* Give the body local columns, link the ghosts to their owners, and find the user's numbers. */
static mmk_status find_ghosts(mmk_context *ctx, share *sh, redistribution *p)
{
    matrix *a = &sh->stream->body;
    index_list ghosts;
    TRY(rows_localise(ctx, &p->memory, a, sh->first, sh->first + sh->rows, &ghosts));
    sh->ghosts = sf_create(sh->rows, ghosts.count, ghosts.items);

    sh->row_names = ARENA_NEW(&sh->memory, a->rows, mmk_index);
    sh->column_names = ARENA_NEW(&sh->memory, a->cols, mmk_index);
    if (sh->memory.failed)
        return OUT_OF_MEMORY(ctx);
    find_user_numbers(sh, "row-perm", p->origin, sh->row_names);
    find_user_numbers(sh, "col-perm", p->origin, sh->column_names);
    sf_broadcast(sh->ghosts, MMK_INTEGER, sh->column_names, sh->column_names + sh->rows);
    return MMK_OK;
}

static bool is_scattered(const char *name)
{
    for (const struct scattered *v = scattered; v < scattered + SCATTERED_COUNT; v++)
        if (strcmp(name, v->name) == 0)
            return true;
    return false;
}

static mmk_status scatter_attachment(mmk_context *ctx, mmk_stream *s, const char *name,
                                     mmk_index count, const mmk_index *names)
{
    const matrix *whole = stream_matrix(s, name);
    matrix vectors = whole ? *whole : (matrix){0};
    vectors.borrowed = true;
    TRY(share_scatter(ctx, count, names, &vectors));
    return vectors.value ? stream_attach(ctx, s, name, &vectors, NULL, false) : MMK_OK;
}

/* Each rank gets its part of the scalings and the vectors, and nothing else is kept. */
static mmk_status scatter_attachments(mmk_context *ctx, const share *sh)
{
    mmk_stream *s = sh->stream;
    stream_keep(s, is_scattered);
    for (const struct scattered *v = scattered; v < scattered + SCATTERED_COUNT; v++)
        TRY(scatter_attachment(ctx, s, v->name, v->with_ghosts ? s->body.cols : sh->rows,
                               v->by_unknowns ? sh->column_names : sh->row_names));
    return MMK_OK;
}

/* Files that the user named are checked even if the method has no use for them. */
static mmk_status find_nodes(mmk_context *ctx, const share_request *request, share *sh,
                             redistribution *p)
{
    bool named = request->coordinates || request->near_null;
    if (request->nodes || named)
        TRY(geometry_load(ctx, sh->stream, request->coordinates, request->near_null, &p->geometry));
    if (!request->nodes) {
        if (named)
            log_message(ctx, MMK_WARNING, "--%s is for GAMG, which is not in use",
                        request->near_null ? "near-null" : "coordinates");
        return MMK_OK;
    }
    TRY(node_map_find(ctx, &p->memory, sh->stream, &p->geometry.coordinates, &p->nodes));
    if (p->nodes.size > 1 && request->ignore_blocks)
        sh->structure = HAS_NOTHING;
    return MMK_OK;
}

static mmk_status distribute(mmk_context *ctx, share *sh, redistribution *p)
{
    bool whole_nodes = p->nodes.size > 1 && sh->structure == HAS_NOTHING;

    /* Choose the owners. */
    matrix *a = &sh->stream->body;
    if (!(p->owner = ARENA_NEW(&p->memory, a->rows, mmk_index)))
        return OUT_OF_MEMORY(ctx);
    if (sh->structure == HAS_NOTHING)
        owners_by_partition(ctx, sh->stream, p->owner);
    else
        TRY(distribute_blocks(ctx, sh, p));
    if (whole_nodes)
        TRY(nodes_unite(ctx, sh->stream, &p->nodes, p->owner));

    /* Send them their rows, which fixes the global numbering. */
    TRY(rows_move(ctx, a, p->owner, &p->origin));
    if (whole_nodes)
        TRY(nodes_interleave(ctx, sh->stream, &p->nodes, p->origin));
    sh->rows = a->rows;
    sh->first = (mmk_index)ranks_exscan(a->rows);
    TRY(renumber(ctx, sh, p));
    if (sh->structure == HAS_NOTHING)
        TRY(make_one_block(ctx, sh));

    /* PETSc takes its copy while the columns are still global. */
    sh->body = petsc_matrix(a);
    TRY(find_ghosts(ctx, sh, p));
    if (p->nodes.size > 0)
        TRY(near_null_make(ctx, &sh->memory, &p->geometry, &p->nodes, sh->n, sh->rows,
                           sh->column_names, whole_nodes, &sh->near_null));
    return scatter_attachments(ctx, sh);
}

mmk_status share_make(mmk_context *ctx, mmk_stream *stream, const share_request *request, share *sh)
{
    sh->stream = stream;
    sh->n = stream->body.cols;
    broadcast_structure(sh, request->overlap);
    redistribution p = {.even_rows = stream->body.rows};
    mmk_status status = find_nodes(ctx, request, sh, &p);
    if (status == MMK_OK)
        status = distribute(ctx, sh, &p);
    geometry_free(&p.geometry);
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
