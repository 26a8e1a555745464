/* Moves texels of any uncompressed single-plane format between memory and 32-bit values, in IR.
 *
 * Channels are floats, or integers for UINT and SINT formats; 64-bit channels stay 64 bits wide. A channel that the
 * format lacks reads as 0, or 1 for alpha. */
#pragma once

#include "scoria/format/format.h"
#include "scoria/ir/builder.h"

/* A texel's bits as they are in memory, each element zero-extended to at least 32 bits. A texel of 1, 2 or 4 bytes is
 * one element. */
struct kernel_texel {
    struct ir_value *elements[IR_MAX_ELEMENTS];
};

/* These set the access's `bits` and `count` themselves. */
struct kernel_texel kernel_texel_load(struct ir_builder *b, const struct format *format, struct ir_access access);
void kernel_texel_store(struct ir_builder *b, const struct format *format, struct ir_access access,
                        const struct kernel_texel *texel);

void kernel_texel_unpack(struct ir_builder *b, const struct format *format, const struct kernel_texel *texel,
                         struct ir_value *rgba[4]);

/* Unpacking in two steps, between which texels can be averaged. The first leaves each channel a constant multiple of
 * its value, or NULL if the format lacks it. */
void kernel_texel_unpack_unscaled(struct ir_builder *b, const struct format *format, const struct kernel_texel *texel,
                                  struct ir_value *channels[4]);
void kernel_texel_scale(struct ir_builder *b, const struct format *format, struct ir_value *channels[4]);

/* Loads a texel and the one that follows it in memory, with as few accesses as their size allows. It may read up to 8
 * bytes past the first texel, takes no `run_lanes`, and is for the formats that kernel_texel_loads_pairs admits. */
void kernel_texel_load_pair(struct ir_builder *b, const struct format *format, struct ir_access access,
                            struct kernel_texel texels[2]);

static inline bool kernel_texel_loads_pairs(const struct format *format)
{
    return format->block_bytes <= 8 && format->block_bytes % 3 != 0;
}

/* The width of the values that a format's channels unpack to. */
static inline uint32_t kernel_texel_value_bits(const struct format *format)
{
    return format->channels[0].size_bits == 64 ? 64 : 32;
}

/* 1 or 1.0, as the format's channels unpack. */
struct ir_value *kernel_texel_one(struct ir_builder *b, const struct format *format);

/* Clamps and rounds as Vulkan's conversions prescribe. */
struct kernel_texel kernel_texel_pack(struct ir_builder *b, const struct format *format,
                                      struct ir_value *const rgba[4]);

/* The bits of `fresh` for the channels in `channels`, and those of `old` for the rest. */
struct kernel_texel kernel_texel_merge(struct ir_builder *b, const struct format *format,
                                       const struct kernel_texel *fresh, const struct kernel_texel *old,
                                       VkColorComponentFlags channels);
