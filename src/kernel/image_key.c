/* Makes descriptors. States that sample alike get the same key. */
#include "image_key.h"

#include "scoria/format/layout.h"
#include "scoria/kernel/view.h"

static enum image_shape shape_of(const struct kernel_view *view)
{
    const struct format_surface *first = view->levels;
    bool cube = view->type == VK_IMAGE_VIEW_TYPE_CUBE || view->type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;

    if (view->type == VK_IMAGE_VIEW_TYPE_3D)
        return IMAGE_VOLUME;
    return cube && first->slices >= 6 && first->width_texels == first->height_texels ? IMAGE_CUBE : IMAGE_FLAT;
}

static uint32_t pack_swizzle(VkComponentMapping components)
{
    const uint32_t swizzles[4] = {components.r, components.g, components.b, components.a};
    uint32_t packed = 0;

    for (uint32_t c = 0; c < 4; c++) {
        if (swizzles[c] != VK_COMPONENT_SWIZZLE_R + c && swizzles[c] <= VK_COMPONENT_SWIZZLE_A)
            packed |= swizzles[c] << (c * IMAGE_SWIZZLE_BITS);
    }
    return packed;
}

/* Shaders work out a level's size from the first one's, so the view ends before a level that is any smaller. */
static uint32_t usable_levels(const struct kernel_view *view)
{
    const struct format_surface *first = view->levels;
    uint32_t count = 1;

    for (; count < MIN(view->level_count, FORMAT_MAX_LEVELS); count++) {
        const struct format_surface *level = &view->levels[count];

        if (level->width_texels < format_minify(first->width_texels, count) ||
            level->height_texels < format_minify(first->height_texels, count) ||
            level->slices < format_minify(first->slices, view->type == VK_IMAGE_VIEW_TYPE_3D ? count : 0))
            break;
    }
    return count;
}

struct kernel_image kernel_describe_view(const struct kernel_view *view, struct kernel_levels *levels)
{
    const struct format_surface *first = view->levels;

    *levels = (struct kernel_levels){0};
    if (!view->level_count || !first->format)
        return (struct kernel_image){0};

    uint32_t level_count = usable_levels(view);
    float min_lod = view->min_lod > 0 ? MIN(view->min_lod, (float)(level_count - 1)) : 0;
    union image_key key = {0};

    key.format = format_index(first->format);
    key.swizzle = pack_swizzle(view->components);
    key.shape = shape_of(view);
    key.samples_log2 = first->samples > 1 ? 31 - __builtin_clz(first->samples) : 0;
    key.mipmapped = level_count > 1;
    key.has_min_lod = min_lod > 0;
    for (uint32_t i = 0; i < level_count; i++) {
        levels->offset_bytes[i] = (uint32_t)(view->levels[i].base - first->base);
        levels->row_bytes[i] = view->levels[i].row_bytes;
        levels->slice_bytes[i] = view->levels[i].slice_bytes;
    }
    return (struct kernel_image){
        .base = first->base,
        .size_bytes = format_blocks(first->format, first->width_texels) * first->format->block_bytes,
        .key = key.bits,
        .levels = levels,
        .width_texels = first->width_texels,
        .height_texels = first->height_texels,
        .slices = first->slices,
        .level_count = level_count,
        .sample_bytes = first->sample_bytes,
        .min_lod = min_lod,
    };
}

struct kernel_image kernel_describe_texel_buffer(const struct format *format, uint8_t *base, uint32_t size_bytes)
{
    union image_key key = {0};

    if (!base || !format || format->decode || format->depth_plane != VK_FORMAT_UNDEFINED)
        return (struct kernel_image){0};
    key.format = format_index(format);
    key.shape = IMAGE_BUFFER;
    return (struct kernel_image){
        .base = base,
        .size_bytes = size_bytes,
        .key = key.bits,
        .width_texels = size_bytes / format->block_bytes,
        .height_texels = 1,
        .slices = 1,
        .level_count = 1,
    };
}

static const void *find_in_chain(const VkSamplerCreateInfo *info, VkStructureType type)
{
    const VkBaseInStructure *link = info->pNext;

    while (link && link->sType != type)
        link = link->pNext;
    return link;
}

static VkClearColorValue border_colour(const VkSamplerCreateInfo *info)
{
    static const VkClearColorValue standard[] = {
        [VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK] = {.float32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_BLACK] = {.uint32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE] = {.float32 = {1, 1, 1, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_WHITE] = {.uint32 = {1, 1, 1, 1}},
    };
    const VkSamplerCustomBorderColorCreateInfoEXT *custom =
        find_in_chain(info, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);

    if ((uint32_t)info->borderColor < ARRAY_LENGTH(standard))
        return standard[info->borderColor];
    return custom ? custom->customBorderColor : standard[VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK];
}

static union sampler_key sampler_key_of(const VkSamplerCreateInfo *info)
{
    const VkSamplerReductionModeCreateInfo *reduction =
        find_in_chain(info, VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO);
    union sampler_key key = {0};

    /* The LOD's bounds may leave only one of the filters in use. */
    key.mag_linear = (info->minLod > 0 ? info->minFilter : info->magFilter) != VK_FILTER_NEAREST;
    key.min_linear = (info->maxLod <= 0 ? info->magFilter : info->minFilter) != VK_FILTER_NEAREST;
    key.mip_linear = info->mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
    key.first_level_only = info->maxLod <= (key.mip_linear ? 0 : 0.5F);
    key.address_modes = info->addressModeU | info->addressModeV << SAMPLER_ADDRESS_BITS |
                        info->addressModeW << (2 * SAMPLER_ADDRESS_BITS);
    key.compare = info->compareEnable ? info->compareOp : VK_COMPARE_OP_NEVER;
    key.reduction = reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    key.unnormalised = info->unnormalizedCoordinates != VK_FALSE;
    key.anisotropic = info->anisotropyEnable && info->maxAnisotropy > 1;
    key.separate_faces = (info->flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0;
    return key;
}

struct kernel_sampler kernel_describe_sampler(const VkSamplerCreateInfo *info)
{
    VkClearColorValue border = border_colour(info);
    struct kernel_sampler sampler = {
        .key = sampler_key_of(info).bits,
        .lod_bias = info->mipLodBias,
        .min_lod = info->minLod,
        .max_lod = info->maxLod,
        .max_anisotropy = info->anisotropyEnable ? info->maxAnisotropy : 1,
    };

    memcpy(sampler.border, border.uint32, sizeof(sampler.border));
    return sampler;
}
