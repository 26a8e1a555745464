/* What the keys in image and sampler descriptors mean.
 *
 * Any 32 bits are a harmless sampler key. Sizes, strides and colours stay out of the keys, so that a scene has few. */
#pragma once

#include "scoria/kernel/descriptor.h"

/* Views that are addressed alike share a shape, whatever the shader calls them. */
enum image_shape {
    IMAGE_FLAT, /* 1D and 2D, arrayed or not */
    IMAGE_CUBE, /* flat, square, and with at least six slices */
    IMAGE_VOLUME,
    IMAGE_BUFFER,
};

#define IMAGE_SWIZZLE_BITS 3

union image_key {
    uint32_t bits;
    struct {
        uint32_t format : 8;   /* format_index */
        uint32_t swizzle : 12; /* a VkComponentSwizzle for each channel */
        uint32_t shape : 2;    /* enum image_shape */
        uint32_t samples_log2 : 3;
        uint32_t mipmapped : 1;
        uint32_t has_min_lod : 1;
    };
};

#define SAMPLER_ADDRESS_BITS 3

union sampler_key {
    uint32_t bits;
    struct {
        uint32_t mag_linear : 1, min_linear : 1, mip_linear : 1;
        uint32_t first_level_only : 1; /* max_lod admits no other */
        uint32_t address_modes : 9;    /* a VkSamplerAddressMode for each axis */
        uint32_t compare : 3;          /* VkCompareOp */
        uint32_t reduction : 2;        /* VkSamplerReductionMode */
        uint32_t unnormalised : 1, anisotropic : 1, separate_faces : 1;
    };
};

static_assert(sizeof(union image_key) == sizeof(uint32_t), "a descriptor holds it");
static_assert(sizeof(union sampler_key) == sizeof(uint32_t), "a descriptor holds it");

/* Never VK_COMPONENT_SWIZZLE_IDENTITY. */
static inline VkComponentSwizzle image_key_swizzle(union image_key key, uint32_t channel)
{
    uint32_t swizzle = (key.swizzle >> (channel * IMAGE_SWIZZLE_BITS)) & ((1U << IMAGE_SWIZZLE_BITS) - 1);

    return swizzle == VK_COMPONENT_SWIZZLE_IDENTITY ? VK_COMPONENT_SWIZZLE_R + channel : swizzle;
}

static inline VkSamplerAddressMode sampler_key_address_mode(union sampler_key key, uint32_t axis)
{
    return (key.address_modes >> (axis * SAMPLER_ADDRESS_BITS)) & ((1U << SAMPLER_ADDRESS_BITS) - 1);
}
