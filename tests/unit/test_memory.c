/* Allocation and arenas. */
#include "support.h"

enum { BLOCKS = 400 };

typedef struct {
    unsigned char *bytes;
    int size;
} block;

/* Sizes from nothing to more than a slab; block k is filled with k. */
static void fill(fixture *t, arena *a, block *blocks, int first, int end)
{
    for (int k = first; k < end; k++) {
        int size = k == 100 ? 3 << 20 : random_between(t, 0, 1 << k % 16);
        unsigned char *bytes = ARENA_NEW(a, size, unsigned char);
        CHECK(t, bytes && !a->failed);
#ifndef __SANITIZE_ADDRESS__
        CHECK(t, (uintptr_t)bytes % 64 == 0);
#endif
        blocks[k] = (block){memset(bytes, k, (size_t)size), size};
    }
}

static void check_intact(fixture *t, const block *blocks)
{
    for (int k = 0; k < BLOCKS; k++)
        for (int i = 0; i < blocks[k].size; i++)
            CHECK(t, blocks[k].bytes[i] == (unsigned char)k);
}

static void blocks_never_overlap(void **state)
{
    fixture *t = *state;
    block blocks[BLOCKS];
    fill(t, &t->memory, blocks, 0, BLOCKS);
    check_intact(t, blocks);
}

static void adopted_blocks_outlive_their_first_arena(void **state)
{
    fixture *t = *state;
    block blocks[BLOCKS];
    arena other = {0};
    fill(t, &t->memory, blocks, 0, 50);
    fill(t, &other, blocks, 50, 300);
    arena_adopt(&t->memory, &other);
    CHECK(t, !other.slabs && other.room == 0);
    arena_free(&other);
    arena_adopt(&t->memory, &other);
    fill(t, &t->memory, blocks, 300, BLOCKS);
    check_intact(t, blocks);
}

static void reused_memory_is_zeroed_and_strings_are_copied(void **state)
{
    fixture *t = *state;
    for (int round = 0; round < 3; round++) {
        int *numbers = ARENA_ZEROED(&t->memory, 1000, int);
        for (int i = 0; i < 1000; i++) {
            CHECK(t, numbers[i] == 0);
            numbers[i] = -1;
        }
        char original[] = "words";
        const char *copy = arena_string(&t->memory, original);
        original[0] = '\0';
        assert_string_equal(copy, "words");
        arena_free(&t->memory);
    }
}

/* Some of these sizes wrap around to small ones. */
static void impossible_requests_fail_and_are_remembered(void **state)
{
    fixture *t = *state;
    static const int64_t counts[] = {-1, INT64_MAX, INT64_MIN, ((int64_t)1 << 61) + 1};
    for (int k = 0; k < COUNT(counts); k++) {
        begin_case(t, "count %d", k);
        CHECK(t, ARENA_NEW(&t->memory, 0, double) && !t->memory.failed);
        CHECK(t, !NEW(counts[k], double) && !ARENA_ZEROED(&t->memory, counts[k], double));
        CHECK(t, ARENA_NEW(&t->memory, 1, double) && t->memory.failed);
        arena_free(&t->memory);
    }
    double *nothing = NEW(0, double);
    assert_non_null(nothing);
    free(nothing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(blocks_never_overlap),
        UNIT_TEST(adopted_blocks_outlive_their_first_arena),
        UNIT_TEST(reused_memory_is_zeroed_and_strings_are_copied),
        UNIT_TEST(impossible_requests_fail_and_are_remembered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
