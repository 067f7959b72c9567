/* A preconditioner that has been stored, written and read acts just as one built afresh. */
#include "preconditioners.h"
#include "streams.h"

static const char *const specs[] = {"none",
                                    "jacobi",
                                    "direct",
                                    "direct,scale=product",
                                    "auto",
                                    "block-jacobi",
                                    "block-gs,sweep=backward,local=jacobi",
                                    "block-gs,sweep=symmetric,local=none",
                                    "schwarz",
                                    "schwarz,variant=restricted,scale=equilibrate",
                                    "schwarz,variant=symmetric,local.scale=symmetric",
                                    "schwarz,variant=additive,local=block-gs,local.scale=product"};

/* Store the preconditioner in the stream, and pass that through a file. */
static mmk_stream *store(fixture *t, mmk_stream *s, const char *words, int form)
{
    CHECK_OK(t, mmk_precondition(t->ctx, s, SETTINGS(formatted(t, "precond=%s", words))));
    write_form(t, s, form);
    mmk_stream *back;
    CHECK_OK(t, mmk_read(t->ctx, scratch_path(form), NULL, &back));
    return back;
}

static void check_stored(fixture *t, mmk_stream *s, const char *words, int form)
{
    int n = s->body.rows;
    const scalar *v = random_scalars(t, n);
    begin_case(t, "%s, n = %d, symmetry %d, form %d", words, n, s->symmetry, form);
    mmk_stream *back = store(t, s, words, form);
    CHECK(t, same_bits(&back->body, &s->body));
    for (precond_use use = USE_RIGHT_PRODUCT; use <= USE_LEFT_PRODUCT; use++) {
        const precond *built = make(t, s, words, use), *loaded = make(t, back, NULL, use);
        CHECK(t, same_scalars(n, apply(t, loaded, v), apply(t, built, v)));
        if (built->fused)
            CHECK(t, same_scalars(n, fused_product(t, loaded, use, v),
                                  fused_product(t, built, use, v)));
        CHECK(t, loaded->entries == built->entries && loaded->exact == built->exact);
        CHECK(t, loaded->symmetric == built->symmetric && loaded->definite == built->definite);
        CHECK(t, loaded->perturbed_blocks.count == built->perturbed_blocks.count);
        CHECK(t, loaded->replaced_blocks.count == built->replaced_blocks.count);
    }
    mmk_stream_free(back);
}

static void every_method_loads_to_the_same_bits(void **state)
{
    fixture *t = *state;
    for (int trial = 0; trial < 1 + SCALAR_PARTS; trial++) {
        mmk_stream *s = random_covered_stream(t, SCALAR_FIELD, 24 - 7 * trial, trial);
        for (int k = 0; k < COUNT(specs); k++)
            check_stored(t, s, specs[k], (trial + k) % 2 ? BINARY : TEXT);
        mmk_stream_free(s);
    }
}

static void treated_blocks_load_to_the_same_bits(void **state)
{
    fixture *t = *state;
    const number dense[] = {1, 1, 0, 0, 1, 1, 1, 0, 0, 1, 0, 1, 0, 0, 1, 1};
    matrix a = sparse_of(t, SCALAR_FIELD, 4, dense, 0);
    mmk_stream *s = stream_of(t, &a, SYMMETRY_SYMMETRIC);
    attach_blocks(t, s, (mmk_index[]){0, 0, 1, 1});
    check_stored(t, s, "block-gs", TEXT);
    CHECK(t, log_has(t, "perturbed"));
    check_stored(t, s, "block-gs,local=jacobi", TEXT);
    CHECK(t, log_has(t, "kept only a triangle"));
    mmk_stream_free(s);
}

/* In the complex program, the real factors are promoted as they load. */
static void stored_real_factors_solve(void **state)
{
    fixture *t = *state;
    for (int n = 10; n < 12; n++) {
        begin_case(t, "n = %d", n);
        mmk_stream *s = random_covered_stream(t, MMK_REAL, n, n),
                   *back = store(t, s, "direct", TEXT);
        matrix promoted;
        CHECK_OK(t, matrix_copy(t->ctx, NULL, &back->body, SCALAR_FIELD, &promoted));
        stream_set_body(back, &promoted);
        const number *x = random_vector(t, SCALAR_FIELD, n);
        const scalar *b = scalars_of(t, n, dense_multiply(t, n, dense_of(t, &s->body), x));
        CHECK(t, scalar_error(t, n, apply(t, make(t, back, NULL, USE_APPLY), b), x) < 1e-13);
        mmk_stream_free(back);
        mmk_stream_free(s);
    }
}

static void a_piece_of_the_wrong_shape_is_refused(void **state)
{
    fixture *t = *state;
    mmk_stream *s = random_covered_stream(t, SCALAR_FIELD, 12, 0);
    CHECK_OK(t, mmk_precondition(t->ctx, s, SETTINGS("precond=schwarz,scale=equilibrate")));
    int pieces = 0;
    for (int64_t k = 0; k < s->attachment_count; k++) {
        attachment *a = &s->attachments[k];
        if (!name_in_family(a->name, "precond"))
            continue;
        begin_case(t, "%s", a->name);
        precond *m;
        precond_setup setup = {.a = &s->body, .memory = &t->memory};
        a->data.cols--;
        CHECK_STATUS(t, stream_preconditioner(t->ctx, s, NULL, setup, &m), MMK_BAD_INPUT);
        CHECK(t, message_has(t, a->name));
        a->data.cols++;
        pieces++;
    }
    assert_true(pieces > 12);
    mmk_stream_free(s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(every_method_loads_to_the_same_bits),
        UNIT_TEST(treated_blocks_load_to_the_same_bits),
        UNIT_TEST(stored_real_factors_solve),
        UNIT_TEST(a_piece_of_the_wrong_shape_is_refused),
    };
    return cmocka_run_group_tests(tests, scratch_new, scratch_free);
}
