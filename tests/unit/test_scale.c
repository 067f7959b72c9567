/* The four methods of scaling, judged by the stream that they leave. */
#include "support.h"

static const double SLACK = 1e-10;

/* Structurally nonsingular, with magnitudes spread over 2^-spread to 2^spread. */
static matrix random_matrix(fixture *t, int trial, symmetry_kind symmetry, int spread)
{
    int n = random_between(t, 1, 25);
    mmk_field field = symmetry == SYMMETRY_HERMITIAN ? MMK_COMPLEX : random_field(t);
    const mmk_index *planted = random_permutation(t, n);
    number *a = ZEROS(t, (int64_t)n * n, number);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            if (j != planted[i] && !chance(t, 2.0 / n))
                continue;
            number x =
                random_number(t, i == j && symmetry == SYMMETRY_HERMITIAN ? MMK_REAL : field);
            a[i * n + j] = x * ldexp(1, random_between(t, -spread, spread));
            if (symmetry != SYMMETRY_GENERAL)
                a[j * n + i] = mirror_image(symmetry, a[i * n + j]);
        }
    }
    begin_case(t, "trial %d, n = %d", trial, n);
    return sparse_of(t, field, n, a, symmetry == SYMMETRY_GENERAL ? 0.05 : 0);
}

static mmk_stream *scale(fixture *t, const matrix *a, symmetry_kind symmetry, const char *method)
{
    mmk_stream *s = stream_of(t, a, symmetry);
    CHECK_OK(t, mmk_scale(t->ctx, s, SETTINGS(formatted(t, "method=%s", method))));
    CHECK(t, is_transform_of(t, s, a));
    return s;
}

static void check_lines_peak_at_one(fixture *t, const matrix *a)
{
    double *in_column = ZEROS(t, a->cols, double);
    for (mmk_index i = 0; i < a->rows; i++) {
        double in_row = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            in_row = fmax(in_row, cabs(value_at(a, p)));
            in_column[a->index[p]] = fmax(in_column[a->index[p]], cabs(value_at(a, p)));
        }
        CHECK(t, fabs(in_row - 1) <= SLACK);
    }
    for (mmk_index j = 0; j < a->cols; j++)
        CHECK(t, fabs(in_column[j] - 1) <= SLACK);
}

static void check_unit_diagonal_on_top(fixture *t, const matrix *a)
{
    const number *dense = dense_of(t, a);
    for (int i = 0; i < a->rows; i++)
        CHECK(t, fabs(cabs(dense[i * a->rows + i]) - 1) <= SLACK);
    check_lines_peak_at_one(t, a);
}

/* Whether the values bear out the banner, exactly. */
static bool banner_is_true(fixture *t, const mmk_stream *s)
{
    int n = s->body.rows;
    const number *a = dense_of(t, &s->body);
    for (int p = 0; s->symmetry != SYMMETRY_GENERAL && p < n * n; p++)
        if (a[p] != mirror_image(s->symmetry, a[p % n * n + p / n]))
            return false;
    return true;
}

static void product_puts_a_unit_diagonal_on_top(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 300; trial++) {
        symmetry_kind symmetry = (symmetry_kind)(trial % 3);
        matrix a = random_matrix(t, trial, symmetry, trial % 40);
        mmk_stream *s = scale(t, &a, symmetry, "product");
        check_unit_diagonal_on_top(t, &s->body);
        CHECK(t, banner_is_true(t, s));
        mmk_stream_free(s);
    }
}

static void product_keeps_a_definite_matrix_hermitian(void **state)
{
    fixture *t = *state;
    const number *dense = random_dominant(t, MMK_COMPLEX, 30, 0.3, SYMMETRY_HERMITIAN);
    matrix a = sparse_of(t, MMK_COMPLEX, 30, dense, 0);
    mmk_stream *s = scale(t, &a, SYMMETRY_HERMITIAN, "product");
    check_unit_diagonal_on_top(t, &s->body);
    CHECK(t, s->symmetry == SYMMETRY_HERMITIAN && banner_is_true(t, s));
    mmk_stream_free(s);
}

/* The diagonal has the larger product, 100 to 4, but the smaller least entry. */
static void bottleneck_only_permutes(void **state)
{
    fixture *t = *state;
    matrix a = sparse_of(t, MMK_REAL, 2, (number[]){100, 2, 2, 1}, 0);
    mmk_stream *s = scale(t, &a, SYMMETRY_SYMMETRIC, "bottleneck");
    CHECK(t, relative_error(4, dense_of(t, &s->body), (number[]){2, 1, 100, 2}) == 0);
    CHECK(t, s->symmetry == SYMMETRY_GENERAL);
    mmk_stream_free(s);
}

static void check_scales_in_place(fixture *t, int trial, symmetry_kind symmetry, const char *method)
{
    matrix a = random_matrix(t, trial, symmetry, trial % 40);
    mmk_stream *s = scale(t, &a, symmetry, method);
    check_lines_peak_at_one(t, &s->body);
    CHECK(t, !stream_matrix(s, "row-perm") && !stream_matrix(s, "col-perm"));
    CHECK(t, s->symmetry == symmetry && banner_is_true(t, s));
    if (symmetry != SYMMETRY_GENERAL)
        CHECK(t, same_bits(stream_matrix(s, "row-scale"), stream_matrix(s, "col-scale")));
    mmk_stream_free(s);
}

static void equilibration_brings_every_line_to_one(void **state)
{
    for (int trial = 0; trial < 150; trial++)
        check_scales_in_place(*state, trial, (symmetry_kind)(trial % 3), "equilibrate");
}

/* The transpose of a best matching is one too, so the mean of the duals is still tight. */
static void symmetric_method_brings_every_line_to_one(void **state)
{
    for (int trial = 0; trial < 150; trial++)
        check_scales_in_place(*state, trial, trial % 2 ? SYMMETRY_SYMMETRIC : SYMMETRY_HERMITIAN,
                              "symmetric");
}

static void equilibration_passes_over_empty_lines(void **state)
{
    fixture *t = *state;
    matrix a = sparse_of(t, MMK_REAL, 2, (number[]){0, -1e9, 0, 0}, 1);
    mmk_stream *s = scale(t, &a, SYMMETRY_GENERAL, "equilibrate");
    CHECK(t, relative_error(4, dense_of(t, &s->body), (number[]){0, -1, 0, 0}) <= SLACK);
    mmk_stream_free(s);
}

/* With 1 on the diagonal and 10 above it, the exact scalings span 10^(n - 1). Centred, they fit
 * for n = 600 but not for n = 700. */
static void scalings_are_centred_and_else_warned(void **state)
{
    fixture *t = *state;
    for (int n = 600; n <= 700; n += 100) {
        begin_case(t, "n = %d", n);
        matrix a;
        CHECK_OK(t, matrix_new_sparse(t->ctx, &t->memory, n, n, 2 * n - 1, MMK_REAL, &a));
        for (int p = 0; p < 2 * n - 1; p++) {
            a.start[p / 2 + 1] = p + 1;
            a.index[p] = (p + 1) / 2;
            set_value(&a, p, p % 2 ? 10 : 1);
        }
        mmk_stream *s = scale(t, &a, SYMMETRY_GENERAL, "product");
        CHECK(t, log_has(t, "equilibration instead") == (n == 700));
        (n == 700 ? check_lines_peak_at_one : check_unit_diagonal_on_top)(t, &s->body);
        mmk_stream_free(s);
    }
}

/* A scaling that falls short of its goal for this reason must say so. */
static void no_entry_overflows_or_underflows(void **state)
{
    fixture *t = *state;
    static const char *const methods[] = {"product", "symmetric", "equilibrate"};
    int warned = 0;
    for (int trial = 0; trial < 300; trial++) {
        matrix a = random_matrix(t, trial, SYMMETRY_GENERAL, 200 + 2 * trial);
        mmk_stream *s = scale(t, &a, SYMMETRY_GENERAL, methods[trial % 3]);
        if (log_has(t, "underflow"))
            warned++;
        else if (trial % 3 == 0)
            check_unit_diagonal_on_top(t, &s->body);
        mmk_stream_free(s);
    }
    assert_in_range(warned, 30, 270);
}

static void steps_compose_in_any_order(void **state)
{
    fixture *t = *state;
    static const char *const methods[] = {"method=product", "method=bottleneck", "method=symmetric",
                                          "method=equilibrate"};
    for (int trial = 0; trial < 100; trial++) {
        symmetry_kind symmetry = (symmetry_kind)(trial % 3);
        matrix a = random_matrix(t, trial, symmetry, 20);
        mmk_stream *s = stream_of(t, &a, symmetry);
        for (int step = 0; step < 5; step++) {
            int k = random_between(t, 0, 5);
            CHECK_OK(t, k < 4 ? mmk_scale(t->ctx, s, SETTINGS(methods[k]))
                              : mmk_order_xpablo(t->ctx, s, SETTINGS("max-block=4")));
            CHECK(t, is_transform_of(t, s, &a) && banner_is_true(t, s));
        }
        mmk_stream_free(s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(product_puts_a_unit_diagonal_on_top),
        UNIT_TEST(product_keeps_a_definite_matrix_hermitian),
        UNIT_TEST(bottleneck_only_permutes),
        UNIT_TEST(equilibration_brings_every_line_to_one),
        UNIT_TEST(symmetric_method_brings_every_line_to_one),
        UNIT_TEST(equilibration_passes_over_empty_lines),
        UNIT_TEST(scalings_are_centred_and_else_warned),
        UNIT_TEST(no_entry_overflows_or_underflows),
        UNIT_TEST(steps_compose_in_any_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
