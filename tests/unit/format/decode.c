/* The block decoders, on blocks worked out from the Khronos Data Format Specification's formulas. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "scoria/format/format.h"

#define RGBA(r, g, b, a) ((uint32_t)(r) | (uint32_t)(g) << 8 | (uint32_t)(b) << 16 | (uint32_t)(a) << 24)
#define RED_565 0xf800
#define BLUE_565 0x001f
#define HALF_ONE 0x3c00

struct block {
    uint8_t bytes[16];
};

union texels {
    uint32_t rgba[16];
    uint16_t unorm[32];
    int16_t snorm[32];
    uint16_t halves[16][4];
};

static void put(struct block *block, uint32_t first_bit, uint32_t size_bits, uint32_t value)
{
    for (uint32_t i = 0; i < size_bits; i++)
        block->bytes[(first_bit + i) / 8] |= (uint8_t)((value >> i & 1) << (first_bit + i) % 8);
}

static union texels decode(VkFormat format, struct block block)
{
    union texels texels;

    memset(&texels, 0xaa, sizeof(texels));
    format_of(format)->decode(block.bytes, &texels);
    return texels;
}

/* Texel i has code i, modulo the number of codes. */
static void put_half(struct block *block, uint32_t first_bit, uint32_t endpoint_bits, uint32_t first, uint32_t second)
{
    uint32_t code_bits = (64 - 2 * endpoint_bits) / 16;

    put(block, first_bit, endpoint_bits, first);
    put(block, first_bit + endpoint_bits, endpoint_bits, second);
    for (uint32_t i = 0; i < 16; i++)
        put(block, first_bit + 2 * endpoint_bits + i * code_bits, code_bits, i);
}

static void bc1_has_two_colours_between_falling_endpoints(void **state)
{
    const uint32_t expected[] = {RGBA(255, 0, 0, 255), RGBA(0, 0, 255, 255), RGBA(170, 0, 85, 255),
                                 RGBA(85, 0, 170, 255)};
    struct block block = {0};

    put_half(&block, 0, 16, RED_565, BLUE_565);
    for (uint32_t i = 0; i < 16; i++)
        assert_int_equal(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, block).rgba[i], expected[i % 4]);
}

static void bc1_has_black_between_rising_endpoints(void **state)
{
    struct block block = {0};

    /* 20 / 63 is 80.95 / 255, and half of it 40.48. */
    put_half(&block, 0, 16, 0, 20 << 5);
    assert_int_equal(decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, block).rgba[1], RGBA(0, 81, 0, 255));
    assert_int_equal(decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, block).rgba[2], RGBA(0, 40, 0, 255));
    assert_int_equal(decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, block).rgba[3], RGBA(0, 0, 0, 255));
    assert_int_equal(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, block).rgba[3], RGBA(0, 0, 0, 0));
}

static void bc2_and_bc3_have_alpha_and_never_black(void **state)
{
    struct block bc2 = {{0x10, 0xf2}}, bc3 = {0};

    put_half(&bc2, 64, 16, BLUE_565, RED_565);
    assert_int_equal(decode(VK_FORMAT_BC2_UNORM_BLOCK, bc2).rgba[1], RGBA(255, 0, 0, 17));
    assert_int_equal(decode(VK_FORMAT_BC2_UNORM_BLOCK, bc2).rgba[3], RGBA(170, 0, 85, 255));
    put_half(&bc3, 0, 8, 210, 70);
    put_half(&bc3, 64, 16, BLUE_565, RED_565);
    assert_int_equal(decode(VK_FORMAT_BC3_UNORM_BLOCK, bc3).rgba[2], RGBA(85, 0, 170, 190));
    assert_int_equal(decode(VK_FORMAT_BC3_UNORM_BLOCK, bc3).rgba[15], RGBA(170, 0, 85, 90));
}

static void bc4_and_bc5_keep_the_fractions_of_their_palettes(void **state)
{
    /* 257 times: 1, 0, 6/7 ... 1/7; and 10, 60, 20, 30, 40, 50, 0, 255. */
    const uint16_t sevenths[] = {257, 0, 220, 184, 147, 110, 73, 37};
    const uint16_t fifths[] = {2570, 15420, 5140, 7710, 10280, 12850, 0, 65535};
    struct block block = {0};

    put_half(&block, 0, 8, 1, 0);
    put_half(&block, 64, 8, 10, 60);
    for (size_t i = 0; i < 16; i++) {
        assert_int_equal(decode(VK_FORMAT_BC4_UNORM_BLOCK, block).unorm[i], sevenths[i % 8]);
        assert_int_equal(decode(VK_FORMAT_BC5_UNORM_BLOCK, block).unorm[2 * i], sevenths[i % 8]);
        assert_int_equal(decode(VK_FORMAT_BC5_UNORM_BLOCK, block).unorm[2 * i + 1], fifths[i % 8]);
    }
}

static void signed_bc4_reads_its_lowest_code_as_minus_one(void **state)
{
    /* 32767 times: -1, 1, -3/5, -1/5, 1/5, 3/5, -1, 1. */
    const int16_t expected[] = {-32767, 32767, -19660, -6553, 6553, 19660, -32767, 32767};
    struct block block = {0};

    put_half(&block, 0, 8, 0x80, 0x7f);
    assert_memory_equal(decode(VK_FORMAT_BC4_SNORM_BLOCK, block).snorm, expected, sizeof(expected));
}

/* The specification's own example: in partition 6 of mode 2, texel 9 is in subset 1 and has bits 115 and 116. */
static void bc7_finds_an_index_past_the_anchors(void **state)
{
    struct block block = {{1 << 2}};

    put(&block, 3, 6, 6);
    put(&block, 24, 5, 31); /* R3 */
    put(&block, 49, 5, 16); /* G2, which widens to 132 */
    put(&block, 115, 2, 1); /* 21 64ths */
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[9], RGBA(84, 89, 0, 255));
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[8], RGBA(0, 132, 0, 255));
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[0], RGBA(0, 0, 0, 255));
}

static void bc7_appends_low_bits(void **state)
{
    struct block shared = {{1 << 1}}, own = {{1 << 6}};

    put(&shared, 8, 6, 32);  /* R0 */
    put(&shared, 20, 6, 32); /* R2; texel 2 of partition 0 is in its subset */
    put(&shared, 81, 1, 1);
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, shared).rgba[0], RGBA(129, 0, 0, 255));
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, shared).rgba[2], RGBA(131, 2, 2, 255));
    put(&own, 56, 7, 127); /* A1 */
    put(&own, 64, 1, 1);
    put(&own, 124, 4, 15);
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, own).rgba[0], RGBA(0, 0, 0, 0));
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, own).rgba[15], RGBA(1, 1, 1, 255));
}

static void bc7_swaps_indices_and_channels(void **state)
{
    struct block block = {{1 << 4}};

    put(&block, 13, 5, 31); /* R1 */
    put(&block, 44, 6, 63); /* A1 */
    put(&block, 51, 2, 1);  /* texel 1: 21 64ths */
    put(&block, 83, 3, 6);  /* its second index: 55 64ths */
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[1], RGBA(84, 0, 0, 219));
    put(&block, 7, 1, 1);
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[1], RGBA(219, 0, 0, 84));
    put(&block, 5, 2, 2);
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[1], RGBA(219, 84, 0, 0));
}

static void assert_halves(VkFormat format, struct block block, size_t texel, uint16_t r, uint16_t g, uint16_t b)
{
    const uint16_t expected[] = {r, g, b, HALF_ONE};

    assert_memory_equal(decode(format, block).halves[texel], expected, sizeof(expected));
}

static void bc6h_stretches_endpoints_to_the_finite_halves(void **state)
{
    struct block block = {{3}};

    put(&block, 5, 10, 495);   /* R0: 31712 of 65535, or of 32767 twice that */
    put(&block, 15, 10, 1023); /* G0, or -1 */
    put(&block, 25, 10, 512);  /* B0, or -512 */
    assert_halves(VK_FORMAT_BC6H_UFLOAT_BLOCK, block, 0, HALF_ONE, 0x7bff, 0x3e0f);
    assert_halves(VK_FORMAT_BC6H_SFLOAT_BLOCK, block, 0, 0x7801, 0x805d, 0xfbff);
}

static void bc6h_adds_deltas_to_a_base_with_reversed_bits(void **state)
{
    struct block block = {{15}};

    put(&block, 39, 1, 1);   /* bit 15 of R0 */
    put(&block, 35, 4, 0x8); /* R1 is 8 less */
    put(&block, 45, 4, 0xf); /* G1 wraps from 0 */
    put(&block, 124, 4, 15);
    assert_halves(VK_FORMAT_BC6H_UFLOAT_BLOCK, block, 0, 0x3e00, 0, 0);
    assert_halves(VK_FORMAT_BC6H_UFLOAT_BLOCK, block, 15, 0x3dfc, 0x7bff, 0);
}

static void bc6h_gives_the_second_subset_its_own_endpoints(void **state)
{
    struct block block = {{30}};

    put(&block, 65, 6, 63); /* R2 */
    put(&block, 77, 5, 13); /* the lower two rows */
    assert_halves(VK_FORMAT_BC6H_UFLOAT_BLOCK, block, 7, 0, 0, 0);
    assert_halves(VK_FORMAT_BC6H_UFLOAT_BLOCK, block, 8, 0x7bff, 0, 0);
}

static void reserved_modes_are_black(void **state)
{
    struct block block;

    memset(&block, 0xff, sizeof(block));
    assert_halves(VK_FORMAT_BC6H_SFLOAT_BLOCK, block, 5, 0, 0, 0);
    block.bytes[0] = 0;
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, block).rgba[5], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bc1_has_two_colours_between_falling_endpoints),
        cmocka_unit_test(bc1_has_black_between_rising_endpoints),
        cmocka_unit_test(bc2_and_bc3_have_alpha_and_never_black),
        cmocka_unit_test(bc4_and_bc5_keep_the_fractions_of_their_palettes),
        cmocka_unit_test(signed_bc4_reads_its_lowest_code_as_minus_one),
        cmocka_unit_test(bc7_finds_an_index_past_the_anchors),
        cmocka_unit_test(bc7_appends_low_bits),
        cmocka_unit_test(bc7_swaps_indices_and_channels),
        cmocka_unit_test(bc6h_stretches_endpoints_to_the_finite_halves),
        cmocka_unit_test(bc6h_adds_deltas_to_a_base_with_reversed_bits),
        cmocka_unit_test(bc6h_gives_the_second_subset_its_own_endpoints),
        cmocka_unit_test(reserved_modes_are_black),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
