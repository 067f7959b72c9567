/* The solver that keeps its preconditioner. */
#include "streams.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

static matrix column_of(fixture *t, mmk_field field, int n, const number *x)
{
    matrix column;
    CHECK_OK(t, matrix_new_dense(t->ctx, &t->memory, n, 1, field, &column));
    for (int i = 0; i < n; i++)
        set_value(&column, i, x[i]);
    return column;
}

static matrix random_column(fixture *t, mmk_field field, int n)
{
    return column_of(t, field, n, random_vector(t, field, n));
}

static mmk_stream *poisson(fixture *t, const char *const *settings)
{
    mmk_stream *s;
    CHECK_OK(t, mmk_generate(t->ctx, "poisson", settings, &s));
    return s;
}

static mmk_solver *solver_of(fixture *t, mmk_stream *s, const char *const *settings)
{
    mmk_solver *solver;
    CHECK_OK(t, mmk_solver_new(t->ctx, s, settings, &solver));
    return solver;
}

static bool says(const mmk_solver *solver, const char *key, const char *start)
{
    const char *value = mmk_solver_string(solver, key);
    return value && strncmp(value, start, strlen(start)) == 0;
}

static void check_solve(fixture *t, mmk_solver *solver, mmk_field field, int n, const number *a)
{
    const number *b = random_vector(t, field, n);
    matrix x = column_of(t, field, n, b);
    CHECK_OK(t, mmk_solver_solve(t->ctx, solver, x.value, NULL, x.value));
    const number *found = dense_of(t, &x);
    double residual = dense_norm(n, dense_residual(t, n, a, found, b)) / dense_norm(n, b);
    CHECK(t, residual <= 1e-10 && says(solver, "reason", "converged"));
    CHECK(t, fabs(mmk_solver_number(solver, "relative_residual") - residual) < 1e-14);
    CHECK(t, mmk_solver_number(solver, "backward_error") <= residual + 1e-14);
    CHECK(t, relative_error(n, found, dense_solve(t, n, a, b)) < 1e-7);
    CHECK(t, mmk_solver_number(solver, "iterations") >= 1);
}

/* Every other stream is shuffled by its steps, and every fourth has the method stored. */
static void one_setup_serves_every_b(void **state)
{
    fixture *t = *state;
    static const char *const specs[] = {"precond=auto",          "precond=jacobi",  "precond=ilut",
                                        "precond=direct",        "precond=schwarz", "precond=amg",
                                        "precond=auto,direct=no"};
    for (int trial = 0; trial < 12 * COUNT(specs); trial++) {
        const char *words = specs[trial % COUNT(specs)];
        begin_case(t, "trial %d, %s", trial, words);
        mmk_field field = random_field(t);
        int n = random_between(t, 1, 40);
        const number *a =
            random_dominant(t, field, n, 0.2, trial % 3 ? SYMMETRY_GENERAL : SYMMETRY_SYMMETRIC);
        matrix sparse = sparse_of(t, field, n, a, 0), unused = random_column(t, MMK_COMPLEX, n);
        mmk_stream *s = stream_of(t, &sparse, SYMMETRY_GENERAL);
        attach_copy(t, s, "rhs", &unused);
        if (trial % 2) {
            CHECK_OK(t, mmk_order_rcm(t->ctx, s, NULL));
            CHECK_OK(t, mmk_scale(t->ctx, s, NULL));
        }
        if (trial % 4 == 1)
            CHECK_OK(t, mmk_precondition(t->ctx, s, SETTINGS(words)));
        mmk_solver *solver = solver_of(t, s, SETTINGS("tol=1e-10", trial % 4 == 1 ? NULL : words));
        for (int k = 0; k < 4; k++)
            check_solve(t, solver, field, n, a);
        CHECK(t, mmk_solver_number(solver, "setups") == 1);
        mmk_solver_free(solver);
        mmk_stream_free(s);
    }
}

static void rows_and_columns_have_their_own_orders(void **state)
{
    fixture *t = *state;
    enum { N = 20 };
    const number *tidy = random_dominant(t, MMK_REAL, N, 0.2, SYMMETRY_GENERAL);
    const mmk_index *order = random_permutation(t, N);
    number a[N * N];
    for (int p = 0; p < N * N; p++)
        a[p] = tidy[order[p / N] * N + p % N];
    matrix sparse = sparse_of(t, MMK_REAL, N, a, 0);
    mmk_stream *s = stream_of(t, &sparse, SYMMETRY_GENERAL);
    CHECK_OK(t, mmk_scale(t->ctx, s, SETTINGS("method=product")));
    CHECK_OK(t, mmk_order_rcm(t->ctx, s, NULL));
    mmk_solver *solver = solver_of(t, s, SETTINGS("precond=jacobi", "tol=1e-10"));
    check_solve(t, solver, MMK_REAL, N, a);

    const number *truth = random_vector(t, MMK_REAL, N);
    matrix b = column_of(t, MMK_REAL, N, dense_multiply(t, N, a, truth));
    matrix x = column_of(t, MMK_REAL, N, truth);
    CHECK_OK(t, mmk_solver_solve(t->ctx, solver, b.value, x.value, x.value));
    CHECK(t, mmk_solver_number(solver, "iterations") == 0);
    CHECK(t, relative_error(N, dense_of(t, &x), truth) == 0);
    mmk_solver_free(solver);
    mmk_stream_free(s);
}

static void a_complex_neighbour_serves_a_real_matrix(void **state)
{
    fixture *t = *state;
    enum { N = 20 };
    const number *a = random_dominant(t, MMK_REAL, N, 0.2, SYMMETRY_GENERAL);
    matrix real = sparse_of(t, MMK_REAL, N, a, 0), wide = sparse_of(t, MMK_COMPLEX, N, a, 0);
    mmk_stream *s = stream_of(t, &real, SYMMETRY_GENERAL);
    mmk_stream *nearby = stream_of(t, &wide, SYMMETRY_GENERAL);
    CHECK_OK(t, mmk_precondition(t->ctx, nearby, SETTINGS("precond=ilu")));
    write_form(t, nearby, BINARY);
    const char *from = formatted(t, "precond-from=%s", scratch_path(BINARY));
    mmk_solver *solver = solver_of(t, s, SETTINGS(from, "tol=1e-10"));
    for (int k = 0; k < 2; k++)
        check_solve(t, solver, MMK_REAL, N, a);
    mmk_solver_free(solver);
    mmk_stream_free(nearby);
    mmk_stream_free(s);
}

static void the_bits_are_those_of_mmk_solve(void **state)
{
    fixture *t = *state;
    static const char *const specs[] = {"precond=auto", "precond=ilu", "precond=amg"};
    mmk_stream *s = poisson(t, SETTINGS("size=40", "wind=10")), *solution;
    for (int k = 0; k < COUNT(specs); k++) {
        mmk_solver *solver = solver_of(t, s, SETTINGS(specs[k], "solves=1"));
        for (int round = 0; round < 3; round++) {
            begin_case(t, "%s, round %d", specs[k], round);
            matrix x = random_column(t, MMK_REAL, s->body.rows);
            mmk_stream *twin = stream_of(t, &s->body, s->symmetry);
            attach_copy(t, twin, "rhs", &x);
            CHECK_OK(t, mmk_solver_solve(t->ctx, solver, x.value, NULL, x.value));
            CHECK_OK(t, mmk_solve(t->ctx, twin, SETTINGS(specs[k]), &solution));
            CHECK(t, same_bits(&solution->body, &x));
            mmk_stream_free(solution);
            mmk_stream_free(twin);
        }
        mmk_solver_free(solver);
    }
    mmk_stream_free(s);
}

/* The first b is zero, which any method serves. */
static void auto_moves_on_and_stays_there(void **state)
{
    fixture *t = *state;
    mmk_stream *s = poisson(t, SETTINGS("size=40"));
    mmk_index n = s->body.rows;
    for (mmk_index i = 0; i < n; i++)
        ((double *)s->body.value)[matrix_find(&s->body, i, i)] *= i % 40 < 12 ? 0.6 : 1;
    mmk_solver *solver = solver_of(t, s, SETTINGS("precond=auto,direct=no", "solves=1"));
    double *x = ZEROS(t, n, double), setups = 1;
    CHECK_OK(t, mmk_solver_solve(t->ctx, solver, x, NULL, x));
    CHECK(t, mmk_solver_number(solver, "setups") == setups);
    const char *first = formatted(t, "%s", mmk_solver_string(solver, "preconditioner"));
    for (int k = 0; k < 3; k++) {
        CHECK_OK(t, mmk_solver_solve(t->ctx, solver, random_column(t, MMK_REAL, n).value, NULL, x));
        CHECK(t, !says(solver, "preconditioner", first));
        CHECK(t, k == 0 || mmk_solver_number(solver, "setups") == setups);
        setups = mmk_solver_number(solver, "setups");
    }
    mmk_solver_free(solver);
    mmk_stream_free(s);
}

static void auto_plans_for_many_solves(void **state)
{
    fixture *t = *state;
    mmk_stream *s = poisson(t, SETTINGS("size=16", "dim=3"));
    for (int many = 0; many < 2; many++) {
        mmk_solver *solver = solver_of(t, s, SETTINGS(many ? "solves=1000" : "solves=1"));
        matrix x = random_column(t, MMK_REAL, s->body.rows);
        CHECK_OK(t, mmk_solver_solve(t->ctx, solver, x.value, NULL, x.value));
        CHECK(t, says(solver, "preconditioner", "direct") == many);
        mmk_solver_free(solver);
    }
    mmk_stream_free(s);
}

static void auto_is_set_up_before_the_first_solve(void **state)
{
    fixture *t = *state;
    mmk_stream *s = poisson(t, SETTINGS("size=30"));
    mmk_solver *solver = solver_of(t, s, NULL);
    CHECK(t, says(solver, "preconditioner", "direct") && !mmk_solver_string(solver, "reason"));
    matrix x = random_column(t, MMK_REAL, s->body.rows);
    CHECK_OK(t, mmk_solver_solve(t->ctx, solver, x.value, NULL, x.value));
    CHECK(t, mmk_solver_number(solver, "setups") == 1);
    mmk_solver_free(solver);
    mmk_stream_free(s);
}

static void a_failure_leaves_the_solver_fit(void **state)
{
    fixture *t = *state;
    matrix singular = sparse_of(t, MMK_REAL, 3, (number[]){1, -1, 0, -1, 2, -1, 0, -1, 1}, 0);
    mmk_stream *s = stream_of(t, &singular, SYMMETRY_GENERAL);
    for (int told = 0; told < 2; told++) {
        mmk_solver *solver = solver_of(t, s, SETTINGS(told ? "precond=jacobi" : NULL));
        for (int round = 0; round < 30; round++) {
            begin_case(t, "told %d, round %d", told, round);
            double outside[] = {1, 1, 1}, inside[] = {1, 0, -1}, x[] = {NAN, NAN, NAN};
            CHECK_STATUS(t, mmk_solver_solve(t->ctx, solver, outside, NULL, x), MMK_NOT_CONVERGED);
            CHECK(t, message_has(t, "not converged") && isfinite(x[0] + x[1] + x[2]));
            CHECK(t, mmk_solver_number(solver, "relative_residual") > 0.5);
            CHECK_OK(t, mmk_solver_solve(t->ctx, solver, inside, NULL, x));
            CHECK(t, fabs(x[0] - x[1] - 1) + fabs(x[1] - x[2] - 1) < 1e-7);
        }
        mmk_solver_free(solver);
    }
    mmk_stream_free(s);
}

static void an_interrupt_stops_one_solve(void **state)
{
    fixture *t = *state;
    mmk_stream *s = poisson(t, SETTINGS("size=10"));
    mmk_solver *solver = solver_of(t, s, NULL);
    matrix b = random_column(t, MMK_REAL, s->body.rows), x = random_column(t, MMK_REAL, b.rows);
    mmk_interrupt(t->ctx);
    CHECK_STATUS(t, mmk_solver_solve(t->ctx, solver, b.value, NULL, x.value), MMK_NOT_CONVERGED);
    CHECK(t, says(solver, "reason", "interrupted"));
    CHECK_OK(t, mmk_solver_solve(t->ctx, solver, b.value, x.value, x.value));
    CHECK(t, mmk_solver_number(solver, "setups") == 1);
    mmk_solver_free(solver);
    mmk_stream_free(s);
}

#if defined __GLIBC__ && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
static void memory_does_not_grow_with_the_solves(void **state)
{
    fixture *t = *state;
    mmk_set_log(t->ctx, NULL, NULL);
    mmk_stream *s = poisson(t, SETTINGS("size=10"));
    mmk_solver *solver = solver_of(t, s, NULL);
    matrix b = random_column(t, MMK_REAL, s->body.rows), x = random_column(t, MMK_REAL, b.rows);
    size_t early = 0;
    for (int k = 0; k < 1000; k++) {
        CHECK_OK(t, mmk_solver_solve(t->ctx, solver, b.value, NULL, x.value));
        early = k == 20 ? mallinfo2().uordblks : early;
    }
    CHECK(t, mallinfo2().uordblks <= early + 4096);
    mmk_solver_free(solver);
    mmk_stream_free(s);
}
#endif

static void bad_arguments_are_refused(void **state)
{
    fixture *t = *state;
    static const char *const refused[] = {"rhs=b.mtx", "x0=x.mtx",     "solves=0",    "tol=2",
                                          "tool=1",    "precond=nope", "max-memory=x"};
    matrix a = sparse_of(t, MMK_REAL, 2, (number[]){2, 1, 0, 2}, 0);
    matrix tall = random_column(t, MMK_REAL, 2);
    mmk_stream *s = stream_of(t, &a, SYMMETRY_GENERAL);
    mmk_stream *oblong = stream_of(t, &tall, SYMMETRY_GENERAL);
    mmk_solver *solver;
    for (int k = 0; k < COUNT(refused); k++) {
        begin_case(t, "%s", refused[k]);
        CHECK_STATUS(t, mmk_solver_new(t->ctx, s, SETTINGS(refused[k]), &solver), MMK_BAD_USAGE);
        CHECK(t, !solver);
    }
    CHECK_STATUS(t, mmk_solver_new(t->ctx, s, SETTINGS("krylov=cg", "precond=none"), &solver),
                 MMK_BAD_USAGE);
    CHECK_STATUS(t, mmk_solver_new(t->ctx, oblong, NULL, &solver), MMK_BAD_INPUT);
    mmk_solver_free(NULL);

    char setting[] = "precond=jacobi";
    solver = solver_of(t, s, SETTINGS(setting));
    memset(setting, 0, sizeof setting);
    CHECK(t, says(solver, "preconditioner", "jacobi") && says(solver, "krylov", "gmres"));
    CHECK(t, mmk_solver_number(solver, "fill") == 2.0 / 3 && !mmk_solver_string(solver, "reason"));
    double good[] = {3, 2}, bad[] = {1, NAN}, x[2];
    CHECK_OK(t, mmk_solver_solve(t->ctx, solver, good, NULL, x));
    CHECK(t, isnan(mmk_solver_number(solver, "nope")) && !mmk_solver_string(solver, "nope"));
    x[0] = 7;
    CHECK_STATUS(t, mmk_solver_solve(t->ctx, solver, NULL, NULL, x), MMK_BAD_USAGE);
    CHECK_STATUS(t, mmk_solver_solve(t->ctx, solver, good, NULL, NULL), MMK_BAD_USAGE);
    CHECK_STATUS(t, mmk_solver_solve(t->ctx, solver, bad, NULL, x), MMK_BAD_INPUT);
    CHECK(t, message_has(t, "b[1] is not finite"));
    CHECK_STATUS(t, mmk_solver_solve(t->ctx, solver, good, bad, x), MMK_BAD_INPUT);
    CHECK(t, message_has(t, "x0[1] is not finite"));
    CHECK(t, x[0] == 7 && isnan(mmk_solver_number(solver, "iterations")));
    mmk_solver_free(solver);
    mmk_stream_free(oblong);
    mmk_stream_free(s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(one_setup_serves_every_b),
        UNIT_TEST(rows_and_columns_have_their_own_orders),
        UNIT_TEST(a_complex_neighbour_serves_a_real_matrix),
        UNIT_TEST(the_bits_are_those_of_mmk_solve),
        UNIT_TEST(auto_moves_on_and_stays_there),
        UNIT_TEST(auto_plans_for_many_solves),
        UNIT_TEST(auto_is_set_up_before_the_first_solve),
        UNIT_TEST(a_failure_leaves_the_solver_fit),
        UNIT_TEST(an_interrupt_stops_one_solve),
#if defined __GLIBC__ && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
        UNIT_TEST(memory_does_not_grow_with_the_solves),
#endif
        UNIT_TEST(bad_arguments_are_refused)
    };
    return cmocka_run_group_tests(tests, scratch_new, scratch_free);
}
