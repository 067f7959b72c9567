#include "precond/precondition.h"

#include "dense/blas.h"
#include "io/formats/read.h"
#include "precond/store.h"
#include "presolve/nodes.h"
#include "scale/matching.h"
#include "sparse/permute.h"

const option precondition_option_table[] = {
    PRECOND_OPTION(precondition_options), GEOMETRY_OPTIONS(precondition_options), {0}};

mmk_status spec_check(mmk_context *ctx, const char *words)
{
    arena scratch = {0};
    spec *s;
    mmk_status status = words ? spec_parse(ctx, &scratch, words, &s) : MMK_OK;
    arena_free(&scratch);
    return status;
}

const char *default_spec(const mmk_stream *s, precond_want want)
{
    if (stream_attachment(s, "precond"))
        return NULL;
    static const struct {
        const char *general, *symmetric;
    } suggestions[] = {[STRUCTURE_NONE] = {"auto", "auto"},
                       [STRUCTURE_BLOCKS] = {"block-gs", "block-gs,sweep=symmetric"},
                       [STRUCTURE_COVER] = {"schwarz", "schwarz,variant=symmetric"},
                       [STRUCTURE_STRIPES] = {"parbilu", "parbilu"},
                       [STRUCTURE_LEVELS] = {"gmslr", "mslr"},
                       [STRUCTURE_BLOCK_COLORS] = {"smlr", "block-gs,sweep=symmetric"},
                       [STRUCTURE_SCHUR] = {"saddle", "saddle"}};
    return want == WANT_ANY ? suggestions[s->structure].general
                            : suggestions[s->structure].symmetric;
}

bool precond_was_repaired(const precond *m)
{
    return m->perturbed_rows.count || m->perturbed_blocks.count || m->replaced_blocks.count;
}

/* Log outer(inner(item)), counted from 1, for every item of the list. A long list takes several
 * messages, so that none is cut short. `opening` ends in a noun, which may be made plural. */
static void log_list(mmk_context *ctx, mmk_log_level level, const char *opening,
                     const char *closing, const index_list *list, const mmk_index *inner,
                     const mmk_index *outer)
{
    enum { ITEMS_PER_LINE = 64 };
    for (mmk_index first = 0; first < list->count; first += ITEMS_PER_LINE) {
        text line = {0};
        for (mmk_index k = first; k < list->count && k < first + ITEMS_PER_LINE; k++)
            text_printf(&line, "%s%d", k > first ? ", " : "",
                        permuted(outer, permuted(inner, list->items[k])) + 1);
        log_message(ctx, level, "%s%s %s%s", opening, list->count > 1 ? "s" : "",
                    text_string(&line), closing);
        text_free(&line);
    }
}

/* An incomplete factorisation may perturb thousands of pivots, so the message names the first, and
 * the whole list is logged only as a detail. */
static void log_perturbed_pivots(mmk_context *ctx, mmk_log_level level, const precond *m,
                                 const mmk_index *row_names)
{
    const index_list *rows = &m->perturbed_rows;
    bool many = rows->count > 1;
    log_message(
        ctx, level, "%s: replaced %d zero pivot%s, %sin row %d%s", m->method->name, rows->count,
        many ? "s" : "", many ? "the first " : "",
        permuted(row_names, permuted(m->prepared.row_perm, rows->items[0])) + 1,
        row_names || m->prepared.row_perm ? "" : "; mmscale moves large entries to the diagonal");
    if (many)
        log_list(ctx, MMK_DETAIL, "replaced the pivot in row", "", rows, m->prepared.row_perm,
                 row_names);
}

void precond_log_repairs(mmk_context *ctx, mmk_log_level level, const precond *m,
                         const mmk_index *row_names, bool splitting)
{
    /* The node's own pivots. */
    if (m->method->complete)
        log_list(ctx, level,
                 splitting ? "the block A looks singular: replaced the zero pivot in row"
                           : "the matrix looks singular: replaced the zero pivot in row",
                 "", &m->perturbed_rows, m->prepared.row_perm, row_names);
    else if (m->perturbed_rows.count)
        log_perturbed_pivots(ctx, level, m, row_names);

    /* Its diagonal blocks. */
    if (m->shifted_blocks)
        log_message(ctx, level, "the incomplete factors of %d block%s needed a shift to be stable",
                    m->shifted_blocks, m->shifted_blocks > 1 ? "s" : "");
    log_list(ctx, level, "singular or nearly singular block", ": perturbed the bad pivots",
             &m->perturbed_blocks, NULL, NULL);
    log_list(ctx, level,
             m->refusal ? "the local method failed on block" : "singular or nearly singular block",
             ": kept only a triangle or the diagonal", &m->replaced_blocks, NULL, NULL);
    if (m->refusal)
        log_message(ctx, level, "in the first, with its own numbering: %s", m->refusal);
}

static mmk_status build_or_load(mmk_context *ctx, const mmk_stream *s, const char *words,
                                precond_setup *setup, precond **m)
{
    words = words ? words : default_spec(s, setup->want);
    if (!words) {
        setup->stored = s;
        setup->name = "precond";
        return precond_load(ctx, setup, m);
    }

    spec *wanted;
    TRY(spec_parse(ctx, setup->memory, words, &wanted));
    TRY(precond_build(ctx, wanted, setup, m));

    /* Repairs must not hide that the matrix is structurally singular. A solve finds out for itself
     * whether that matters. */
    return precond_was_repaired(*m) && setup->columns == 0
               ? require_structural_rank(ctx, setup->a, setup->row_names, setup->column_names)
               : MMK_OK;
}

/* Record whether a filter has chosen the order of the unknowns. An ordering no longer counts once
 * a later matching has permuted the rows. */
static void find_ordering(const mmk_stream *s, precond_setup *setup)
{
    const mmk_index *rows = stream_values(s, "row-perm"), *columns = stream_values(s, "col-perm");
    bool undone =
        s->provenance.matched_last && !permutations_agree(stream_shape(s).rows, rows, columns);
    setup->ordered = !undone && (columns || s->provenance.ordering != ORDERING_NONE);
    setup->blocks_ordered = !undone && s->provenance.ordering == ORDERING_OF_UNKNOWNS;
}

void setup_from_stream(const mmk_stream *s, precond_setup *setup)
{
    if (setup->symmetry == SYMMETRY_GENERAL)
        setup->symmetry = s->symmetry;
    setup->structure = s;
    find_ordering(s, setup);
    setup->row_names = stream_values(s, "row-perm");
    setup->column_names = stream_values(s, "col-perm");

    problem_origin *origin = &setup->origin;
    origin->a = setup->a;
    origin->made = stream_transformation(s);
    setup->row_scale = origin->made.row_scale;
    setup->col_scale = origin->made.col_scale;
}

mmk_status setup_take_geometry(mmk_context *ctx, const mmk_stream *s, precond_setup *setup)
{
    problem_origin *origin = &setup->origin;
    if (origin->coordinates || origin->near_null)
        return MMK_OK;
    origin->coordinates_name = "the attachment coordinates";
    if ((origin->coordinates = stream_matrix(s, "coordinates")))
        TRY(check_coordinates(ctx, origin->coordinates_name, origin->coordinates, setup->a->rows));
    if ((origin->near_null = stream_matrix(s, "near-null")))
        TRY(check_near_null(ctx, "the attachment near-null", origin->near_null, setup->a->rows));
    return MMK_OK;
}

mmk_status geometry_read(mmk_context *ctx, arena *memory, const char *coordinates,
                         const char *near_null, precond_setup *setup)
{
    problem_origin *origin = &setup->origin;
    matrix read = {0}, *kept = ARENA_NEW(memory, 2, matrix);
    mmk_status status = kept ? MMK_OK : OUT_OF_MEMORY(ctx);
    for (int k = 0; status == MMK_OK && k < 2; k++) {
        if (!(k ? near_null : coordinates))
            continue;
        status = k ? read_near_null(ctx, near_null, setup->a->rows, &read)
                   : read_coordinates(ctx, coordinates, setup->a->rows, &read);
        if (status == MMK_OK)
            status = matrix_copy(ctx, memory, &read, MMK_REAL, &kept[k]);
        matrix_free(&read);
        *(k ? &origin->near_null : &origin->coordinates) = &kept[k];
    }
    TRY(status);
    if (!coordinates)
        return MMK_OK;

    /* Coordinates that do not fit are refused, whether or not the method will use them. */
    arena scratch = {0};
    node_layout nodes;
    if (!(origin->coordinates_name = arena_string(memory, coordinates)))
        return OUT_OF_MEMORY(ctx);
    status = nodes_find(ctx, &scratch, origin, 0, &nodes);
    arena_free(&scratch);
    return status;
}

mmk_status precond_build_splitting(mmk_context *ctx, const spec *wanted, const precond_setup *setup,
                                   precond **m)
{
    int blas_threads = blas_set_threads(1);
    mmk_status status = precond_build(ctx, wanted, setup, m);
    blas_set_threads(blas_threads);
    if (status == MMK_OK)
        precond_log_repairs(ctx, MMK_WARNING, *m, setup->row_names, true);
    return status;
}

mmk_status stream_preconditioner(mmk_context *ctx, const mmk_stream *s, const char *words,
                                 precond_setup setup, precond **m)
{
    setup_from_stream(s, &setup);
    setup.is_root = true;
    TRY(setup_take_geometry(ctx, s, &setup));
    /* A threaded BLAS would round differently for each number of threads. */
    int blas_threads = blas_set_threads(1);
    mmk_status status = build_or_load(ctx, s, words, &setup, m);
    blas_set_threads(blas_threads);
    TRY(status);

    bool expected = (*m)->perturbed_rows.count > 0 && (*m)->perturbed_rows.count <= setup.nullity;
    precond_log_repairs(ctx, setup.stored || expected ? MMK_DETAIL : MMK_WARNING, *m,
                        setup.row_names, false);
    return MMK_OK;
}
