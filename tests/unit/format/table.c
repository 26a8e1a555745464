/* The format table, against what the formats' names say. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdlib.h>

#include "scoria/format/format.h"

static const struct format *after(const struct format *format)
{
    return format_at(format_index(format) + 1);
}

static void every_format_is_found_by_its_value(void **state)
{
    for (const struct format *format = format_at(1); format; format = after(format)) {
        assert_ptr_equal(format_of(format->vk), format);
        assert_ptr_equal(format_at(format_index_of(format->vk)), format);
    }
    for (VkFormat vk = VK_FORMAT_R4G4_UNORM_PACK8; vk <= VK_FORMAT_BC7_SRGB_BLOCK; vk++)
        assert_int_equal(format_of(vk)->vk, vk);
    assert_non_null(format_of(VK_FORMAT_A4B4G4R4_UNORM_PACK16));
}

static void unknown_formats_have_no_row(void **state)
{
    assert_null(format_of(VK_FORMAT_UNDEFINED));
    assert_null(format_of(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK));
    assert_null(format_of(VK_FORMAT_G8B8G8R8_422_UNORM));
    assert_null(format_of((VkFormat)-1));
    assert_null(format_at(UINT8_MAX));
    assert_int_equal(format_index(NULL), 0);
}

/* A name lists its channels from the lowest byte up or, if it is packed, from the highest bit down. */
static void check_channels(const struct format *format)
{
    bool is_packed = strstr(format->name, "_PACK");
    struct format_channel expected[4] = {{0}};
    uint32_t used_bits = 0;

    for (const char *next = format->name; *next != '_';) {
        const char *letter = strchr("RGBA", *next);
        char *end;
        uint32_t size_bits = (uint32_t)strtoul(next + 1, &end, 10);
        uint32_t shift_bits = is_packed ? 8 * format->block_bytes - used_bits - size_bits : used_bits;

        if (letter)
            expected[4 - strlen(letter)] = (struct format_channel){(uint8_t)shift_bits, (uint8_t)size_bits};
        used_bits += size_bits;
        next = end;
    }
    if (used_bits != 8U * format->block_bytes || memcmp(expected, format->channels, sizeof(expected)) != 0)
        fail_msg("the row of %s does not match its name", format->name);
}

static void colour_channels_are_where_the_name_says(void **state)
{
    for (const struct format *format = format_at(1); format; format = after(format)) {
        if (format->aspects == VK_IMAGE_ASPECT_COLOR_BIT && !format->decode)
            check_channels(format);
    }
}

static void numbers_are_what_the_name_says(void **state)
{
    static const char *const words[] = {
        [FORMAT_UNORM] = "_UNORM",     [FORMAT_SNORM] = "_SNORM",   [FORMAT_USCALED] = "_USCALED",
        [FORMAT_SSCALED] = "_SSCALED", [FORMAT_UINT] = "_UINT",     [FORMAT_SINT] = "_SINT",
        [FORMAT_SFLOAT] = "_SFLOAT",   [FORMAT_UFLOAT] = "_UFLOAT", [FORMAT_SHARED_EXPONENT] = "E5B9",
        [FORMAT_SRGB] = "_SRGB",
    };

    for (const struct format *format = format_at(1); format; format = after(format)) {
        const struct format *plain = format->decode ? format_of(format->decoded) : format;

        assert_non_null(strstr(plain->name, words[format->number]));
        assert_int_equal(format->block_texels, strstr(format->name, "_BLOCK") ? 4 : 1);
    }
}

static void depth_and_stencil_are_two_planes(void **state)
{
    const struct format *both = format_of(VK_FORMAT_D24_UNORM_S8_UINT), *depth = format_of(VK_FORMAT_D16_UNORM);

    assert_int_equal(format_plane(both, VK_IMAGE_ASPECT_DEPTH_BIT)->vk, VK_FORMAT_X8_D24_UNORM_PACK32);
    assert_int_equal(format_plane(both, VK_IMAGE_ASPECT_STENCIL_BIT)->vk, VK_FORMAT_S8_UINT);
    assert_ptr_equal(format_plane(depth, VK_IMAGE_ASPECT_DEPTH_BIT), depth);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_is_found_by_its_value),      cmocka_unit_test(unknown_formats_have_no_row),
        cmocka_unit_test(colour_channels_are_where_the_name_says), cmocka_unit_test(numbers_are_what_the_name_says),
        cmocka_unit_test(depth_and_stencil_are_two_planes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
