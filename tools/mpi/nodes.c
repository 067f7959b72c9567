#include "nodes.h"

#include "base/random.h"
#include "sparse/permute.h"
#include "star_forest.h"

enum {
    SAMPLE_ROWS = 256, /* a share of them then has a standard error of at most 1/32 */
    MAX_NODE_SIZE = 6, /* a shell has three displacements and then three rotations */
    MAX_DISPLACEMENTS = 3,
    MAX_COMPARED = 512 /* entries of a row, each with every other */
};

/* Constraints that fill this share of a range of unknowns are taken to own all of the range. */
static const double MIN_RANGE_SHARE = 0.9;
/* A sum under this share of its terms' weight counts as zero. A file of 6 digits stays below it. */
static const double ZERO_SUM = 1e-3;
/* The other components must have this share of a row's weight for their zero sum to mean much. */
static const double MIN_COUPLING = 0.02;

/* The sign of the real part of the diagonal entry in row i, which lies in column j; or 0. */
static mmk_index diagonal_sign(const matrix *a, mmk_index i, mmk_index j)
{
    mmk_offset p = matrix_find(a, i, j);
    if (p < 0 || matrix_magnitude(a, p) <= NEGLIGIBLE_PIVOT * matrix_row_max_abs(a, i))
        return 0;
    return creal(complex_entry(a, p)) > 0 ? 1 : -1;
}

/* On rank 0, sign[j] is that of the diagonal entry in the stream's column j. */
static mmk_status gather_signs(mmk_context *ctx, arena *scratch, const mmk_stream *s,
                               mmk_index **sign)
{
    const matrix *a = &s->body;
    mmk_index first = even_first(a->cols, world_rank());
    mmk_index *mine = ARENA_NEW(scratch, a->rows, mmk_index);
    mmk_index *place = ARENA_NEW(scratch, a->rows, mmk_index);
    *sign = ARENA_NEW(scratch, root_count(s), mmk_index);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++) {
        place[i] = first + i;
        mine[i] = diagonal_sign(a, i, first + i);
    }
    PetscSF sf = sf_create(root_count(s), a->rows, place);
    sf_reduce(sf, MMK_INTEGER, mine, *sign);
    PetscSFDestroy(&sf);
    return MMK_OK;
}

/* A pressure that is fixed by a row of the identity looks primal. So if the constraints nearly fill
 * a range, give them all of it, and also a lone unknown between it and either end. */
static void close_range(mmk_index n, mmk_index *slot)
{
    mmk_index low = n, high = -1, count = 0;
    for (mmk_index j = 0; j < n; j++) {
        if (slot[j] == NO_NODE) {
            low = count++ == 0 ? j : low;
            high = j;
        }
    }
    if (count < 2 || count < MIN_RANGE_SHARE * (high - low + 1))
        return;
    for (mmk_index j = low == 1 ? 0 : low; j <= (high == n - 2 ? n - 1 : high); j++)
        slot[j] = NO_NODE;
}

/* Number the primal unknowns from 0 in the user's order, and return how many constraints there are.
 * Those are field 2, or else the unknowns whose diagonal is zero or has the rarer sign. */
static mmk_index number_primal(const mmk_stream *s, const mmk_index *sign, mmk_index *slot)
{
    const mmk_index *field = stream_values(s, "fields"), *user = stream_values(s, "col-perm");
    mmk_index n = root_count(s), balance = 0, primal = 0;
    for (mmk_index j = 0; j < n; j++)
        balance += sign[j];
    for (mmk_index j = 0; j < n; j++) {
        bool constraint = sign[j] != (balance < 0 ? -1 : 1) || (field && field[j] == 1);
        slot[permuted(user, j)] = constraint ? NO_NODE : 0;
    }
    close_range(n, slot);
    for (mmk_index j = 0; j < n; j++)
        slot[j] = slot[j] == NO_NODE ? NO_NODE : primal++;
    return n - primal;
}

/* Some of this rank's rows, unscaled. A column is a primal unknown's number, or NO_NODE. The first
 * entry of each row is an extra zero, whose column is the row's own unknown. */
typedef struct {
    mmk_index rows;
    mmk_offset start[SAMPLE_ROWS + 1];
    mmk_index *column;
    double complex *value;
} row_sample;

/* Take one random row from each equal stretch of the matrix, whatever the number of ranks. */
static mmk_status copy_rows(mmk_context *ctx, arena *scratch, const matrix *a, row_sample *sample)
{
    mmk_index n = a->cols, first = even_first(n, world_rank()), chosen[SAMPLE_ROWS], count = 0;
    int stretches = n < SAMPLE_ROWS ? n : SAMPLE_ROWS;
    uint64_t seed = 0;
    sample->start[0] = 0;
    for (int64_t k = 0; k < stretches; k++) {
        mmk_index low = (mmk_index)(k * n / stretches), end = (mmk_index)((k + 1) * n / stretches);
        mmk_index i = low + random_below(&seed, end - low) - first;
        if (i >= 0 && i < a->rows) {
            sample->start[count + 1] = sample->start[count] + 1 + a->start[i + 1] - a->start[i];
            chosen[count++] = i;
        }
    }

    sample->rows = count;
    sample->column = ARENA_NEW(scratch, sample->start[count], mmk_index);
    sample->value = ARENA_ZEROED(scratch, sample->start[count], double complex);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index k = 0; k < count; k++) {
        mmk_offset q = sample->start[k];
        sample->column[q++] = first + chosen[k];
        for (mmk_offset p = a->start[chosen[k]]; p < a->start[chosen[k] + 1]; p++, q++) {
            sample->column[q] = a->index[p];
            sample->value[q] = complex_entry(a, p);
        }
    }
    return MMK_OK;
}

/* A row's own scaling does not matter to the tests, so only that of the columns is undone. */
static mmk_status take_sample(mmk_context *ctx, arena *scratch, const mmk_stream *s,
                              const mmk_index *number, row_sample *sample)
{
    TRY(copy_rows(ctx, scratch, &s->body, sample));
    mmk_offset count = sample->start[sample->rows];
    transformation t = stream_transformation(s);
    double *scale = ARENA_NEW(scratch, count, double);
    if (!scale)
        return OUT_OF_MEMORY(ctx);

    if (ranks_any(t.col_perm))
        sf_look_up(root_count(s), t.col_perm, count, sample->column);
    if (ranks_any(t.col_scale)) {
        PetscSF sf = sf_create(root_count(s), count, sample->column);
        sf_broadcast(sf, MMK_REAL, t.col_scale, scale);
        PetscSFDestroy(&sf);
        for (mmk_offset p = 0; p < count; p++)
            sample->value[p] /= scale[p];
    }
    sf_look_up(root_count(s), number, count, sample->column);
    return MMK_OK;
}

/* A way to group the primal unknowns into nodes. */
typedef struct {
    int size;
    mmk_index nodes;
    bool interleaved; /* or else one component after another */
} node_layout;

static mmk_index slot_of(node_layout layout, mmk_index k)
{
    return layout.interleaved ? k : k % layout.nodes * layout.size + k / layout.nodes;
}

/* Shares of the sampled rows that have any entry off the diagonal. */
typedef struct {
    double balanced; /* those that sum to zero over each other component */
    double coupled;  /* those that do so though those entries are not small */
} layout_evidence;

/* Whether row k has two components of its own node, or of a neighbour's. Fields that lie one after
 * another can pass the test of the sums by chance, but then the nodes are made up, and it has not.
 */
static bool meets_a_node_twice(const row_sample *sample, mmk_index k, node_layout layout)
{
    mmk_offset first = sample->start[k], end = sample->start[k + 1];
    end = end - first > MAX_COMPARED ? first + MAX_COMPARED : end;
    for (mmk_offset p = first; p < end; p++) {
        for (mmk_offset q = first; sample->column[p] != NO_NODE && q < p; q++) {
            mmk_index i = sample->column[p], j = sample->column[q];
            if (j != NO_NODE && i != j &&
                slot_of(layout, i) / layout.size == slot_of(layout, j) / layout.size)
                return true;
        }
    }
    return false;
}

/* A translation along one axis strains nothing, so in the columns of each displacement but its own
 * a row sums to zero. With the wrong layout those columns are a mixture, and it does not. */
static layout_evidence test_layout(const row_sample *sample, node_layout layout)
{
    double counts[3] = {0};
    for (mmk_index k = 0; k < sample->rows; k++) {
        mmk_index own = sample->column[sample->start[k]];
        double complex sum[MAX_NODE_SIZE] = {0};
        double weight[MAX_NODE_SIZE] = {0}, all = 0, others = 0, excess = 0;
        int neighbours = 0;
        for (mmk_offset p = sample->start[k]; own != NO_NODE && p < sample->start[k + 1]; p++) {
            if (sample->column[p] == NO_NODE)
                continue;
            int c = slot_of(layout, sample->column[p]) % layout.size;
            sum[c] += sample->value[p];
            weight[c] += cabs(sample->value[p]);
            neighbours += sample->column[p] != own && sample->value[p] != 0;
        }
        if (neighbours == 0)
            continue;

        for (int c = 0; c < layout.size && c < MAX_DISPLACEMENTS; c++) {
            all += weight[c];
            if (c != slot_of(layout, own) % layout.size) {
                others += weight[c];
                excess += cabs(sum[c]);
            }
        }
        bool balanced = excess <= ZERO_SUM * others;
        counts[0]++;
        counts[1] += balanced;
        counts[2] +=
            balanced && others > MIN_COUPLING * all && meets_a_node_twice(sample, k, layout);
    }
    MPI_Allreduce(MPI_IN_PLACE, counts, 3, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return (layout_evidence){counts[1] / fmax(1, counts[0]), counts[2] / fmax(1, counts[0])};
}

/* The first layout that most rows bear out, or one unknown a node. */
static node_layout detect_layout(const row_sample *sample, mmk_index primal)
{
    static const int sizes[] = {3, 2, MAX_NODE_SIZE};
    for (int interleaved = 1; interleaved >= 0; interleaved--) {
        for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
            node_layout layout = {sizes[k], primal / sizes[k], interleaved};
            if (primal % sizes[k] == 0 && test_layout(sample, layout).coupled > 0.5)
                return layout;
        }
    }
    return (node_layout){1, primal, true};
}

/* The layout that coordinates of this shape imply. Its size is 0 if they do not fit. */
static node_layout layout_of_coordinates(const row_sample *sample, mmk_index primal,
                                         mmk_index nodes, int dim)
{
    int size = nodes > 0 && primal % nodes == 0 ? primal / nodes : 0;
    if (size == 0 || (size != dim && !(size == MAX_NODE_SIZE && dim == 3)))
        return (node_layout){0};
    node_layout together = {size, nodes, true}, apart = {size, nodes, false};
    double balanced = test_layout(sample, together).balanced;
    return balanced <= 0.5 && test_layout(sample, apart).balanced > balanced ? apart : together;
}

static mmk_status find_map(mmk_context *ctx, arena *scratch, const mmk_stream *s,
                           const matrix *coordinates, node_map *map)
{
    mmk_index *sign;
    TRY(gather_signs(ctx, scratch, s, &sign));
    int facts[] = {number_primal(s, sign, map->slot), coordinates->rows, coordinates->cols};
    MPI_Bcast(facts, 3, MPI_INT, 0, MPI_COMM_WORLD);
    map->constraints = facts[0];
    mmk_index primal = s->body.cols - map->constraints, nodes = facts[1];

    row_sample sample;
    TRY(take_sample(ctx, scratch, s, map->slot, &sample));
    node_layout layout = layout_of_coordinates(&sample, primal, nodes, facts[2]);
    map->fit_coordinates = layout.size > 0;
    if (!map->fit_coordinates)
        layout = detect_layout(&sample, primal);
    if (!map->fit_coordinates && nodes > 0 && nodes != primal)
        log_message(ctx, MMK_WARNING,
                    "the coordinates are not used: %d nodes in %dD should have %.0f displacements, "
                    "but the matrix has %d unknowns that are not constraints",
                    nodes, facts[2], (double)nodes * facts[2], primal);

    map->size = layout.size;
    for (mmk_index j = 0; j < root_count(s); j++)
        map->slot[j] = map->slot[j] == NO_NODE ? NO_NODE : slot_of(layout, map->slot[j]);
    if (layout.size > 1)
        log_message(ctx, MMK_DETAIL, "%d nodes of %d unknowns, %s", layout.nodes, layout.size,
                    layout.interleaved ? "interleaved" : "one component after another");
    return MMK_OK;
}

mmk_status node_map_find(mmk_context *ctx, arena *memory, const mmk_stream *s,
                         const matrix *coordinates, node_map *map)
{
    arena scratch = {0};
    *map = (node_map){.slot = ARENA_NEW(memory, root_count(s), mmk_index)};
    mmk_status status =
        map->slot ? find_map(ctx, &scratch, s, coordinates, map) : OUT_OF_MEMORY(ctx);
    arena_free(&scratch);
    return status;
}
