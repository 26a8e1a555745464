/* Records the transfers that compute texels: blits and resolves. */
#include "region.h"

/* One axis of a blit's region. It is mirrored if it ends before it starts. */
struct span {
    int64_t start, end;
};

struct blit_side {
    struct format_surface surface;
    struct span spans[3];
};

static struct blit_side side_of(VkImage handle, VkImageAspectFlagBits aspect, const VkImageSubresourceLayers *layers,
                                const VkOffset3D corners[2])
{
    const struct image *image = image_from_handle(handle);
    struct blit_side side = {
        image_surface(image, aspect, layers->mipLevel),
        {{corners[0].x, corners[1].x}, {corners[0].y, corners[1].y}, {corners[0].z, corners[1].z}},
    };

    if (image->type != VK_IMAGE_TYPE_3D) {
        side.surface = format_surface_slices(side.surface, layers->baseArrayLayer, layers->layerCount);
        side.spans[2] = (struct span){0, side.surface.slices};
    }
    return side;
}

static int64_t length_of(struct span span)
{
    return span.end - span.start;
}

/* Forward, and from 0 on. */
static struct span covered_by(struct span span)
{
    return (struct span){MAX(MIN(span.start, span.end), 0), MAX(MAX(span.start, span.end), 0)};
}

static struct format_surface covered_surface(const struct blit_side *side)
{
    struct span x = covered_by(side->spans[0]), y = covered_by(side->spans[1]), z = covered_by(side->spans[2]);
    const VkRect2D rect = {{(int32_t)x.start, (int32_t)y.start}, {(uint32_t)length_of(x), (uint32_t)length_of(y)}};

    return format_surface_crop(format_surface_slices(side->surface, (uint32_t)z.start, (uint32_t)length_of(z)), rect);
}

static bool is_inside(const struct blit_side *side)
{
    const int64_t sizes[3] = {side->surface.width_texels, side->surface.height_texels, side->surface.slices};

    for (size_t i = 0; i < 3; i++) {
        if (MIN(side->spans[i].start, side->spans[i].end) < 0 || covered_by(side->spans[i]).end > sizes[i])
            return false;
    }
    return side->surface.format;
}

static bool is_copy(const struct blit_side *from, const struct blit_side *to)
{
    for (size_t i = 0; i < 3; i++) {
        if (length_of(from->spans[i]) != length_of(to->spans[i]))
            return false;
    }
    return from->surface.format == to->surface.format;
}

/* The engine counts the destination's texels from the first that is covered. */
static struct engine_blit_axis map_axis(struct span from, struct span to)
{
    return (struct engine_blit_axis){
        .source_start = from.start,
        .source_length = length_of(from),
        .destination_start = to.start - covered_by(to).start,
        .destination_length = length_of(to),
    };
}

static bool can_blit(const struct format *from, const struct format *to)
{
    return !to->decode && from->channels[0].size_bits <= 32 && to->channels[0].size_bits <= 32;
}

static void blit_aspect(struct command_buffer *cmd, const VkBlitImageInfo2 *info, const VkImageBlit2 *region,
                        VkImageAspectFlagBits aspect)
{
    static const char name[] = "vkCmdBlitImage";
    const struct blit_side from = side_of(info->srcImage, aspect, &region->srcSubresource, region->srcOffsets);
    const struct blit_side to = side_of(info->dstImage, aspect, &region->dstSubresource, region->dstOffsets);
    const struct format_surface covered = covered_surface(&to);
    bool is_valid = is_inside(&from) && is_inside(&to);

    if (!is_valid)
        region_report_outside(cmd, name);
    if (!from.surface.format || !covered.format)
        return;
    if (!can_blit(from.surface.format, covered.format)) {
        region_report_formats(cmd, name, from.surface.format, covered.format);
        return;
    }
    if (is_valid && is_copy(&from, &to)) {
        const struct format_surface source = covered_surface(&from);

        region_record_surface_copy(cmd, &source, &covered);
        return;
    }

    struct engine_blit *blit = COMMAND_BUFFER_APPEND(cmd, blit);

    if (!blit)
        return;
    blit->source = from.surface;
    blit->destination = covered;
    for (size_t i = 0; i < 3; i++)
        blit->axes[i] = map_axis(from.spans[i], to.spans[i]);
    blit->linear = info->filter != VK_FILTER_NEAREST && !format_is_integer(from.surface.format);
    blit->volume = image_from_handle(info->srcImage)->type == VK_IMAGE_TYPE_3D;
    cmd->work += region_texel_count(&covered);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBlitImage2(VkCommandBuffer handle, const VkBlitImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++) {
        FOR_EACH_BIT (bit, info->pRegions[i].srcSubresource.aspectMask)
            blit_aspect(command_buffer_from_handle(handle), info, &info->pRegions[i], 1U << bit);
    }
}

static void resolve_region(struct command_buffer *cmd, const VkResolveImageInfo2 *info, const VkImageResolve2 *region)
{
    static const char name[] = "vkCmdResolveImage";
    const struct format_surface from = region_surface(image_from_handle(info->srcImage), VK_IMAGE_ASPECT_COLOR_BIT,
                                                      &region->srcSubresource, region->srcOffset, region->extent);
    const struct format_surface to =
        region_surface(image_from_handle(info->dstImage), VK_IMAGE_ASPECT_COLOR_BIT, &region->dstSubresource,
                       region->dstOffset, (VkExtent3D){from.width_texels, from.height_texels, from.slices});

    if (!region_is_whole(&to, region->extent))
        region_report_outside(cmd, name);
    if (!to.format)
        return;
    if (from.format != to.format || to.format->decode) {
        region_report_formats(cmd, name, from.format, to.format);
        return;
    }

    struct engine_resolve *resolve = COMMAND_BUFFER_APPEND(cmd, resolve);

    if (!resolve)
        return;
    resolve->source = from;
    resolve->destination = to;
    cmd->work += region_texel_count(&to);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdResolveImage2(VkCommandBuffer handle, const VkResolveImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        resolve_region(command_buffer_from_handle(handle), info, &info->pRegions[i]);
}
