/* Makes image, texel buffer and sampler descriptors, keys included, from plain data. */
#pragma once

#include "scoria/kernel/descriptor.h"

/* The device's limits that sampling enforces. */
#define KERNEL_MAX_LOD_BIAS 16.0F
#define KERNEL_MAX_ANISOTROPY 16.0F
#define KERNEL_SUB_TEXEL_BITS 8
#define KERNEL_MIPMAP_BITS 8

struct kernel_view {
    VkImageViewType type;
    VkComponentMapping components;
    /* One surface for each level, cut to the view's layers, within 2^31 bytes of the first. The format is the first
     * one's; if it has none, the descriptor is null. */
    const struct format_surface *levels;
    uint32_t level_count;
    float min_lod; /* counted from the view's first level */
};

/* Fills `levels`, which must outlive the descriptor. */
struct kernel_image kernel_describe_view(const struct kernel_view *view, struct kernel_levels *levels);

/* The size is below 2^31. A format that is NULL or not made of plain texels gives the null descriptor. */
struct kernel_image kernel_describe_texel_buffer(const struct format *format, uint8_t *base, uint32_t size_bytes);

/* Heeds a reduction mode and a custom border colour in the chain. */
struct kernel_sampler kernel_describe_sampler(const VkSamplerCreateInfo *info);
