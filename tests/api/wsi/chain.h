/* A swapchain for the tests of every window system. */
#pragma once

#include "harness.h"

#define CHAIN_IMAGE_COUNT 3

struct chain {
    struct gpu *gpu;
    VkSwapchainCreateInfoKHR info;
    VkSwapchainKHR handle;
    VkImage images[CHAIN_IMAGE_COUNT + 1];
    uint32_t image_count;
    VkFence fence;
};

/* A device with swapchains and one surface extension. */
static inline struct gpu *chain_gpu(const char *surface_extension)
{
    return test_gpu(&(struct gpu_options){
        .instance_extensions = GPU_NAMES("VK_KHR_surface", "VK_KHR_get_surface_capabilities2", surface_extension),
        .device_extensions = GPU_NAMES("VK_KHR_swapchain", "VK_KHR_swapchain_mutable_format"),
    });
}

/* Leaves `info` to be changed before chain_create. */
static inline struct chain chain_describe(struct gpu *gpu, VkSurfaceKHR surface, uint32_t width, uint32_t height)
{
    VkFenceCreateInfo fence = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    struct chain chain = {.gpu = gpu};

    chain.info = (VkSwapchainCreateInfoKHR){
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface,
        .minImageCount = CHAIN_IMAGE_COUNT,
        .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
        .imageExtent = {width, height},
        .imageArrayLayers = 1,
        .imageUsage =
            VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
    assert_success(vkCreateFence(gpu->device, &fence, NULL, &chain.fence));
    gpu_own(gpu, VK_OBJECT_TYPE_FENCE, chain.fence);
    return chain;
}

static inline struct chain chain_describe_headless(uint32_t width, uint32_t height)
{
    struct gpu *gpu = chain_gpu("VK_EXT_headless_surface");
    VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface;
    GPU_LOAD(gpu, vkCreateHeadlessSurfaceEXT);

    assert_success(vkCreateHeadlessSurfaceEXT(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);
    return chain_describe(gpu, surface, width, height);
}

/* Retires the one before, if there is one. */
static inline void chain_create(struct chain *chain)
{
    chain->info.oldSwapchain = chain->handle;
    assert_success(vkCreateSwapchainKHR(chain->gpu->device, &chain->info, NULL, &chain->handle));
    gpu_own(chain->gpu, VK_OBJECT_TYPE_SWAPCHAIN_KHR, chain->handle);
    assert_success(vkGetSwapchainImagesKHR(chain->gpu->device, chain->handle, &chain->image_count, NULL));
    assert_in_range(chain->image_count, CHAIN_IMAGE_COUNT, ARRAY_LENGTH(chain->images));
    assert_success(vkGetSwapchainImagesKHR(chain->gpu->device, chain->handle, &chain->image_count, chain->images));
}

static inline VkResult chain_acquire(struct chain *chain, uint64_t timeout_ns, uint32_t *index)
{
    VkDevice device = chain->gpu->device;
    VkResult result = vkAcquireNextImageKHR(device, chain->handle, timeout_ns, VK_NULL_HANDLE, chain->fence, index);

    if (result == VK_SUCCESS) {
        assert_success(vkWaitForFences(device, 1, &chain->fence, VK_TRUE, UINT64_MAX));
        assert_success(vkResetFences(device, 1, &chain->fence));
    }
    return result;
}

/* The pixel at a place in frame number `frame`, as 0x00rrggbb. */
static inline uint32_t chain_pattern(uint32_t frame, uint32_t x, uint32_t y)
{
    return (x * 7 + y * 4099 + frame * 0x123457) & 0xffffff;
}

/* An acquired image as the client library's, in its layout. */
static inline struct gpu_image chain_image(struct chain *chain, uint32_t index)
{
    VkExtent2D extent = chain->info.imageExtent;
    struct gpu_image image = {
        .handle = chain->images[index],
        .aspects = VK_IMAGE_ASPECT_COLOR_BIT,
        .info = {chain->info.imageFormat, extent.width, extent.height, 1, 1, 1, VK_SAMPLE_COUNT_1_BIT},
    };
    VkCommandBuffer commands = gpu_begin(chain->gpu);

    gpu_transition(commands, image.handle, image.aspects, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    gpu_run(chain->gpu, commands);
    return image;
}

/* Fills an acquired image with the pattern, presents it and waits for the queue. */
static inline VkResult chain_present(struct chain *chain, uint32_t index, uint32_t frame)
{
    struct gpu *gpu = chain->gpu;
    struct gpu_image image = chain_image(chain, index);
    uint32_t width = image.info.width, pixel_count = width * image.info.height;
    uint32_t *pixels = test_malloc(pixel_count * sizeof(*pixels));

    for (uint32_t i = 0; i < pixel_count; i++)
        pixels[i] = chain_pattern(frame, i % width, i / width);
    gpu_image_write(gpu, &image, 0, pixels, pixel_count * sizeof(*pixels));
    test_free(pixels);

    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_transition(commands, image.handle, image.aspects, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    gpu_run(gpu, commands);

    VkPresentInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .swapchainCount = 1,
        .pSwapchains = &chain->handle,
        .pImageIndices = &index,
    };
    VkResult result = vkQueuePresentKHR(gpu->queue, &info);

    assert_success(vkQueueWaitIdle(gpu->queue));
    return result;
}

static inline VkResult chain_show(struct chain *chain, uint32_t frame)
{
    uint32_t index;
    VkResult result = chain_acquire(chain, UINT64_MAX, &index);

    return result == VK_SUCCESS ? chain_present(chain, index, frame) : result;
}
