#include "near_null.h"

#include <string.h>

#include "io/formats/read.h"
#include "star_forest.h"

/* A vector that keeps less of its norm than this, once orthogonalised, depends on the others. */
static const double MIN_INDEPENDENT_SHARE = 1e-10;

typedef mmk_status array_taker(mmk_context *ctx, const char *name, const matrix *given, mmk_index n,
                               matrix *array);

static mmk_status take_attached(mmk_context *ctx, const mmk_stream *s, const char *name,
                                array_taker *take, matrix *array)
{
    const matrix *attached = stream_matrix(s, name);
    mmk_status status = attached ? take(ctx, name, attached, s->body.cols, array) : MMK_OK;
    if (status != MMK_BAD_INPUT)
        return status;
    log_message(ctx, MMK_WARNING, "passed over the attachment %s", ctx->message);
    return MMK_OK;
}

/* A flag overrules the attachments, so --coordinates is not shadowed by attached vectors. */
static mmk_status read_on_root(mmk_context *ctx, const mmk_stream *s, const char *coordinates,
                               const char *near_null, geometry *g)
{
    TRY(coordinates ? read_coordinates(ctx, coordinates, s->body.cols, &g->coordinates)
                    : take_attached(ctx, s, "coordinates", take_coordinates, &g->coordinates));
    if (near_null)
        return read_near_null(ctx, near_null, s->body.cols, &g->vectors);
    return coordinates ? MMK_OK : take_attached(ctx, s, "near-null", take_near_null, &g->vectors);
}

mmk_status geometry_load(mmk_context *ctx, const mmk_stream *s, const char *coordinates,
                         const char *near_null, geometry *g)
{
    *g = (geometry){0};
    return ranks_agree(ctx, world_rank() == 0 ? read_on_root(ctx, s, coordinates, near_null, g)
                                              : MMK_OK);
}

void geometry_free(geometry *g)
{
    matrix_free(&g->coordinates);
    matrix_free(&g->vectors);
}

static double *column_of(const matrix *a, int k)
{
    return a->value ? (double *)a->value + (mmk_offset)k * a->rows : NULL;
}

/* mine = whole(names, :), for a real array that rank 0 has. */
static mmk_status fetch_rows(mmk_context *ctx, arena *memory, const matrix *whole, mmk_index count,
                             const mmk_index *names, matrix *mine)
{
    int cols = whole->cols;
    MPI_Bcast(&cols, 1, MPI_INT, 0, MPI_COMM_WORLD);
    TRY(matrix_new_dense(ctx, memory, count, cols, MMK_REAL, mine));
    PetscSF sf = sf_create(whole->rows, count, names);
    for (int k = 0; k < cols; k++)
        sf_broadcast(sf, MMK_REAL, column_of(whole, k), column_of(mine, k));
    PetscSFDestroy(&sf);
    return MMK_OK;
}

/* Move the centroid to the origin. Far from it, a rotation is nearly a translation. */
static void centre(matrix *coordinates)
{
    for (int d = 0; d < coordinates->cols; d++) {
        double *x = column_of(coordinates, d), mean = 0;
        for (mmk_index i = 0; i < coordinates->rows; i++)
            mean += x[i] / coordinates->rows;
        for (mmk_index i = 0; i < coordinates->rows; i++)
            x[i] -= mean;
    }
}

/* The modes of a body whose row i lies at the point x(i, :): a translation along each axis, and for
 * each plane (p, q) the rotation u_p = -x_q, u_q = x_p. That also turns a shell's node by 1 about
 * the third axis. With no x there are only the constants, one for each component. */
static mmk_status make_modes(mmk_context *ctx, arena *memory, int size, mmk_index rows,
                             const matrix *x, near_null_space *space)
{
    int dim = x->cols, translations = dim ? dim : size, rotations = dim * (dim - 1) / 2;
    matrix *modes = &space->modes;
    TRY(matrix_new_dense(ctx, memory, rows, translations + rotations, MMK_REAL, modes));
    for (mmk_index i = 0; i < rows; i++) {
        int c = space->slot[i] % size;
        for (int k = 0; k < translations; k++)
            column_of(modes, k)[i] = c == k;
        for (int p = 0; p < rotations; p++) {
            int q = (p + 1) % dim, axis = (p + 2) % 3;
            column_of(modes, translations + p)[i] = c == p   ? -column_of(x, q)[i]
                                                    : c == q ? column_of(x, p)[i]
                                                             : c == 3 + axis;
        }
    }
    return MMK_OK;
}

static mmk_status make_rigid_body_modes(mmk_context *ctx, arena *memory, geometry *g, int size,
                                        mmk_index rows, near_null_space *space)
{
    arena scratch = {0};
    matrix x;
    mmk_index *node = ARENA_NEW(&scratch, rows, mmk_index);
    if (!node)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < rows; i++)
        node[i] = space->slot[i] == NO_NODE ? 0 : space->slot[i] / size;
    centre(&g->coordinates);
    mmk_status status = fetch_rows(ctx, &scratch, &g->coordinates, rows, node, &x);
    if (status == MMK_OK)
        status = make_modes(ctx, memory, size, rows, &x, space);
    arena_free(&scratch);
    return status;
}

mmk_status near_null_make(mmk_context *ctx, arena *memory, geometry *g, const node_map *map,
                          mmk_index n, mmk_index rows, const mmk_index *names, bool whole_nodes,
                          near_null_space *space)
{
    *space = (near_null_space){whole_nodes ? map->size : 1, map->constraints,
                               .slot = ARENA_NEW(memory, rows, mmk_index), .modes.rows = rows};
    if (!space->slot)
        return OUT_OF_MEMORY(ctx);
    memcpy(space->slot, names, (size_t)rows * sizeof *names);
    sf_look_up(world_rank() == 0 ? n : 0, map->slot, rows, space->slot);

    if (ranks_any(g->vectors.cols > 0)) {
        space->source = MODES_GIVEN;
        return fetch_rows(ctx, memory, &g->vectors, rows, names, &space->modes);
    }
    if (map->size == 1)
        return MMK_OK;
    space->source = map->fit_coordinates ? MODES_RIGID_BODY : MODES_TRANSLATIONS;
    return map->fit_coordinates ? make_rigid_body_modes(ctx, memory, g, map->size, rows, space)
                                : make_modes(ctx, memory, map->size, rows, &(matrix){0}, space);
}

/* v = mode k on the primal unknowns, divided by the scale and then by its largest entry. */
static void copy_mode(const near_null_space *space, int k, const double *scale, Vec v)
{
    const double *mode = column_of(&space->modes, k);
    PetscScalar *out;
    PetscReal largest;
    VecGetArrayWrite(v, &out);
    for (mmk_index i = 0, next = 0; i < space->modes.rows; i++)
        if (space->slot[i] != NO_NODE)
            out[next++] = scale ? mode[i] / scale[i] : mode[i];
    VecRestoreArrayWrite(v, &out);
    VecNorm(v, NORM_INFINITY, &largest);
    if (isnormal(largest))
        VecScale(v, 1 / largest);
}

/* Orthonormalise v against the basis, by Gram-Schmidt twice. Returns false if nothing is left. */
static bool orthonormalise(int count, const Vec *basis, Vec v)
{
    PetscReal before, after;
    VecNorm(v, NORM_2, &before);
    for (int k = 0; k < 2 * count; k++) {
        PetscScalar along;
        VecDot(v, basis[k % count], &along);
        VecAXPY(v, -along, basis[k % count]);
    }
    VecNormalize(v, &after);
    return after > MIN_INDEPENDENT_SHARE * before;
}

void near_null_attach(mmk_context *ctx, const near_null_space *space, const double *scale, Mat a)
{
    static const char *const sources[] = {[MODES_TRANSLATIONS] = "a constant for each component",
                                          [MODES_RIGID_BODY] = "the rigid-body modes",
                                          [MODES_GIVEN] = "as given"};
    if (space->source == MODES_NONE)
        return;
    PetscInt rows;
    MatGetLocalSize(a, &rows, NULL);
    for (mmk_index i = 0; i < space->modes.rows; i++)
        rows -= space->slot[i] != NO_NODE;
    if (ranks_any(rows != 0))
        return;
    MatSetBlockSize(a, space->block_size);

    Vec basis[MAX_NEAR_NULL];
    int count = 0;
    for (int k = 0; k < space->modes.cols; k++) {
        MatCreateVecs(a, &basis[count], NULL);
        copy_mode(space, k, scale, basis[count]);
        if (orthonormalise(count, basis, basis[count]))
            count++;
        else
            VecDestroy(&basis[count]);
    }
    if (count == 0)
        return;

    MatNullSpace near;
    MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count, basis, &near);
    MatSetNearNullSpace(a, near);
    MatNullSpaceDestroy(&near);
    for (int k = 0; k < count; k++)
        VecDestroy(&basis[k]);
    log_message(ctx, MMK_DETAIL, "GAMG gets a block size of %d, and %d near-null vector%s: %s",
                space->block_size, count, count == 1 ? "" : "s", sources[space->source]);
}
