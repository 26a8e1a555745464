/* OpenGL through Zink and Direct3D 12 through vkd3d, with the programs that Debian packages. */
#include "xvfb.h"

#define ZINK_SETTINGS \
    GPU_NAMES(xvfb.display_setting, "MESA_LOADER_DRIVER_OVERRIDE=zink", "LIBGL_ALWAYS_SOFTWARE=1", \
              "MESA_SHADER_CACHE_DISABLE=true")

static uint32_t count_in(const char *text, const char *part)
{
    uint32_t count = 0;

    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

/* Zink warns of each feature that it needs and misses. Without a device, Mesa would use a renderer of its own. */
static const char *run_on_zink(const char *const *arguments)
{
    xvfb_start(true);

    const char *output = process_client_output(arguments, ZINK_SETTINGS);

    assert_non_null(strstr(output, "zink (scoria)"));
    assert_null(strstr(output, "WARNING"));
    assert_null(strstr(output, "scoria: "));
    return output;
}

static void glxinfo_shows_opengl_4_6(void **state)
{
    const char *output = run_on_zink(GPU_NAMES("glxinfo", "-B"));

    assert_non_null(strstr(output, "OpenGL core profile version string: 4.6"));
    assert_non_null(strstr(output, "OpenGL ES profile version string: OpenGL ES 3.2"));
}

static void glmark2_finds_its_scenes_right(void **state)
{
    const char *output = run_on_zink(GPU_NAMES("glmark2", "--validate"));

    assert_int_equal(count_in(output, "Validation: Failure"), 0);
    assert_int_equal(count_in(output, "Validation: Success"), 27);
}

/* How many pixels have much more of that channel than of the others. */
static uint32_t count_primary(const struct picture *screen, uint32_t channel)
{
    uint32_t count = 0;

    for (size_t i = 0; i < (size_t)screen->width * screen->height; i++) {
        const uint8_t *rgba = &screen->pixels[i * 4];

        count += rgba[channel] > 120 && rgba[channel] > 3 * MAX(rgba[(channel + 1) % 3], rgba[(channel + 2) % 3]);
    }
    return count;
}

/* On black: a large red gear, and small ones in green and blue. */
static bool shows_gears(const struct picture *screen)
{
    uint32_t red = count_primary(screen, 0), green = count_primary(screen, 1), blue = count_primary(screen, 2);

    return green > 1000 && blue > 1000 && red > green + blue && red < 30000;
}

static void vkd3d_shows_three_gears(void **state)
{
    xvfb_start(true);
    watch_program(
        &(struct watch){GPU_NAMES("vkd3d-gears"), GPU_NAMES(xvfb.display_setting), xvfb_screenshot, shows_gears});
}

static bool is_near(uint32_t pixel, uint32_t expected)
{
    for (uint32_t shift = 0; shift < 24; shift += 8) {
        if (abs((int)(pixel >> shift & 0xff) - (int)(expected >> shift & 0xff)) > 16)
            return false;
    }
    return true;
}

/* In the middle of a dark blue 640 by 480, 160 pixels wide and high: red at the top, then green, then blue. */
static bool shows_triangle(const struct picture *screen)
{
    static const struct {
        uint32_t x, y, colour;
    } points[] = {
        {320, 163, 0xff0000}, {396, 318, 0x00ff00}, {243, 318, 0x0000ff}, {320, 266, 0x555555},
        {320, 157, 0x003366}, {270, 240, 0x003366}, {320, 322, 0x003366}, {639, 479, 0x003366},
    };

    for (size_t i = 0; i < ARRAY_LENGTH(points); i++) {
        if (!is_near(watch_pixel(screen, points[i].x, points[i].y), points[i].colour))
            return false;
    }
    return true;
}

static void vkd3d_shows_a_shaded_triangle(void **state)
{
    xvfb_start(true);
    watch_program(
        &(struct watch){GPU_NAMES("vkd3d-triangle"), GPU_NAMES(xvfb.display_setting), xvfb_screenshot, shows_triangle});
}

API_MAIN(XVFB_TEST(glxinfo_shows_opengl_4_6), XVFB_TEST(glmark2_finds_its_scenes_right),
         XVFB_TEST(vkd3d_shows_three_gears), XVFB_TEST(vkd3d_shows_a_shaded_triangle))
