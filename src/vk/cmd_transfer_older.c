/* The transfer commands of Vulkan 1.0, which forward to their extensible forms a region at a time. */
#include "object.h"

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyBuffer(VkCommandBuffer cmd, VkBuffer source, VkBuffer destination,
                                                uint32_t count, const VkBufferCopy *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkBufferCopy *old = &regions[i];
        const VkBufferCopy2 region = {VK_STRUCTURE_TYPE_BUFFER_COPY_2, NULL, old->srcOffset, old->dstOffset, old->size};

        scoria_CmdCopyBuffer2(
            cmd, &(VkCopyBufferInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, NULL, source, destination, 1, &region});
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyImage(VkCommandBuffer cmd, VkImage source, VkImageLayout source_layout,
                                               VkImage destination, VkImageLayout destination_layout, uint32_t count,
                                               const VkImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkImageCopy *old = &regions[i];
        const VkImageCopy2 region = {VK_STRUCTURE_TYPE_IMAGE_COPY_2,
                                     NULL,
                                     old->srcSubresource,
                                     old->srcOffset,
                                     old->dstSubresource,
                                     old->dstOffset,
                                     old->extent};

        scoria_CmdCopyImage2(cmd, &(VkCopyImageInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, NULL, source, source_layout,
                                                      destination, destination_layout, 1, &region});
    }
}

static VkBufferImageCopy2 newer_buffer_image_copy(const VkBufferImageCopy *old)
{
    return (VkBufferImageCopy2){VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                                NULL,
                                old->bufferOffset,
                                old->bufferRowLength,
                                old->bufferImageHeight,
                                old->imageSubresource,
                                old->imageOffset,
                                old->imageExtent};
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyBufferToImage(VkCommandBuffer cmd, VkBuffer buffer, VkImage image,
                                                       VkImageLayout layout, uint32_t count,
                                                       const VkBufferImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkBufferImageCopy2 region = newer_buffer_image_copy(&regions[i]);

        scoria_CmdCopyBufferToImage2(cmd, &(VkCopyBufferToImageInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2,
                                                                      NULL, buffer, image, layout, 1, &region});
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyImageToBuffer(VkCommandBuffer cmd, VkImage image, VkImageLayout layout,
                                                       VkBuffer buffer, uint32_t count,
                                                       const VkBufferImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkBufferImageCopy2 region = newer_buffer_image_copy(&regions[i]);

        scoria_CmdCopyImageToBuffer2(cmd, &(VkCopyImageToBufferInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2,
                                                                      NULL, image, layout, buffer, 1, &region});
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBlitImage(VkCommandBuffer cmd, VkImage source, VkImageLayout source_layout,
                                               VkImage destination, VkImageLayout destination_layout, uint32_t count,
                                               const VkImageBlit *regions, VkFilter filter)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkImageBlit *old = &regions[i];
        const VkImageBlit2 region = {VK_STRUCTURE_TYPE_IMAGE_BLIT_2,
                                     NULL,
                                     old->srcSubresource,
                                     {old->srcOffsets[0], old->srcOffsets[1]},
                                     old->dstSubresource,
                                     {old->dstOffsets[0], old->dstOffsets[1]}};

        scoria_CmdBlitImage2(cmd, &(VkBlitImageInfo2){VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, NULL, source, source_layout,
                                                      destination, destination_layout, 1, &region, filter});
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdResolveImage(VkCommandBuffer cmd, VkImage source, VkImageLayout source_layout,
                                                  VkImage destination, VkImageLayout destination_layout, uint32_t count,
                                                  const VkImageResolve *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkImageResolve *old = &regions[i];
        const VkImageResolve2 region = {VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2,
                                        NULL,
                                        old->srcSubresource,
                                        old->srcOffset,
                                        old->dstSubresource,
                                        old->dstOffset,
                                        old->extent};

        scoria_CmdResolveImage2(cmd,
                                &(VkResolveImageInfo2){VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2, NULL, source,
                                                       source_layout, destination, destination_layout, 1, &region});
    }
}
