/* BC6H: half floats, interpolated as if their bits were integers. */
#include "bptc.h"

#define HALF_ONE 0x3c00
#define HALF_SIGN 0x8000
#define MAX_RUNS 23

/* clang-format off */
/* A channel of an endpoint. 0 ends a list of runs. */
enum field { R0 = 1, G0, B0, R1, G1, B1, R2, G2, B2, R3, G3, B3, FIELD_END };

/* The next bits of the block go to bits `first` to `last` of a field, which may count down. */
struct run {
    uint8_t field, first, last;
};

static const struct mode {
    uint8_t subset_count; /* 0 in a reserved mode */
    uint8_t endpoint_bits;
    uint8_t delta_bits[3]; /* 0 if every endpoint is stored in full */
    struct run runs[MAX_RUNS + 1];
} modes[32] = {
    [0] = {2, 10, {5, 5, 5}, {
        {G2, 4, 4}, {B2, 4, 4}, {B3, 4, 4}, {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 4}, {G3, 4, 4}, {G2, 0, 3},
        {G1, 0, 4}, {B3, 0, 0}, {G3, 0, 3}, {B1, 0, 4}, {B3, 1, 1}, {B2, 0, 3}, {R2, 0, 4}, {B3, 2, 2}, {R3, 0, 4},
        {B3, 3, 3}}},
    [1] = {2, 7, {6, 6, 6}, {
        {G2, 5, 5}, {G3, 4, 4}, {G3, 5, 5}, {R0, 0, 6}, {B3, 0, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 0, 6}, {B2, 5, 5},
        {B3, 2, 2}, {G2, 4, 4}, {B0, 0, 6}, {B3, 3, 3}, {B3, 5, 5}, {B3, 4, 4}, {R1, 0, 5}, {G2, 0, 3}, {G1, 0, 5},
        {G3, 0, 3}, {B1, 0, 5}, {B2, 0, 3}, {R2, 0, 5}, {R3, 0, 5}}},
    [2] = {2, 11, {5, 4, 4}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 4}, {R0, 10, 10}, {G2, 0, 3}, {G1, 0, 3}, {G0, 10, 10},
        {B3, 0, 0}, {G3, 0, 3}, {B1, 0, 3}, {B0, 10, 10}, {B3, 1, 1}, {B2, 0, 3}, {R2, 0, 4}, {B3, 2, 2},
        {R3, 0, 4}, {B3, 3, 3}}},
    [6] = {2, 11, {4, 5, 4}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 3}, {R0, 10, 10}, {G3, 4, 4}, {G2, 0, 3}, {G1, 0, 4},
        {G0, 10, 10}, {G3, 0, 3}, {B1, 0, 3}, {B0, 10, 10}, {B3, 1, 1}, {B2, 0, 3}, {R2, 0, 3}, {B3, 0, 0},
        {B3, 2, 2}, {R3, 0, 3}, {G2, 4, 4}, {B3, 3, 3}}},
    [10] = {2, 11, {4, 4, 5}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 3}, {R0, 10, 10}, {B2, 4, 4}, {G2, 0, 3}, {G1, 0, 3},
        {G0, 10, 10}, {B3, 0, 0}, {G3, 0, 3}, {B1, 0, 4}, {B0, 10, 10}, {B2, 0, 3}, {R2, 0, 3}, {B3, 1, 1},
        {B3, 2, 2}, {R3, 0, 3}, {B3, 4, 4}, {B3, 3, 3}}},
    [14] = {2, 9, {5, 5, 5}, {
        {R0, 0, 8}, {B2, 4, 4}, {G0, 0, 8}, {G2, 4, 4}, {B0, 0, 8}, {B3, 4, 4}, {R1, 0, 4}, {G3, 4, 4}, {G2, 0, 3},
        {G1, 0, 4}, {B3, 0, 0}, {G3, 0, 3}, {B1, 0, 4}, {B3, 1, 1}, {B2, 0, 3}, {R2, 0, 4}, {B3, 2, 2}, {R3, 0, 4},
        {B3, 3, 3}}},
    [18] = {2, 8, {6, 5, 5}, {
        {R0, 0, 7}, {G3, 4, 4}, {B2, 4, 4}, {G0, 0, 7}, {B3, 2, 2}, {G2, 4, 4}, {B0, 0, 7}, {B3, 3, 3}, {B3, 4, 4},
        {R1, 0, 5}, {G2, 0, 3}, {G1, 0, 4}, {B3, 0, 0}, {G3, 0, 3}, {B1, 0, 4}, {B3, 1, 1}, {B2, 0, 3}, {R2, 0, 5},
        {R3, 0, 5}}},
    [22] = {2, 8, {5, 6, 5}, {
        {R0, 0, 7}, {B3, 0, 0}, {B2, 4, 4}, {G0, 0, 7}, {G2, 5, 5}, {G2, 4, 4}, {B0, 0, 7}, {G3, 5, 5}, {B3, 4, 4},
        {R1, 0, 4}, {G3, 4, 4}, {G2, 0, 3}, {G1, 0, 5}, {G3, 0, 3}, {B1, 0, 4}, {B3, 1, 1}, {B2, 0, 3}, {R2, 0, 4},
        {B3, 2, 2}, {R3, 0, 4}, {B3, 3, 3}}},
    [26] = {2, 8, {5, 5, 6}, {
        {R0, 0, 7}, {B3, 1, 1}, {B2, 4, 4}, {G0, 0, 7}, {B2, 5, 5}, {G2, 4, 4}, {B0, 0, 7}, {B3, 5, 5}, {B3, 4, 4},
        {R1, 0, 4}, {G3, 4, 4}, {G2, 0, 3}, {G1, 0, 4}, {B3, 0, 0}, {G3, 0, 3}, {B1, 0, 5}, {B2, 0, 3}, {R2, 0, 4},
        {B3, 2, 2}, {R3, 0, 4}, {B3, 3, 3}}},
    [30] = {2, 6, {0}, {
        {R0, 0, 5}, {G3, 4, 4}, {B3, 0, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 0, 5}, {G2, 5, 5}, {B2, 5, 5}, {B3, 2, 2},
        {G2, 4, 4}, {B0, 0, 5}, {G3, 5, 5}, {B3, 3, 3}, {B3, 5, 5}, {B3, 4, 4}, {R1, 0, 5}, {G2, 0, 3}, {G1, 0, 5},
        {G3, 0, 3}, {B1, 0, 5}, {B2, 0, 3}, {R2, 0, 5}, {R3, 0, 5}}},
    [3] = {1, 10, {0}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 9}, {G1, 0, 9}, {B1, 0, 9}}},
    [7] = {1, 11, {9, 9, 9}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 8}, {R0, 10, 10}, {G1, 0, 8}, {G0, 10, 10}, {B1, 0, 8},
        {B0, 10, 10}}},
    [11] = {1, 12, {8, 8, 8}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 7}, {R0, 11, 10}, {G1, 0, 7}, {G0, 11, 10}, {B1, 0, 7},
        {B0, 11, 10}}},
    [15] = {1, 16, {4, 4, 4}, {
        {R0, 0, 9}, {G0, 0, 9}, {B0, 0, 9}, {R1, 0, 3}, {R0, 15, 10}, {G1, 0, 3}, {G0, 15, 10}, {B1, 0, 3},
        {B0, 15, 10}}},
};
/* clang-format on */

static void take_fields(struct bptc_bits *bits, const struct run *runs, int32_t fields[FIELD_END])
{
    for (const struct run *run = runs; run->field; run++) {
        if (run->first <= run->last) {
            fields[run->field] |= (int32_t)bptc_take(bits, run->last - run->first + 1) << run->first;
            continue;
        }
        for (int bit = run->first; bit >= run->last; bit--)
            fields[run->field] |= (int32_t)bptc_take(bits, 1) << bit;
    }
}

static int32_t sign_extend(int32_t value, uint32_t size_bits)
{
    return (int32_t)((uint32_t)value << (32 - size_bits)) >> (32 - size_bits);
}

/* Stretches a magnitude to `full_bits`. The ends map to the ends, and the rest to the middle of their steps. */
static int32_t stretch(int32_t magnitude, uint32_t size_bits, uint32_t full_bits)
{
    if (size_bits >= full_bits || !magnitude)
        return magnitude;
    if (magnitude >= (1 << size_bits) - 1)
        return (1 << full_bits) - 1;
    return (2 * magnitude + 1) << (full_bits - size_bits - 1);
}

static int32_t unquantize(int32_t value, uint32_t size_bits, bool is_signed)
{
    if (!is_signed)
        return stretch(value, size_bits, 16);
    value = sign_extend(value, size_bits);
    return value < 0 ? -stretch(-value, size_bits - 1, 15) : stretch(value, size_bits - 1, 15);
}

static void take_endpoints(struct bptc_bits *bits, const struct mode *mode, bool is_signed, int32_t endpoints[4][3])
{
    int32_t fields[FIELD_END] = {0};

    take_fields(bits, mode->runs, fields);
    for (uint32_t e = 0; e < 2U * mode->subset_count; e++) {
        for (uint32_t c = 0; c < 3; c++) {
            int32_t value = fields[R0 + 3 * e + c];

            if (e && mode->delta_bits[c])
                value = (fields[R0 + c] + sign_extend(value, mode->delta_bits[c])) & ((1 << mode->endpoint_bits) - 1);
            endpoints[e][c] = unquantize(value, mode->endpoint_bits, is_signed);
        }
    }
}

/* Scales the largest value to the largest finite half. */
static uint16_t to_half(int32_t value, bool is_signed)
{
    if (!is_signed)
        return (uint16_t)(value * 31 >> 6);
    return (uint16_t)(value < 0 ? HALF_SIGN | -value * 31 >> 5 : value * 31 >> 5);
}

static void decode(const uint8_t *block, bool is_signed, uint8_t *texels)
{
    struct bptc_bits bits = bptc_open(block);
    const struct mode *mode = &modes[bptc_take(&bits, block[0] & 2 ? 5 : 2)];
    struct bptc_partition partition = {0};
    int32_t endpoints[4][3] = {{0}};
    uint8_t weights[BLOCK_TEXEL_COUNT] = {0};

    /* A reserved mode leaves the block black. */
    if (mode->subset_count) {
        bool is_split = mode->subset_count == 2;

        take_endpoints(&bits, mode, is_signed, endpoints);
        partition = bptc_partition(mode->subset_count, bptc_take(&bits, is_split ? 5 : 0));
        bptc_take_weights(&bits, partition, is_split ? 3 : 4, weights);
    }
    for (size_t i = 0; i < BLOCK_TEXEL_COUNT; i++) {
        size_t first = 2 * (size_t)bptc_subset(partition, i);
        uint16_t texel[4] = {[3] = HALF_ONE};

        for (size_t c = 0; c < 3; c++)
            texel[c] = to_half(bptc_interpolate(endpoints[first][c], endpoints[first + 1][c], weights[i]), is_signed);
        memcpy(texels + i * sizeof(texel), texel, sizeof(texel));
    }
}

void format_decode_bc6h(const uint8_t *block, void *texels)
{
    decode(block, false, texels);
}

void format_decode_bc6h_signed(const uint8_t *block, void *texels)
{
    decode(block, true, texels);
}
