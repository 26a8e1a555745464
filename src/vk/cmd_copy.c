/* Records copies between buffers and images. They move whole blocks and convert nothing, so all are rows of bytes. */
#include "buffer.h"
#include "region.h"

static void record_range_copy(struct command_buffer *cmd, uint8_t *source, uint8_t *destination, uint64_t size_bytes)
{
    const struct engine_copy copy = {
        .source = {source}, .destination = {destination}, .width_bytes = size_bytes, .rows = 1, .slices = 1};

    region_record_copy(cmd, &copy);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyBuffer2(VkCommandBuffer handle, const VkCopyBufferInfo2 *info)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkBufferCopy2 *region = &info->pRegions[i];
        struct buffer_range from = buffer_range(buffer_from_handle(info->srcBuffer), region->srcOffset, region->size);
        struct buffer_range to = buffer_range(buffer_from_handle(info->dstBuffer), region->dstOffset, from.size_bytes);

        if (to.size_bytes != region->size)
            region_report_outside(cmd, "vkCmdCopyBuffer");
        record_range_copy(cmd, from.bytes, to.bytes, to.size_bytes);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdUpdateBuffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset_bytes,
                                                  VkDeviceSize size_bytes, const void *data)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    struct buffer_range to = buffer_range(buffer_from_handle(buffer), offset_bytes, size_bytes);
    uint8_t *kept = to.size_bytes ? command_buffer_copy(cmd, data, to.size_bytes) : NULL;

    if (to.size_bytes != size_bytes)
        region_report_outside(cmd, "vkCmdUpdateBuffer");
    if (kept)
        record_range_copy(cmd, kept, to.bytes, to.size_bytes);
}

/* The extent is in the source's texels, and as many blocks arrive as leave. */
static uint32_t size_in_destination(const struct format *from, const struct format *to, uint32_t size_texels)
{
    return from->block_texels == to->block_texels ? size_texels : format_blocks(from, size_texels) * to->block_texels;
}

static void copy_image_aspect(struct command_buffer *cmd, const VkCopyImageInfo2 *info, const VkImageCopy2 *region,
                              VkImageAspectFlagBits aspect)
{
    static const char name[] = "vkCmdCopyImage";
    const struct image *destination = image_from_handle(info->dstImage);
    const struct format *to_format = format_plane(destination->layout.shape.format, aspect);
    const struct format_surface from = region_surface(image_from_handle(info->srcImage), aspect,
                                                      &region->srcSubresource, region->srcOffset, region->extent);
    struct format_surface to = {0};

    if (from.format) {
        const VkExtent3D extent = {size_in_destination(from.format, to_format, from.width_texels),
                                   size_in_destination(from.format, to_format, from.height_texels), from.slices};

        to = region_surface(destination, aspect, &region->dstSubresource, region->dstOffset, extent);
    }
    if (!to.format || !region_is_whole(&from, region->extent) || to.slices != from.slices ||
        format_blocks(to.format, to.width_texels) != format_blocks(from.format, from.width_texels) ||
        format_blocks(to.format, to.height_texels) != format_blocks(from.format, from.height_texels))
        region_report_outside(cmd, name);
    if (!to.format)
        return;
    if (from.format->block_bytes == to.format->block_bytes)
        region_record_surface_copy(cmd, &from, &to);
    else
        region_report_formats(cmd, name, from.format, to.format);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyImage2(VkCommandBuffer handle, const VkCopyImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++) {
        FOR_EACH_BIT (bit, info->pRegions[i].srcSubresource.aspectMask)
            copy_image_aspect(command_buffer_from_handle(handle), info, &info->pRegions[i], 1U << bit);
    }
}

/* How many runs of `run_bytes`, `stride_bytes` apart, lie within `room_bytes`. */
static uint64_t runs_that_fit(uint64_t room_bytes, uint64_t run_bytes, uint64_t stride_bytes)
{
    return room_bytes < run_bytes ? 0 : (room_bytes - run_bytes) / stride_bytes + 1;
}

/* Gives the copy from the buffer to the image, of the whole rows and slices that both have. Returns false if that is
 * less than the region asks for. */
static bool plan_upload(const struct buffer *buffer, const struct image *image, const VkBufferImageCopy2 *region,
                        struct engine_copy *copy)
{
    const struct format_surface surface =
        region_surface(image, region->imageSubresource.aspectMask, &region->imageSubresource, region->imageOffset,
                       region->imageExtent);
    const struct format *format = surface.format;

    *copy = (struct engine_copy){0};
    if (!format)
        return false;

    struct buffer_range range = buffer_range(buffer, region->bufferOffset, VK_WHOLE_SIZE);
    uint64_t columns = format_blocks(format, MAX(region->bufferRowLength, region->imageExtent.width));
    uint64_t rows = format_blocks(format, MAX(region->bufferImageHeight, region->imageExtent.height));
    uint32_t wanted_rows = format_blocks(format, surface.height_texels);

    copy->source = (struct engine_rows){range.bytes, columns * format->block_bytes};
    if (__builtin_mul_overflow(copy->source.row_bytes, rows, &copy->source.slice_bytes))
        copy->source.slice_bytes = UINT64_MAX;
    copy->destination = region_rows(&surface, 0);
    copy->width_bytes = (uint64_t)format_blocks(format, surface.width_texels) * format->block_bytes;
    copy->rows = (uint32_t)MIN(wanted_rows, runs_that_fit(range.size_bytes, copy->width_bytes, copy->source.row_bytes));
    if (!copy->rows)
        return false;

    uint64_t used_bytes = (copy->rows - 1) * copy->source.row_bytes + copy->width_bytes;

    copy->slices = (uint32_t)MIN(surface.slices, runs_that_fit(range.size_bytes, used_bytes, copy->source.slice_bytes));
    return region_is_whole(&surface, region->imageExtent) && copy->rows == wanted_rows &&
           copy->slices == surface.slices;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyBufferToImage2(VkCommandBuffer handle, const VkCopyBufferToImageInfo2 *info)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    for (uint32_t i = 0; i < info->regionCount; i++) {
        struct engine_copy copy;

        if (!plan_upload(buffer_from_handle(info->srcBuffer), image_from_handle(info->dstImage), &info->pRegions[i],
                         &copy))
            region_report_outside(cmd, "vkCmdCopyBufferToImage");
        region_record_copy(cmd, &copy);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyImageToBuffer2(VkCommandBuffer handle, const VkCopyImageToBufferInfo2 *info)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    for (uint32_t i = 0; i < info->regionCount; i++) {
        struct engine_copy upload, download;

        if (!plan_upload(buffer_from_handle(info->dstBuffer), image_from_handle(info->srcImage), &info->pRegions[i],
                         &upload))
            region_report_outside(cmd, "vkCmdCopyImageToBuffer");
        download = upload;
        download.source = upload.destination;
        download.destination = upload.source;
        region_record_copy(cmd, &download);
    }
}
