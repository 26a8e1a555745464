/* Image views. A view keeps addresses and never looks at its image again. One that reaches past the image is cut
 * short, and one of an image without memory is a null descriptor. */
#include "image_view.h"

#include "device.h"
#include "image.h"
#include "scoria/base/cpu.h"
#include "scoria/kernel/view.h"

/* The aspect that shaders see. */
static VkImageAspectFlagBits shader_aspect(const struct format *format, VkImageAspectFlags asked)
{
    VkImageAspectFlags aspects = asked & format->aspects ? asked & format->aspects : format->aspects;

    return aspects & -aspects;
}

/* Whether the view's texels or blocks fit the image's memory. */
static bool can_view(const struct format *format, const struct format *image_format)
{
    if (image_format->aspects != VK_IMAGE_ASPECT_COLOR_BIT || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return format == image_format;
    return format->block_bytes == image_format->block_bytes && format->block_texels <= image_format->block_texels;
}

static struct format_surface view_surface(const VkImageViewCreateInfo *info, VkImageAspectFlagBits aspect,
                                          uint32_t level)
{
    const VkImageSubresourceRange *range = &info->subresourceRange;
    struct format_surface surface = image_surface(image_from_handle(info->image), aspect, range->baseMipLevel + level);
    const struct format *plane = format_plane(format_of(info->format), aspect);

    /* Any other view of a 3D image takes its depth slices for layers. */
    if (info->viewType != VK_IMAGE_VIEW_TYPE_3D)
        surface = format_surface_slices(surface, range->baseArrayLayer, range->layerCount);
    if (!surface.format)
        return surface;
    if (plane->block_texels != surface.format->block_texels) {
        surface.width_texels = format_blocks(surface.format, surface.width_texels);
        surface.height_texels = format_blocks(surface.format, surface.height_texels);
    }
    surface.format = plane;
    return surface;
}

static void describe(struct image_view *view, const VkImageViewCreateInfo *info)
{
    VkImageSubresourceRange range = image_clamp_range(image_from_handle(info->image), info->subresourceRange);
    const VkImageViewMinLodCreateInfoEXT *min_lod = CHAIN_FIND(info->pNext, IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT);
    struct format_surface levels[FORMAT_MAX_LEVELS];
    uint64_t float_mode = cpu_float_mode_enter();
    const struct kernel_view description = {
        .type = info->viewType,
        .components = info->components,
        .levels = levels,
        .level_count = range.levelCount,
        .min_lod = min_lod ? min_lod->minLod - (float)range.baseMipLevel : 0,
    };

    for (uint32_t level = 0; level < range.levelCount; level++)
        levels[level] = view_surface(info, shader_aspect(format_of(info->format), range.aspectMask), level);
    view->descriptor = kernel_describe_view(&description, &view->levels);
    cpu_float_mode_leave(float_mode);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateImageView(VkDevice device_handle, const VkImageViewCreateInfo *info,
                                                      const VkAllocationCallbacks *callbacks, VkImageView *handle)
{
    struct device *device = device_from_handle(device_handle);
    const struct image *image = image_from_handle(info->image);
    const struct format *format = format_of(info->format);

    if (!format || !can_view(format, image->layout.shape.format))
        return device_error(device, &image->base, VK_ERROR_FORMAT_NOT_SUPPORTED,
                            "an image of the format %s cannot have a view of the format %s (%d).",
                            image->layout.shape.format->name, format ? format->name : "unknown", info->format);

    struct image_view *view = object_create(device, callbacks, sizeof(*view), VK_OBJECT_TYPE_IMAGE_VIEW);

    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    view->surfaces[0] = view_surface(info, shader_aspect(format, format->aspects), 0);
    view->surfaces[1] = view_surface(info, VK_IMAGE_ASPECT_STENCIL_BIT, 0);
    view->surface_aspects = view->surfaces[0].format ? format->aspects : 0;
    describe(view, info);
    *handle = image_view_to_handle(view);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyImageView(VkDevice device, VkImageView handle,
                                                   const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, image_view_from_handle(handle));
}
