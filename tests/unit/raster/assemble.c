/* Primitive assembly against the equations of the specification's "Primitive Topologies". */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "scoria/raster/assemble.h"

#define R 0xffff
#define NUMBERS(...) (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)

/* The result must not depend on how many primitives are taken at a time. */
static void check(const struct raster_source *source, const uint32_t *expected, size_t count)
{
    for (uint32_t most = 1; most <= 8; most++) {
        struct raster_cursor cursor = {0}, skipping = {0};
        uint32_t vertices[64], done = 0, taken;

        while ((taken = raster_assemble(source, &cursor, most, vertices + done))) {
            assert_int_equal(raster_assemble(source, &skipping, most, NULL), taken);
            done += taken * raster_corner_count(source);
        }
        assert_int_equal(done, count);
        assert_memory_equal(vertices, expected, count * sizeof(*expected));
    }
}

static void check_plain(VkPrimitiveTopology topology, bool last, bool adjacency, uint32_t vertex_count,
                        const uint32_t *expected, size_t count)
{
    const struct raster_state state = {.topology = topology, .provoking_last = last};

    check(&(struct raster_source){.state = &state, .keep_adjacency = adjacency, .count = vertex_count}, expected,
          count);
}

static void strips_and_fans_keep_their_winding_and_provoking_vertex(void **state)
{
    check_plain(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, false, false, 5, NUMBERS(0, 1, 2, 1, 3, 2, 2, 3, 4));
    check_plain(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, true, false, 5, NUMBERS(0, 1, 2, 2, 1, 3, 2, 3, 4));
    check_plain(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, false, false, 4, NUMBERS(1, 2, 0, 2, 3, 0));
    check_plain(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, true, false, 4, NUMBERS(0, 1, 2, 0, 2, 3));
    check_plain(VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, false, false, 3, NUMBERS(0, 1, 1, 2));
}

static void incomplete_primitives_are_dropped(void **state)
{
    check_plain(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, false, false, 5, NUMBERS(0, 1, 2));
    check_plain(VK_PRIMITIVE_TOPOLOGY_LINE_LIST, false, false, 5, NUMBERS(0, 1, 2, 3));
}

static void adjacent_vertices_are_kept_only_on_request(void **state)
{
    const VkPrimitiveTopology strip = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;

    check_plain(VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, false, false, 5, NUMBERS(1, 2, 2, 3));
    check_plain(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, false, false, 6, NUMBERS(0, 2, 4));
    check_plain(strip, false, false, 8, NUMBERS(0, 2, 4, 2, 6, 4));
    check_plain(strip, false, true, 6, NUMBERS(0, 1, 2, 5, 4, 3));
    check_plain(strip, false, true, 10, NUMBERS(0, 1, 2, 6, 4, 3, 2, 5, 6, 8, 4, 0, 4, 2, 6, 9, 8, 7));
}

static void restart_begins_a_new_strip_and_ignores_the_vertex_offset(void **state)
{
    const uint16_t indices[] = {R, 1, 2, 3, 4, R, R, 5, 6, R, 7, 8, 9, R};
    const struct raster_state strip = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, .primitive_restart = true};
    const struct raster_source source = {
        &strip, false, ARRAY_LENGTH(indices), 10, (const uint8_t *)indices, 2, ARRAY_LENGTH(indices)};

    check(&source, NUMBERS(11, 12, 13, 12, 14, 13, 17, 18, 19));
}

static void indices_past_the_buffer_are_zero(void **state)
{
    const uint8_t indices[] = {7, 8};
    const struct raster_state list = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};

    check(&(struct raster_source){&list, false, 3, 0, indices, 1, ARRAY_LENGTH(indices)}, NUMBERS(7, 8, 0));
}

static void reuse_keeps_each_vertex_once_and_forgets_earlier_calls(void **state)
{
    const uint32_t original[] = {5, 9, 5, 0, 9, 70000, 0, 5};
    struct raster_reuse reuse = {.last_serial = INT32_MAX - 6};

    for (int call = 0; call < 4; call++) {
        uint32_t vertices[ARRAY_LENGTH(original)];
        uint16_t corners[ARRAY_LENGTH(original)];

        memcpy(vertices, original, sizeof(original));
        assert_int_equal(raster_reuse_vertices(&reuse, vertices, ARRAY_LENGTH(original), corners), 4);
        for (size_t i = 0; i < ARRAY_LENGTH(original); i++)
            assert_int_equal(vertices[corners[i]], original[i]);
    }
}

/* Near each other, vertices are found in a table of their range; far apart, by a hash. */
static void reuse_finds_all_repeats_in_any_range(void **state)
{
    static const uint32_t firsts[] = {0, 1000, INT32_MAX - 20, UINT32_MAX - 20}, steps[] = {1, 2, 37};
    static struct raster_reuse reuse;

    for (uint32_t way = 0; way < ARRAY_LENGTH(firsts) * ARRAY_LENGTH(steps); way++) {
        enum {
            COUNT = 123,
            DISTINCT = 41
        };
        uint32_t original[COUNT], vertices[COUNT];
        uint16_t corners[COUNT];

        for (uint32_t i = 0; i < COUNT; i++)
            vertices[i] = original[i] =
                firsts[way / ARRAY_LENGTH(steps)] + (i * 7 + 3) % DISTINCT * steps[way % ARRAY_LENGTH(steps)];
        assert_int_equal(raster_reuse_vertices(&reuse, vertices, COUNT, corners), DISTINCT);
        for (size_t i = 0; i < COUNT; i++) {
            assert_in_range(corners[i], 0, DISTINCT - 1);
            assert_int_equal(vertices[corners[i]], original[i]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strips_and_fans_keep_their_winding_and_provoking_vertex),
        cmocka_unit_test(incomplete_primitives_are_dropped),
        cmocka_unit_test(adjacent_vertices_are_kept_only_on_request),
        cmocka_unit_test(restart_begins_a_new_strip_and_ignores_the_vertex_offset),
        cmocka_unit_test(indices_past_the_buffer_are_zero),
        cmocka_unit_test(reuse_keeps_each_vertex_once_and_forgets_earlier_calls),
        cmocka_unit_test(reuse_finds_all_repeats_in_any_range),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
