/* Packing, filling, resolving and halving rectangles of surfaces. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <math.h>

#include "../../../src/engine/surface.h"

#define WIDTH 38
#define HEIGHT 6
#define SAMPLES 4
#define UNTOUCHED 0xa5

static const VkRect2D rect = {{3, 1}, {33, 4}};

static struct tier *tier;
static struct kernel_thread thread;

/* Room for two slices of the widest texels that these tests use. */
struct store {
    uint8_t bytes[SAMPLES * 2 * HEIGHT * WIDTH * 32];
};

static struct store source_store, destination_store;

static int set_up(void **state)
{
    tier = tier_create(SETTING_JIT_OFF, cpu_isa());
    return !tier || !kernel_thread_init(&thread, kernel_cache_create(tier));
}

static int tear_down(void **state)
{
    struct kernel_cache *cache = thread.cache;

    kernel_thread_finish(&thread);
    kernel_cache_destroy(cache);
    tier_destroy(tier);
    return 0;
}

static struct format_surface surface_in(struct store *store, VkFormat vk, uint32_t samples)
{
    uint32_t row_bytes = WIDTH * format_of(vk)->block_bytes;

    memset(store, UNTOUCHED, sizeof(*store));
    return (struct format_surface){store->bytes,       format_of(vk),         WIDTH, HEIGHT, 2, samples, row_bytes,
                                   HEIGHT * row_bytes, 2 * HEIGHT * row_bytes};
}

static struct format_surface random_surface(VkFormat vk, uint32_t samples)
{
    struct format_surface surface = surface_in(&source_store, vk, samples);
    uint32_t seed = 1;

    for (size_t i = 0; i < sizeof(source_store.bytes); i++) {
        seed = seed * 1664525 + 1013904223;
        source_store.bytes[i] = (uint8_t)(seed >> 24);
    }
    return surface;
}

static uint8_t *texel_at(const struct format_surface *surface, size_t x, size_t y, size_t slice, size_t sample)
{
    return surface->base + x * surface->format->block_bytes + y * surface->row_bytes + slice * surface->slice_bytes +
           sample * surface->sample_bytes;
}

static bool is_in_rect(int32_t x, int32_t y)
{
    return (uint32_t)(x - rect.offset.x) < rect.extent.width && (uint32_t)(y - rect.offset.y) < rect.extent.height;
}

static uint64_t packed(VkFormat vk, VkClearColorValue value)
{
    const struct engine_texel texel = engine_pack_texel(&thread, format_of(vk), &value);
    uint64_t bits;

    memcpy(&bits, texel.bytes, sizeof(bits));
    return bits;
}

static void clear_values_are_converted_to_the_format(void **state)
{
    assert_int_equal(packed(VK_FORMAT_B8G8R8A8_UNORM, (VkClearColorValue){{2, 0.2F, -1, 0.6F}}), 0x99ff3300);
    assert_int_equal(packed(VK_FORMAT_R8G8B8A8_SRGB, (VkClearColorValue){{0.5F, 0, 1, 0.2F}}), 0x33ff00bc);
    assert_int_equal(packed(VK_FORMAT_R16G16B16_SFLOAT, (VkClearColorValue){{1, -2, 0.5F}}), 0x3800c0003c00);
    assert_int_equal(packed(VK_FORMAT_X8_D24_UNORM_PACK32, (VkClearColorValue){{1}}), 0xffffff);
    assert_int_equal(packed(VK_FORMAT_R64_UINT, (VkClearColorValue){.uint32 = {1, 2}}), 0x200000001);
}

static void integer_clear_values_are_cut_not_clamped(void **state)
{
    assert_int_equal(packed(VK_FORMAT_S8_UINT, (VkClearColorValue){.uint32 = {0x1234}}), 0x34);
    assert_int_equal(packed(VK_FORMAT_R8G8_SINT, (VkClearColorValue){.int32 = {-2, 0x105}}), 0x05fe);
}

static void fill_covers_the_rectangle_in_every_sample_and_no_more(void **state)
{
    struct engine_texel texel, untouched;

    memset(&untouched, UNTOUCHED, sizeof(untouched));
    for (size_t i = 0; i < sizeof(texel.bytes); i++)
        texel.bytes[i] = (uint8_t)(i + 1);
    for (VkFormat vk = VK_FORMAT_R8_UNORM; vk <= VK_FORMAT_R64G64B64A64_UINT; vk++) {
        const struct format_surface surface = surface_in(&destination_store, vk, SAMPLES);

        engine_fill_rect(&surface, 1, rect, &texel);
        for (int32_t i = 0; i < WIDTH * HEIGHT * 2 * SAMPLES; i++) {
            int32_t x = i % WIDTH, y = i / WIDTH % HEIGHT, slice = i / (WIDTH * HEIGHT) % 2;

            assert_memory_equal(texel_at(&surface, x, y, slice, i / (WIDTH * HEIGHT * 2)),
                                slice == 1 && is_in_rect(x, y) ? &texel : &untouched, surface.format->block_bytes);
        }
    }
}

/* Checks each byte of slice 1 against what `expect` makes of that byte in the four samples. */
static void check_resolve(VkFormat vk, VkResolveModeFlagBits mode, double (*expect)(const uint8_t samples[SAMPLES]),
                          double tolerance)
{
    const struct format_surface from = random_surface(vk, SAMPLES), to = surface_in(&destination_store, vk, 1);

    engine_resolve_rect(&thread, &from, &to, 1, rect, mode);
    for (int32_t i = 0; i < WIDTH * HEIGHT * to.format->block_bytes; i++) {
        int32_t x = i % WIDTH, y = i / WIDTH % HEIGHT, byte = i / (WIDTH * HEIGHT);
        uint8_t samples[SAMPLES];

        for (size_t s = 0; s < SAMPLES; s++)
            samples[s] = texel_at(&from, x, y, 1, s)[byte];
        assert_true(fabs(texel_at(&to, x, y, 1, 0)[byte] - (is_in_rect(x, y) ? expect(samples) : UNTOUCHED)) <=
                    tolerance);
        assert_int_equal(texel_at(&to, x, y, 0, 0)[byte], UNTOUCHED);
    }
}

static double mean(const uint8_t samples[SAMPLES])
{
    return (samples[0] + samples[1] + samples[2] + samples[3]) / 4.0;
}

static double srgb_mean(const uint8_t samples[SAMPLES])
{
    double light = 0;

    for (size_t s = 0; s < SAMPLES; s++) {
        double value = samples[s] / 255.0;

        light += (value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4)) / SAMPLES;
    }
    return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055);
}

static double first(const uint8_t samples[SAMPLES])
{
    return samples[0];
}

static double least(const uint8_t samples[SAMPLES])
{
    return MIN(MIN(samples[0], samples[1]), MIN(samples[2], samples[3]));
}

static double greatest(const uint8_t samples[SAMPLES])
{
    return MAX(MAX(samples[0], samples[1]), MAX(samples[2], samples[3]));
}

static void average_of_bytes_is_the_nearest_step(void **state)
{
    check_resolve(VK_FORMAT_R8_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT, mean, 0.5);
    check_resolve(VK_FORMAT_R8G8_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT, mean, 0.5);
    check_resolve(VK_FORMAT_R8G8B8_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT, mean, 0.5);
    check_resolve(VK_FORMAT_B8G8R8A8_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT, mean, 0.5);
}

static void srgb_is_averaged_as_light(void **state)
{
    check_resolve(VK_FORMAT_R8G8B8_SRGB, VK_RESOLVE_MODE_AVERAGE_BIT, srgb_mean, 0.99);
}

static void other_modes_pick_one_sample(void **state)
{
    check_resolve(VK_FORMAT_R32_UINT, VK_RESOLVE_MODE_AVERAGE_BIT, first, 0);
    check_resolve(VK_FORMAT_D32_SFLOAT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, first, 0);
    check_resolve(VK_FORMAT_S8_UINT, VK_RESOLVE_MODE_MIN_BIT, least, 0);
    check_resolve(VK_FORMAT_S8_UINT, VK_RESOLVE_MODE_MAX_BIT, greatest, 0);
}

static void depth_extremes_ignore_the_unused_bits(void **state)
{
    static const uint32_t depths[SAMPLES] = {0x00800001, 0xff800000, 0x00800003, 0xff800002};
    const struct format_surface from = surface_in(&source_store, VK_FORMAT_X8_D24_UNORM_PACK32, SAMPLES);
    const struct format_surface to = surface_in(&destination_store, VK_FORMAT_X8_D24_UNORM_PACK32, 1);

    for (size_t s = 0; s < SAMPLES; s++)
        memcpy(texel_at(&from, 3, 1, 0, s), &depths[s], sizeof(depths[s]));
    engine_resolve_rect(&thread, &from, &to, 0, rect, VK_RESOLVE_MODE_MIN_BIT);
    assert_memory_equal(texel_at(&to, 3, 1, 0, 0), &depths[1], 3);
    engine_resolve_rect(&thread, &from, &to, 0, rect, VK_RESOLVE_MODE_MAX_BIT);
    assert_memory_equal(texel_at(&to, 3, 1, 0, 0), &depths[2], 3);
}

static void halving_averages_each_square_that_the_source_has(void **state)
{
    const struct format_surface from = random_surface(VK_FORMAT_R8G8B8A8_UNORM, 1);
    const struct format_surface to = surface_in(&destination_store, VK_FORMAT_R8G8B8A8_UNORM, 1);

    engine_halve_rect(&thread, &from, &to, rect);
    for (int32_t i = 0; i < WIDTH * HEIGHT * 4; i++) {
        int32_t x = i % WIDTH, y = i / WIDTH % HEIGHT, byte = i / (WIDTH * HEIGHT);
        bool is_written = is_in_rect(x, y) && x < WIDTH / 2 && y < HEIGHT / 2;
        uint8_t square[SAMPLES];

        for (int32_t s = 0; s < SAMPLES; s++)
            square[s] = texel_at(&from, 2 * x + s % 2, 2 * y + s / 2, 0, 0)[byte];
        assert_true(fabs(texel_at(&to, x, y, 0, 0)[byte] - (is_written ? mean(square) : UNTOUCHED)) <= 0.5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clear_values_are_converted_to_the_format),
        cmocka_unit_test(integer_clear_values_are_cut_not_clamped),
        cmocka_unit_test(fill_covers_the_rectangle_in_every_sample_and_no_more),
        cmocka_unit_test(average_of_bytes_is_the_nearest_step),
        cmocka_unit_test(srgb_is_averaged_as_light),
        cmocka_unit_test(other_modes_pick_one_sample),
        cmocka_unit_test(depth_extremes_ignore_the_unused_bits),
        cmocka_unit_test(halving_averages_each_square_that_the_source_has),
    };

    return cmocka_run_group_tests(tests, set_up, tear_down);
}
