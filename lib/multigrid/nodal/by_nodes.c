#include "multigrid/nodal/by_nodes.h"

#include <stdlib.h>

#include "base/threads.h"
#include "sparse/adjacency.h"

enum { MAX_SLOTS_PER_UNKNOWN = 2, LOOKAHEAD = 2 };

static double complex entry_at(const matrix *a, mmk_offset p)
{
    const double *value = a->value;
    return a->field == MMK_REAL ? value[p] : value[2 * p] + value[2 * p + 1] * I;
}

/* The turn undoes half the mean of twice the phase, so that negated rows do not cancel the rest. */
double complex real_turn(const matrix *a)
{
    double complex sum = 0;
    for (mmk_index i = 0; a->field == MMK_COMPLEX && i < a->rows; i++) {
        mmk_offset p = matrix_find(a, i, i);
        double complex phase =
            p < 0 || matrix_is_zero(a, p) ? 0 : entry_at(a, p) / matrix_magnitude(a, p);
        sum += phase * phase;
    }
    return cimag(sum) == 0 && creal(sum) >= 0 ? 1 : conj(csqrt(sum / cabs(sum)));
}

/* Number the nodes breadth first, through the longest row of each. `slot` comes with the layout's
 * nodes, of which there are `count`, and leaves with those that have an unknown in A. */
static mmk_status order_nodes(mmk_context *ctx, const matrix *a, mmk_index count, mmk_index *slot,
                              node_arrangement *how)
{
    mmk_index *row = NEW(3 * (int64_t)count, mmk_index), size = 0;
    if (!row)
        return OUT_OF_MEMORY(ctx);
    mmk_index *number = row + count, *queue = number + count;
    const uint32_t b = (uint32_t)how->size;
    memset(row, -1, 2 * (size_t)count * sizeof *row);
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_index *longest = &row[(uint32_t)slot[i] / b];
        if (*longest < 0 ||
            a->start[i + 1] - a->start[i] > a->start[*longest + 1] - a->start[*longest])
            *longest = i;
    }

    for (mmk_index seed = 0, head = 0; seed < count; seed++) {
        if (row[seed] >= 0 && number[seed] < 0)
            queue[number[seed] = size++] = row[seed];
        for (; head < size; head++) {
            adjacency_prefetch(&(adjacency){a->rows, a->start, a->index}, queue + head,
                               size - head);
            for (mmk_offset p = a->start[queue[head]]; p < a->start[queue[head] + 1]; p++) {
                uint32_t node = (uint32_t)slot[a->index[p]] / b;
                if (number[node] < 0)
                    queue[number[node] = size++] = row[node];
            }
        }
    }
    for (mmk_index i = 0; i < a->rows; i++)
        slot[i] = number[slot[i] / how->size] * how->size + slot[i] % how->size;
    how->nodes = size;
    free(row);
    return MMK_OK;
}

/* The scalings that A has been through are undone, so B is symmetric if the user's matrix is.
 * Returns false if the diagonal has a zero. */
static bool scale_diagonal(mmk_context *ctx, const matrix *a, const transformation *made,
                           double *left, double *right)
{
    double complex turn = real_turn(a);
    bool regular = true;
#pragma omp parallel for schedule(static) reduction(&& : regular) num_threads(team_size(ctx, matrix_entries(a) / 4))
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset p = matrix_find(a, i, i);
        double diagonal = p < 0 ? 0 : creal(turn * entry_at(a, p));
        regular = regular && diagonal != 0;
        double root = 1 / sqrt(fabs(diagonal));
        double skew = sqrt(column_factor(made, i)) / sqrt(row_factor(made, i));
        left[i] = copysign(root * skew, diagonal);
        right[i] = root / skew;
    }
    return regular;
}

mmk_status arrange_by_nodes(mmk_context *ctx, arena *memory, const matrix *a,
                            const node_ancestry *from, node_arrangement *how)
{
    const node_layout *layout = from->layout;
    mmk_index *slot = ARENA_NEW(memory, a->rows, mmk_index), count = layout->count;
    double *left = ARENA_NEW(memory, a->rows, double), *right = ARENA_NEW(memory, a->rows, double);
    *how = (node_arrangement){0};
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++) {
        if (count >= INT32_MAX / MAX_NODE)
            return MMK_OK;
        slot[i] = layout->slot[permuted(from->made.col_perm, i)];
        slot[i] = slot[i] == NO_SLOT ? count++ * layout->size : slot[i];
    }

    *how = (node_arrangement){layout->size, .slot = slot, left, right};
    TRY(order_nodes(ctx, a, count, slot, how));
    if (!scale_diagonal(ctx, a, &from->made, left, right) ||
        (int64_t)how->nodes * how->size > (int64_t)MAX_SLOTS_PER_UNKNOWN * a->rows)
        how->size = 0;
    return MMK_OK;
}

/* What an entry needs to know of its column, in one place. */
typedef struct {
    mmk_index node, offset; /* the second is that of its column in an accumulated block */
    double right;
} column_target;

typedef struct {
    const matrix *a;
    const node_arrangement *how;
    double complex turn;
    mmk_index *unknown; /* of each slot, or -1 */
    column_target *target;
} gathering;

static void prefetch_row(const matrix *a, mmk_index i)
{
    enum { LINE = 8 }; /* doubles */
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p += LINE) {
        __builtin_prefetch(a->index + p);
        __builtin_prefetch((const char *)a->value + (size_t)p * field_size(a->field));
    }
}

static void sum_node_rows(const void *data, mmk_index node, block_accumulator *row,
                          block_accumulator *spare)
{
    (void)spare;
    const gathering *g = data;
    const matrix *a = g->a;
    const int size = g->how->size;
    const mmk_index *unknown = g->unknown + (ptrdiff_t)node * size;
    accumulated_block(row, node);
    for (int c = 0; c < size; c++) {
        if (node + LOOKAHEAD < g->how->nodes && unknown[LOOKAHEAD * size + c] >= 0)
            prefetch_row(a, unknown[LOOKAHEAD * size + c]);
        mmk_index i = unknown[c];
        if (i < 0) {
            ((double *)accumulated_block(row, node))[c * 4 * quads_in(size) + c] = 1;
            continue;
        }
        for (mmk_offset p = a->start[i], end = a->start[i + 1]; p < end; p++) {
            double x = a->field == MMK_REAL ? ((const double *)a->value)[p]
                                            : creal(g->turn * entry_at(a, p));
            column_target to = g->target[a->index[p]];
            if (x != 0)
                ((double *)accumulated_block(row, to.node))[to.offset + c] =
                    scaled(x, g->how->left[i], to.right);
        }
    }
}

mmk_status gather_by_nodes(mmk_context *ctx, arena *memory, const matrix *a,
                           const node_arrangement *how, block_matrix *b)
{
    const int size = how->size;
    arena scratch = {0};
    gathering g = {a, how, real_turn(a), ARENA_NEW(&scratch, (int64_t)how->nodes * size, mmk_index),
                   ARENA_NEW(&scratch, a->rows, column_target)};
    mmk_status status = scratch.failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
    if (status == MMK_OK)
        memset(g.unknown, -1, (size_t)how->nodes * (size_t)size * sizeof *g.unknown);
    for (mmk_index i = 0; status == MMK_OK && i < a->rows; i++) {
        mmk_index slot = how->slot[i];
        status = g.unknown[slot] < 0 ? MMK_OK : MMK_BAD_INPUT;
        g.unknown[slot] = i;
        g.target[i] = (column_target){slot / size, slot % size * 4 * quads_in(size), how->right[i]};
    }

    block_recipe recipe = {
        how->nodes, how->nodes,   .height = size, size, .work = matrix_entries(a),
        .data = &g, sum_node_rows};
    if (status == MMK_OK)
        status = block_matrix_from_rows(ctx, memory, &recipe, b);
    arena_free(&scratch);
    return status;
}
