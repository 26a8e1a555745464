/* What BC6H and BC7 share: a stream of 128 bits, partitions of the block into subsets, and interpolation. */
#pragma once

#include "decode.h"

struct bptc_bits {
    unsigned __int128 left;
};

static inline struct bptc_bits bptc_open(const uint8_t *block)
{
    struct bptc_bits bits;

    memcpy(&bits.left, block, sizeof(bits.left));
    return bits;
}

/* Takes up to 31 bits. */
static inline uint32_t bptc_take(struct bptc_bits *bits, uint32_t count)
{
    uint32_t taken = (uint32_t)bits->left & ((1U << count) - 1);

    bits->left >>= count;
    return taken;
}

struct bptc_partition {
    uint32_t subsets; /* two bits for each texel */
    uint16_t anchors; /* one bit for each texel: its index is stored without the top bit, which is zero */
};

/* One to three subsets; the number is below 64. */
struct bptc_partition bptc_partition(uint32_t subset_count, uint32_t number);

static inline uint32_t bptc_subset(struct bptc_partition partition, size_t texel)
{
    return partition.subsets >> 2 * texel & 3;
}

/* Takes each texel's index of 2 to 4 bits, and gives the second endpoint's share in 64ths. */
void bptc_take_weights(struct bptc_bits *bits, struct bptc_partition partition, uint32_t index_bits,
                       uint8_t weights[BLOCK_TEXEL_COUNT]);

static inline int32_t bptc_interpolate(int32_t first, int32_t second, int32_t weight)
{
    return (first * (64 - weight) + second * weight + 32) >> 6;
}
