/* Image layout. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdlib.h>

#include "scoria/format/layout.h"

#define COLOUR VK_IMAGE_ASPECT_COLOR_BIT

static struct format_shape shape_2d(VkFormat format, uint32_t width, uint32_t height)
{
    return (struct format_shape){format_of(format), {width, height, 1}, 1, 1, 1, .optimal = true};
}

static uint64_t size_of(struct format_shape shape)
{
    struct format_layout layout;

    assert_true(format_layout_init(&layout, &shape));
    return layout.size_bytes;
}

/* Marks every byte that the surface may use, each of which must be in the image and still unmarked. */
static void claim(const struct format_surface *surface, uint32_t granule, const uint8_t *end)
{
    size_t columns = align_up(format_blocks(surface->format, surface->width_texels), granule);
    size_t rows = align_up(format_blocks(surface->format, surface->height_texels), granule);

    for (size_t i = 0; i < rows * surface->slices * surface->samples; i++) {
        uint8_t *row = surface->base + i % rows * surface->row_bytes +
                       i / rows % surface->slices * surface->slice_bytes +
                       i / rows / surface->slices * surface->sample_bytes;

        assert_true(row + columns * surface->format->block_bytes <= end);
        assert_null(memchr(row, 1, columns * surface->format->block_bytes));
        memset(row, 1, columns * surface->format->block_bytes);
    }
}

static void check_disjoint(const struct format_shape *shape)
{
    struct format_layout layout;

    assert_true(format_layout_init(&layout, shape));

    uint8_t *bytes = calloc(1, layout.size_bytes);

    assert_non_null(bytes);
    FOR_EACH_BIT (bit, shape->format->aspects) {
        for (uint32_t level = 0; level < shape->level_count; level++) {
            const struct format_surface surface = format_layout_surface(&layout, bytes, 1U << bit, level);

            claim(&surface, shape->renderable ? 2 : 1, bytes + layout.size_bytes);
        }
    }
    free(bytes);
}

static void no_two_texels_share_a_byte(void **state)
{
    for (uint8_t index = 1; format_at(index); index++) {
        const struct format *format = format_at(index);

        for (uint32_t flags = 0; flags < 4; flags++) {
            check_disjoint(&(struct format_shape){format, {131, 7, 1}, 8, 3, 1, flags & 1, flags & 2});
            check_disjoint(&(struct format_shape){format, {17, 5, 9}, 5, 1, 1, flags & 1, flags & 2});
            check_disjoint(&(struct format_shape){format, {33, 9, 1}, 1, 2, 4, flags & 1, flags & 2});
        }
    }
}

static void rows_of_a_tile_fall_in_different_cache_sets(void **state)
{
    enum {
        SETS = 64
    };

    for (uint32_t width = 128; width <= 16384; width *= 2) {
        const struct format_shape shape = shape_2d(VK_FORMAT_R8G8B8A8_UNORM, width, SETS);
        struct format_layout layout;
        uint64_t seen = 0;

        assert_true(format_layout_init(&layout, &shape));
        for (uint32_t row = 0; row < SETS; row++)
            seen |= UINT64_C(1) << row * format_layout_levels(&layout, COLOUR)->row_bytes / CACHE_LINE_BYTES % SETS;
        assert_int_equal(seen, UINT64_MAX);
    }
}

static void linear_rows_are_not_padded(void **state)
{
    struct format_shape shape = shape_2d(VK_FORMAT_R8G8B8A8_UNORM, 1024, 16);

    shape.optimal = false;
    assert_int_equal(size_of(shape), 1024 * 16 * 4);
}

static void a_larger_image_never_needs_less(void **state)
{
    for (uint32_t width = 1; width < 16384; width++) {
        assert_true(size_of(shape_2d(VK_FORMAT_R8G8B8_UNORM, width, 3)) <=
                    size_of(shape_2d(VK_FORMAT_R8G8B8_UNORM, width + 1, 3)));
        assert_true(size_of(shape_2d(VK_FORMAT_R32G32_UINT, 16384, width)) <=
                    size_of(shape_2d(VK_FORMAT_R32G32_UINT, 16384, width + 1)));
    }
}

static void impossible_shapes_are_refused(void **state)
{
    const struct format *format = format_of(VK_FORMAT_R32G32B32A32_UINT);
    const struct format_shape shapes[] = {
        {format, {16384, 8193, 1}, 1, 1, 1},
        {format, {UINT32_MAX, UINT32_MAX, UINT32_MAX}, 16, 1, 4, true, true},
        {format, {1U << 31, 1U << 29, 1}, 1, 1, 1},
        {format, {0, 1, 1}, 1, 1, 1},
        {format, {1, 1, 1}, FORMAT_MAX_LEVELS + 1, 1, 1},
        {NULL, {1, 1, 1}, 1, 1, 1},
    };
    struct format_layout layout;

    for (size_t i = 0; i < ARRAY_LENGTH(shapes); i++)
        assert_false(format_layout_init(&layout, &shapes[i]));
}

static void parts_stay_within_their_surface(void **state)
{
    uint8_t bytes[2 * 96];
    const struct format_surface whole = {bytes, format_of(VK_FORMAT_BC1_RGB_UNORM_BLOCK), 13, 9, 2, 1, 32, 96};
    const struct format_surface part =
        format_surface_crop(format_surface_slices(whole, 1, UINT32_MAX), (VkRect2D){{8, 4}, {100, UINT32_MAX}});

    assert_ptr_equal(part.base, bytes + 96 + 32 + 16);
    assert_int_equal(part.width_texels, 5);
    assert_int_equal(part.height_texels, 5);
    assert_int_equal(part.slices, 1);
    assert_null(format_surface_slices(whole, 2, 1).format);
    assert_null(format_surface_crop(whole, (VkRect2D){{-4, 0}, {8, 8}}).format);
    assert_null(format_surface_crop(whole, (VkRect2D){{0, 9}, {8, 8}}).format);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_two_texels_share_a_byte),    cmocka_unit_test(rows_of_a_tile_fall_in_different_cache_sets),
        cmocka_unit_test(linear_rows_are_not_padded),    cmocka_unit_test(a_larger_image_never_needs_less),
        cmocka_unit_test(impossible_shapes_are_refused), cmocka_unit_test(parts_stay_within_their_surface),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
