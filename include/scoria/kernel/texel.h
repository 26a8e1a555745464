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

/* Clamps and rounds as Vulkan's conversions prescribe. */
struct kernel_texel kernel_texel_pack(struct ir_builder *b, const struct format *format,
                                      struct ir_value *const rgba[4]);

/* The bits of `fresh` for the channels in `channels`, and those of `old` for the rest. */
struct kernel_texel kernel_texel_merge(struct ir_builder *b, const struct format *format,
                                       const struct kernel_texel *fresh, const struct kernel_texel *old,
                                       VkColorComponentFlags channels);
