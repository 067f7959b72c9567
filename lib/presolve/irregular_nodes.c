/* Rows with the same pattern form a node. In a whole node the components are taken to come in the
 * user's order. In any other, an unknown belongs to the component that holds it in place: under a
 * translation, its diagonal entry is balanced by the entries of its own component alone. */
#include "presolve/irregular_nodes.h"

#include <string.h>

#include "order/symbolic/alike.h"

enum {
    MIN_ROW_LENGTH = 10, /* two components on a mesh of triangles give 14 */
    ROUNDS = 4           /* of labelling from neighbours that have their labels */
};

/* Whole nodes must hold this share of the unknowns that are neither fixed nor constraints. */
static const double MIN_WHOLE_SHARE = 0.7;
/* The least part of a diagonal entry that a component must balance to claim the unknown. */
static const double MIN_BALANCE = 0.05;
/* Neighbouring nodes of a mesh seldom have this share of their neighbours in common. */
static const double MIN_SHARED_COLUMNS = 0.8;

typedef struct {
    const user_view *view;
    mmk_index *leader;    /* the first row with the same pattern */
    mmk_index *members;   /* for a leader: the rows that it leads */
    mmk_index *component; /* or NO_SLOT */
    int size;
} grouping;

/* The size of group that holds the most unknowns, or 0 if none holds enough. */
static int commonest_size(const grouping *g)
{
    const matrix *a = g->view->a;
    double held[MAX_DETECTED_NODE + 1] = {0}, all = 0;
    for (mmk_index i = 0; i < a->rows; i++)
        if (g->members[i] <= MAX_DETECTED_NODE)
            held[g->members[i]] += g->members[i];
    int best = 2;
    for (int size = 3; size <= MAX_DETECTED_NODE; size++)
        best = held[size] > held[best] ? size : best;
    for (mmk_index i = 0; held[best] > 0 && i < a->rows; i++)
        all += g->members[g->leader[i]] > 1 || !(is_constraint_row(a, i) || is_lone_diagonal(a, i));
    return held[best] > MIN_WHOLE_SHARE * all ? best : 0;
}

static component_sums sum_by_component(const grouping *g, mmk_index i, bool with_own_node)
{
    const matrix *a = g->view->a;
    component_sums sums = {0};
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
        if (g->component[a->index[p]] != NO_SLOT &&
            (with_own_node || g->leader[a->index[p]] != g->leader[i]))
            add_to_component(&sums, g->component[a->index[p]], view_entry(g->view, p));
    return sums;
}

/* Label the unknowns of a node that is not whole, which are listed through `next` from row i. They
 * take the ascending components that best balance their diagonal entries. */
static void label_partial_node(const grouping *g, const mmk_index *next, mmk_index i)
{
    const matrix *a = g->view->a;
    double balance[MAX_DETECTED_NODE][MAX_DETECTED_NODE], most = MIN_BALANCE;
    int count = 0;
    for (mmk_index k = i; k >= 0; k = next[k], count++) {
        if (is_constraint_row(a, k))
            return;
        component_sums sums = sum_by_component(g, k, false);
        for (int c = 0; c < g->size; c++)
            balance[count][c] = -sums.sum[c] / view_entry(g->view, matrix_find(a, k, k));
    }

    unsigned best = 0;
    for (unsigned set = 1; set < 1u << g->size; set++) {
        double total = 0;
        for (int c = 0, k = 0; __builtin_popcount(set) == count && c < g->size; c++)
            total += set >> c & 1 ? balance[k++][c] : 0;
        best = total > most ? set : best;
        most = larger(most, total);
    }
    for (; best; best &= best - 1, i = next[i])
        g->component[i] = __builtin_ctz(best);
}

/* `head` and `next` are workspace, to list each group's rows in the user's order. */
static void label_partial_nodes(const grouping *g, mmk_index *head, mmk_index *next)
{
    mmk_index n = g->view->a->rows;
    memset(head, -1, (size_t)n * sizeof *head);
    for (mmk_index u = n - 1; u >= 0; u--) {
        mmk_index i = permuted(g->view->place, u);
        next[i] = head[g->leader[i]];
        head[g->leader[i]] = i;
    }
    for (int round = 0; round < ROUNDS; round++)
        for (mmk_index i = 0; i < n; i++)
            if (head[i] >= 0 && g->members[i] < g->size)
                label_partial_node(g, next, head[i]);

    /* Nodes that have the same neighbours form one group, and come one after the other. */
    for (mmk_index i = 0; i < n; i++)
        for (mmk_index k = head[i], c = 0; g->members[i] % g->size == 0 && k >= 0; k = next[k])
            g->component[k] = c++ % g->size;
}

/* Whether the labels of the whole nodes pass the test that a rule of numbering would have to. */
static bool labels_are_coupled(const grouping *g)
{
    int resting = 0, tested = 0;
    for (int64_t k = 0; k < LAYOUT_SAMPLES; k++) {
        mmk_index i = (mmk_index)((2 * k + 1) * g->view->a->rows / LAYOUT_SAMPLES / 2);
        if (g->component[i] == NO_SLOT)
            continue;
        component_sums sums = sum_by_component(g, i, true);
        resting += rests_under_translation(&sums, g->size, g->component[i]);
        tested++;
    }
    return resting > 0 && MIN_RESTING_ONE_IN * resting >= tested;
}

/* Number the nodes in the user's order. A component that comes twice in a group starts a new node.
 * `node` and `taken` are workspace for the leaders. */
static void number_nodes(const grouping *g, mmk_index *node, mmk_index *taken, node_layout *nodes)
{
    mmk_index n = g->view->a->rows;
    memset(taken, 0, (size_t)n * sizeof *taken);
    for (mmk_index u = 0; u < n; u++) {
        mmk_index i = permuted(g->view->place, u), leader = g->leader[i], c = g->component[i];
        if (c != NO_SLOT && (taken[leader] == 0 || taken[leader] >> c & 1) &&
            nodes->count < INT32_MAX / g->size) {
            node[leader] = nodes->count++;
            taken[leader] = 0;
        }
        bool vacant = c != NO_SLOT && !(taken[leader] >> c & 1) && node[leader] >= 0;
        nodes->slot[u] = vacant ? g->size * node[leader] + c : NO_SLOT;
        taken[leader] |= vacant ? 1 << c : 0;
    }
}

/* One dropped entry parts the short rows of a node at a support. So a row that is alone joins the
 * group of the user's unknown before it, if there is room and it has nearly the same columns. */
static void join_strays(const grouping *g)
{
    const matrix *a = g->view->a;
    for (mmk_index u = 1; u < a->rows; u++) {
        mmk_index i = permuted(g->view->place, u), before = permuted(g->view->place, u - 1);
        if (g->members[g->leader[i]] > 1 || g->members[g->leader[before]] >= g->size)
            continue;
        mmk_offset own = a->start[i + 1] - a->start[i], shared = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
            shared += matrix_find(a, before, a->index[p]) >= 0;
        if ((double)shared >
            MIN_SHARED_COLUMNS *
                larger((double)own, (double)(a->start[before + 1] - a->start[before]))) {
            g->members[i] = 0;
            g->members[g->leader[i] = g->leader[before]]++;
        }
    }
}

static mmk_status label(mmk_context *ctx, arena *memory, arena *scratch, grouping *g,
                        node_layout *nodes)
{
    mmk_index n = g->view->a->rows, *seen = ARENA_ZEROED(scratch, n, mmk_index);
    if (!seen || !(g->component = ARENA_NEW(scratch, n, mmk_index)))
        return OUT_OF_MEMORY(ctx);
    join_strays(g);
    for (mmk_index u = 0; u < n; u++) {
        mmk_index i = permuted(g->view->place, u);
        g->component[i] = g->members[g->leader[i]] == g->size ? seen[g->leader[i]]++ : NO_SLOT;
    }
    if (!labels_are_coupled(g))
        return MMK_OK;

    *nodes = (node_layout){g->size, .slot = ARENA_NEW(memory, n, mmk_index)};
    if (!nodes->slot)
        return OUT_OF_MEMORY(ctx);
    label_partial_nodes(g, seen, nodes->slot);
    memset(g->members, -1, (size_t)n * sizeof *g->members);
    number_nodes(g, g->members, seen, nodes);
    return MMK_OK;
}

static mmk_status group(mmk_context *ctx, arena *memory, arena *scratch, const user_view *v,
                        node_layout *nodes)
{
    const matrix *a = v->a;
    grouping g = {v, .leader = ARENA_NEW(scratch, a->rows, mmk_index)};
    TRY(g.leader ? group_alike_rows(ctx, &(adjacency){a->rows, a->start, a->index}, g.leader)
                 : OUT_OF_MEMORY(ctx));
    if (!(g.members = ARENA_ZEROED(scratch, a->rows, mmk_index)))
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++)
        g.members[g.leader[i]]++;
    g.size = commonest_size(&g);
    return g.size > 0 ? label(ctx, memory, scratch, &g, nodes) : MMK_OK;
}

mmk_status find_irregular_nodes(mmk_context *ctx, arena *memory, const user_view *v,
                                node_layout *nodes)
{
    if (matrix_entries(v->a) < (mmk_offset)MIN_ROW_LENGTH * v->a->rows)
        return MMK_OK;
    arena scratch = {0};
    mmk_status status = group(ctx, memory, &scratch, v, nodes);
    arena_free(&scratch);
    return status;
}
