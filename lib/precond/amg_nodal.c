/* The stored pieces are the arrangement's "slots", "left" and "right", and for level k, from 1, its
 * matrix "A.k" unless it is the finest, and its prolongation "P.k" unless it is the last. The
 * piece "sizes" has the unknowns of a node at the finest level, and at the others. */
#include "precond/amg_nodal.h"

#include <stdio.h>

#include "multigrid/nodal/adaptive.h"
#include "multigrid/nodal/by_nodes.h"
#include "precond/store.h"
#include "sparse/permute.h"
#include "sparse/vector.h"
#include "stream/validate.h"

enum { ADAPT_NEVER, ADAPT_IF_IT_PAYS, ADAPT_ALWAYS }; /* the choices of the key `adaptive` */

typedef struct {
    node_arrangement how;
    double complex turn;
    bool is_complex;
    mmk_index sizes[2]; /* each less one, as an index is stored */
    nodal_grids grids;
} nodal_amg;

/* A complex vector takes a cycle for each of its parts. */
static void apply(mmk_context *ctx, const precond *m, void *vector)
{
    const nodal_amg *s = m->state;
    const node_arrangement how = s->how;
    const nodal_level *finest = s->grids.levels;
    const ptrdiff_t parts = s->is_complex ? 2 : 1;
    for (mmk_index i = 0; s->turn != 1 && i < m->n; i++)
        ((double complex *)vector)[i] *= s->turn;

    for (double *x = vector; x < (double *)vector + parts; x++) {
#pragma omp parallel for schedule(static) num_threads(vec_team(ctx, m->n))
        for (mmk_index i = 0; i < m->n; i++)
            finest->b[how.slot[i]] = how.left[i] * x[parts * i];
        nodal_cycle(ctx, &s->grids);
#pragma omp parallel for schedule(static) num_threads(vec_team(ctx, m->n))
        for (mmk_index i = 0; i < m->n; i++)
            x[parts * i] = how.right[i] * finest->x[how.slot[i]];
    }
}

static void report(const precond *m, double nonzeros, json *j)
{
    const nodal_amg *s = m->state;
    double entries = 0;
    json_open(j, "level_sizes", '[');
    for (int k = 0; k < s->grids.count; k++) {
        json_integer(j, NULL, s->grids.levels[k].n);
        entries += (double)s->grids.levels[k].entries;
    }
    json_close(j, ']');
    json_number(j, "operator_complexity", entries / nonzeros);
    json_integer(j, "node_size", s->sizes[0] + 1);
    json_integer(j, "near_null_vectors", s->sizes[1] + 1);
}

static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *stream, const char *name)
{
    const nodal_amg *s = m->state;
    TRY(store_column(ctx, stream, name, "sizes", MMK_INTEGER, 2, s->sizes));
    TRY(store_column(ctx, stream, name, "slots", MMK_INTEGER, m->n, s->how.slot));
    TRY(store_column(ctx, stream, name, "left", MMK_REAL, m->n, s->how.left));
    TRY(store_column(ctx, stream, name, "right", MMK_REAL, m->n, s->how.right));
    for (int k = 0; k < s->grids.count; k++) {
        const nodal_level *l = &s->grids.levels[k];
        if (k > 0)
            TRY(store_matrix(ctx, stream, name, level_piece("A", k).text, &l->kept_a, false));
        if (k + 1 < s->grids.count)
            TRY(store_matrix(ctx, stream, name, level_piece("P", k).text, &l->kept_p, false));
    }
    return MMK_OK;
}

static const precond_method nodal_method = {
    .name = "amg", .save = save, .apply = apply, .report = report};

static nodal_amg *new_state(const precond_setup *setup, const amg_options *o)
{
    nodal_amg *s = ARENA_ZEROED(setup->memory, 1, nodal_amg);
    if (s) {
        s->turn = real_turn(setup->a);
        s->is_complex = setup->a->field == MMK_COMPLEX;
        s->grids.options = o->grids;
        s->grids.keeps_matrices = use_stores(setup->use) && !setup->stored;
    }
    return s;
}

/* M is symmetric if A is, unless only some of the rows were negated. */
static void install(nodal_amg *s, precond *m)
{
    m->method = &nodal_method;
    m->state = s;
    m->symmetric = s->turn == 1;
    for (mmk_index i = 1; i < m->n; i++)
        m->symmetric = m->symmetric && (s->how.left[i] > 0) == (s->how.left[0] > 0);
    m->entries = 0;
    for (const nodal_level *l = s->grids.levels; l < s->grids.levels + s->grids.count; l++)
        m->entries +=
            l->inverse.value ? matrix_entries(&l->inverse) : l->entries + 2 * packed_entries(&l->p);
}

/* Coarsen for the vectors that are known, and again if the cycle shows that some are missing. */
static mmk_status build_levels(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                               const node_ancestry *from, int adaptive, nodal_amg *s)
{
    nodal_source finest;
    node_vectors vectors;
    bool complete;
    TRY(gather_by_nodes(ctx, scratch, setup->a, &s->how, &finest.a));
    TRY(near_null_by_nodes(ctx, scratch, setup->a, from, &s->how, &finest.a, &vectors, &complete));
    TRY(nodal_open_level(ctx, setup->memory, scratch, &s->grids, &finest));

    arena coarse = {0};
    int known = vectors.count;
    mmk_status status = nodal_coarsen(ctx, &coarse, &finest, &vectors, &s->grids);
    bool adapts = adaptive == ADAPT_ALWAYS || (adaptive != ADAPT_NEVER && !complete);
    if (status == MMK_OK && adapts && s->grids.count > 1)
        status = add_slow_vectors(ctx, scratch, &finest.a, &s->grids,
                                  adaptive == ADAPT_ALWAYS ? INFINITY : expected_solves(setup),
                                  &vectors);
    if (status == MMK_OK && vectors.count > known) {
        arena_free(&coarse);
        status = nodal_coarsen(ctx, &coarse, &finest, &vectors, &s->grids);
    }
    arena_adopt(setup->memory, &coarse);
    s->sizes[0] = s->how.size - 1;
    s->sizes[1] = vectors.count - 1;
    return status;
}

/* Find the nodes in the whole problem, or failing that in A alone. With near-null vectors and no
 * nodes, each unknown is a node. */
static mmk_status find_ancestry(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                                int block, problem_origin *own, node_layout *layout,
                                node_ancestry *from)
{
    const problem_origin *whole = &setup->origin;
    *own = (problem_origin){.a = setup->a};
    *from = (node_ancestry){
        whole, layout, {setup->row_names, setup->column_names, setup->row_scale, setup->col_scale}};
    bool is_part = !whole->a || whole->a->rows > setup->a->rows;
    *layout = (node_layout){0};
    mmk_status status =
        whole->a && block != 1 ? nodes_find(ctx, scratch, whole, block, layout) : MMK_OK;
    if (status != MMK_OK && !(status == MMK_BAD_INPUT && is_part && !whole->coordinates))
        return status;

    if (whole->a && whole->coordinates &&
        !permutations_agree(whole->a->rows, whole->made.row_perm, whole->made.col_perm))
        log_message(ctx, MMK_WARNING,
                    "%s: not used, since a matching has moved the rows apart from their nodes; "
                    "scale with mmscale --method symmetric",
                    whole->coordinates_name);
    if (layout->size == 0 && whole->a && whole->near_null) {
        *layout =
            (node_layout){1, whole->a->rows, .slot = ARENA_NEW(scratch, whole->a->rows, mmk_index)};
        for (mmk_index i = 0; layout->slot && i < layout->count; i++)
            layout->slot[i] = i;
        return layout->slot ? MMK_OK : OUT_OF_MEMORY(ctx);
    }
    if (layout->size > 0 || !is_part || block == 1)
        return MMK_OK;
    *from = (node_ancestry){own, layout, {0}};
    return nodes_find(ctx, scratch, own, block, layout);
}

static mmk_status build(mmk_context *ctx, const precond_setup *setup, arena *scratch, precond *m,
                        bool *built)
{
    const amg_options *given = m->spec->options;
    problem_origin own;
    node_layout layout;
    node_ancestry from;
    TRY(find_ancestry(ctx, setup, scratch, given->block == OPT_UNSET ? 0 : given->block, &own,
                      &layout, &from));
    node_arrangement how = {0};
    if (layout.size > 0)
        TRY(arrange_by_nodes(ctx, setup->memory, setup->a, &from, &how));
    if (how.size == 0)
        return MMK_OK;

    amg_options *o = precond_own_options(setup->memory, m);
    if (o && o->grids.cycle == OPT_UNSET)
        o->grids.cycle = W_CYCLE;
    nodal_amg *s = o ? new_state(setup, o) : NULL;
    if (!s)
        return OUT_OF_MEMORY(ctx);
    s->how = how;
    mmk_status status = build_levels(ctx, setup, scratch, &from, o->adaptive, s);
    if (status == MMK_BREAKDOWN)
        return FAIL(ctx, status,
                    "multigrid level %d overflows, since the diagonal is far too small for the "
                    "other entries",
                    s->grids.count);
    TRY(status);
    install(s, m);
    *built = true;
    return MMK_OK;
}

mmk_status amg_nodal_build(mmk_context *ctx, const precond_setup *setup, precond *m, bool *built)
{
    arena scratch = {0};
    *built = false;
    mmk_status status = build(ctx, setup, &scratch, m, built);
    arena_free(&scratch);
    return status;
}

bool amg_nodal_is_stored(const precond_setup *setup)
{
    return stored_piece(setup, "slots");
}

static mmk_status load_arrangement(mmk_context *ctx, const precond_setup *setup, nodal_amg *s)
{
    index_list sizes, slots;
    matrix left;
    node_arrangement *how = &s->how;
    TRY(load_list(ctx, setup, "sizes", MAX_NODE, &sizes));
    TRY(load_list(ctx, setup, "slots", (mmk_index)fmin(2.0 * setup->a->rows, INT32_MAX - MAX_NODE),
                  &slots));
    TRY(load_array(ctx, setup, "left", MMK_REAL, 1, &left));
    TRY(load_scaling(ctx, setup, "right", &how->right));
    if (sizes.count != 2 || slots.count != setup->a->rows || !left.value || !how->right)
        return store_damaged(ctx, setup, "slots");

    memcpy(s->sizes, sizes.items, sizeof s->sizes);
    *how = (node_arrangement){s->sizes[0] + 1, 0, slots.items, left.value, how->right};
    for (mmk_index i = 0; i < slots.count; i++)
        if (slots.items[i] / how->size >= how->nodes)
            how->nodes = slots.items[i] / how->size + 1;
    return MMK_OK;
}

/* A stored matrix with so many rows of blocks, and with fewer columns if it is a prolongation. */
static mmk_status load_blocks(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                              piece_name name, mmk_index rows, int height, int width, bool square,
                              block_matrix *blocks)
{
    const attachment *stored = stored_piece(setup, name.text);
    const matrix *a = stored ? &stored->data : NULL;
    if (!a || !a->start || stored->by_columns || a->field != MMK_REAL || a->rows != rows * height ||
        a->cols % width != 0 ||
        (square ? a->cols != a->rows : a->cols == 0 || a->cols / width >= rows) ||
        !has_finite_values(a))
        return store_damaged(ctx, setup, name.text);
    return block_matrix_from_scalar(ctx, scratch, a, height, width, blocks);
}

static mmk_status load_levels(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                              nodal_amg *s)
{
    const int coarse = s->sizes[1] + 1;
    block_matrix a, p;
    matrix graph, columns;
    mmk_status status = gather_by_nodes(ctx, scratch, setup->a, &s->how, &a);
    TRY(status == MMK_BAD_INPUT ? store_damaged(ctx, setup, "slots") : status);
    for (int k = 0;; k++) {
        TRY(nodal_add_level(ctx, setup->memory, scratch, &a, &s->grids, &graph));
        if (!stored_piece(setup, level_piece("P", k).text) &&
            !stored_piece(setup, level_piece("A", k + 1).text))
            return MMK_OK;
        if (s->grids.levels[k].inverse.value || k + 1 == MAX_GRID_LEVELS)
            return store_damaged(ctx, setup, level_piece("P", k).text);
        TRY(load_blocks(ctx, setup, scratch, level_piece("P", k), a.rows, a.height, coarse, false,
                        &p));
        TRY(block_matrix_columns(ctx, scratch, &p, &columns));
        TRY(nodal_set_prolongation(ctx, setup->memory, &p, &columns, &s->grids));
        arena_free(scratch);
        TRY(load_blocks(ctx, setup, scratch, level_piece("A", k + 1), p.cols, coarse, coarse, true,
                        &a));
    }
}

mmk_status amg_nodal_load(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    nodal_amg *s = new_state(setup, m->spec->options);
    if (!s)
        return OUT_OF_MEMORY(ctx);
    TRY(load_arrangement(ctx, setup, s));
    arena scratch = {0};
    mmk_status status = load_levels(ctx, setup, &scratch, s);
    arena_free(&scratch);
    TRY(status == MMK_BREAKDOWN ? store_damaged(ctx, setup, NULL) : status);
    install(s, m);
    return MMK_OK;
}
