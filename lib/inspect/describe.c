/* mminfo's two forms, made side by side so that they cannot drift apart. */
#include "inspect/describe.h"

#include <inttypes.h>
#include <string.h>

#include "base/json.h"
#include "inspect/facts.h"
#include "io/header.h"
#include "io/sink.h"
#include "order/stripes.h"
#include "precond/planner.h"
#include "precond/precondition.h"

const option describe_option_table[] = {
    {"json", OPT_FLAG, offsetof(describe_options, json), .help = "write JSON"}, {0}};

typedef struct {
    const mmk_stream *stream;
    matrix a; /* the body, sparse */
    matrix_facts facts;
    text words, data;
    json j;
    arena memory;
} page;

#define LINE(p, heading, format, ...)                                                              \
    text_printf(&(p)->words, "%-17s" format "\n", heading, __VA_ARGS__)

static const char *plural(int64_t count)
{
    return count == 1 ? "" : "s";
}

/* A share that is not quite all or nothing never rounds to that. */
static double percent(double part)
{
    return isnan(part) ? 0 : part > 0 && part < 1 ? fmin(fmax(100 * part, 0.1), 99.9) : 100 * part;
}

static void describe_size(page *p)
{
    const matrix *a = &p->a;
    const matrix_facts *f = &p->facts;
    value_kind values = p->stream->values;
    const char *field = values == VALUES_PATTERN
                            ? "pattern"
                            : field_names[values == VALUES_INTEGER ? MMK_INTEGER : a->field];
    mmk_offset zeros = matrix_entries(a) - f->nonzeros;
    json_integer(&p->j, "rows", a->rows);
    json_integer(&p->j, "columns", a->cols);
    json_integer(&p->j, "nonzeros", f->nonzeros);
    json_integer(&p->j, "stored_zeros", zeros);
    json_string(&p->j, "field", field);
    json_integer(&p->j, "shortest_row", f->shortest_row);
    json_integer(&p->j, "longest_row", f->longest_row);
    json_integer(&p->j, "empty_rows", f->empty_rows);
    json_integer(&p->j, "empty_columns", f->empty_columns);
    LINE(p, "size", "%d x %d, %s", a->rows, a->cols, field);
    LINE(p, "nonzeros", "%" PRId64 ", from %" PRId64 " to %" PRId64 " in a row", f->nonzeros,
         f->shortest_row, f->longest_row);
    if (zeros)
        LINE(p, "", "and %" PRId64 " stored zero%s", zeros, plural(zeros));
    if (f->empty_rows || f->empty_columns)
        LINE(p, "empty", "%d row%s, %d column%s", f->empty_rows, plural(f->empty_rows),
             f->empty_columns, plural(f->empty_columns));
}

static void describe_symmetry(page *p)
{
    const matrix_facts *f = &p->facts;
    bool square = p->a.rows == p->a.cols;
    json_string(&p->j, "symmetry", symmetry_names[f->symmetry]);
    json_number(&p->j, "pattern_symmetry", square ? f->pattern_symmetry : NAN);
    json_number(&p->j, "value_symmetry", square ? f->value_symmetry : NAN);
    if (f->symmetry != SYMMETRY_GENERAL)
        LINE(p, "symmetry", "%s", symmetry_names[f->symmetry]);
    else if (square)
        LINE(p, "symmetry", "general; %.1f%% of the pattern, %.1f%% of the values",
             percent(f->pattern_symmetry), percent(f->value_symmetry));
}

static void describe_values(page *p)
{
    const matrix_facts *f = &p->facts;
    bool real = p->a.field == MMK_REAL;
    json_open(&p->j, "diagonal", '{');
    json_integer(&p->j, "zeros", f->zero_diagonals);
    json_integer(&p->j, "positive", f->positive_diagonals);
    json_integer(&p->j, "dominant_rows", f->dominant_rows);
    json_integer(&p->j, "strictly_dominant_rows", f->strictly_dominant_rows);
    json_close(&p->j, '}');
    json_number(&p->j, "frobenius_norm", f->frobenius_norm);
    json_number(&p->j, "smallest_magnitude", f->smallest);
    json_number(&p->j, "largest_magnitude", f->nonzeros ? f->largest : NAN);
    json_number(&p->j, "lowest_value", real ? f->lowest : NAN);
    json_number(&p->j, "highest_value", real ? f->highest : NAN);
    if (p->a.rows == p->a.cols)
        LINE(p, "diagonal", "%d zero%s, %d positive; dominant in %d row%s, strictly in %d",
             f->zero_diagonals, plural(f->zero_diagonals), f->positive_diagonals, f->dominant_rows,
             plural(f->dominant_rows), f->strictly_dominant_rows);
    if (f->nonzeros && real)
        LINE(p, "values", "%.6g to %.6g", f->lowest, f->highest);
    if (f->nonzeros)
        LINE(p, "magnitudes", "%.6g to %.6g", f->smallest, f->largest);
    LINE(p, "Frobenius norm", "%.9g", f->frobenius_norm);
}

static void describe_graph(page *p)
{
    const matrix_facts *f = &p->facts;
    mmk_index full = p->a.rows < p->a.cols ? p->a.rows : p->a.cols;
    json_integer(&p->j, "bandwidth",
                 f->lower_bandwidth > f->upper_bandwidth ? f->lower_bandwidth : f->upper_bandwidth);
    json_integer(&p->j, "lower_bandwidth", f->lower_bandwidth);
    json_integer(&p->j, "upper_bandwidth", f->upper_bandwidth);
    json_integer(&p->j, "structural_rank", f->structural_rank);
    json_integer(&p->j, "components", f->components);
    if (f->irreducible_blocks)
        json_integer(&p->j, "irreducible_blocks", f->irreducible_blocks);
    else
        json_number(&p->j, "irreducible_blocks", NAN);
    LINE(p, "bandwidth", "%d below the diagonal, %d above", f->lower_bandwidth, f->upper_bandwidth);
    LINE(p, "structural rank", "%d (%s)", f->structural_rank,
         f->structural_rank == full ? "full" : "deficient");
    LINE(p, "components", "%d", f->components);
    if (f->irreducible_blocks > 1)
        LINE(p, "triangular form", "%d irreducible blocks", f->irreducible_blocks);
}

static mmk_status describe_history(mmk_context *ctx, page *p)
{
    char *line = arena_string(&p->memory, text_string(&p->stream->history));
    if (!line)
        return OUT_OF_MEMORY(ctx);
    json_open(&p->j, "history", '[');
    for (const char *heading = "history"; *line; line += strlen(line) + 1, heading = "") {
        line[strcspn(line, "\n")] = '\0';
        json_string(&p->j, NULL, line);
        text_add(&p->words, *heading ? "\n" : "");
        LINE(p, heading, "%s", line);
    }
    json_close(&p->j, ']');
    return MMK_OK;
}

static void describe_sizes(page *p, const char *name, const size_facts *f, const char *remark)
{
    json_integer(&p->j, "count", f->count);
    json_integer(&p->j, "smallest", f->smallest);
    json_integer(&p->j, "median", f->median);
    json_integer(&p->j, "largest", f->largest);
    LINE(p, name, "%d, of %" PRId64 " to %" PRId64 " unknowns, median %" PRId64 "%s", f->count,
         f->smallest, f->largest, f->median, remark);
}

static void describe_share(page *p, const char *where, share s)
{
    json_open(&p->j, where, '{');
    json_number(&p->j, "entries", s.entries);
    json_number(&p->j, "weight", s.weight);
    json_close(&p->j, '}');
    LINE(p, "", "%-6s %5.1f%% of the entries, %5.1f%% of the weight", where, percent(s.entries),
         percent(s.weight));
}

static mmk_status describe_labels(mmk_context *ctx, page *p, const attachment *a)
{
    partition_facts f;
    TRY(measure_partition(ctx, &p->a, &a->data, &f));
    describe_sizes(p, a->name, &f.sizes, f.contiguous ? "; contiguous" : "; not contiguous");
    json_bool(&p->j, "contiguous", f.contiguous);
    if (strcmp(a->name, "blocks") == 0) {
        describe_share(p, "inside", f.inside);
        describe_share(p, "below", f.below);
        describe_share(p, "above", f.above);
    }
    return MMK_OK;
}

/* A colour's size is that of its blocks together. */
static mmk_status describe_block_colors(mmk_context *ctx, page *p, const attachment *a)
{
    attachment spread = {.name = a->name};
    const mmk_index *block = stream_values(p->stream, "blocks"), *color = a->data.value;
    TRY(matrix_new_dense(ctx, &p->memory, p->a.rows, 1, MMK_INTEGER, &spread.data));
    for (mmk_index i = 0; i < p->a.rows; i++)
        ((mmk_index *)spread.data.value)[i] = color[block[i]];
    return describe_labels(ctx, p, &spread);
}

static mmk_status describe_cover(mmk_context *ctx, page *p, const attachment *a)
{
    cover_facts f;
    TRY(measure_cover(ctx, &p->a, &a->data, &f));
    double overlap = (double)f.sizes.total / p->a.rows - 1;
    describe_sizes(p, a->name, &f.sizes, "");
    json_number(&p->j, "overlap", overlap);
    json_integer(&p->j, "rounds", f.rounds);
    json_integer(&p->j, "most_blocks", f.most_blocks);
    LINE(p, "", "overlap %.1f%% in %d round%s; an unknown is in at most %d", 100 * overlap,
         f.rounds, plural(f.rounds), f.most_blocks);
    describe_share(p, "inside", f.inside);
    return MMK_OK;
}

static mmk_status describe_stripes(mmk_context *ctx, page *p, const attachment *a)
{
    stripe_layout layout;
    TRY(stripes_from_labels(ctx, &p->memory, &a->data, &layout));
    mmk_index thinnest = layout.lines, thickest = 0;
    for (const stripe *s = layout.stripes; s < layout.stripes + layout.parts; s++) {
        thinnest = s->end - s->first < thinnest ? s->end - s->first : thinnest;
        thickest = s->end - s->first > thickest ? s->end - s->first : thickest;
    }
    json_integer(&p->j, "count", layout.parts);
    json_integer(&p->j, "thinnest", thinnest);
    json_integer(&p->j, "thickest", thickest);
    json_integer(&p->j, "lines", layout.lines);
    json_integer(&p->j, "line_length", layout.length);
    LINE(p, a->name, "%d, of %d to %d lines, in a grid of %d line%s of %d", layout.parts, thinnest,
         thickest, layout.lines, plural(layout.lines), layout.length);
    return MMK_OK;
}

static mmk_status describe_permutation(mmk_context *ctx, page *p, const attachment *a)
{
    (void)ctx;
    mmk_index moved = 0;
    for (mmk_index i = 0; i < a->data.rows; i++)
        moved += ((const mmk_index *)a->data.value)[i] != i;
    json_integer(&p->j, "moved", moved);
    LINE(p, a->name, "moves %d of %d", moved, a->data.rows);
    return MMK_OK;
}

static mmk_status describe_scaling(mmk_context *ctx, page *p, const attachment *a)
{
    (void)ctx;
    double smallest = INFINITY, largest = matrix_largest(&a->data);
    for (mmk_index i = 0; i < a->data.rows; i++)
        smallest = fmin(smallest, matrix_magnitude(&a->data, i));
    json_number(&p->j, "smallest", smallest);
    json_number(&p->j, "largest", largest);
    LINE(p, a->name, "%.6g to %.6g", smallest, largest);
    return MMK_OK;
}

/* Loading it also checks every piece. */
static mmk_status describe_preconditioner(mmk_context *ctx, page *p, const attachment *a)
{
    precond *m;
    if (p->a.rows != p->a.cols || p->a.rows == 0)
        return FAIL(ctx, MMK_BAD_INPUT, "a stored preconditioner, but the matrix is not square");
    TRY(stream_preconditioner(ctx, p->stream, NULL,
                              (precond_setup){.a = &p->a, .use = USE_STORE, .memory = &p->memory},
                              &m));
    double fill = (double)m->entries / fmax(1, (double)p->facts.nonzeros);
    mmk_index treated = m->perturbed_blocks.count + m->replaced_blocks.count;
    json_string(&p->j, "spec", a->label);
    json_integer(&p->j, "entries", m->entries);
    json_number(&p->j, "fill", fill);
    json_integer(&p->j, "treated_blocks", treated);
    LINE(p, a->name, "%s", a->label);
    LINE(p, "", "%" PRId64 " entries, fill %.2f", m->entries, fill);
    if (treated)
        LINE(p, "", "%d singular block%s treated", treated, plural(treated));
    return MMK_OK;
}

static mmk_status describe_shape(mmk_context *ctx, page *p, const attachment *a)
{
    (void)ctx;
    const matrix *data = &a->data;
    mmk_index rows = a->by_columns ? data->cols : data->rows,
              cols = a->by_columns ? data->rows : data->cols;
    json_integer(&p->j, "rows", rows);
    json_integer(&p->j, "columns", cols);
    json_string(&p->j, "field", field_names[data->field]);
    LINE(p, a->name, "%d x %d, %s", rows, cols, field_names[data->field]);
    return MMK_OK;
}

static mmk_status describe_attachment(mmk_context *ctx, page *p, const attachment *a)
{
    static const struct {
        const char *name;
        mmk_status (*describe)(mmk_context *ctx, page *p, const attachment *a);
    } kinds[] = {{"row-perm", describe_permutation},
                 {"col-perm", describe_permutation},
                 {"row-scale", describe_scaling},
                 {"col-scale", describe_scaling},
                 {"blocks", describe_labels},
                 {"levels", describe_labels},
                 {"colors", describe_labels},
                 {"fields", describe_labels},
                 {"cover", describe_cover},
                 {"stripes", describe_stripes},
                 {"precond", describe_preconditioner},
                 {"block-colors", describe_block_colors}};
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        if (strcmp(a->name, kinds[k].name) == 0)
            return kinds[k].describe(ctx, p, a);
    return describe_shape(ctx, p, a);
}

/* The first method that auto would try, for one right-hand side. */
static mmk_status describe_choice(mmk_context *ctx, page *p)
{
    if (p->a.rows != p->a.cols || p->a.rows == 0)
        return MMK_OK;
    spec *wanted;
    choice first;
    TRY(spec_parse(ctx, &p->memory, "auto", &wanted));
    planner plan = {{&p->a, p->stream->symmetry, .few_solves = true, .memory = &p->memory},
                    wanted,
                    .columns = 1};
    planner_start(ctx, &plan);
    TRY(planner_next(ctx, &plan, &first));
    if (!first.route)
        return MMK_OK;
    json_open(&p->j, "auto", '{');
    json_string(&p->j, "preconditioner", first.spec);
    json_string(&p->j, "why", first.route->reason);
    json_close(&p->j, '}');
    LINE(p, "auto", "%s, since %s", first.spec, first.route->reason);
    return MMK_OK;
}

static mmk_status describe(mmk_context *ctx, page *p)
{
    const mmk_stream *s = p->stream;
    TRY(matrix_view_sparse(ctx, &p->memory, &s->body, &p->a));
    TRY(measure_matrix(ctx, &p->a, &p->facts));
    json_open(&p->j, NULL, '{');
    describe_size(p);
    describe_symmetry(p);
    describe_values(p);
    describe_graph(p);
    TRY(describe_choice(ctx, p));
    TRY(describe_history(ctx, p));
    json_open(&p->j, "attachments", '{');
    text_add(&p->words, s->attachment_count ? "\n" : "");
    for (const attachment *a = s->attachments; a && a < s->attachments + s->attachment_count; a++) {
        if (strncmp(a->name, "precond.", 8) == 0)
            continue;
        json_open(&p->j, a->name, '{');
        TRY(describe_attachment(ctx, p, a));
        json_close(&p->j, '}');
    }
    json_close(&p->j, '}');
    json_close(&p->j, '}');
    return MMK_OK;
}

mmk_status mmk_describe(mmk_context *ctx, const mmk_stream *stream, const char *path,
                        const char *const *settings)
{
    describe_options o;
    TRY(options_parse(ctx, describe_option_table, settings, &o));
    page p = {.stream = stream};
    p.j.out = &p.data;
    mmk_status status = describe(ctx, &p);
    if (status == MMK_OK)
        status = sink_save(ctx, path, o.json ? &p.data : &p.words);
    text_free(&p.words);
    text_free(&p.data);
    arena_free(&p.memory);
    return status;
}
