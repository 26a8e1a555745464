/* Where the texels of an image are within its memory.
 *
 * Both tilings store plain rows. From the outside in, an image is planes, levels, samples, slices and rows. */
#pragma once

#include "scoria/format/format.h"

#define FORMAT_MAX_IMAGE_BYTES (UINT64_C(1) << 31)

/* Of an image in memory, and of each level within it. */
#define FORMAT_IMAGE_ALIGNMENT_BYTES CACHE_LINE_BYTES

struct format_shape {
    const struct format *format;
    VkExtent3D extent;
    uint32_t level_count, layer_count, samples;
    bool optimal;    /* strides may be padded for the cache */
    bool renderable; /* there must be room for an even width and height */
};

struct format_level {
    uint32_t offset_bytes; /* from the start of the image */
    uint32_t row_bytes, slice_bytes, sample_bytes;
};

struct format_layout {
    struct format_shape shape;
    uint64_t size_bytes;
    struct format_level planes[2][FORMAT_MAX_LEVELS];
};

/* Returns false if the shape is empty, has too many levels or needs more than FORMAT_MAX_IMAGE_BYTES. `size_bytes` is
 * set in the last case too. */
bool format_layout_init(struct format_layout *layout, const struct format_shape *shape);

/* The FORMAT_MAX_LEVELS levels of the plane that holds one aspect. */
const struct format_level *format_layout_levels(const struct format_layout *layout, VkImageAspectFlagBits aspect);

/* All slices of one level of an image that starts at `base`. A level that the image lacks gives no surface. */
struct format_surface format_layout_surface(const struct format_layout *layout, uint8_t *base,
                                            VkImageAspectFlagBits aspect, uint32_t level);

/* The part of a surface from slice `first` on, of at most `count` slices. If that is nothing, there is no surface. */
struct format_surface format_surface_slices(struct format_surface surface, uint32_t first, uint32_t count);

/* The part of a surface that lies in a rectangle; likewise. The corner is moved back to the start of its block. */
struct format_surface format_surface_crop(struct format_surface surface, VkRect2D rect);

static inline uint32_t format_minify(uint32_t size_texels, uint32_t level)
{
    return MAX(size_texels >> level, 1U);
}

/* How many blocks it takes to hold a run of texels. */
static inline uint32_t format_blocks(const struct format *format, uint32_t size_texels)
{
    return format->block_texels == 1 ? size_texels : (uint32_t)divide_up(size_texels, format->block_texels);
}
