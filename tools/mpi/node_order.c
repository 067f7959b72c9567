/* Keeping the unknowns of each node together: on one rank, and in consecutive rows. */
#include <stdlib.h>
#include <string.h>

#include "nodes.h"
#include "sparse/distinct.h"
#include "sparse/permute.h"
#include "star_forest.h"

/* For `count` unknowns, given by the stream's numbers, replace each with the number of its node's
 * first unknown; and give its component, unless that is NULL. A constraint is its own node. */
static mmk_status find_leaders(mmk_context *ctx, const mmk_stream *s, const node_map *map,
                               mmk_index count, mmk_index *unknown, mmk_index *component)
{
    const mmk_index *user = stream_values(s, "col-perm");
    mmk_index n = root_count(s), *first = NEW(n, mmk_index), *value = NEW(n, mmk_index);
    mmk_status status = first && value ? MMK_OK : OUT_OF_MEMORY(ctx);
    if (status == MMK_OK) {
        PetscSF sf = sf_create(n, count, unknown);
        for (mmk_index j = 0; j < n; j++) {
            mmk_index slot = map->slot[permuted(user, j)];
            value[j] = slot == NO_NODE ? 0 : slot % map->size;
            if (slot != NO_NODE && value[j] == 0)
                first[slot / map->size] = j;
        }
        if (component)
            sf_broadcast(sf, MMK_INTEGER, value, component);

        for (mmk_index j = 0; j < n; j++) {
            mmk_index slot = map->slot[permuted(user, j)];
            value[j] = slot == NO_NODE ? j : first[slot / map->size];
        }
        sf_broadcast(sf, MMK_INTEGER, value, unknown);
        PetscSFDestroy(&sf);
    }
    free(first);
    free(value);
    return status;
}

mmk_status nodes_unite(mmk_context *ctx, const mmk_stream *s, const node_map *map, mmk_index *owner)
{
    mmk_index rows = s->body.rows, *leader = NEW(rows, mmk_index);
    if (!leader)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0, first = even_first(s->body.cols, world_rank()); i < rows; i++)
        leader[i] = first + i;
    mmk_status status = find_leaders(ctx, s, map, rows, leader, NULL);
    if (status == MMK_OK) {
        sf_look_up(rows, owner, rows, leader);
        memcpy(owner, leader, (size_t)rows * sizeof *owner);
    }
    free(leader);
    return status;
}

static mmk_status interleave(mmk_context *ctx, arena *scratch, mmk_stream *s, const node_map *map,
                             mmk_index *origin)
{
    mmk_index rows = s->body.rows, *leader = ARENA_NEW(scratch, rows, mmk_index);
    mmk_index *component = ARENA_NEW(scratch, rows, mmk_index);
    mmk_index *place = ARENA_ZEROED(scratch, rows + 1, mmk_index);
    mmk_index *order = ARENA_NEW(scratch, rows, mmk_index);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    memcpy(leader, origin, (size_t)rows * sizeof *leader);
    TRY(find_leaders(ctx, s, map, rows, leader, component));

    /* A counting sort by the leader's row. The rows have arrived in ascending order of origin. */
    for (mmk_index i = 0; i < rows; i++) {
        leader[i] = sorted_position(rows, origin, leader[i]);
        place[leader[i] + 1]++;
    }
    for (mmk_index i = 0; i < rows; i++)
        place[i + 1] += place[i];
    bool moved = false;
    for (mmk_index i = 0; i < rows; i++) {
        order[place[leader[i]] + component[i]] = i;
        moved = moved || place[leader[i]] + component[i] != i;
    }
    if (!moved)
        return MMK_OK;

    matrix sorted;
    TRY(matrix_permute(ctx, NULL, &s->body, order, NULL, &sorted));
    stream_set_body(s, &sorted);
    for (mmk_index i = 0; i < rows; i++)
        order[i] = origin[order[i]];
    memcpy(origin, order, (size_t)rows * sizeof *origin);
    return MMK_OK;
}

mmk_status nodes_interleave(mmk_context *ctx, mmk_stream *s, const node_map *map, mmk_index *origin)
{
    arena scratch = {0};
    mmk_status status = interleave(ctx, &scratch, s, map, origin);
    arena_free(&scratch);
    return status;
}
