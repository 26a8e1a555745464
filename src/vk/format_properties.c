/* What each format can be used for. Kernels are built from a format's row in the table, so that is a matter of a few
 * rules, not of a second table. */
#include "external_memory.h"
#include "image.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

#define TRANSFER (FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST))
#define FILTER (FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(SAMPLED_IMAGE_FILTER_MINMAX))
#define FORMATLESS (FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT))
#define ATTACHMENT (FEATURE(COLOR_ATTACHMENT) | FEATURE(DEPTH_STENCIL_ATTACHMENT))

/* The flags that VkFormatFeatureFlags has too. */
#define OLDER_FEATURES ((VkFormatFeatureFlags2)INT32_MAX)

#define SUPPORTED_FLAGS \
    (VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT | VK_IMAGE_CREATE_ALIAS_BIT | \
     VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT | \
     VK_IMAGE_CREATE_EXTENDED_USAGE_BIT | VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT)

static bool has_wide_channels(const struct format *format)
{
    return format->channels[0].size_bits == 64;
}

static bool is_scaled(const struct format *format)
{
    return format->number == FORMAT_USCALED || format->number == FORMAT_SSCALED;
}

/* SPIR-V has images of 64-bit numbers only with one integer channel. */
static bool suits_shader_images(const struct format *format)
{
    return !has_wide_channels(format) || (format_is_integer(format) && !format->channels[1].size_bits);
}

static bool suits_storage(const struct format *format)
{
    return suits_shader_images(format) && !is_scaled(format);
}

static bool suits_atomics(const struct format *format)
{
    return suits_storage(format) && format->channels[0].size_bits >= 32 && !format->channels[1].size_bits;
}

static VkFormatFeatureFlags2 colour_features(const struct format *format)
{
    VkFormatFeatureFlags2 features = TRANSFER;

    if (suits_shader_images(format))
        features |= FEATURE(SAMPLED_IMAGE);
    if (suits_storage(format))
        features |= FEATURE(STORAGE_IMAGE) | FORMATLESS;
    if (suits_atomics(format))
        features |= FEATURE(STORAGE_IMAGE_ATOMIC);
    if (has_wide_channels(format))
        return features;
    features |= FEATURE(BLIT_SRC) | FEATURE(BLIT_DST) | FEATURE(COLOR_ATTACHMENT);
    if (!format_is_integer(format))
        features |= FILTER | FEATURE(COLOR_ATTACHMENT_BLEND);
    return features;
}

static VkFormatFeatureFlags2 depth_stencil_features(const struct format *format)
{
    VkFormatFeatureFlags2 features =
        TRANSFER | FEATURE(SAMPLED_IMAGE) | FEATURE(BLIT_SRC) | FEATURE(BLIT_DST) | FEATURE(DEPTH_STENCIL_ATTACHMENT);

    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        features |= FILTER | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
    return features;
}

static VkFormatFeatureFlags2 image_features(const struct format *format, VkImageTiling tiling)
{
    if (!format || (tiling != VK_IMAGE_TILING_OPTIMAL && tiling != VK_IMAGE_TILING_LINEAR))
        return 0;
    if (format->decode)
        return TRANSFER | FEATURE(SAMPLED_IMAGE) | FEATURE(BLIT_SRC) | FILTER;
    if (format->aspects == VK_IMAGE_ASPECT_COLOR_BIT)
        return colour_features(format);
    /* The host would look for depth and stencil in one texel, and they are in two planes. */
    if (tiling == VK_IMAGE_TILING_LINEAR && format->stencil_plane != VK_FORMAT_UNDEFINED)
        return 0;
    return depth_stencil_features(format);
}

static VkFormatFeatureFlags2 buffer_features(const struct format *format)
{
    if (!format || format->decode || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return 0;

    VkFormatFeatureFlags2 features = FEATURE(VERTEX_BUFFER);

    if (suits_shader_images(format))
        features |= FEATURE(UNIFORM_TEXEL_BUFFER);
    if (suits_storage(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER) | FORMATLESS;
    if (suits_atomics(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC);
    return features;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical, VkFormat vk,
                                                                     VkFormatProperties2 *properties)
{
    VkFormatProperties3 *wide = CHAIN_FIND(properties->pNext, FORMAT_PROPERTIES_3);
    const struct format *format = format_of(vk);
    VkFormatFeatureFlags2 linear = image_features(format, VK_IMAGE_TILING_LINEAR);
    VkFormatFeatureFlags2 optimal = image_features(format, VK_IMAGE_TILING_OPTIMAL);
    VkFormatFeatureFlags2 buffer = buffer_features(format);

    properties->formatProperties = (VkFormatProperties){
        .linearTilingFeatures = (VkFormatFeatureFlags)(linear & OLDER_FEATURES),
        .optimalTilingFeatures = (VkFormatFeatureFlags)(optimal & OLDER_FEATURES),
        .bufferFeatures = (VkFormatFeatureFlags)(buffer & OLDER_FEATURES),
    };
    if (wide) {
        wide->linearTilingFeatures = linear;
        wide->optimalTilingFeatures = optimal;
        wide->bufferFeatures = buffer;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceFormatProperties(VkPhysicalDevice physical, VkFormat vk,
                                                                    VkFormatProperties *properties)
{
    VkFormatProperties2 answer = {0};

    scoria_GetPhysicalDeviceFormatProperties2(physical, vk, &answer);
    *properties = answer.formatProperties;
}

/* With extended usage, it is enough that a view of another format supports a use. */
static VkFormatFeatureFlags2 features_through_views(const struct format *format,
                                                    const VkPhysicalDeviceImageFormatInfo2 *info)
{
    VkFormatFeatureFlags2 features = image_features(format, info->tiling);

    if (!(info->flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT ||
        (format->decode && !(info->flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)))
        return features;
    for (uint8_t index = 1; format_at(index); index++) {
        const struct format *view = format_at(index);

        if (view->aspects == VK_IMAGE_ASPECT_COLOR_BIT && view->block_bytes == format->block_bytes)
            features |= image_features(view, info->tiling);
    }
    return features;
}

static bool supports_usage(VkFormatFeatureFlags2 features, VkImageUsageFlags usage)
{
    static const struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags2 any_of;
    } needs[] = {
        {VK_IMAGE_USAGE_SAMPLED_BIT, FEATURE(SAMPLED_IMAGE)},
        {VK_IMAGE_USAGE_STORAGE_BIT, FEATURE(STORAGE_IMAGE)},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, FEATURE(COLOR_ATTACHMENT)},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, FEATURE(DEPTH_STENCIL_ATTACHMENT)},
        {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, ATTACHMENT},
    };

    for (size_t i = 0; i < ARRAY_LENGTH(needs); i++) {
        if (usage & needs[i].usage && !(features & needs[i].any_of))
            return false;
    }
    return true;
}

static bool supports_image(const struct format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    const VkImageStencilUsageCreateInfo *stencil = CHAIN_FIND(info->pNext, IMAGE_STENCIL_USAGE_CREATE_INFO);

    return image_features(format, info->tiling) && !(info->flags & ~SUPPORTED_FLAGS) &&
           supports_usage(features_through_views(format, info), info->usage | (stencil ? stencil->stencilUsage : 0));
}

static VkImageFormatProperties image_limits(const struct format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    bool is_3d = info->type == VK_IMAGE_TYPE_3D;
    uint32_t side_texels = is_3d ? IMAGE_MAX_3D_TEXELS : IMAGE_MAX_2D_TEXELS;
    bool may_multisample = info->type == VK_IMAGE_TYPE_2D && info->tiling == VK_IMAGE_TILING_OPTIMAL &&
                           !(info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
                           image_features(format, info->tiling) & ATTACHMENT;

    return (VkImageFormatProperties){
        .maxExtent = {side_texels, info->type == VK_IMAGE_TYPE_1D ? 1 : side_texels, is_3d ? side_texels : 1},
        .maxMipLevels = 32 - (uint32_t)__builtin_clz(side_texels),
        .maxArrayLayers = is_3d ? 1 : IMAGE_MAX_LAYERS,
        .sampleCounts = may_multisample ? IMAGE_SAMPLE_COUNTS : VK_SAMPLE_COUNT_1_BIT,
        .maxResourceSize = FORMAT_MAX_IMAGE_BYTES,
    };
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceImageFormatProperties2(
    VkPhysicalDevice physical, const VkPhysicalDeviceImageFormatInfo2 *info, VkImageFormatProperties2 *properties)
{
    const VkPhysicalDeviceExternalImageFormatInfo *external =
        CHAIN_FIND(info->pNext, PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
    VkExternalImageFormatProperties *sharing = CHAIN_FIND(properties->pNext, EXTERNAL_IMAGE_FORMAT_PROPERTIES);
    VkSamplerYcbcrConversionImageFormatProperties *conversion =
        CHAIN_FIND(properties->pNext, SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES);
    VkExternalMemoryHandleTypeFlagBits handle_type = external ? external->handleType : 0;
    const struct format *format = format_of(info->format);

    if (!supports_image(format, info) ||
        (handle_type && !external_memory_properties(handle_type).externalMemoryFeatures)) {
        properties->imageFormatProperties = (VkImageFormatProperties){0};
        return VK_ERROR_FORMAT_NOT_SUPPORTED;
    }
    properties->imageFormatProperties = image_limits(format, info);
    if (sharing)
        sharing->externalMemoryProperties = external_memory_properties(handle_type);
    if (conversion)
        conversion->combinedImageSamplerDescriptorCount = 1;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physical, VkFormat vk,
                                                                             VkImageType type, VkImageTiling tiling,
                                                                             VkImageUsageFlags usage,
                                                                             VkImageCreateFlags flags,
                                                                             VkImageFormatProperties *properties)
{
    const VkPhysicalDeviceImageFormatInfo2 info = {
        .format = vk, .type = type, .tiling = tiling, .usage = usage, .flags = flags};
    VkImageFormatProperties2 answer = {0};
    VkResult result = scoria_GetPhysicalDeviceImageFormatProperties2(physical, &info, &answer);

    *properties = answer.imageFormatProperties;
    return result;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceSparseImageFormatProperties2(
    VkPhysicalDevice physical, const VkPhysicalDeviceSparseImageFormatInfo2 *info, uint32_t *count,
    VkSparseImageFormatProperties2 *properties)
{
    *count = 0;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceSparseImageFormatProperties(
    VkPhysicalDevice physical, VkFormat vk, VkImageType type, VkSampleCountFlagBits samples, VkImageUsageFlags usage,
    VkImageTiling tiling, uint32_t *count, VkSparseImageFormatProperties *properties)
{
    *count = 0;
}
