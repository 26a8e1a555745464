/* A swapchain for the tests of every window system. */
#pragma once

#include "harness.h"

#define CHAIN_IMAGE_COUNT 3
#define MILLISECOND_NS 1000000

/* For a device with swapchains and one surface extension. */
#define CHAIN_OPTIONS(surface_extension) \
    (&(struct gpu_options){GPU_NAMES("VK_KHR_surface", "VK_KHR_get_surface_capabilities2", surface_extension), \
                           GPU_NAMES("VK_KHR_swapchain", "VK_KHR_swapchain_mutable_format")})

struct chain {
    struct gpu *gpu;
    VkSwapchainCreateInfoKHR info;
    VkSwapchainKHR handle;
    VkImage images[CHAIN_IMAGE_COUNT + 1];
    uint32_t image_count;
    VkFence fence;
};

/* Such a device, under the validation layer. */
struct gpu *chain_gpu(const char *surface_extension);

/* Leaves `info` to be changed before chain_create. */
struct chain chain_describe(struct gpu *gpu, VkSurfaceKHR surface, uint32_t width, uint32_t height);
struct chain chain_describe_headless(uint32_t width, uint32_t height);

/* Retires the one before, if there is one. */
void chain_create(struct chain *chain);
VkResult chain_acquire(struct chain *chain, uint64_t timeout_ns, uint32_t *index);

/* The pixel at a place in frame number `frame`, as 0x00rrggbb. */
uint32_t chain_pattern(uint32_t frame, uint32_t x, uint32_t y);

/* An acquired image as the client library's, in its layout. */
struct gpu_image chain_image(struct chain *chain, uint32_t index);

/* Gives an acquired image the pattern, and the layout for presenting. */
void chain_fill(struct chain *chain, uint32_t index, uint32_t frame);

/* vkQueuePresentKHR alone. */
VkResult chain_queue(struct chain *chain, uint32_t index);

/* Fills an acquired image, presents it and waits for the queue. */
VkResult chain_present(struct chain *chain, uint32_t index, uint32_t frame);

/* Acquires, then presents. */
VkResult chain_show(struct chain *chain, uint32_t frame);

/* Each must succeed. */
void chain_show_frames(struct chain *chain, uint32_t first, uint32_t last);
