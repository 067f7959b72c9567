/* Most programs number their unknowns by a rule: node after node, or component after component. A
 * rule is accepted if a sample of rows shows both that the components are coupled as in elasticity,
 * and that the rows of a node touch the same nodes. irregular_nodes.c takes the rest. */
#include "presolve/nodes.h"

#include "presolve/irregular_nodes.h"
#include "sparse/permute.h"

/* A node's rows together may touch this many times the nodes that the longest of them does. Two
 * neighbours on a grid, taken for one node, touch at least 7/6 as many. */
static const double MAX_SPREAD = 1.1;

/* On average a row must touch this share of them. In quadratic elements, one node's neighbours may
 * include all of the next one's, but the mean for the two is then at most 4/5. */
static const double MIN_MEAN_REACH = 0.85;

/* On a regular grid, false rules pass those tests too. But a true node's rows together have entries
 * for nearly all the unknowns of the nodes that they touch; and if the components are coupled, they
 * have many of their columns in common. */
static const double MIN_COVERED_SHARE = 0.9, MIN_ROWS_PER_COLUMN = 1.2;

/* A rule holds if so many of the sampled nodes are sound. If it fails for more than the second
 * share, some unknowns have probably been removed. */
static const double MIN_SOUND_SHARE = 0.75, MAX_STRAY_SHARE = 0.002;
enum { THOROUGH_SAMPLES = 1024, NODES_PER_SAMPLE = 32 };
/* Two coupled components give rows of at least about this length, even in a plane truss. */
enum { MIN_MEAN_ROW = 7 };

/* The user's unknowns from `first` on are `count` nodes of `size` each. */
typedef struct {
    int size;
    mmk_index first, count;
    bool by_component;
} rule;

typedef struct {
    user_view view;
    arena scratch;
    mmk_index *stamp, last_stamp; /* for each node: the last count that met it */
} search;

static mmk_index slot_by_rule(rule r, mmk_index unknown)
{
    mmk_index k = unknown - r.first;
    if (k < 0 || k >= r.size * r.count)
        return NO_SLOT;
    return r.by_component ? k % r.count * r.size + k / r.count : k;
}

static mmk_index row_by_rule(const user_view *v, rule r, mmk_index node, int component)
{
    return permuted(v->place, r.first + (r.by_component ? component * r.count + node
                                                        : node * r.size + component));
}

static mmk_index sample_node(rule r, int k)
{
    return (mmk_index)(r.count * fmod((k + 1) * GOLDEN_RATIO, 1));
}

static bool components_are_coupled(const user_view *v, rule r)
{
    int resting = 0, tested = 0;
    for (int k = 0; k < LAYOUT_SAMPLES; k++) {
        mmk_index i = row_by_rule(v, r, sample_node(r, k), k % r.size);
        component_sums sums = {0};
        for (mmk_offset p = v->a->start[i]; p < v->a->start[i + 1]; p++) {
            mmk_index slot = slot_by_rule(r, permuted(v->name, v->a->index[p]));
            if (slot != NO_SLOT)
                add_to_component(&sums, slot % r.size, view_entry(v, p));
        }
        tested += sums.total_weight > fabs(sums.sum[k % r.size]);
        resting += rests_under_translation(&sums, r.size, k % r.size);
    }
    return resting > 0 && MIN_RESTING_ONE_IN * resting >= tested;
}

/* The number of nodes that components first to end - 1 of a node touch; or with a `width` of 1 in
 * place of r.size, the number of their unknowns. */
static int count_neighbours(search *s, rule r, mmk_index node, int first, int end, int width)
{
    const matrix *a = s->view.a;
    int count = 0;
    s->last_stamp++;
    for (int c = first; c < end; c++) {
        mmk_index i = row_by_rule(&s->view, r, node, c);
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            mmk_index slot = slot_by_rule(r, permuted(s->view.name, a->index[p]));
            if (slot != NO_SLOT && s->stamp[slot / width] != s->last_stamp) {
                s->stamp[slot / width] = s->last_stamp;
                count++;
            }
        }
    }
    return count;
}

static bool is_sound(search *s, rule r, mmk_index node, bool coupled)
{
    double longest = 0, total = 0, rows = 0, entries = 0;
    for (int c = 0; c < r.size; c++) {
        int count = count_neighbours(s, r, node, c, c + 1, r.size);
        longest = larger(longest, count);
        total += count > 1 ? count : 0; /* a fixed unknown does not count */
        rows += count > 1;
        entries += coupled ? count_neighbours(s, r, node, c, c + 1, 1) : 0;
    }
    int nodes = count_neighbours(s, r, node, 0, r.size, r.size);
    if (nodes > MAX_SPREAD * longest || total < MIN_MEAN_REACH * rows * nodes)
        return false;
    int columns = count_neighbours(s, r, node, 0, r.size, 1);
    return rows == 0 || (columns >= MIN_COVERED_SHARE * rows * nodes &&
                         (!coupled || rows == 1 || entries >= MIN_ROWS_PER_COLUMN * columns));
}

/* The share of a sample of the nodes whose rows touch the same nodes; or 0, once it is clear that
 * the share is under `least`. */
static double sound_share(search *s, rule r, int samples, bool coupled, double least)
{
    if (!s->stamp && !(s->stamp = ARENA_ZEROED(&s->scratch, s->view.a->rows, mmk_index)))
        return 0;
    int sound = 0;
    for (int k = 0; k < samples; k++) {
        sound += is_sound(s, r, sample_node(r, k), coupled);
        if (sound + (samples - k - 1) < least * samples)
            return 0;
    }
    return (double)sound / samples;
}

/* Keep the sounder of *best and the rules for nodes of this size in `length` unknowns from `first`.
 * Unless `exactly`, the first nodes or the last may lack some unknowns. */
static void try_rules(search *s, int size, mmk_index first, mmk_index length, bool exactly,
                      rule *best, double *best_share)
{
    for (int k = 0; k <= size && *best_share < 1; k++) {
        int shift = k % size;
        rule r = {size, first + shift, (length - shift) / size, .by_component = k == size};
        if (r.count < 1 || ((exactly || r.by_component) && r.count * size != length))
            continue;
        if (!exactly && !components_are_coupled(&s->view, r)) {
            k = k < size ? size - 1 : k; /* a shift only renames the components */
            continue;
        }
        double share = sound_share(s, r, LAYOUT_SAMPLES, !exactly, *best_share);
        if (share > *best_share) {
            *best = r;
            *best_share = share;
        }
    }
}

/* The number of unknowns at one end that are constraints, or are fixed and lie among those. */
static mmk_index constraints_at_end(const user_view *v, bool last)
{
    mmk_index n = v->a->rows, count = 0;
    for (mmk_index k = 0; k < n; k++) {
        mmk_index i = permuted(v->place, last ? n - 1 - k : k);
        if (is_constraint_row(v->a, i) && matrix_row_max_abs(v->a, i) > 0)
            count = k + 1;
        else if (matrix_row_max_abs(v->a, i) > 0 && !is_lone_diagonal(v->a, i))
            break;
    }
    return count;
}

static mmk_status apply_rule(mmk_context *ctx, arena *memory, mmk_index n, rule r,
                             node_layout *nodes)
{
    *nodes = (node_layout){r.size, r.count, .slot = ARENA_NEW(memory, n, mmk_index)};
    for (mmk_index u = 0; nodes->slot && u < n; u++)
        nodes->slot[u] = slot_by_rule(r, u);
    return nodes->slot ? MMK_OK : OUT_OF_MEMORY(ctx);
}

/* The largest nodes that the matrix shows. */
static mmk_status detect(mmk_context *ctx, arena *memory, search *s, mmk_index first,
                         mmk_index length, node_layout *nodes)
{
    if (matrix_entries(s->view.a) < MIN_MEAN_ROW * (mmk_offset)length)
        return MMK_OK;
    rule best = {0};
    double share = MIN_SOUND_SHARE;
    for (int size = MAX_DETECTED_NODE; size > 1 && best.size == 0; size--)
        try_rules(s, size, first, length, false, &best, &share);

    int samples =
        (int)fmin(fmax((double)best.count / NODES_PER_SAMPLE, fmin(best.count, 2 * LAYOUT_SAMPLES)),
                  THOROUGH_SAMPLES);
    if (best.size == 0 ||
        sound_share(s, best, samples, false, 1 - MAX_STRAY_SHARE) < 1 - MAX_STRAY_SHARE)
        TRY(find_irregular_nodes(ctx, memory, &s->view, nodes));
    return nodes->size == 0 && best.size > 0 ? apply_rule(ctx, memory, s->view.a->rows, best, nodes)
                                             : MMK_OK;
}

/* The nodes that have these coordinates, if whole nodes fill the unknowns that are no constraints.
 * Failing that they may fill the first unknowns or the last, but then the matrix must agree. */
static rule rule_for_coordinates(search *s, const matrix *coordinates, int size, mmk_index first,
                                 mmk_index length)
{
    mmk_index n = s->view.a->rows, count = coordinates->rows;
    rule best = {0};
    double share = -1;
    if (length % count == 0 && length / count <= MAX_NODE && (!size || size == length / count))
        try_rules(s, length / count, first, length, true, &best, &share);
    if (best.size > 0)
        return best;

    size = size ? size : coordinates->cols;
    share = MIN_SOUND_SHARE;
    for (int end = 0; end < 2 && count < n / size; end++) {
        mmk_index from = end ? n - size * count : 0, beyond = end ? from - 1 : size * count;
        rule whole = {size, end ? from - size : 0, count + 1, false};
        bool nodes_go_on = count + 1 <= n / size &&
                           !is_constraint_row(s->view.a, permuted(s->view.place, beyond)) &&
                           components_are_coupled(&s->view, whole) && length % size == 0;
        if (!nodes_go_on)
            try_rules(s, size, from, size * count, true, &best, &share);
    }
    return best;
}

static mmk_status refuse_coordinates(mmk_context *ctx, const problem_origin *origin,
                                     mmk_index length, const node_layout *found)
{
    const matrix *c = origin->coordinates;
    int size = found->size ? found->size : c->cols;
    return FAIL(ctx, MMK_BAD_INPUT,
                "%s: %d rows, but the matrix needs a row for each of its nodes: expected %d, for "
                "%d unknowns at %d to a node",
                origin->coordinates_name, c->rows, found->size ? found->count : length / size,
                length, size);
}

static mmk_status fit_coordinates(mmk_context *ctx, arena *memory, search *s,
                                  const problem_origin *origin, int size, mmk_index first,
                                  mmk_index length, node_layout *nodes)
{
    const matrix *c = origin->coordinates;
    rule r = rule_for_coordinates(s, c, size, first, length);
    bool usable = r.size > 1 && 2 * (int64_t)r.size * r.count >= length &&
                  ((size > 0 && r.size * r.count == length) ||
                   (components_are_coupled(&s->view, r) &&
                    sound_share(s, r, LAYOUT_SAMPLES, true, MIN_SOUND_SHARE) > MIN_SOUND_SHARE));
    if (usable) {
        TRY(apply_rule(ctx, memory, s->view.a->rows, r, nodes));
        nodes->coordinates = COORDINATES_BY_NODE;
        return MMK_OK;
    }

    /* Some unknowns may have been removed, or each may have its own row of coordinates. */
    TRY(detect(ctx, memory, s, first, length, nodes));
    if (size > 0 && nodes->size != size)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: its %d nodes do not have block=%d of the %d unknowns each",
                    origin->coordinates_name, c->rows, size, length);
    if (nodes->size > 0 && nodes->count == c->rows)
        nodes->coordinates = COORDINATES_BY_NODE;
    else if (nodes->size > 0 && c->rows == s->view.a->rows)
        nodes->coordinates = COORDINATES_BY_UNKNOWN;
    else if (c->rows != s->view.a->rows &&
             (nodes->size > 0 || 2 * (int64_t)r.size * r.count < length))
        return refuse_coordinates(ctx, origin, length, nodes);
    return MMK_OK;
}

static mmk_status find(mmk_context *ctx, arena *memory, search *s, const problem_origin *origin,
                       int size, node_layout *nodes)
{
    mmk_index n = origin->a->rows, first = constraints_at_end(&s->view, false);
    mmk_index length = n - first - constraints_at_end(&s->view, true);
    if (length < 1) {
        first = 0;
        length = n;
    }
    if (origin->coordinates && size != 1)
        return fit_coordinates(ctx, memory, s, origin, size, first, length, nodes);
    if (size == 0)
        return detect(ctx, memory, s, first, length, nodes);

    rule best = {0};
    double share = -1;
    try_rules(s, size, first, length, true, &best, &share);
    if (share < MIN_SOUND_SHARE)
        TRY(detect(ctx, memory, s, first, length, nodes));
    if (nodes->size == size)
        return MMK_OK;
    return best.size > 0
               ? apply_rule(ctx, memory, n, best, nodes)
               : FAIL(ctx, MMK_BAD_INPUT,
                      "block=%d does not divide the matrix's %d unknowns into nodes", size, length);
}

mmk_status nodes_find(mmk_context *ctx, arena *memory, const problem_origin *origin, int size,
                      node_layout *nodes)
{
    const transformation *t = &origin->made;
    mmk_index n = origin->a->rows;
    bool known = origin->nodes && size == 0;
    *nodes = known ? *origin->nodes : (node_layout){0};
    if (known || !permutations_agree(n, t->row_perm, t->col_perm))
        return MMK_OK;

    search s = {.view = {origin->a, t->col_perm, .col_scale = t->col_scale}};
    mmk_index *place = t->col_perm ? ARENA_NEW(&s.scratch, n, mmk_index) : NULL;
    if (place)
        permutation_invert(n, t->col_perm, place);
    s.view.place = place;
    mmk_status status = s.scratch.failed ? MMK_OK : find(ctx, memory, &s, origin, size, nodes);
    status = s.scratch.failed ? OUT_OF_MEMORY(ctx) : status;
    arena_free(&s.scratch);
    return status;
}
