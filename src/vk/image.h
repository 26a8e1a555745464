/* An image: a layout of texels in device memory. VkImageLayout has no bearing on it. */
#pragma once

#include "object.h"
#include "scoria/format/layout.h"

#define IMAGE_MAX_2D_TEXELS 16384 /* 1D and cube images too */
#define IMAGE_MAX_3D_TEXELS 2048
#define IMAGE_MAX_LAYERS 2048
#define IMAGE_SAMPLE_COUNTS (VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT)

struct image {
    struct object base;
    uint8_t *bytes; /* NULL until memory is bound */
    VkImageType type;
    uint32_t slack_bytes;        /* that its memory must have after the layout */
    struct format_layout layout; /* its shape has the format, the extent, and the levels, layers and samples */
};

DEFINE_HANDLE_CASTS(image, VkImage)

/* The start of a swapchain object. An image that is bound to a swapchain takes the memory and layout of one. */
struct image_swapchain {
    struct object base;
    struct image **images;
    uint32_t image_count;
};

/* All layers, or all depth slices, of one level of one aspect. There is no surface if the image lacks the aspect, the
 * level or memory. */
static inline struct format_surface image_surface(const struct image *image, VkImageAspectFlagBits aspect,
                                                  uint32_t level)
{
    return format_layout_surface(&image->layout, image->bytes, aspect, level);
}

/* As much of a range as lies in the image, so the VK_REMAINING counts become numbers. A count may end up as 0. The
 * layers of a 3D image are left as they are: a 2D view takes them for depth slices. */
static inline VkImageSubresourceRange image_clamp_range(const struct image *image, VkImageSubresourceRange range)
{
    const struct format_shape *shape = &image->layout.shape;

    range.aspectMask &= shape->format->aspects;
    range.levelCount = MIN(range.levelCount, shape->level_count - MIN(range.baseMipLevel, shape->level_count));
    if (image->type != VK_IMAGE_TYPE_3D)
        range.layerCount = MIN(range.layerCount, shape->layer_count - MIN(range.baseArrayLayer, shape->layer_count));
    return range;
}
