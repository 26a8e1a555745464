/* Surfaces and swapchains, in what does not depend on a window system. */
#include "chain.h"

#define SIZE 33

static void surface_takes_its_size_from_the_swapchain(void **state)
{
    struct chain chain = chain_describe_headless(SIZE, SIZE);
    VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR,
                                            .surface = chain.info.surface};
    VkSurfaceCapabilities2KHR answer = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR};

    assert_success(vkGetPhysicalDeviceSurfaceCapabilities2KHR(chain.gpu->physical, &info, &answer));
    assert_int_equal(answer.surfaceCapabilities.currentExtent.width, UINT32_MAX);
    assert_int_equal(answer.surfaceCapabilities.minImageExtent.height, 1);
    assert_int_equal(answer.surfaceCapabilities.maxImageExtent.width, chain.gpu->properties.limits.maxImageDimension2D);
}

static void both_format_queries_agree_and_report_a_short_array(void **state)
{
    struct chain chain = chain_describe_headless(SIZE, SIZE);
    VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR,
                                            .surface = chain.info.surface};
    VkSurfaceFormat2KHR second[2] = {{VK_STRUCTURE_TYPE_SURFACE_FORMAT_2_KHR},
                                     {VK_STRUCTURE_TYPE_SURFACE_FORMAT_2_KHR}};
    VkSurfaceFormatKHR first[16];
    uint32_t count = ARRAY_LENGTH(first);

    assert_success(vkGetPhysicalDeviceSurfaceFormatsKHR(chain.gpu->physical, info.surface, &count, first));
    count = ARRAY_LENGTH(second);
    assert_result(vkGetPhysicalDeviceSurfaceFormats2KHR(chain.gpu->physical, &info, &count, second), VK_INCOMPLETE);
    assert_int_equal(count, 2);
    assert_int_equal(second[1].sType, VK_STRUCTURE_TYPE_SURFACE_FORMAT_2_KHR);
    assert_int_equal(second[1].surfaceFormat.format, first[1].format);
}

static void device_group_presents_locally(void **state)
{
    struct chain chain = chain_describe_headless(SIZE, SIZE);
    VkDeviceGroupPresentCapabilitiesKHR group = {VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_CAPABILITIES_KHR,
                                                 .presentMask = {7, 7}};
    VkDeviceGroupPresentModeFlagsKHR modes;

    assert_success(vkGetDeviceGroupPresentCapabilitiesKHR(chain.gpu->device, &group));
    assert_success(vkGetDeviceGroupSurfacePresentModesKHR(chain.gpu->device, chain.info.surface, &modes));
    assert_int_equal(group.presentMask[0], 1);
    assert_int_equal(group.presentMask[1], 0);
    assert_int_equal(modes, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR);
}

static void image_is_acquired_once_until_it_is_presented(void **state)
{
    struct chain chain = chain_describe_headless(SIZE, SIZE);
    uint32_t index, acquired = 0;

    chain_create(&chain);
    for (uint32_t i = 0; i < chain.image_count; i++) {
        assert_success(chain_acquire(&chain, 0, &index));
        acquired |= 1U << index;
    }
    assert_int_equal(acquired, (1U << chain.image_count) - 1);
    assert_result(chain_acquire(&chain, 0, &index), VK_NOT_READY);
    assert_result(chain_acquire(&chain, MILLISECOND_NS, &index), VK_TIMEOUT);

    assert_success(chain_present(&chain, 1, 0));
    assert_success(chain_acquire(&chain, 0, &index));
    assert_int_equal(index, 1);
}

static void retired_swapchain_still_presents_what_was_acquired(void **state)
{
    struct chain chain = chain_describe_headless(SIZE, SIZE);
    uint32_t index;

    chain_create(&chain);
    assert_success(chain_acquire(&chain, UINT64_MAX, &index));

    struct chain old = chain;

    chain.info.imageExtent.width *= 2;
    chain_create(&chain);
    assert_success(chain_present(&old, index, 0));
    chain_show_frames(&chain, 1, 2 * CHAIN_IMAGE_COUNT);
}

static void mutable_image_is_rendered_through_an_srgb_view(void **state)
{
    const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    VkImageFormatListCreateInfo list = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, NULL, 2, formats};
    struct chain chain = chain_describe_headless(SIZE, SIZE);
    uint8_t pixels[SIZE * SIZE][4];
    uint32_t index;

    chain.info.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    chain.info.pNext = &list;
    chain_create(&chain);
    assert_success(chain_acquire(&chain, UINT64_MAX, &index));

    struct gpu_image image = chain_image(&chain, index);
    VkCommandBuffer commands = gpu_begin(chain.gpu);

    image.info.format = VK_FORMAT_B8G8R8A8_SRGB;
    image.view = gpu_image_view(chain.gpu, &image, VK_IMAGE_VIEW_TYPE_2D,
                                (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    gpu_begin_pass(commands, &(struct gpu_pass){.colors = {&image}, .clear_color = {{0.5f, 0, 1, 1}}});
    vkCmdEndRendering(commands);
    gpu_run(chain.gpu, commands);
    gpu_image_read(chain.gpu, &image, 0, pixels, sizeof(pixels));
    assert_int_equal(pixels[SIZE * SIZE - 1][0], 255);
    assert_near(pixels[SIZE * SIZE - 1][2], 187.5, 0.5);
}

API_MAIN(API_TEST(surface_takes_its_size_from_the_swapchain),
         API_TEST(both_format_queries_agree_and_report_a_short_array), API_TEST(device_group_presents_locally),
         API_TEST(image_is_acquired_once_until_it_is_presented),
         API_TEST(retired_swapchain_still_presents_what_was_acquired),
         API_TEST(mutable_image_is_rendered_through_an_srgb_view))
