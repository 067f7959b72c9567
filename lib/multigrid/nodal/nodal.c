/* Building the hierarchy. From each level's A and near-null vectors B come in turn
 *
 *     the aggregates of nodes       aggregate.c, on the norms of A's blocks
 *     P_0 and the next B            tentative.c
 *     the prolongation P            block_prolongation.c
 *     the next A = P^T A P          block_galerkin.c */
#include "multigrid/nodal/nodal.h"

#include <float.h>

#include "base/threads.h"
#include "multigrid/coarsest.h"
#include "multigrid/nodal/block_prolongation.h"
#include "sparse/symmetry.h"

/* A coarse matrix may have this many times the entries of the one before, and some to spare. Each
 * level has at most half the nodes, and from the second on the blocks stay the same. */
enum { MAX_FIRST_GROWTH = 2, MAX_GROWTH = 1, SPARE_BLOCKS = 1 << 10 };

/* The strength of node j for node i is ||D_i^-1/2 A_ij D_j^-1/2||_F, for A's scalar diagonal D. The
 * graph holds it negated, with the like norm of A_ii on its diagonal, as an M-matrix would. */
static mmk_status measure_strengths(mmk_context *ctx, arena *scratch, const block_matrix *a,
                                    matrix *graph)
{
    const int h = a->height;
    TRY(matrix_new_sparse(ctx, scratch, a->rows, a->rows, a->blocks, MMK_REAL, graph));
    double *reciprocal = ARENA_NEW(scratch, (int64_t)a->rows * h, double);
    if (!reciprocal)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++)
        graph->start[i + 1] = graph->start[i] + a->row[i].count;

#pragma omp parallel num_threads(team_size(ctx, block_matrix_entries(a)))
    {
#pragma omp for schedule(static)
        for (mmk_index i = 0; i < a->rows; i++) {
            const double *block = diagonal_block(a, i);
            for (int c = 0; c < h; c++)
                reciprocal[(ptrdiff_t)i * h + c] =
                    1 / larger(fabs(block[c * h + c]), NEGLIGIBLE_MASS);
        }
#pragma omp for schedule(static)
        for (mmk_index i = 0; i < a->rows; i++) {
            const double *x = a->row[i].value, *own = reciprocal + (ptrdiff_t)i * h;
            for (mmk_index k = 0; k < a->row[i].count; k++) {
                mmk_index j = graph->index[graph->start[i] + k] = a->row[i].index[k];
                double squares = 0;
                for (int c = 0; c < h; c++) {
                    double column = 0;
                    for (int r = 0; r < h; r++, x++)
                        column += own[r] * *x * *x;
                    squares += column * reciprocal[(ptrdiff_t)j * h + c];
                }
                ((double *)graph->value)[graph->start[i] + k] =
                    j == i ? sqrt(squares) + DBL_MIN : -sqrt(squares);
            }
        }
    }
    return MMK_OK;
}

/* The columns of P_0 are orthonormal, so every unknown of every level has a mass of 1. */
static mmk_status invert_level(mmk_context *ctx, arena *memory, arena *scratch,
                               const block_matrix *a, nodal_level *l)
{
    matrix entries;
    TRY(block_matrix_to_scalar(ctx, scratch, a, &entries));
    double *mass = ARENA_NEW(scratch, l->n, double), asymmetry = 0;
    if (!mass)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < l->n; i++) {
        mass[i] = 1;
        double *diagonal = (double *)entries.value + matrix_find(&entries, i, i);
        *diagonal = fabs(*diagonal) > NEGLIGIBLE_MASS ? *diagonal : 1;
        for (mmk_offset p = entries.start[i]; p < entries.start[i + 1]; p++)
            asymmetry = larger(
                asymmetry, entry_asymmetry(&entries, p, matrix_find(&entries, entries.index[p], i),
                                           SYMMETRY_SYMMETRIC));
    }
    return coarsest_invert(ctx, memory, &entries, mass, asymmetry <= NEGLIGIBLE_MASS, &l->inverse);
}

mmk_status nodal_add_level(mmk_context *ctx, arena *memory, arena *scratch, const block_matrix *a,
                           nodal_grids *g, matrix *graph)
{
    const multigrid_options *o = &g->options;
    nodal_level *l = &g->levels[g->count++];
    *l = (nodal_level){a->rows * a->height, .entries = block_matrix_entries(a)};
    log_message(ctx, MMK_DETAIL, "multigrid level %d has %d nodes of %d unknowns, and %.0f entries",
                g->count, a->rows, a->height, (double)l->entries);
    l->b = ARENA_ZEROED(memory, l->n, double);
    l->x = ARENA_NEW(memory, l->n, double);
    l->residual = ARENA_NEW(memory, l->n, double);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    if (g->keeps_matrices && g->count > 1)
        TRY(block_matrix_to_scalar(ctx, memory, a, &l->kept_a));
    if (l->n <= o->coarsest)
        return invert_level(ctx, memory, scratch, a, l);

    TRY(measure_strengths(ctx, scratch, a, graph));
    block_smoother *s = &l->smoother;
    *s = (block_smoother){o->smoother == SMOOTH_JACOBI, o->sweeps, .omega = o->omega};
    TRY(block_smoother_build(ctx, memory, a, &(adjacency){a->rows, graph->start, graph->index}, s));
    if (isnan(s->omega))
        s->omega = s->jacobi ? 4 / (3 * block_jacobi_radius(ctx, s, l->x, l->residual)) : 1;
    return MMK_OK;
}

mmk_status nodal_set_prolongation(mmk_context *ctx, arena *memory, const block_matrix *p,
                                  const matrix *columns, nodal_grids *g)
{
    nodal_level *l = &g->levels[g->count - 1];
    if (g->keeps_matrices)
        TRY(block_matrix_to_scalar(ctx, memory, p, &l->kept_p));
    TRY(pack_blocks(ctx, memory, p, ALL_BLOCKS, NULL, &l->p));
    return pack_transpose(ctx, memory, p, columns, &l->r);
}

mmk_status nodal_open_level(mmk_context *ctx, arena *memory, arena *scratch, nodal_grids *g,
                            nodal_source *source)
{
    matrix graph = {0};
    TRY(nodal_add_level(ctx, memory, scratch, &source->a, g, &graph));
    const nodal_level *l = &g->levels[g->count - 1];
    source->aggregation = (aggregates){0};
    if (l->inverse.value || g->count == MAX_GRID_LEVELS)
        return MMK_OK;

    double *diagonal = ARENA_NEW(scratch, graph.rows, double);
    if (!diagonal)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < graph.rows; i++)
        diagonal[i] = ((double *)graph.value)[matrix_find(&graph, i, i)];
    source->aggregation = (aggregates){diagonal, .theta = g->options.theta};
    source->omega = 4.0 / 3 / block_jacobi_radius(ctx, &l->smoother, l->x, l->residual);
    return aggregates_find(ctx, scratch, &graph, &source->aggregation);
}

/* Give the last level its P, and make the next level's matrix and vectors in `next`. That matrix
 * has no rows if there can be no further level. */
static mmk_status coarsen_level(mmk_context *ctx, arena *memory, arena *next,
                                const nodal_source *fine, node_vectors *vectors, nodal_grids *g,
                                block_matrix *coarse)
{
    node_vectors q, given = *vectors;
    TRY(tentative_prolongation(ctx, next, &fine->aggregation, &given, &q, vectors));
    const nodal_level *l = &g->levels[g->count - 1];
    smoothing how = {&fine->a, l->smoother.inverse, fine->omega, &fine->aggregation, &q,
                     vectors,  MAX_ROW_WIDTH};
    mmk_offset allowed = (g->count == 1 ? MAX_FIRST_GROWTH : MAX_GROWTH) * l->entries;

    /* While P^T A P has too many entries, narrow P. */
    mmk_status status = MMK_OK;
    for (; status == MMK_OK && how.width > 0 && !coarse->row; how.width /= 2) {
        arena scratch = {0};
        block_matrix p;
        matrix columns;
        status = smooth_prolongation(ctx, &scratch, &how, &p);
        if (status == MMK_OK)
            status = block_matrix_columns(ctx, &scratch, &p, &columns);
        if (status == MMK_OK)
            status = block_galerkin_product(ctx, next, &fine->a, &p, &columns,
                                            allowed / q.count / q.count + SPARE_BLOCKS, coarse);
        if (status == MMK_OK && coarse->row)
            status = nodal_set_prolongation(ctx, memory, &p, &columns, g);
        arena_free(&scratch);
    }
    return status;
}

mmk_status nodal_coarsen(mmk_context *ctx, arena *memory, const nodal_source *finest,
                         const node_vectors *vectors, nodal_grids *g)
{
    nodal_source source = *finest;
    node_vectors b = *vectors;
    arena held = {0}; /* the source and the vectors, below the finest level */
    mmk_status status = MMK_OK;
    g->count = 1;
    while (status == MMK_OK && source.aggregation.count > 0) {
        arena next = {0};
        nodal_source coarse = {0};
        status = coarsen_level(ctx, memory, &next, &source, &b, g, &coarse.a);
        arena_free(&held);
        held = next;
        source = coarse;
        if (status == MMK_OK && source.a.row)
            status = nodal_open_level(ctx, memory, &held, g, &source);
    }
    arena_free(&held);
    return status;
}

static void cycle_at(mmk_context *ctx, const nodal_grids *g, int k, bool from_zero)
{
    const nodal_level *l = &g->levels[k], *next = l + 1;
    if (l->inverse.value) {
        coarsest_solve(&l->inverse, l->b, l->x);
        return;
    }

    block_presmooth(ctx, &l->smoother, from_zero, l->b, l->x, l->residual);
    if (k + 1 < g->count) {
        packed_multiply(ctx, &l->r, 1, l->residual, false, next->b); /* b_c = P^T r */
        cycle_at(ctx, g, k + 1, true);
        /* A second visit must not make the coarser levels cost more than this one. */
        if (g->options.cycle == W_CYCLE && !next->inverse.value && 2 * next->entries <= l->entries)
            cycle_at(ctx, g, k + 1, false);
        packed_multiply(ctx, &l->p, 1, next->x, true, l->x); /* x += P x_c */
    }
    block_postsmooth(ctx, &l->smoother, l->b, l->x, l->residual);
}

void nodal_cycle(mmk_context *ctx, const nodal_grids *g)
{
    cycle_at(ctx, g, 0, true);
}
