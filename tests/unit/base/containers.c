/* The arena and the map. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "scoria/base/arena.h"
#include "scoria/base/map.h"

#if ADDRESS_SANITIZED
#include <sanitizer/asan_interface.h>
#endif

static void arena_blocks_are_aligned_and_apart(void **state)
{
    struct arena arena = {0};
    uint8_t *blocks[200];

    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < ARRAY_LENGTH(blocks); i++) {
            blocks[i] = arena_alloc(&arena, i * i + 1);
            assert_int_equal((uintptr_t)blocks[i] % ARENA_ALIGNMENT_BYTES, 0);
            memset(blocks[i], (int)i, i * i + 1);
        }
        for (size_t i = 0; i < ARRAY_LENGTH(blocks); i++) {
            assert_int_equal(blocks[i][0], i);
            assert_int_equal(blocks[i][i * i], i);
        }
        arena_reset(&arena);
    }
    arena_finish(&arena);
}

static void arena_refuses_sizes_that_overflow(void **state)
{
    struct arena arena = {0};

    assert_null(arena_alloc(&arena, SIZE_MAX - 8));
    assert_null(arena_calloc(&arena, SIZE_MAX / 2, 4));
    assert_non_null(arena_alloc(&arena, 8));
    arena_finish(&arena);
}

static void address_sanitizer_knows_the_ends_of_blocks(void **state)
{
#if ADDRESS_SANITIZED
    struct arena arena = {0};
    uint8_t *block = arena_alloc(&arena, 32);

    assert_non_null(arena_alloc(&arena, 32));
    assert_ptr_equal(__asan_region_is_poisoned(block, 33), block + 32);
    arena_reset(&arena);
    assert_true(__asan_address_is_poisoned(block));
    arena_finish(&arena);
#else
    skip();
#endif
}

static void map_finds_what_it_holds_as_it_grows(void **state)
{
    static char values[3000];
    struct map map = {0};

    for (size_t i = 0; i < sizeof(values); i++)
        assert_true(map_insert(&map, &i, sizeof(i), &values[i]));
    for (size_t i = 0; i < sizeof(values); i++) {
        assert_ptr_equal(map_find(&map, &i, sizeof(i)), &values[i]);
        assert_null(map_find(&map, &i, sizeof(i) - 1));
    }
    map_finish(&map, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arena_blocks_are_aligned_and_apart),
        cmocka_unit_test(arena_refuses_sizes_that_overflow),
        cmocka_unit_test(address_sanitizer_knows_the_ends_of_blocks),
        cmocka_unit_test(map_finds_what_it_holds_as_it_grows),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
