/* Records fills of buffers, and clears of images outside render passes. */
#include "buffer.h"
#include "region.h"

VKAPI_ATTR void VKAPI_CALL scoria_CmdFillBuffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset_bytes,
                                                VkDeviceSize size_bytes, uint32_t word)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    struct buffer_range range = buffer_range(buffer_from_handle(buffer), offset_bytes, size_bytes);
    struct engine_fill *fill = range.size_bytes >= sizeof(word) ? COMMAND_BUFFER_APPEND(cmd, fill) : NULL;

    if (!range.bytes || (size_bytes != VK_WHOLE_SIZE && size_bytes != range.size_bytes))
        region_report_outside(cmd, "vkCmdFillBuffer");
    if (!fill)
        return;
    fill->base = range.bytes;
    /* VK_WHOLE_SIZE leaves out a last word that is not whole. */
    fill->size_bytes = range.size_bytes - range.size_bytes % sizeof(word);
    fill->word = word;
    cmd->work += range.size_bytes / REGION_BYTES_PER_WORK;
}

static void clear_range(struct command_buffer *cmd, const struct image *image, const VkImageSubresourceRange *given,
                        VkImageAspectFlagBits aspect, VkClearColorValue value)
{
    const VkImageSubresourceRange range = image_clamp_range(image, *given);

    for (uint32_t level = 0; range.aspectMask & aspect && level < range.levelCount; level++) {
        struct format_surface surface = image_surface(image, aspect, range.baseMipLevel + level);

        if (image->type != VK_IMAGE_TYPE_3D)
            surface = format_surface_slices(surface, range.baseArrayLayer, range.layerCount);

        struct engine_clear *clear = surface.format ? COMMAND_BUFFER_APPEND(cmd, clear) : NULL;

        if (!clear)
            return;
        clear->surface = surface;
        clear->value = value;
        cmd->work += region_texel_count(&surface) * surface.format->block_bytes / REGION_BYTES_PER_WORK;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdClearColorImage(VkCommandBuffer handle, VkImage image_handle, VkImageLayout layout,
                                                     const VkClearColorValue *value, uint32_t range_count,
                                                     const VkImageSubresourceRange *ranges)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const struct image *image = image_from_handle(image_handle);

    if (image->layout.shape.format->decode) {
        device_log(cmd->device, &image->base, LOG_ERROR, "vkCmdClearColorImage cannot clear %s, and does nothing.",
                   image->layout.shape.format->name);
        return;
    }
    for (uint32_t i = 0; i < range_count; i++)
        clear_range(cmd, image, &ranges[i], VK_IMAGE_ASPECT_COLOR_BIT, *value);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdClearDepthStencilImage(VkCommandBuffer handle, VkImage image_handle,
                                                            VkImageLayout layout, const VkClearDepthStencilValue *value,
                                                            uint32_t range_count, const VkImageSubresourceRange *ranges)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const struct image *image = image_from_handle(image_handle);

    for (uint32_t i = 0; i < range_count; i++) {
        clear_range(cmd, image, &ranges[i], VK_IMAGE_ASPECT_DEPTH_BIT, (VkClearColorValue){.float32 = {value->depth}});
        clear_range(cmd, image, &ranges[i], VK_IMAGE_ASPECT_STENCIL_BIT,
                    (VkClearColorValue){.uint32 = {value->stencil}});
    }
}
