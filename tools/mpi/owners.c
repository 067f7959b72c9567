#include "owners.h"

#include <stdlib.h>

#include "route.h"

/* With so few entries between the ranks as the file lies, a partitioner cannot repay its time. */
static const double SMALL_CUT = 0.02;
/* Fewer rows on a rank than this are not worth partitioning, and may trip a partitioner. */
enum { FEW_ROWS = 16 };

void owners_of_blocks(const matrix *members, mmk_index *owner)
{
    for (mmk_index k = 0; k < members->rows; k++) {
        double middle = (double)(members->start[k] + members->start[k + 1]) / 2;
        owner[k] = (mmk_index)(middle / (double)matrix_entries(members) * rank_count());
    }
}

mmk_status owners_by_blocks(mmk_context *ctx, const mmk_stream *s, const matrix *members,
                            const mmk_index *block_owner, mmk_index *owner)
{
    mmk_index n = s->body.cols, held = rank_number() == 0 ? n : 0, *all = NEW(held, mmk_index);
    if (!all)
        return OUT_OF_MEMORY(ctx);
    const mmk_index *round = members->value;
    for (mmk_index k = 0; k < members->rows; k++)
        for (mmk_offset p = members->start[k]; p < members->start[k + 1]; p++)
            if (round[p] == 0)
                all[members->index[p]] = block_owner[k];
    for (mmk_index i = 0, first = even_first(n, rank_number()); i < s->body.rows; i++)
        owner[i] = first + i;
    route_look_up(held, all, s->body.rows, owner);
    free(all);
    return MMK_OK;
}

/* The share of the entries that tie one rank to another. */
static double present_cut(const matrix *a)
{
    mmk_index first = even_first(a->cols, rank_number());
    int64_t counts[2] = {0, matrix_entries(a)};
    for (mmk_offset p = 0; p < matrix_entries(a); p++)
        counts[0] += a->index[p] < first || a->index[p] >= first + a->rows;
    MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return (double)counts[0] / fmax(1, (double)counts[1]);
}

static Mat symmetric_graph(const mmk_stream *s)
{
    Mat a = toolkit_matrix(&s->body), transpose, graph;
    if (s->symmetry == SYMMETRY_GENERAL) {
        MatTranspose(a, MAT_INITIAL_MATRIX, &transpose);
        MatAXPY(a, 0.5, transpose, DIFFERENT_NONZERO_PATTERN);
        MatDestroy(&transpose);
    }
    MatConvert(a, MATMPIADJ, MAT_INITIAL_MATRIX, &graph);
    MatDestroy(&a);
    return graph;
}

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
    MatPartitioningSetNParts(partitioner, rank_count());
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
    bool asked = toolkit_option(NULL, "-mat_partitioning_type");
    double cut = present_cut(&s->body);
    log_message(ctx, MMK_DETAIL, "in the file's order, %.2g%% of the entries tie two ranks",
                100 * cut);
    for (mmk_index i = 0; i < s->body.rows; i++)
        owner[i] = rank_number();
    if (s->body.cols / rank_count() >= FEW_ROWS && cut > (asked ? 0 : SMALL_CUT))
        partition(ctx, s, owner);
}
