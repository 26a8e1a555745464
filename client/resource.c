/* Creates buffers, images and samplers, and moves texels to and from the host. */
#include "client/resource.h"

#include "client/commands.h"

VkDeviceMemory gpu_memory(struct gpu *gpu, const VkMemoryRequirements *requirements)
{
    const VkMemoryPropertyFlags wanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties properties;

    vkGetPhysicalDeviceMemoryProperties(gpu->physical, &properties);
    FOR_EACH_BIT (type, requirements->memoryTypeBits) {
        if ((properties.memoryTypes[type].propertyFlags & wanted) != wanted)
            continue;

        VkMemoryAllocateFlagsInfo flags = {
            .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
            .flags = gpu->has_device_address ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT : 0,
        };
        VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, requirements->size, type};
        VkDeviceMemory memory;

        GPU_CHECK(vkAllocateMemory(gpu->device, &info, NULL, &memory));
        gpu_own(gpu, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
        return memory;
    }
    gpu_fail("none of the memory types %#x is host-visible and coherent", requirements->memoryTypeBits);
}

struct gpu_buffer gpu_buffer_with_usage(struct gpu *gpu, VkDeviceSize size_bytes, const void *data,
                                        VkBufferUsageFlags usage)
{
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_bytes, .usage = usage};
    struct gpu_buffer buffer = {.size_bytes = size_bytes};
    VkMemoryRequirements requirements;

    GPU_CHECK(vkCreateBuffer(gpu->device, &info, NULL, &buffer.handle));
    gpu_own(gpu, VK_OBJECT_TYPE_BUFFER, buffer.handle);
    vkGetBufferMemoryRequirements(gpu->device, buffer.handle, &requirements);
    buffer.memory = gpu_memory(gpu, &requirements);
    GPU_CHECK(vkBindBufferMemory(gpu->device, buffer.handle, buffer.memory, 0));
    GPU_CHECK(vkMapMemory(gpu->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    if (data)
        memcpy(buffer.data, data, size_bytes);
    else
        memset(buffer.data, 0, size_bytes);
    return buffer;
}

struct gpu_buffer gpu_buffer(struct gpu *gpu, VkDeviceSize size_bytes, const void *data)
{
    VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                               VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                               VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                               VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                               VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;

    if (gpu->has_device_address)
        usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    return gpu_buffer_with_usage(gpu, size_bytes, data, usage);
}

VkBufferView gpu_buffer_view(struct gpu *gpu, const struct gpu_buffer *buffer, VkFormat format)
{
    VkBufferViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
        .buffer = buffer->handle,
        .format = format,
        .range = VK_WHOLE_SIZE,
    };
    VkBufferView view;

    GPU_CHECK(vkCreateBufferView(gpu->device, &info, NULL, &view));
    gpu_own(gpu, VK_OBJECT_TYPE_BUFFER_VIEW, view);
    return view;
}

VkImageAspectFlags gpu_format_aspects(VkFormat format)
{
    if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return (format != VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (format >= VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

static VkImageUsageFlags allowed_usage(const struct gpu *gpu, const struct gpu_image_info *info)
{
    VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    VkFormatProperties properties;

    vkGetPhysicalDeviceFormatProperties(gpu->physical, info->format, &properties);

    VkFormatFeatureFlags features =
        info->tiling == VK_IMAGE_TILING_LINEAR ? properties.linearTilingFeatures : properties.optimalTilingFeatures;

    if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)
        usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    if (features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT && info->samples == VK_SAMPLE_COUNT_1_BIT)
        usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    return usage;
}

static struct gpu_image_info with_defaults(const struct gpu *gpu, struct gpu_image_info info)
{
    info.height = MAX(info.height, 1);
    info.depth = MAX(info.depth, 1);
    info.levels = MAX(info.levels, 1);
    info.layers = MAX(info.layers, 1);
    info.samples = MAX(info.samples, VK_SAMPLE_COUNT_1_BIT);
    info.usage = info.usage ? info.usage : allowed_usage(gpu, &info);
    return info;
}

static VkImageViewType whole_view_type(const struct gpu_image_info *info)
{
    if (info->depth > 1)
        return VK_IMAGE_VIEW_TYPE_3D;
    if (info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT)
        return info->layers > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
    if (info->is_1d)
        return info->layers > 1 ? VK_IMAGE_VIEW_TYPE_1D_ARRAY : VK_IMAGE_VIEW_TYPE_1D;
    return info->layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
}

VkImageView gpu_image_view(struct gpu *gpu, const struct gpu_image *image, VkImageViewType type,
                           VkImageSubresourceRange range)
{
    VkImageViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType = type,
        .format = image->info.format,
        .subresourceRange = range,
    };
    VkImageView view;

    GPU_CHECK(vkCreateImageView(gpu->device, &info, NULL, &view));
    gpu_own(gpu, VK_OBJECT_TYPE_IMAGE_VIEW, view);
    return view;
}

static void create_image(struct gpu *gpu, struct gpu_image *image)
{
    const struct gpu_image_info *info = &image->info;
    VkImageType flat_type = info->is_1d ? VK_IMAGE_TYPE_1D : VK_IMAGE_TYPE_2D;
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = info->flags,
        .imageType = info->depth > 1 ? VK_IMAGE_TYPE_3D : flat_type,
        .format = info->format,
        .extent = {info->width, info->height, info->depth},
        .mipLevels = info->levels,
        .arrayLayers = info->layers,
        .samples = info->samples,
        .tiling = info->tiling,
        .usage = info->usage,
    };
    VkMemoryRequirements requirements;

    GPU_CHECK(vkCreateImage(gpu->device, &create, NULL, &image->handle));
    gpu_own(gpu, VK_OBJECT_TYPE_IMAGE, image->handle);
    vkGetImageMemoryRequirements(gpu->device, image->handle, &requirements);
    image->memory = gpu_memory(gpu, &requirements);
    GPU_CHECK(vkBindImageMemory(gpu->device, image->handle, image->memory, 0));
}

struct gpu_image gpu_image(struct gpu *gpu, const struct gpu_image_info *info)
{
    struct gpu_image image = {.aspects = gpu_format_aspects(info->format), .info = with_defaults(gpu, *info)};
    VkImageSubresourceRange whole = {image.aspects, 0, image.info.levels, 0, image.info.layers};

    create_image(gpu, &image);
    if (image.info.usage & ~(VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT))
        image.view = gpu_image_view(gpu, &image, whole_view_type(&image.info), whole);

    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_transition(commands, image.handle, image.aspects, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    gpu_run(gpu, commands);
    return image;
}

struct gpu_image gpu_image_2d(struct gpu *gpu, VkFormat format, uint32_t width, uint32_t height)
{
    return gpu_image(gpu, &(struct gpu_image_info){.format = format, .width = width, .height = height});
}

static VkBufferImageCopy whole_level(const struct gpu_image *image, uint32_t level)
{
    const struct gpu_image_info *info = &image->info;
    VkImageAspectFlags lowest_aspect = image->aspects & -image->aspects;

    return (VkBufferImageCopy){
        .imageSubresource = {lowest_aspect, level, 0, info->layers},
        .imageExtent = {MAX(info->width >> level, 1), MAX(info->height >> level, 1), MAX(info->depth >> level, 1)},
    };
}

void gpu_image_write(struct gpu *gpu, const struct gpu_image *image, uint32_t level, const void *data,
                     size_t size_bytes)
{
    size_t mark = gpu->owned_count;
    struct gpu_buffer staging = gpu_buffer(gpu, size_bytes, data);
    VkBufferImageCopy region = whole_level(image, level);
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdCopyBufferToImage(commands, staging.handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    gpu_run(gpu, commands);
    gpu_release(gpu, mark);
}

void gpu_image_read(struct gpu *gpu, const struct gpu_image *image, uint32_t level, void *data, size_t size_bytes)
{
    size_t mark = gpu->owned_count;
    struct gpu_buffer staging = gpu_buffer(gpu, size_bytes, NULL);
    VkBufferImageCopy region = whole_level(image, level);
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdCopyImageToBuffer(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
    gpu_run(gpu, commands);
    memcpy(data, staging.data, size_bytes);
    gpu_release(gpu, mark);
}

VkSampler gpu_sampler_from(struct gpu *gpu, const VkSamplerCreateInfo *info)
{
    VkSampler sampler;

    GPU_CHECK(vkCreateSampler(gpu->device, info, NULL, &sampler));
    gpu_own(gpu, VK_OBJECT_TYPE_SAMPLER, sampler);
    return sampler;
}

VkSampler gpu_sampler(struct gpu *gpu, VkFilter filter, VkSamplerAddressMode address_mode)
{
    VkSamplerCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = filter,
        .minFilter = filter,
        .mipmapMode = filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST,
        .addressModeU = address_mode,
        .addressModeV = address_mode,
        .addressModeW = address_mode,
        .maxLod = VK_LOD_CLAMP_NONE,
    };

    return gpu_sampler_from(gpu, &info);
}
