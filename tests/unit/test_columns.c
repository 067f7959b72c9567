/* Colouring the columns of a pattern, and checking a colouring, against a search of all pairs. */
#include "color/columns.h"
#include "support.h"

/* The message that the first clash deserves, or NULL if there is none. */
static const char *first_clash(fixture *t, const matrix *a, const mmk_index *color)
{
    for (mmk_index i = 0; i < a->rows; i++)
        for (mmk_offset q = a->start[i]; q < a->start[i + 1]; q++)
            for (mmk_offset p = a->start[i]; p < q; p++)
                if (color[a->index[p]] == color[a->index[q]])
                    return formatted(
                        t, "columns %d and %d share a colour, but both have an entry in row %d",
                        a->index[p] + 1, a->index[q] + 1, i + 1);
    return NULL;
}

static matrix any_pattern(fixture *t, int trial)
{
    int rows = random_between(t, 1, 40), cols = random_between(t, 1, trial % 4 ? 40 : 600);
    begin_case(t, "trial %d, %d x %d", trial, rows, cols);
    matrix a = random_pattern(t, MMK_REAL, rows, cols, random_between(t, 0, cols / 3 + 1));
    a.value = NULL;
    return a;
}

static void every_coloring_is_valid_and_has_no_gap(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 240; trial++) {
        matrix a = any_pattern(t, trial);
        mmk_index *color = ZEROS(t, a.cols, mmk_index), count, used = 0;
        bool *is_used = ZEROS(t, a.cols, bool);
        CHECK_OK(t, color_columns(t->ctx, &a, (color_method)(trial % 3),
                                  (vertex_order)random_between(t, 0, 3), color, &count));
        CHECK(t, count <= a.cols && !first_clash(t, &a, color));
        for (mmk_index j = 0; j < a.cols; j++) {
            CHECK(t, color[j] >= 0 && color[j] < count);
            used += !is_used[color[j]];
            is_used[color[j]] = true;
        }
        CHECK(t, used == count);
        CHECK_OK(t, color_check_columns(t->ctx, &a, color));
    }
}

static void the_check_names_the_first_clash(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 200; trial++) {
        matrix a = any_pattern(t, trial);
        mmk_index *color = random_permutation(t, a.cols);
        color[random_between(t, 0, a.cols - 1)] = color[0];
        const char *clash = first_clash(t, &a, color);
        CHECK_STATUS(t, color_check_columns(t->ctx, &a, color), clash ? MMK_BAD_INPUT : MMK_OK);
        CHECK(t, !clash || message_has(t, clash));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(every_coloring_is_valid_and_has_no_gap),
        UNIT_TEST(the_check_names_the_first_clash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
