/* The near-null vectors with which nodal multigrid starts. */
#include "base/threads.h"
#include "multigrid/nodal/by_nodes.h"

/* An unknown is as good as fixed, by a row of the identity or by a penalty, if the rest of its
 * scaled row sums to under this. The near-null vectors are zero there. */
static const double FIXED_ROW = 1e-3;

/* The coordinates, moved to the centre of their bounding box and scaled to its size. */
typedef struct {
    const matrix *given;
    double centre[3], reach;
} frame;

static frame frame_of(const matrix *given)
{
    frame f = {.given = given};
    for (int axis = 0; axis < given->cols; axis++) {
        const double *x = (const double *)given->value + (ptrdiff_t)axis * given->rows;
        double low = x[0], high = x[0];
        for (mmk_index i = 0; i < given->rows; i++) {
            low = x[i] < low ? x[i] : low;
            high = larger(high, x[i]);
        }
        f.centre[axis] = low / 2 + high / 2;
        f.reach = larger(f.reach, high / 2 - low / 2);
    }
    return f;
}

static double position(const frame *f, mmk_index row, int axis)
{
    double x = ((const double *)f->given->value)[(ptrdiff_t)axis * f->given->rows + row];
    return (x - f->centre[axis]) / f->reach;
}

/* The number of rigid-body modes, or 0 if the coordinates do not tell them: a solid in the plane
 * has 3, and a solid or a shell in space has 6. */
static int count_rigid_modes(const node_layout *layout, const frame *f)
{
    if (layout->coordinates == NO_COORDINATES || f->reach == 0)
        return 0;
    if (layout->size == 2)
        return 3;
    return f->given->cols == 3 && (layout->size == 3 || layout->size == 6) ? 6 : 0;
}

/* Component c of mode k at a point x. The translations come first, and then the rotations e x x
 * about each axis e, which is the third alone in the plane. A shell's own rotations follow e. */
static double rigid_mode(const frame *f, mmk_index row, int size, int c, int k)
{
    int translations = size == 2 ? 2 : 3, axis = size == 2 ? 2 : k - 3;
    if (k < translations)
        return c == k;
    if (c >= 3)
        return (c - 3 == axis) / f->reach;
    if (c == axis)
        return 0;
    return c == (axis + 1) % 3 ? -position(f, row, (axis + 2) % 3)
                               : position(f, row, (axis + 1) % 3);
}

static void clear_fixed_unknowns(mmk_context *ctx, const block_matrix *b, node_vectors *v)
{
    const int h = v->size;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, (int64_t)b->rows *h))
    for (mmk_index i = 0; i < b->rows; i++) {
        for (int c = 0; c < h; c++) {
            double total = 0;
            for (ptrdiff_t k = 0; k < (ptrdiff_t)b->row[i].count * h && total < 1 + FIXED_ROW; k++)
                total += fabs(b->row[i].value[k * h + c]);
            for (int k = 0; total < 1 + FIXED_ROW && k < v->count; k++)
                vectors_at(v, i)[k * h + c] = 0;
        }
    }
}

/* Scale each vector to a largest entry of 1, so that no square overflows. */
static void normalise_vectors(node_vectors *v)
{
    double largest[MAX_NODE] = {0};
    for (int pass = 0; pass < 2; pass++) {
        double *x = v->value;
        for (mmk_index i = 0; i < v->nodes; i++)
            for (int k = 0; k < v->count; k++)
                for (int c = 0; c < v->size; c++, x++)
                    if (pass == 0)
                        largest[k] = larger(largest[k], fabs(*x));
                    else if (largest[k] > 0)
                        *x /= largest[k];
    }
}

mmk_status near_null_by_nodes(mmk_context *ctx, arena *memory, const matrix *a,
                              const node_ancestry *from, const node_arrangement *how,
                              const block_matrix *b, node_vectors *vectors, bool *complete)
{
    const node_layout *layout = from->layout;
    const matrix *given = from->origin->near_null;
    const int size = how->size;
    frame f =
        layout->coordinates == NO_COORDINATES ? (frame){0} : frame_of(from->origin->coordinates);
    int rigid = count_rigid_modes(layout, &f);
    *complete = given || rigid > 0;
    if (!*complete && layout->coordinates != NO_COORDINATES)
        log_message(ctx, MMK_WARNING,
                    "%s: not used; rigid-body modes need distinct points with 2 coordinates for 2 "
                    "unknowns a node, or with 3 for 3 or 6, and a node has %d",
                    from->origin->coordinates_name, size);
    TRY(node_vectors_new(ctx, memory, how->nodes, size,
                         given   ? given->cols
                         : rigid ? rigid
                                 : size,
                         vectors));

#pragma omp parallel for schedule(static)                                                          \
    num_threads(team_size(ctx, (int64_t)a->rows * vectors->count))
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_index user = permuted(from->made.col_perm, i), slot = layout->slot[user];
        mmk_index row = layout->coordinates == COORDINATES_BY_NODE ? slot / size : user;
        int c = how->slot[i] % size;
        double *at = vectors_at(vectors, how->slot[i] / size) + c;
        double scale = 1 / column_factor(&from->made, i) / how->right[i];
        for (int k = 0; k < vectors->count && (given || slot != NO_SLOT); k++, at += size)
            *at = scale * (given ? ((const double *)given->value)[(ptrdiff_t)k * given->rows + user]
                           : rigid ? rigid_mode(&f, row, size, c, k)
                                   : c == k);
    }
    clear_fixed_unknowns(ctx, b, vectors);
    normalise_vectors(vectors);
    return MMK_OK;
}
