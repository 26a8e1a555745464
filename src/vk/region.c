/* Regions of transfer commands. */
#include "region.h"

struct format_surface region_surface(const struct image *image, VkImageAspectFlagBits aspect,
                                     const VkImageSubresourceLayers *layers, VkOffset3D offset, VkExtent3D extent)
{
    struct format_surface surface = image_surface(image, aspect, layers->mipLevel);

    if (image->type == VK_IMAGE_TYPE_3D)
        surface = format_surface_slices(surface, (uint32_t)offset.z, extent.depth);
    else
        surface = format_surface_slices(surface, layers->baseArrayLayer, layers->layerCount);
    return format_surface_crop(surface, (VkRect2D){{offset.x, offset.y}, {extent.width, extent.height}});
}

void region_record_copy(struct command_buffer *cmd, const struct engine_copy *copy)
{
    uint64_t size_bytes = copy->width_bytes * copy->rows * copy->slices;
    struct engine_copy *recorded = size_bytes ? COMMAND_BUFFER_APPEND(cmd, copy) : NULL;

    if (!recorded)
        return;
    recorded->source = copy->source;
    recorded->destination = copy->destination;
    recorded->width_bytes = copy->width_bytes;
    recorded->rows = copy->rows;
    recorded->slices = copy->slices;
    cmd->work += size_bytes / REGION_BYTES_PER_WORK;
}

void region_record_surface_copy(struct command_buffer *cmd, const struct format_surface *source,
                                const struct format_surface *destination)
{
    const struct format *from = source->format, *to = destination->format;
    uint64_t columns = MIN(format_blocks(from, source->width_texels), format_blocks(to, destination->width_texels));
    struct engine_copy copy = {
        .width_bytes = columns * to->block_bytes,
        .rows = MIN(format_blocks(from, source->height_texels), format_blocks(to, destination->height_texels)),
        .slices = MIN(source->slices, destination->slices),
    };

    for (uint32_t sample = 0; sample < MIN(source->samples, destination->samples); sample++) {
        copy.source = region_rows(source, sample);
        copy.destination = region_rows(destination, sample);
        region_record_copy(cmd, &copy);
    }
}

void region_report_outside(struct command_buffer *cmd, const char *command)
{
    device_log(cmd->device, &cmd->base.object, LOG_WARNING,
               "a region of %s reaches outside a resource, or into one with no memory: that part is left out.",
               command);
}

void region_report_formats(struct command_buffer *cmd, const char *command, const struct format *source,
                           const struct format *destination)
{
    device_log(cmd->device, &cmd->base.object, LOG_ERROR, "%s cannot go from %s to %s, and does nothing.", command,
               source->name, destination->name);
}
