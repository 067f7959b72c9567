/* The mminfo step. Each part of the description is written twice, as JSON and in words. */
#include "inspect/describe.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

#include "auto/choose.h"
#include "inspect/condition.h"
#include "inspect/page.h"
#include "io/bytes/sink.h"
#include "io/formats/header.h"
#include "precond/precondition.h"
#include "solve/setup/null_space.h"

const option describe_option_table[] = {
    {"json", OPT_FLAG, offsetof(describe_options, json), .help = "write JSON"},
    {"condition", OPT_FLAG, offsetof(describe_options, condition),
     .help = "estimate the condition number, which takes a complete factorisation"},
    {0}};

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

static mmk_status describe_condition(mmk_context *ctx, page *p)
{
    if (p->a.rows != p->a.cols || p->a.rows == 0)
        return FAIL(
            ctx, MMK_BAD_INPUT,
            "--condition needs a square matrix with at least one row, but this one is %d x %d",
            p->a.rows, p->a.cols);
    double condition = INFINITY;
    if (p->facts.structural_rank == p->a.rows)
        TRY((p->a.field == MMK_REAL ? estimate_condition_real : estimate_condition_complex)(
            ctx, &p->a, p->facts.symmetry, &condition));

    json_number(&p->j, "condition", condition);
    json_bool(&p->j, "singular", isinf(condition));
    if (isinf(condition))
        LINE(p, "condition", "%s", "infinite: the matrix is singular");
    else
        LINE(p, "condition", "%.2e, as estimated in the 1-norm%s", condition,
             condition * DBL_EPSILON > 1 ? "; singular to working precision" : "");
    return MMK_OK;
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

static mmk_status describe_presolve(mmk_context *ctx, page *p, presolve_summary found)
{
    null_space null = {0};
    TRY(null_space_find(ctx, &p->memory, &p->a, &null));
    found.floating = null.right.count - null.right.empty;
    presolve_as_json(&p->j, &found);
    text words = {0};
    presolve_describe(&words, &found, "; ");
    LINE(p, "presolve", "%s", text_string(&words));
    bool failed = words.failed;
    text_free(&words);
    return failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* What presolve finds, and the first method that auto would try for one right-hand side. */
static mmk_status describe_choice(mmk_context *ctx, page *p)
{
    if (p->a.rows != p->a.cols || p->a.rows == 0)
        return MMK_OK;
    spec *wanted;
    plan first;
    TRY(spec_parse(ctx, &p->memory, "auto", &wanted));
    auto_problem problem = {
        {&p->a, p->stream->symmetry, .few_solves = true, .is_root = true, .columns = 1},
        wanted,
        .columns = 1,
        .seeks_all = true};
    presolve_summary found;
    setup_from_stream(p->stream, &problem.setup);
    problem.setup.origin.near_null = stream_matrix(p->stream, "near-null");
    TRY(auto_first_choice(ctx, problem, false, &first, &found));
    TRY(describe_presolve(ctx, p, found));
    if (!first.candidate)
        return MMK_OK;
    json_open(&p->j, "auto", '{');
    json_string(&p->j, "preconditioner", first.spec);
    json_string(&p->j, "why", first.reason);
    json_close(&p->j, '}');
    LINE(p, "auto", "%s, since %s", first.spec, first.reason);
    return MMK_OK;
}

/* The pieces of a stored preconditioner are described together, under its root. */
static bool is_precond_piece(const attachment *a)
{
    return name_in_family(a->name, "precond") && strcmp(a->name, "precond") != 0;
}

static mmk_status describe(mmk_context *ctx, const describe_options *o, page *p)
{
    const mmk_stream *s = p->stream;
    TRY(matrix_view_sparse(ctx, &p->memory, &s->body, &p->a));
    TRY(measure_matrix(ctx, &p->a, &p->facts));

    json_open(&p->j, NULL, '{');
    describe_size(p);
    describe_symmetry(p);
    describe_values(p);
    describe_graph(p);
    if (o->condition)
        TRY(describe_condition(ctx, p));
    TRY(describe_choice(ctx, p));
    TRY(describe_history(ctx, p));

    json_open(&p->j, "attachments", '{');
    text_add(&p->words, s->attachment_count ? "\n" : "");
    for (const attachment *a = s->attachments; a && a < s->attachments + s->attachment_count; a++) {
        if (is_precond_piece(a))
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
    mmk_status status = describe(ctx, &o, &p);
    if (status == MMK_OK)
        status = sink_save(ctx, path, o.json ? &p.data : &p.words);
    text_free(&p.words);
    text_free(&p.data);
    arena_free(&p.memory);
    return status;
}
