/* What each VkFormat is made of. All that the driver does with a format follows from its row in one table. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/base/macros.h"

enum format_number {
    FORMAT_UNORM,
    FORMAT_SNORM,
    FORMAT_USCALED,
    FORMAT_SSCALED,
    FORMAT_UINT,
    FORMAT_SINT,
    FORMAT_SFLOAT,
    FORMAT_UFLOAT,          /* five bits of exponent and no sign */
    FORMAT_SHARED_EXPONENT, /* E5B9G9R9 */
    FORMAT_SRGB,            /* alpha is UNORM */
};

struct format_channel {
    uint8_t shift_bits; /* from the lowest bit of the little-endian texel */
    uint8_t size_bits;  /* 0 if the format lacks the channel */
};

struct format {
    VkFormat vk;
    const char *name;
    VkImageAspectFlags aspects;
    enum format_number number;
    struct format_channel channels[4]; /* R, G, B, A; depth or stencil alone is R */
    uint8_t block_bytes;               /* of a texel, or of a compressed block */
    uint8_t block_texels;              /* along x and y: 1, or 4 if compressed */
    /* An image keeps each aspect in a plane of its own. A format with both names the formats of its planes here, and
     * has no channels. */
    VkFormat depth_plane, stencil_plane;
    /* A compressed format decodes a block into 16 texels of the format `decoded`, in reading order. Its
     * `number` is that format's, and so are those of its channels that it has. */
    VkFormat decoded;
    void (*decode)(const uint8_t *block, void *texels);
};

/* NULL if the driver does not know the format. */
const struct format *format_of(VkFormat vk);

/* A format's number in keys: 1 to 255. No format, NULL, is 0. */
uint8_t format_index(const struct format *format);
const struct format *format_at(uint8_t index);

/* Up to here, a format's number is its VkFormat. */
#define FORMAT_LAST_BY_VALUE VK_FORMAT_BC7_SRGB_BLOCK

static inline uint8_t format_index_of(VkFormat vk)
{
    return (uint32_t)vk <= FORMAT_LAST_BY_VALUE ? (uint8_t)vk : format_index(format_of(vk));
}

/* The format of the plane that holds one aspect. A format with one aspect is its own plane. */
const struct format *format_plane(const struct format *format, VkImageAspectFlagBits aspect);

static inline bool format_is_integer(const struct format *format)
{
    return format->number == FORMAT_UINT || format->number == FORMAT_SINT;
}

/* One mip level of one plane: rows of blocks, slices (layers or depth) of rows, and a copy of all that per sample.
 *
 * A whole image is at most 2^31 bytes. Where it can be rendered to, its rows and slices have room for an even number
 * of texels and rows, so that a quad never leaves it. At least IR_NEAR_BYTES may be read after every image. */
struct format_surface {
    uint8_t *base;
    const struct format *format; /* NULL: there is no surface */
    uint32_t width_texels, height_texels, slices, samples;
    uint32_t row_bytes, slice_bytes, sample_bytes;
};

#define FORMAT_MAX_LEVELS 16
