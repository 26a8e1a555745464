/* BC7: 8-bit RGBA, in eight modes that spend the block's bits in different ways. */
#include "bptc.h"

#define ALPHA 3
#define MAX_ENDPOINTS 6

/* Sizes in bits, in the order in which the fields are stored. */
static const struct mode {
    uint8_t subset_count, partition, rotation, index_selection, colour, alpha;
    uint8_t endpoint_low, subset_low; /* a lowest bit for all channels of an endpoint, or of a subset's two */
    uint8_t index, second_index;
} modes[8] = {
    /* clang-format off */
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0},
    {2, 6, 0, 0, 6, 0, 0, 1, 3, 0},
    {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0},
    {1, 0, 2, 1, 5, 6, 0, 0, 2, 3},
    {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0},
    {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
    /* clang-format on */
};

/* Fills the low bits with copies of the high ones. Every mode has at least five. */
static uint8_t widen(uint32_t value, uint32_t size_bits)
{
    return (uint8_t)(value << (8 - size_bits) | value >> (2 * size_bits - 8));
}

static void take_endpoints(struct bptc_bits *bits, const struct mode *mode, uint8_t endpoints[MAX_ENDPOINTS][4])
{
    const uint32_t sizes_bits[4] = {mode->colour, mode->colour, mode->colour, mode->alpha};
    uint32_t count = 2U * mode->subset_count, low_bits = mode->endpoint_low + mode->subset_low, low = 0;

    for (uint32_t c = 0; c < 4; c++) {
        for (uint32_t e = 0; e < count; e++)
            endpoints[e][c] = (uint8_t)bptc_take(bits, sizes_bits[c]);
    }
    for (uint32_t e = 0; e < count; e++) {
        if (mode->endpoint_low || (mode->subset_low && e % 2 == 0))
            low = bptc_take(bits, 1);
        for (uint32_t c = 0; c < 4; c++) {
            uint32_t stored = (uint32_t)endpoints[e][c] << low_bits | low;

            endpoints[e][c] = sizes_bits[c] ? widen(stored, sizes_bits[c] + low_bits) : UINT8_MAX;
        }
    }
}

void format_decode_bc7(const uint8_t *block, void *texels)
{
    /* The mode is the number of zeroes before the first one. Eight is reserved, and decodes to zeroes. */
    if (!block[0]) {
        memset(texels, 0, BLOCK_TEXEL_COUNT * sizeof(uint32_t));
        return;
    }

    uint32_t number = (uint32_t)__builtin_ctz(block[0]);
    const struct mode *mode = &modes[number];
    struct bptc_bits bits = bptc_open(block);

    bptc_take(&bits, number + 1);

    struct bptc_partition partition = bptc_partition(mode->subset_count, bptc_take(&bits, mode->partition));
    uint32_t rotation = bptc_take(&bits, mode->rotation);
    uint32_t colour_set = bptc_take(&bits, mode->index_selection);
    uint32_t alpha_set = mode->second_index && !colour_set;
    uint32_t alpha_place = rotation ? rotation - 1 : ALPHA;
    uint8_t endpoints[MAX_ENDPOINTS][4] = {{0}}, weights[2][BLOCK_TEXEL_COUNT] = {{0}};

    take_endpoints(&bits, mode, endpoints);
    bptc_take_weights(&bits, partition, mode->index, weights[0]);
    if (mode->second_index)
        bptc_take_weights(&bits, partition, mode->second_index, weights[1]);

    for (size_t i = 0; i < BLOCK_TEXEL_COUNT; i++) {
        size_t subset = bptc_subset(partition, i);
        const uint8_t *first = endpoints[2 * subset], *second = endpoints[2 * subset + 1];
        uint8_t *texel = (uint8_t *)texels + 4 * i;

        for (size_t c = 0; c < ALPHA; c++)
            texel[c == alpha_place ? ALPHA : c] =
                (uint8_t)bptc_interpolate(first[c], second[c], weights[colour_set][i]);
        texel[alpha_place] = (uint8_t)bptc_interpolate(first[ALPHA], second[ALPHA], weights[alpha_set][i]);
    }
}
