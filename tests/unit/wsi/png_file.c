/* The driver's PNG writer, judged by libpng. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>
#include <png.h>

#include "wsi/png_file.h"

#define MAX_PIXELS 200000

static uint32_t pixels[MAX_PIXELS];

static uint32_t next_random(void)
{
    static uint64_t state = 1;

    state = state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(state >> 32);
}

/* Returns the size of the file. */
static size_t assert_round_trip(uint32_t width, uint32_t height)
{
    static uint8_t decoded[MAX_PIXELS][3];
    png_image png = {.version = PNG_IMAGE_VERSION};
    size_t size_bytes;
    char *bytes;
    FILE *file = open_memstream(&bytes, &size_bytes);

    assert_true(png_file_write(file, &(struct png_file_picture){(uint8_t *)pixels, (size_t)width * 4, width, height}));
    assert_int_equal(fclose(file), 0);
    assert_true(png_image_begin_read_from_memory(&png, bytes, size_bytes));
    assert_int_equal(png.width, width);
    assert_int_equal(png.height, height);
    assert_int_equal(png.format, PNG_FORMAT_RGB);
    assert_true(png_image_finish_read(&png, NULL, decoded, 0, NULL));
    assert_int_equal(png.warning_or_error, 0);
    for (uint32_t i = 0; i < width * height; i++)
        assert_memory_equal(decoded[i], &pixels[i], 3);
    free(bytes);
    return size_bytes;
}

static void noise_of_any_shape_is_kept(void **state)
{
    for (size_t i = 0; i < MAX_PIXELS; i++)
        pixels[i] = next_random();
    assert_round_trip(1, 1);
    assert_round_trip(1, 999);
    assert_round_trip(16384, 3);
    assert_round_trip(333, 211);
}

static void repeats_of_every_length_and_distance_are_kept(void **state)
{
    for (uint32_t at = 1; at < MAX_PIXELS;) {
        uint32_t distance = 1 + next_random() % (1U << next_random() % 15), length = next_random() % 100;

        for (; length-- && distance <= at && at < MAX_PIXELS - 1; at++)
            pixels[at] = pixels[at - distance];
        pixels[at++] = next_random();
    }
    assert_in_range(assert_round_trip(10000, 20), 1, MAX_PIXELS);
}

static void flat_picture_is_small(void **state)
{
    memset(pixels, 0x5a, sizeof(pixels));
    assert_in_range(assert_round_trip(500, 400), 1, MAX_PIXELS * 3 / 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_of_any_shape_is_kept),
        cmocka_unit_test(repeats_of_every_length_and_distance_are_kept),
        cmocka_unit_test(flat_picture_is_small),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
