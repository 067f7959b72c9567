/* Sorting, permuting, transposing and converting matrices, against dense copies. */
#include "sparse/permute.h"

#include "support.h"

static bool rows_ascend(const matrix *a)
{
    for (mmk_index i = 0; a->start && i < a->rows; i++)
        for (mmk_offset p = a->start[i] + 1; p < a->start[i + 1]; p++)
            if (a->index[p - 1] >= a->index[p])
                return false;
    return true;
}

/* Of any field and shape, sparse or dense; no entry is zero, and no two are alike. */
static matrix random_matrix(fixture *t, int trial)
{
    int rows = random_between(t, 0, 12), cols = random_between(t, 0, 40);
    mmk_field field = (mmk_field)(trial % 3);
    matrix a = random_pattern(t, field, rows, cols, trial % 25);
    if (trial % 4 == 0)
        CHECK_OK(t, matrix_new_dense(t->ctx, &t->memory, rows, cols, field, &a));
    for (int p = 0; p < matrix_entries(&a); p++)
        set_value(&a, p, (p + 1) * (1 - 2.0 * I));
    begin_case(t, "trial %d, %d x %d", trial, rows, cols);
    return a;
}

/* The middle row is shuffled or reversed. Those around it are out of order, and must stay so. */
static void sorting_a_row_carries_its_values(void **state)
{
    fixture *t = *state;
    for (int trial = 0, n = 0; n < 6000; trial++, n += 1 + n / 60 * (n / 8)) {
        begin_case(t, "%d entries", n);
        matrix a, expected;
        CHECK_OK(
            t, matrix_new_sparse(t->ctx, &t->memory, 3, n + 2, n + 4, (mmk_field)(trial % 3), &a));
        a.start[1] = 2;
        a.start[2] = n + 2;
        for (int p = 0; p < n + 4; p++) {
            a.index[p] = p < 2 ? n + 1 - p : p < n + 2 ? p - 2 : n + 3 - p;
            set_value(&a, p, p * (1 - 2.0 * I));
        }
        CHECK_OK(t, matrix_copy(t->ctx, &t->memory, &a, a.field, &expected));
        const mmk_index *shuffle = random_permutation(t, n);
        for (int k = 0; k < n; k++) {
            a.index[2 + k] = trial % 4 ? shuffle[k] : n - 1 - k;
            set_value(&a, 2 + k, value_at(&expected, 2 + a.index[2 + k]));
        }
        matrix_sort_row(&a, 1);
        CHECK(t, same_bits(&a, &expected));
    }
}

static void only_permutations_invert(void **state)
{
    fixture *t = *state;
    enum { N = 50 };
    mmk_index *p = random_permutation(t, N), inverse[N];
    CHECK(t, permutation_invert(N, p, inverse));
    for (int i = 0; i < N; i++)
        CHECK(t, inverse[p[i]] == i);
    CHECK(t, permutation_invert(N, NULL, inverse) && inverse[N - 1] == N - 1);
    const mmk_index wrong[] = {-1, N, p[0], p[N - 1]};
    for (int k = 0; k < COUNT(wrong); k++) {
        p[7] = wrong[k];
        CHECK(t, !permutation_invert(N, p, inverse));
    }
}

static void permuting_takes_entries_from_their_old_places(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 200; trial++) {
        matrix a = random_matrix(t, trial), b;
        const mmk_index *p = trial % 5 ? random_permutation(t, a.rows) : NULL;
        const mmk_index *q = trial % 7 ? random_permutation(t, a.cols) : NULL;
        CHECK_OK(t, matrix_permute(t->ctx, &t->memory, &a, p, q, &b));
        CHECK(t, b.rows == a.rows && b.cols == a.cols && rows_ascend(&b));
        const number *before = dense_of(t, &a), *after = dense_of(t, &b);
        for (int i = 0; i < a.rows; i++)
            for (int j = 0; j < a.cols; j++)
                CHECK(t, after[i * a.cols + j] == before[(p ? p[i] : i) * a.cols + (q ? q[j] : j)]);
    }
}

static void transposing_does_not_conjugate(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 200; trial++) {
        matrix a = random_matrix(t, trial), b;
        CHECK_OK(t, matrix_transpose(t->ctx, &t->memory, &a, &b));
        CHECK(t, b.rows == a.cols && b.cols == a.rows && rows_ascend(&b));
        const number *before = dense_of(t, &a), *after = dense_of(t, &b);
        for (int i = 0; i < a.rows; i++)
            for (int j = 0; j < a.cols; j++)
                CHECK(t, after[j * a.rows + i] == before[i * a.cols + j]);
    }
}

static void conversions_and_searches_keep_to_the_entries(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 200; trial++) {
        matrix a = random_matrix(t, trial), wide, full, sparse;
        const number *truth = dense_of(t, &a);
        mmk_field field = a.field == MMK_COMPLEX ? MMK_COMPLEX : random_field(t);
        CHECK_OK(t, matrix_copy(t->ctx, &t->memory, &a, field, &wide));
        CHECK_OK(t, matrix_to_dense(t->ctx, &t->memory, &wide, &full));
        CHECK(t, !full.start && relative_error(a.rows * a.cols, dense_of(t, &full), truth) == 0);
        CHECK_OK(t, matrix_to_sparse(t->ctx, &t->memory, &full, &sparse));
        CHECK(t, matrix_entries(&sparse) == matrix_entries(&a) && rows_ascend(&sparse));
        for (int k = 0; k < a.rows * a.cols; k++) {
            mmk_offset p = matrix_find(&sparse, k / a.cols, k % a.cols);
            CHECK(t, truth[k] == 0 ? p == -1 : p >= 0 && value_at(&sparse, p) == truth[k]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(sorting_a_row_carries_its_values),
        UNIT_TEST(only_permutations_invert),
        UNIT_TEST(permuting_takes_entries_from_their_old_places),
        UNIT_TEST(transposing_does_not_conjugate),
        UNIT_TEST(conversions_and_searches_keep_to_the_entries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
