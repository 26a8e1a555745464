/* Images: creation, memory and layout queries. None is sparse. */
#include "image.h"

#include <inttypes.h>

#include "device.h"
#include "external_memory.h"

#define ATTACHMENT_USAGE (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)

static VkImageUsageFlags usage_of(const VkImageCreateInfo *info)
{
    const VkImageStencilUsageCreateInfo *stencil = CHAIN_FIND(info->pNext, IMAGE_STENCIL_USAGE_CREATE_INFO);

    return info->usage | (stencil ? stencil->stencilUsage : 0);
}

static struct format_shape shape_of(const VkImageCreateInfo *info)
{
    return (struct format_shape){
        .format = format_of(info->format),
        .extent = info->extent,
        .level_count = info->mipLevels,
        .layer_count = info->arrayLayers,
        .samples = info->samples,
        .optimal = info->tiling == VK_IMAGE_TILING_OPTIMAL,
        .renderable = usage_of(info) & ATTACHMENT_USAGE,
    };
}

/* Memory that the application lends ends where it says, so an image that may live there brings its own slack. */
static uint32_t slack_bytes_of(const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *external = CHAIN_FIND(info->pNext, EXTERNAL_MEMORY_IMAGE_CREATE_INFO);

    return external && external->handleTypes & EXTERNAL_MEMORY_HOST_TYPES ? MEMORY_SLACK_BYTES : 0;
}

static VkResult lay_out(struct device *device, const VkImageCreateInfo *info, struct format_layout *layout)
{
    const struct format_shape shape = shape_of(info);

    if (!shape.format)
        return device_error(device, NULL, VK_ERROR_FORMAT_NOT_SUPPORTED, "cannot create an image of format %d.",
                            info->format);
    if (!(shape.samples & IMAGE_SAMPLE_COUNTS) || shape.samples & (shape.samples - 1))
        return device_error(device, NULL, VK_ERROR_FORMAT_NOT_SUPPORTED,
                            "cannot create an image with %u samples: it may have 1 or 4.", shape.samples);
    if (format_layout_init(layout, &shape))
        return VK_SUCCESS;
    if (layout->size_bytes)
        return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                            "cannot create an image of %" PRIu64 " bytes: maxResourceSize is %" PRIu64 ".",
                            layout->size_bytes, FORMAT_MAX_IMAGE_BYTES);
    return device_error(device, NULL, VK_ERROR_FORMAT_NOT_SUPPORTED,
                        "cannot create an image of %u x %u x %u texels with %u levels and %u layers.",
                        shape.extent.width, shape.extent.height, shape.extent.depth, shape.level_count,
                        shape.layer_count);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateImage(VkDevice device_handle, const VkImageCreateInfo *info,
                                                  const VkAllocationCallbacks *callbacks, VkImage *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct image *image = object_create(device, callbacks, sizeof(*image), VK_OBJECT_TYPE_IMAGE);

    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkResult result = lay_out(device, info, &image->layout);

    if (result != VK_SUCCESS) {
        object_destroy(device, callbacks, image);
        return result;
    }
    image->type = info->imageType;
    image->slack_bytes = slack_bytes_of(info);
    *handle = image_to_handle(image);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyImage(VkDevice device, VkImage handle, const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, image_from_handle(handle));
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceImageMemoryRequirements(VkDevice device,
                                                                   const VkDeviceImageMemoryRequirements *info,
                                                                   VkMemoryRequirements2 *requirements)
{
    const struct format_shape shape = shape_of(info->pCreateInfo);
    struct format_layout layout;

    format_layout_init(&layout, &shape);
    memory_write_requirements(layout.size_bytes + slack_bytes_of(info->pCreateInfo), requirements);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetImageMemoryRequirements2(VkDevice device,
                                                              const VkImageMemoryRequirementsInfo2 *info,
                                                              VkMemoryRequirements2 *requirements)
{
    const struct image *image = image_from_handle(info->image);

    memory_write_requirements(image->layout.size_bytes + image->slack_bytes, requirements);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetImageMemoryRequirements(VkDevice device, VkImage handle,
                                                             VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 answer = {0};

    scoria_GetImageMemoryRequirements2(device, &(VkImageMemoryRequirementsInfo2){.image = handle}, &answer);
    *requirements = answer.memoryRequirements;
}

static VkResult bind_to_swapchain(struct device *device, struct image *image,
                                  const VkBindImageMemorySwapchainInfoKHR *info)
{
    const struct image_swapchain *swapchain = (const struct image_swapchain *)(uintptr_t)info->swapchain;

    if (info->imageIndex >= swapchain->image_count)
        return device_error(device, &image->base, VK_ERROR_UNKNOWN, "cannot bind to image %u of a swapchain of %u.",
                            info->imageIndex, swapchain->image_count);
    image->bytes = swapchain->images[info->imageIndex]->bytes;
    image->layout = swapchain->images[info->imageIndex]->layout;
    return VK_SUCCESS;
}

static VkResult bind(struct device *device, const VkBindImageMemoryInfo *info)
{
    const VkBindImageMemorySwapchainInfoKHR *presentable =
        CHAIN_FIND(info->pNext, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    struct image *image = image_from_handle(info->image);

    if (presentable && presentable->swapchain != VK_NULL_HANDLE)
        return bind_to_swapchain(device, image, presentable);
    return memory_bind(device, &image->base, image->layout.size_bytes + image->slack_bytes, info->memory,
                       info->memoryOffset, &image->bytes);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_BindImageMemory2(VkDevice device, uint32_t count,
                                                       const VkBindImageMemoryInfo *infos)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = bind(device_from_handle(device), &infos[i]);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_BindImageMemory(VkDevice device, VkImage handle, VkDeviceMemory memory,
                                                      VkDeviceSize offset_bytes)
{
    const VkBindImageMemoryInfo info = {.image = handle, .memory = memory, .memoryOffset = offset_bytes};

    return scoria_BindImageMemory2(device, 1, &info);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetImageSubresourceLayout(VkDevice device, VkImage handle,
                                                            const VkImageSubresource *subresource,
                                                            VkSubresourceLayout *layout)
{
    const struct image *image = image_from_handle(handle);
    uint32_t index = MIN(subresource->mipLevel, image->layout.shape.level_count - 1);
    const struct format_level *level = &format_layout_levels(&image->layout, subresource->aspectMask)[index];

    *layout = (VkSubresourceLayout){
        .offset = level->offset_bytes + (uint64_t)subresource->arrayLayer * level->slice_bytes,
        .size = (uint64_t)level->slice_bytes * format_minify(image->layout.shape.extent.depth, index),
        .rowPitch = level->row_bytes,
        .arrayPitch = level->slice_bytes,
        .depthPitch = level->slice_bytes,
    };
}

VKAPI_ATTR void VKAPI_CALL scoria_GetImageSparseMemoryRequirements(VkDevice device, VkImage handle, uint32_t *count,
                                                                   VkSparseImageMemoryRequirements *requirements)
{
    *count = 0;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetImageSparseMemoryRequirements2(VkDevice device,
                                                                    const VkImageSparseMemoryRequirementsInfo2 *info,
                                                                    uint32_t *count,
                                                                    VkSparseImageMemoryRequirements2 *requirements)
{
    *count = 0;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceImageSparseMemoryRequirements(VkDevice device,
                                                                         const VkDeviceImageMemoryRequirements *info,
                                                                         uint32_t *count,
                                                                         VkSparseImageMemoryRequirements2 *requirements)
{
    *count = 0;
}
