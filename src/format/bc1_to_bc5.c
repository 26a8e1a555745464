/* BC1 to BC5, which are all made of two kinds of 8-byte half: two colours with 2-bit codes, and two values with 3-bit
 * codes. The specification defines their palettes as real numbers, so each entry is rounded just once. */
#include "decode.h"

#define OPAQUE 0xff000000U

static uint64_t load_half(const uint8_t *bytes)
{
    uint64_t half;

    memcpy(&half, bytes, sizeof(half));
    return half;
}

/* The mean of two RGB565 colours with the given weights, as opaque RGBA8. */
static ALWAYS_INLINE uint32_t mix_colours(uint32_t first, uint32_t first_weight, uint32_t second,
                                          uint32_t second_weight)
{
    static const struct {
        uint8_t shift_bits, max;
    } fields[3] = {{11, 31}, {5, 63}, {0, 31}};
    uint32_t mixed = OPAQUE;

#pragma GCC unroll 3
    for (uint32_t c = 0; c < 3; c++) {
        uint32_t sum = (first >> fields[c].shift_bits & fields[c].max) * first_weight +
                       (second >> fields[c].shift_bits & fields[c].max) * second_weight;
        uint32_t full = fields[c].max * (first_weight + second_weight);

        mixed |= (sum * UINT8_MAX + full / 2) / full << 8 * c;
    }
    return mixed;
}

/* With `may_be_black`, endpoints in rising order mean one colour between them, and `black` as the fourth. */
static void decode_colours(const uint8_t *bytes, bool may_be_black, uint32_t black, uint8_t *texels)
{
    uint64_t half = load_half(bytes);
    uint32_t first = half & UINT16_MAX, second = half >> 16 & UINT16_MAX;
    bool has_black = may_be_black && first <= second;
    const uint32_t palette[4] = {
        mix_colours(first, 1, second, 0),
        mix_colours(first, 0, second, 1),
        has_black ? mix_colours(first, 1, second, 1) : mix_colours(first, 2, second, 1),
        has_black ? black : mix_colours(first, 1, second, 2),
    };

    for (size_t i = 0; i < BLOCK_TEXEL_COUNT; i++)
        memcpy(texels + 4 * i, &palette[half >> (32 + 2 * i) & 3], 4);
}

/* Halves round away from zero. */
static ALWAYS_INLINE int32_t divide_rounding(int32_t dividend, int32_t divisor)
{
    return (dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor;
}

/* Writes normalised values of `value_bytes` each, `stride_bytes` apart. */
static ALWAYS_INLINE void decode_values(const uint8_t *bytes, bool is_signed, uint8_t *values, size_t value_bytes,
                                        size_t stride_bytes)
{
    int32_t stored_one = is_signed ? INT8_MAX : UINT8_MAX;
    int32_t one = (1 << (8 * value_bytes - is_signed)) - 1;
    int32_t first = is_signed ? (int8_t)bytes[0] : bytes[0], second = is_signed ? (int8_t)bytes[1] : bytes[1];
    bool has_extremes = first <= second;
    int32_t palette[8] = {[6] = is_signed ? -one : 0, [7] = one};

    first = MAX(first, -stored_one);
    second = MAX(second, -stored_one);
    palette[0] = divide_rounding(first * one, stored_one);
    palette[1] = divide_rounding(second * one, stored_one);
    if (has_extremes) {
        for (int32_t i = 1; i < 5; i++)
            palette[i + 1] = divide_rounding((first * (5 - i) + second * i) * one, 5 * stored_one);
    } else {
        for (int32_t i = 1; i < 7; i++)
            palette[i + 1] = divide_rounding((first * (7 - i) + second * i) * one, 7 * stored_one);
    }

    uint64_t codes = load_half(bytes) >> 16;

    for (size_t i = 0; i < BLOCK_TEXEL_COUNT; i++)
        memcpy(values + i * stride_bytes, &palette[codes >> 3 * i & 7], value_bytes);
}

void format_decode_bc1_opaque(const uint8_t *block, void *texels)
{
    decode_colours(block, true, OPAQUE, texels);
}

void format_decode_bc1(const uint8_t *block, void *texels)
{
    decode_colours(block, true, 0, texels);
}

void format_decode_bc2(const uint8_t *block, void *texels)
{
    uint64_t alphas = load_half(block);
    uint8_t *bytes = texels;

    decode_colours(block + 8, false, 0, bytes);
    for (size_t i = 0; i < BLOCK_TEXEL_COUNT; i++)
        bytes[4 * i + 3] = (uint8_t)((alphas >> 4 * i & 0xf) * 0x11);
}

void format_decode_bc3(const uint8_t *block, void *texels)
{
    decode_colours(block + 8, false, 0, texels);
    decode_values(block, false, (uint8_t *)texels + 3, 1, 4);
}

void format_decode_bc4(const uint8_t *block, void *texels)
{
    decode_values(block, false, texels, 2, 2);
}

void format_decode_bc4_signed(const uint8_t *block, void *texels)
{
    decode_values(block, true, texels, 2, 2);
}

void format_decode_bc5(const uint8_t *block, void *texels)
{
    for (size_t c = 0; c < 2; c++)
        decode_values(block + 8 * c, false, (uint8_t *)texels + 2 * c, 2, 4);
}

void format_decode_bc5_signed(const uint8_t *block, void *texels)
{
    for (size_t c = 0; c < 2; c++)
        decode_values(block + 8 * c, true, (uint8_t *)texels + 2 * c, 2, 4);
}
