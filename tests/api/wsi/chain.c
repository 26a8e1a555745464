/* Creates swapchains, and presents a pattern that differs in every pixel and frame. */
#include "chain.h"

struct gpu *chain_gpu(const char *surface_extension)
{
    return test_gpu(CHAIN_OPTIONS(surface_extension));
}

struct chain chain_describe(struct gpu *gpu, VkSurfaceKHR surface, uint32_t width, uint32_t height)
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

struct chain chain_describe_headless(uint32_t width, uint32_t height)
{
    struct gpu *gpu = chain_gpu("VK_EXT_headless_surface");
    VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface;
    GPU_LOAD(gpu, vkCreateHeadlessSurfaceEXT);

    assert_success(vkCreateHeadlessSurfaceEXT(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);
    return chain_describe(gpu, surface, width, height);
}

void chain_create(struct chain *chain)
{
    chain->info.oldSwapchain = chain->handle;
    assert_success(vkCreateSwapchainKHR(chain->gpu->device, &chain->info, NULL, &chain->handle));
    gpu_own(chain->gpu, VK_OBJECT_TYPE_SWAPCHAIN_KHR, chain->handle);
    assert_success(vkGetSwapchainImagesKHR(chain->gpu->device, chain->handle, &chain->image_count, NULL));
    assert_in_range(chain->image_count, CHAIN_IMAGE_COUNT, ARRAY_LENGTH(chain->images));
    assert_success(vkGetSwapchainImagesKHR(chain->gpu->device, chain->handle, &chain->image_count, chain->images));
}

VkResult chain_acquire(struct chain *chain, uint64_t timeout_ns, uint32_t *index)
{
    VkDevice device = chain->gpu->device;
    VkResult result = vkAcquireNextImageKHR(device, chain->handle, timeout_ns, VK_NULL_HANDLE, chain->fence, index);

    if (result == VK_SUCCESS) {
        assert_success(vkWaitForFences(device, 1, &chain->fence, VK_TRUE, UINT64_MAX));
        assert_success(vkResetFences(device, 1, &chain->fence));
    }
    return result;
}

uint32_t chain_pattern(uint32_t frame, uint32_t x, uint32_t y)
{
    return (x * 7 + y * 4099 + frame * 0x123457) & 0xffffff;
}

struct gpu_image chain_image(struct chain *chain, uint32_t index)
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

void chain_fill(struct chain *chain, uint32_t index, uint32_t frame)
{
    struct gpu *gpu = chain->gpu;
    struct gpu_image image = chain_image(chain, index);
    uint32_t width = image.info.width, pixel_count = width * image.info.height;
    size_t mark = gpu->owned_count;
    uint32_t *pixels = gpu_buffer(gpu, pixel_count * sizeof(*pixels), NULL).data;

    for (uint32_t i = 0; i < pixel_count; i++)
        pixels[i] = chain_pattern(frame, i % width, i / width);
    gpu_image_write(gpu, &image, 0, pixels, pixel_count * sizeof(*pixels));
    gpu_release(gpu, mark);

    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_transition(commands, image.handle, image.aspects, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    gpu_run(gpu, commands);
}

VkResult chain_queue(struct chain *chain, uint32_t index)
{
    VkPresentInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .swapchainCount = 1,
        .pSwapchains = &chain->handle,
        .pImageIndices = &index,
    };

    return vkQueuePresentKHR(chain->gpu->queue, &info);
}

VkResult chain_present(struct chain *chain, uint32_t index, uint32_t frame)
{
    chain_fill(chain, index, frame);

    VkResult result = chain_queue(chain, index);

    assert_success(vkQueueWaitIdle(chain->gpu->queue));
    return result;
}

VkResult chain_show(struct chain *chain, uint32_t frame)
{
    uint32_t index;
    VkResult result = chain_acquire(chain, UINT64_MAX, &index);

    return result == VK_SUCCESS ? chain_present(chain, index, frame) : result;
}

void chain_show_frames(struct chain *chain, uint32_t first, uint32_t last)
{
    for (uint32_t frame = first; frame <= last; frame++)
        assert_success(chain_show(chain, frame));
}
