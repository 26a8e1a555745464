/* Buffers, images and samplers. */
#pragma once

#include "client/gpu.h"

struct gpu_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceSize size_bytes;
    void *data; /* mapped and coherent */
};

/* Zero is the default for each field but the format and the width: one level and layer of a 2D image. */
struct gpu_image_info {
    VkFormat format;
    uint32_t width, height;
    uint32_t depth; /* above 1 for a 3D image */
    uint32_t levels, layers;
    VkSampleCountFlagBits samples;
    VkImageTiling tiling;
    VkImageCreateFlags flags; /* CUBE_COMPATIBLE also makes the view a cube */
    VkImageUsageFlags usage;  /* by default, all that the format allows */
    bool is_1d;
};

/* Always in VK_IMAGE_LAYOUT_GENERAL. */
struct gpu_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageView view; /* of the whole image; null if the usage allows none */
    VkImageAspectFlags aspects;
    struct gpu_image_info info; /* with the defaults filled in */
};

/* Host-visible, coherent memory. */
VkDeviceMemory gpu_memory(struct gpu *gpu, const VkMemoryRequirements *requirements);

/* A buffer for every core usage, holding a copy of `data`, or zeros if that is NULL. */
struct gpu_buffer gpu_buffer(struct gpu *gpu, VkDeviceSize size_bytes, const void *data);
struct gpu_buffer gpu_buffer_with_usage(struct gpu *gpu, VkDeviceSize size_bytes, const void *data,
                                        VkBufferUsageFlags usage);
VkBufferView gpu_buffer_view(struct gpu *gpu, const struct gpu_buffer *buffer, VkFormat format);

VkImageAspectFlags gpu_format_aspects(VkFormat format);
struct gpu_image gpu_image(struct gpu *gpu, const struct gpu_image_info *info);
struct gpu_image gpu_image_2d(struct gpu *gpu, VkFormat format, uint32_t width, uint32_t height);
VkImageView gpu_image_view(struct gpu *gpu, const struct gpu_image *image, VkImageViewType type,
                           VkImageSubresourceRange range);

/* These copy all layers of a level, tightly packed, and wait. Of a depth and stencil image they copy the depth; for its
 * stencil, pass a copy of the struct with `aspects` narrowed. */
void gpu_image_write(struct gpu *gpu, const struct gpu_image *image, uint32_t level, const void *data,
                     size_t size_bytes);
void gpu_image_read(struct gpu *gpu, const struct gpu_image *image, uint32_t level, void *data, size_t size_bytes);

/* `filter` serves minification, magnification and mipmaps. */
VkSampler gpu_sampler(struct gpu *gpu, VkFilter filter, VkSamplerAddressMode address_mode);
VkSampler gpu_sampler_from(struct gpu *gpu, const VkSamplerCreateInfo *info);
