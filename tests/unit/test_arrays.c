/* A stream from a program's arrays, and its body as arrays again. */
#include "support.h"

static matrix view_of(const mmk_stream *s)
{
    mmk_matrix a = mmk_stream_body(s);
    return (matrix){
        a.rows,          a.cols, a.field, true, (mmk_offset *)a.start, (mmk_index *)a.index,
        (void *)a.values};
}

static void untidy_rows_are_sorted_and_summed(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 200; trial++) {
        begin_case(t, "trial %d", trial);
        int rows = random_between(t, 0, 9), cols = random_between(t, 1, 9), most = 12;
        matrix given;
        CHECK_OK(t, matrix_new_sparse(t->ctx, &t->memory, rows, cols, (mmk_offset)rows * most,
                                      random_field(t), &given));
        number *truth = ZEROS(t, (int64_t)rows * cols, number);
        for (int i = 0, p = 0; i < rows; i++) {
            for (int left = random_between(t, 0, most); left > 0; left--, p++) {
                number value = random_between(t, -9, 9) * random_sign(t, given.field);
                given.index[p] = random_between(t, 0, cols - 1);
                set_value(&given, p, value);
                truth[i * cols + given.index[p]] += value;
            }
            given.start[i + 1] = p;
        }
        mmk_stream *s;
        mmk_matrix arrays = {rows, cols, given.field, given.start, given.index, given.value};
        CHECK_OK(t, mmk_stream_new(t->ctx, &arrays, NULL, &s));
        memset(given.value, 0xff, (size_t)matrix_entries(&given) * field_size(given.field));
        matrix a = view_of(s);
        CHECK(t, a.rows == rows && a.cols == cols && a.field == given.field);
        for (int i = 0; i < rows; i++) {
            for (mmk_offset p = a.start[i]; p < a.start[i + 1]; p++) {
                CHECK(t, p == a.start[i] || a.index[p - 1] < a.index[p]);
                truth[i * cols + a.index[p]] -= value_at(&a, p);
            }
        }
        CHECK(t, dense_norm(rows * cols, truth) == 0);
        mmk_stream_free(s);
    }
}

static void a_triangle_is_mirrored(void **state)
{
    fixture *t = *state;
    mmk_matrix lower = {
        2, 2, MMK_REAL, (mmk_offset[]){0, 1, 3}, (mmk_index[]){0, 1, 0}, (double[]){4, 5, -1}};
    mmk_stream *s;
    CHECK_OK(t, mmk_stream_new(t->ctx, &lower, SETTINGS("mirror"), &s));
    matrix a = view_of(s);
    CHECK(t, relative_error(4, dense_of(t, &a), (number[]){4, -1, -1, 5}) == 0);
    mmk_stream_free(s);
}

static void results_are_read_without_files(void **state)
{
    fixture *t = *state;
    mmk_matrix dense = {2, 2, MMK_REAL, .values = (double[]){0, 2, 3, 0}};
    mmk_stream *s, *order, *solution;
    CHECK_OK(t, mmk_stream_new(t->ctx, &dense, NULL, &s));
    CHECK(t, !mmk_stream_body(s).start && ((const double *)mmk_stream_body(s).values)[2] == 3);
    CHECK_OK(t, mmk_scale(t->ctx, s, SETTINGS("method=product")));
    CHECK_OK(t, mmk_get(t->ctx, s, "row-perm", &order));
    mmk_matrix p = mmk_stream_body(order);
    CHECK(t, p.rows == 2 && p.cols == 1 && p.field == MMK_INTEGER && !p.start && !p.index);
    CHECK(t, memcmp(p.values, (int32_t[]){2, 1}, 2 * sizeof(int32_t)) == 0);
    CHECK_OK(t, mmk_solve(t->ctx, s, NULL, &solution));
    matrix x = view_of(solution);
    CHECK(t, x.rows == 2 && x.cols == 1 && !x.start);
    CHECK(t, cabs(value_at(&x, 0) - 1) + cabs(value_at(&x, 1) - 1) < 1e-12);
    mmk_stream_free(solution);
    mmk_stream_free(order);
    mmk_stream_free(s);
}

static void bad_arrays_are_refused(void **state)
{
    fixture *t = *state;
    const mmk_offset start[] = {0, 1, 2};
    const mmk_index index[] = {0, 1};
    const double values[] = {1, 2, 3, INFINITY};
    const struct {
        mmk_matrix a;
        mmk_status status;
        const char *words, *setting;
    } cases[] = {
        {{-1, 2, MMK_REAL, start, index, values}, MMK_BAD_INPUT, "-1 x 2 is negative", NULL},
        {{2, 2, MMK_INTEGER, start, index, values}, MMK_BAD_USAGE, "MMK_REAL or", NULL},
        {{2, 2, MMK_REAL, NULL, index, values}, MMK_BAD_USAGE, "start is NULL", NULL},
        {{2, 2, MMK_REAL, start, NULL, values}, MMK_BAD_USAGE, "index is NULL", NULL},
        {{2, 2, MMK_REAL, start, index, NULL}, MMK_BAD_USAGE, "values is NULL", NULL},
        {{1, 2, MMK_REAL, start + 1, index, values}, MMK_BAD_INPUT, "start[0] is 1", NULL},
        {{2, 2, MMK_REAL, (mmk_offset[]){0, 9, 2}, index, values}, MMK_BAD_INPUT, "start[2]", NULL},
        {{2, 1, MMK_REAL, start, index, values}, MMK_BAD_INPUT, "index[1], in row 1, is 1", NULL},
        {{2, 2, MMK_REAL, start, (mmk_index[]){-1, 0}, values}, MMK_BAD_INPUT, "is -1", NULL},
        {{2, 2, MMK_REAL, start, index, (double[]){NAN, 1}}, MMK_BAD_INPUT, "values[0]", NULL},
        {{2, 2, MMK_COMPLEX, start, index, values}, MMK_BAD_INPUT, "values[1] is not finite", NULL},
        {{2, 2, MMK_REAL, NULL, NULL, values}, MMK_BAD_INPUT, "values[3] is not finite", NULL},
        {{1, 1, MMK_REAL, (mmk_offset[]){0, 2}, (mmk_index[]){0, 0}, (double[]){1e308, 1e308}},
         MMK_BAD_INPUT,
         "overflow",
         NULL},
        {{2, 3, MMK_REAL, start, index, values}, MMK_BAD_USAGE, "square", "mirror"},
        {{2, 2, MMK_REAL, start, index, values}, MMK_BAD_USAGE, "unknown setting", "miror"}};
    mmk_stream *s;
    for (int k = 0; k < COUNT(cases); k++) {
        begin_case(t, "%s", cases[k].words);
        CHECK_STATUS(t, mmk_stream_new(t->ctx, &cases[k].a, SETTINGS(cases[k].setting), &s),
                     cases[k].status);
        CHECK(t, !s && message_has(t, cases[k].words));
    }
    CHECK_STATUS(t, mmk_stream_new(t->ctx, NULL, NULL, &s), MMK_BAD_USAGE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(untidy_rows_are_sorted_and_summed), UNIT_TEST(a_triangle_is_mirrored),
        UNIT_TEST(results_are_read_without_files), UNIT_TEST(bad_arrays_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
