#include "owners.h"

#include <stdlib.h>

#include "star_forest.h"

/* If the file's own order cuts no more than this fraction of the entries, a partitioner is unlikely
 * to repay its time. The value is a rule of thumb; mmsolve-mpi(1) states it. */
static const double SMALL_CUT = 0.02;
/* Fewer rows a rank than this are not worth partitioning, and may make a partitioner fail. */
enum { MIN_ROWS_TO_PARTITION = 16 };

void owners_of_blocks(const matrix *members, mmk_index *owner)
{
    /* Divide the list of all members evenly, and give a block to the rank that gets its middle. */
    for (mmk_index k = 0; k < members->rows; k++) {
        double middle = (double)(members->start[k] + members->start[k + 1]) / 2;
        owner[k] = (mmk_index)(middle / (double)matrix_entries(members) * world_size());
    }
}

mmk_status owners_by_blocks(mmk_context *ctx, const mmk_stream *s, const matrix *members,
                            const mmk_index *block_owner, mmk_index *owner)
{
    mmk_index n = s->body.cols, owned = world_rank() == 0 ? n : 0, *all = NEW(owned, mmk_index);
    if (!all)
        return OUT_OF_MEMORY(ctx);

    /* Rank 0 lists the owner of every row. A block's core is its members from round 0. */
    const mmk_index *round = members->value;
    for (mmk_index k = 0; k < members->rows; k++)
        for (mmk_offset p = members->start[k]; p < members->start[k + 1]; p++)
            if (round[p] == 0)
                all[members->index[p]] = block_owner[k];

    /* Each rank looks up its own rows there. */
    for (mmk_index i = 0, first = even_first(n, world_rank()); i < s->body.rows; i++)
        owner[i] = first + i;
    sf_look_up(owned, all, s->body.rows, owner);
    free(all);
    return MMK_OK;
}

/* The edge cut of the even layout: the fraction of the entries whose column another rank owns. */
static double edge_cut(const matrix *a)
{
    mmk_index first = even_first(a->cols, world_rank());
    int64_t counts[2] = {0, matrix_entries(a)};
    for (mmk_offset p = 0; p < matrix_entries(a); p++)
        counts[0] += a->index[p] < first || a->index[p] >= first + a->rows;
    MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return (double)counts[0] / fmax(1, (double)counts[1]);
}

/* Whether the rows' lengths vary by more than their mean, as in a power-law graph, which has no
 * small cut. Rows of the identity are left out, and a few dense ones count for little. */
static bool has_many_hubs(const matrix *a)
{
    int64_t sums[3] = {0}, longest = (int64_t)sqrt(a->cols);
    for (mmk_index i = 0; i < a->rows; i++) {
        int64_t length = a->start[i + 1] - a->start[i];
        length = length < 2 ? 0 : length < longest ? length : longest;
        sums[0] += length > 0;
        sums[1] += length;
        sums[2] += length * length;
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return (double)sums[0] * (double)sums[2] > 2 * (double)sums[1] * (double)sums[1];
}

/* The adjacency graph of A + A^T. */
static Mat symmetric_graph(const mmk_stream *s)
{
    Mat a = petsc_matrix(&s->body), transpose, graph;
    if (s->symmetry == SYMMETRY_GENERAL) {
        MatTranspose(a, MAT_INITIAL_MATRIX, &transpose);
        MatAXPY(a, 0.5, transpose, DIFFERENT_NONZERO_PATTERN);
        MatDestroy(&transpose);
    }
    MatConvert(a, MATMPIADJ, MAT_INITIAL_MATRIX, &graph);
    MatDestroy(&a);
    return graph;
}

/* One part for each rank, from the partitioner that PETSc's options choose. */
static void partition(mmk_context *ctx, const mmk_stream *s, mmk_index *owner)
{
    Mat graph = symmetric_graph(s);
    MatPartitioning partitioner;
    MatPartitioningType type;
    IS parts;
    const PetscInt *part;
    MatPartitioningCreate(PETSC_COMM_WORLD, &partitioner);
    MatPartitioningSetAdjacency(partitioner, graph);
    MatPartitioningSetFromOptions(partitioner);
    MatPartitioningSetNParts(partitioner, world_size());
    MatPartitioningGetType(partitioner, &type);
    log_message(ctx, MMK_DETAIL, "partitioning with %s", type);

    MatPartitioningApply(partitioner, &parts);
    ISGetIndices(parts, &part);
    for (mmk_index i = 0; i < s->body.rows; i++)
        owner[i] = (mmk_index)part[i];
    ISRestoreIndices(parts, &part);
    ISDestroy(&parts);
    MatPartitioningDestroy(&partitioner);
    MatDestroy(&graph);
}

void owners_by_partition(mmk_context *ctx, const mmk_stream *s, mmk_index *owner)
{
    bool asked = petsc_option(NULL, "-mat_partitioning_type");
    double cut = edge_cut(&s->body);
    log_message(ctx, MMK_DETAIL, "in the file's order, %.2g%% of the entries tie two ranks",
                100 * cut);
    for (mmk_index i = 0; i < s->body.rows; i++)
        owner[i] = world_rank();
    if (s->body.cols / world_size() >= MIN_ROWS_TO_PARTITION && cut > (asked ? 0 : SMALL_CUT) &&
        (asked || !has_many_hubs(&s->body)))
        partition(ctx, s, owner);
}
