/* What the transfer commands share: regions, cut to what lies within their resources. */
#pragma once

#include "command_buffer.h"
#include "image.h"
#include "scoria/engine/transfer.h"

/* Copying or filling this much counts as one unit of a command buffer's work. */
#define REGION_BYTES_PER_WORK 16

/* The texels of one aspect that a region names. Slices are the layers, or the depth of a 3D image. There is no surface
 * if none of them exists. */
struct format_surface region_surface(const struct image *image, VkImageAspectFlagBits aspect,
                                     const VkImageSubresourceLayers *layers, VkOffset3D offset, VkExtent3D extent);

/* Whether region_surface found all of the extent's width and height. */
static inline bool region_is_whole(const struct format_surface *surface, VkExtent3D extent)
{
    return surface->format && surface->width_texels == extent.width && surface->height_texels == extent.height;
}

static inline uint64_t region_texel_count(const struct format_surface *surface)
{
    return (uint64_t)surface->width_texels * surface->height_texels * surface->slices * surface->samples;
}

static inline struct engine_rows region_rows(const struct format_surface *surface, uint32_t sample)
{
    return (struct engine_rows){surface->base + (size_t)sample * surface->sample_bytes, surface->row_bytes,
                                surface->slice_bytes};
}

/* Records a copy, unless it is empty. The `command` of `copy` is not read. */
void region_record_copy(struct command_buffer *cmd, const struct engine_copy *copy);

/* Records a copy of the blocks that both surfaces have. Their blocks are of one size. */
void region_record_surface_copy(struct command_buffer *cmd, const struct format_surface *source,
                                const struct format_surface *destination);

/* Warns that a region does not lie within its resources. */
void region_report_outside(struct command_buffer *cmd, const char *command);

/* Reports that a command does nothing, since it cannot go from the one format to the other. */
void region_report_formats(struct command_buffer *cmd, const char *command, const struct format *source,
                           const struct format *destination);
