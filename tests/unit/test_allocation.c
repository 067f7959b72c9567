/* Failing each allocation in turn, ours and SuiteSparse's, must give MMK_TOO_LARGE or the right
 * answer. The linker sends the library's calls here; the sanitized build also checks for leaks,
 * and gives every request to an arena a block of its own. */
#include <SuiteSparse_config.h>
#include <unistd.h>

#include "color/columns.h"
#include "direct/analysis/analysis.h"
#include "order/separator.h"
#include "ranks.h"
#include "support.h"

static long countdown = -1; /* allocations until the one that fails */

static bool is_refused(void)
{
    return countdown >= 0 && countdown-- == 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
#define WRAP(type, name, parameters, arguments)                                                    \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return is_refused() ? NULL : __real_##name arguments;                                      \
    }
WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *block, size_t size), (block, size))
WRAP(char *, strdup, (const char *string), (string))
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static void wrap_suitesparse(void)
{
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(__wrap_malloc);
    SuiteSparse_config_calloc_func_set(__wrap_calloc);
    SuiteSparse_config_realloc_func_set(__wrap_realloc);
#else
    SuiteSparse_config.malloc_func = __wrap_malloc;
    SuiteSparse_config.calloc_func = __wrap_calloc;
    SuiteSparse_config.realloc_func = __wrap_realloc;
#endif
}

typedef struct {
    const char *input, *spec, *form;
    const char *file; /* scratch */
    mmk_stream *stream, *solution, *piece;
} trial;

static mmk_status through_file(mmk_context *ctx, trial *p)
{
    TRY(mmk_write(ctx, p->stream, p->file, SETTINGS(p->form)));
    mmk_stream_free(p->stream);
    return mmk_read(ctx, p->file, NULL, &p->stream);
}

static mmk_status pipeline(mmk_context *ctx, trial *p)
{
    TRY(p->input ? mmk_read(ctx, p->input, NULL, &p->stream)
                 : mmk_generate(ctx, "poisson", SETTINGS("size=2"), &p->stream));
    TRY(mmk_scale(ctx, p->stream, SETTINGS(p->input ? "method=product" : "method=equilibrate")));
    TRY(mmk_order_xpablo(ctx, p->stream, SETTINGS("max-block=2", "gamma-fraction=0.5")));
    TRY(mmk_overlap_obgp(ctx, p->stream, SETTINGS("rounds=1")));
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(through_file(ctx, p));
    return mmk_solve(ctx, p->stream, NULL, &p->solution);
}

static mmk_status orderings(mmk_context *ctx, trial *p)
{
    TRY(mmk_read(ctx, p->input, NULL, &p->stream));
    TRY(mmk_order_rcm(ctx, p->stream, NULL));
    TRY(mmk_order_metis(ctx, p->stream, SETTINGS("parts=3", "weighted")));
    TRY(mmk_order_amd(ctx, p->stream, NULL));
    TRY(mmk_order_nd(ctx, p->stream, NULL));
    TRY(mmk_order_upablo(ctx, p->stream, SETTINGS("max-block=2")));
    return mmk_solve(ctx, p->stream, SETTINGS(p->spec), &p->solution);
}

/* mmk_order_hid() contracts only graphs that are too large to try each allocation on. */
static mmk_status separate_by_contraction(mmk_context *ctx, trial *p)
{
    adjacency g;
    mmk_index side[24 * 24];
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=24"), &p->piece));
    TRY(adjacency_build(ctx, &p->piece->body, &g));
    mmk_status status = find_separator(ctx, &g, 1, side);
    adjacency_free(&g);
    return status;
}

static mmk_status dissected(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=4"), &p->stream));
    TRY(mmk_order_hid(ctx, p->stream, SETTINGS("levels=3")));
    TRY(mmk_overlap_obgp(ctx, p->stream, SETTINGS("rounds=1")));
    TRY(mmk_color(ctx, p->stream, SETTINGS("graph=blocks")));
    TRY(separate_by_contraction(ctx, p));
    mmk_stream_free(p->piece);
    TRY(mmk_get(ctx, p->stream, "block-colors", &p->piece));
    TRY(mmk_write(ctx, p->piece, p->file, NULL));
    TRY(mmk_put(ctx, p->stream, "block-colors", p->file, NULL));
    TRY(mmk_describe(ctx, p->stream, p->file, NULL));
    return mmk_solve(ctx, p->stream, SETTINGS(p->spec), &p->solution);
}

/* The price of work is so high that both orderings are tried. */
static mmk_status assembly_trees(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "oseen", SETTINGS("size=6"), &p->piece));
    ((double *)p->piece->body.value)[1] = 0;
    arena memory = {0};
    assembly_tree tree;
    analysis_request request = {.work_price = 1e12};
    mmk_status status = analyse(ctx, &memory, &p->piece->body, request, &tree);
    request.amd_order = tree.order;
    if (status == MMK_OK)
        status = analyse(ctx, &memory, &p->piece->body, request, &tree);
    arena_free(&memory);
    TRY(status);
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=2"), &p->stream));
    return mmk_solve(ctx, p->stream, SETTINGS(p->spec), &p->solution);
}

/* A model problem with a block of right-hand sides. */
static mmk_status fronts(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, p->input, SETTINGS("size=4"), &p->stream));
    matrix *a = &p->stream->body, b;
    TRY(matrix_new_dense(ctx, NULL, a->rows, 5, MMK_REAL, &b));
    for (mmk_offset k = 0; k < matrix_entries(&b); k++)
        ((double *)b.value)[k] = (double)(k % 7) / 100;
    TRY(stream_attach(ctx, p->stream, "rhs", &b, NULL, false));
    if (!p->form)
        return mmk_solve(ctx, p->stream, SETTINGS(p->spec), &p->solution);
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(through_file(ctx, p));
    return mmk_solve(ctx, p->stream, NULL, &p->solution);
}

static mmk_status colorings(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=4"), &p->stream));
    ((double *)p->stream->body.value)[1] = 0;
    TRY(mmk_color(ctx, p->stream, SETTINGS("method=prime")));
    TRY(mmk_color(ctx, p->stream, SETTINGS("method=balanced", "order=largest-first")));
    TRY(mmk_color(ctx, p->stream, SETTINGS("graph=adjacency", "order=smallest-last")));
    TRY(mmk_color(ctx, p->stream, SETTINGS("graph=adjacency", "distance=1", "order=incidence")));

    /* Three rows of which no column is in all, so the colours outgrow the longest. */
    enum { THIRD = 50, COLUMNS = 3 * THIRD };
    mmk_index index[2 * COLUMNS], color[COLUMNS], count, entries = 0;
    for (int i = 0; i < 3; i++)
        for (mmk_index j = 0; j < COLUMNS; j++)
            if (j / THIRD != i)
                index[entries++] = j;
    mmk_offset start[] = {0, 2 * THIRD, 4 * THIRD, 6 * THIRD};
    matrix rows = {3, COLUMNS, .start = start, .index = index};
    TRY(color_columns(ctx, &rows, COLOR_GREEDY, ORDER_SMALLEST_LAST, color, &count));
    TRY(color_check_columns(ctx, &rows, color));
    return mmk_solve(ctx, p->stream, SETTINGS(p->spec), &p->solution);
}

static mmk_status inspection(mmk_context *ctx, trial *p)
{
    TRY(mmk_read(ctx, p->input, NULL, &p->stream));
    TRY(mmk_overlap_obgp(ctx, p->stream, NULL));
    static const char *const names[] = {"cover", "blocks", "row-perm", "col-scale"};
    for (int k = 0; k < COUNT(names); k++) {
        mmk_stream_free(p->piece);
        TRY(mmk_get(ctx, p->stream, names[k], &p->piece));
        TRY(mmk_write(ctx, p->piece, p->file, SETTINGS("plain")));
        TRY(mmk_put(ctx, p->stream, names[k], p->file, NULL));
    }
    TRY(mmk_describe(ctx, p->stream, p->file, SETTINGS(p->form)));
    TRY(mmk_spy(ctx, p->stream, p->file, SETTINGS("type=svg", "size=16", "group")));
    return mmk_solve(ctx, p->stream, SETTINGS(p->spec), &p->solution);
}

static mmk_status striped(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=8"), &p->stream));
    TRY(mmk_order_stripes(ctx, p->stream, SETTINGS("parts=3")));
    TRY(mmk_get(ctx, p->stream, "stripes", &p->piece));
    TRY(mmk_write(ctx, p->piece, p->file, NULL));
    TRY(mmk_put(ctx, p->stream, "stripes", p->file, NULL));
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(through_file(ctx, p));
    return mmk_solve(ctx, p->stream, NULL, &p->solution);
}

static mmk_status spectra(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=4"), &p->stream));
    TRY(mmk_scale(ctx, p->stream, NULL));
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(mmk_eigenvalues(ctx, p->stream, SETTINGS("residuals"), &p->piece));
    return mmk_eigenvalues(ctx, p->stream, NULL, &p->solution);
}

static mmk_status cavity_flow(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "stokes", SETTINGS("size=2", "pattern=nine-point"), &p->piece));
    TRY(mmk_generate(ctx, "oseen", SETTINGS("size=2"), &p->stream));
    mmk_stream_free(p->piece);
    TRY(mmk_probe(ctx, p->stream, SETTINGS("command=cat"), &p->piece));
    mmk_stream_free(p->piece);
    TRY(mmk_probe(ctx, p->stream, SETTINGS("symmetric"), &p->piece));
    TRY(mmk_order_rcm(ctx, p->stream, NULL));
    TRY(mmk_scale(ctx, p->stream, SETTINGS("method=equilibrate")));
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(through_file(ctx, p));
    return mmk_solve(ctx, p->stream, NULL, &p->solution);
}

static mmk_status take_last_share(mmk_context *ctx, const char *path, mmk_stream **last)
{
    mmk_stream *shares[3];
    TRY(read_on_ranks(ctx, SETTINGS(path, path, path), &(read_options){0}, 3, shares));
    mmk_stream_free(shares[0]);
    mmk_stream_free(shares[1]);
    mmk_stream_free(*last);
    *last = shares[2];
    return MMK_OK;
}

static mmk_status read_in_shares(mmk_context *ctx, trial *p)
{
    TRY(take_last_share(ctx, p->input, &p->solution));
    TRY(mmk_read(ctx, p->input, NULL, &p->stream));
    if (p->stream->body.start) {
        TRY(mmk_order_rcm(ctx, p->stream, NULL));
        TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    }
    TRY(mmk_write(ctx, p->stream, p->file, SETTINGS(p->form)));
    return take_last_share(ctx, p->file, &p->solution);
}

static void fail_each(fixture *t, mmk_status (*steps)(mmk_context *, trial *), trial plan)
{
    char file[] = "allocation-XXXXXX.gz";
    close(mkstemps(file, 3));
    plan.file = file;
    mmk_set_log(t->ctx, NULL, NULL);
    matrix expected = {0};
    long failures = 0;
    for (long k = -1, left = -1; left < 0; k++) {
        begin_case(t, "%s with %s, allocation %ld", plan.input ? plan.input : "poisson", plan.spec,
                   k);
        trial p = plan;
        countdown = k;
        mmk_status status = steps(t->ctx, &p);
        left = countdown;
        countdown = -1;
        if (k < 0) {
            CHECK_OK(t, status);
            CHECK(t, p.solution);
            CHECK_OK(t, matrix_copy(t->ctx, &t->memory, &p.solution->body, p.solution->body.field,
                                    &expected));
        } else if (status == MMK_OK) {
            for (mmk_offset i = 0; i < matrix_entries(&expected); i++)
                CHECK(t, cabs(value_at(&p.solution->body, i) - value_at(&expected, i)) < 1e-6);
        } else {
            CHECK_STATUS(t, status, MMK_TOO_LARGE);
            CHECK(t, message_has(t, "out of memory"));
            failures++;
        }
        mmk_stream_free(p.stream);
        mmk_stream_free(p.solution);
        mmk_stream_free(p.piece);
    }
    unlink(file);
    CHECK(t, failures > 50);
}

static const char *sample(fixture *t, const char *name)
{
    return formatted(t, "%s/tests/samples/%s", getenv("srcdir") ? getenv("srcdir") : ".", name);
}

static void the_pipeline_with_klu(void **state)
{
    fail_each(*state, pipeline,
              (trial){.input = sample(*state, "harwell/vectors.rua"), "precond=schwarz", "text"});
}

static void the_pipeline_with_cholmod(void **state)
{
    fail_each(*state, pipeline,
              (trial){.input = NULL, "precond=schwarz,variant=additive", "binary"});
}

static void the_other_orderings(void **state)
{
    fail_each(*state, orderings,
              (trial){.input = sample(*state, "harwell/vectors.rua"), "precond=block-gs", NULL});
}

static void levels_and_colors(void **state)
{
    fail_each(*state, dissected, (trial){.input = NULL, "precond=schwarz", NULL});
    fail_each(*state, colorings, (trial){.input = NULL, "precond=none", NULL});
}

static void the_analysis(void **state)
{
    fail_each(*state, assembly_trees, (trial){.input = NULL, "precond=none", NULL});
}

static void the_multifrontal_back_end(void **state)
{
    const char *spec = "precond=direct,backend=multifrontal";
    fail_each(*state, fronts, (trial){.input = "stokes", spec, NULL});
    fail_each(*state, fronts, (trial){.input = "stokes", spec, "binary"});
    fail_each(*state, fronts, (trial){.input = "oseen", "precond=direct,precision=single", NULL});
    fail_each(*state, inspection,
              (trial){.input = sample(*state, "harwell/sparse-rhs.rza"), spec, NULL});
}

static void umfpack_and_nesting(void **state)
{
    fail_each(*state, inspection,
              (trial){.input = sample(*state, "harwell/sparse-rhs.rza"),
                      "precond=block-gs,local=block-jacobi",
                      "json"});
}

static void untidy_text_and_auto(void **state)
{
    fail_each(
        *state, inspection,
        (trial){.input = sample(*state, "cases/symmetric-both-halves.mtx"), "precond=auto", NULL});
}

static void stripes_and_lines(void **state)
{
    fail_each(*state, striped, (trial){.input = NULL, "precond=parbilu", "binary"});
    fail_each(*state, striped, (trial){.input = NULL, "precond=invp,scale=symmetric", "text"});
}

static void incomplete_factorisations(void **state)
{
    static const char *const specs[] = {"precond=ilutp,order=rcm", "precond=ict,max-fill=1",
                                        "precond=block-gs,local=ilu,local.level=1"};
    for (int k = 0; k < COUNT(specs); k++)
        fail_each(*state, pipeline, (trial){.input = NULL, specs[k], "binary"});
}

static void eigenvalues(void **state)
{
    fail_each(*state, spectra, (trial){.input = NULL, "precond=block-jacobi", NULL});
    fail_each(*state, spectra, (trial){.input = NULL, "precond=block-gs", NULL});
}

static void low_rank_methods(void **state)
{
    static const char *const specs[] = {"precond=gmslr,rank=1,shift=0.1", "precond=mslr",
                                        "precond=smlr,parts=2"};
    for (int k = 0; k < COUNT(specs); k++)
        fail_each(*state, pipeline, (trial){.input = NULL, specs[k], "binary"});
}

static void the_cavity(void **state)
{
    fail_each(*state, cavity_flow, (trial){.input = NULL, "precond=saddle,form=diagonal", "text"});
    fail_each(*state, cavity_flow,
              (trial){.input = NULL, "precond=saddle,power=1,splitting=block-gs", "binary"});
}

static mmk_status coarsened(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "poisson", SETTINGS("size=6", "wind=10"), &p->stream));
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(through_file(ctx, p));
    return mmk_solve(ctx, p->stream, NULL, &p->solution);
}

static mmk_status elastic(mmk_context *ctx, trial *p)
{
    TRY(mmk_generate(ctx, "elasticity", SETTINGS("size=3", "length=3"), &p->stream));
    TRY(mmk_precondition(ctx, p->stream, SETTINGS(p->spec)));
    TRY(through_file(ctx, p));
    return mmk_solve(ctx, p->stream, NULL, &p->solution);
}

static void multigrid(void **state)
{
    fail_each(*state, elastic,
              (trial){.input = NULL, "precond=amg,coarsest=6,adaptive=yes,presolve=yes", "binary"});
    fail_each(*state, coarsened,
              (trial){.input = NULL, "precond=amg,coarsest=3,scale=product", "binary"});
    fail_each(*state, pipeline,
              (trial){.input = NULL, "precond=schwarz,coarse=aggregation", "binary"});
}

#ifdef LIBARCHIVE_SONAME
static void a_bundle(void **state)
{
    fail_each(*state, pipeline,
              (trial){.input = sample(*state, "cases/bundle.tar.gz"),
                      "precond=jacobi,scale=symmetric",
                      "binary"});
}
#endif

static void shares_of_a_file(void **state)
{
    fail_each(*state, read_in_shares,
              (trial){.input = sample(*state, "cases/symmetric-both-halves.mtx"),
                      "precond=jacobi",
                      "binary"});
    fail_each(*state, read_in_shares,
              (trial){.input = sample(*state, "cases/rhs-row-vector.mtx"),
                      "no preconditioner",
                      "binary"});
}

/* A solve that has run out of memory must succeed when it is tried again. */
static mmk_status solve_twice(mmk_context *ctx, mmk_solver *solver, double *x)
{
    const double b[] = {3, 1, 2};
    mmk_status first = mmk_solver_solve(ctx, solver, b, NULL, x);
    mmk_status second = mmk_solver_solve(ctx, solver, b, NULL, x);
    if (first != MMK_OK)
        assert_int_equal(second, MMK_OK);
    if (second != MMK_OK)
        assert_int_equal(mmk_solver_solve(ctx, solver, b, NULL, x), MMK_OK);
    return first != MMK_OK ? first : second;
}

static mmk_status from_arrays(mmk_context *ctx, trial *p)
{
    const mmk_offset start[] = {0, 2, 6, 8};
    const mmk_index index[] = {1, 0, 1, 0, 2, 1, 1, 2};
    const double values[] = {-1, 4, 3, -2, -1, 1, -2, 4};
    TRY(mmk_stream_new(ctx, &(mmk_matrix){3, 3, MMK_REAL, start, index, values}, NULL, &p->stream));
    TRY(mmk_scale(ctx, p->stream, NULL));
    mmk_solver *solver;
    double x[3];
    TRY(mmk_solver_new(ctx, p->stream, SETTINGS(p->spec), &solver));
    mmk_status status = solve_twice(ctx, solver, x);
    mmk_solver_free(solver);
    TRY(status);
    TRY(mmk_stream_new(ctx, &(mmk_matrix){3, 1, MMK_REAL, .values = x}, NULL, &p->solution));
    return mmk_precondition(ctx, p->stream, SETTINGS("precond=schwarz"));
}

static void arrays_and_solvers(void **state)
{
    fail_each(*state, from_arrays, (trial){.input = NULL, "precond=ilut"});
    fail_each(*state, from_arrays, (trial){.input = NULL, "precond=auto"});
}

int main(void)
{
    wrap_suitesparse();
    const struct CMUnitTest tests[] = {UNIT_TEST(the_pipeline_with_klu),
                                       UNIT_TEST(the_pipeline_with_cholmod),
                                       UNIT_TEST(the_other_orderings),
                                       UNIT_TEST(the_analysis),
                                       UNIT_TEST(the_multifrontal_back_end),
                                       UNIT_TEST(umfpack_and_nesting),
                                       UNIT_TEST(untidy_text_and_auto),
                                       UNIT_TEST(incomplete_factorisations),
                                       UNIT_TEST(stripes_and_lines),
#ifdef LIBARCHIVE_SONAME
                                       UNIT_TEST(a_bundle),
#endif
                                       UNIT_TEST(shares_of_a_file),
                                       UNIT_TEST(levels_and_colors),
                                       UNIT_TEST(eigenvalues),
                                       UNIT_TEST(low_rank_methods),
                                       UNIT_TEST(the_cavity),
                                       UNIT_TEST(multigrid),
                                       UNIT_TEST(arrays_and_solvers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
