/* Presentation to a real X server, of which each case starts its own. */
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include <signal.h>

#include "xvfb.h"

/* An odd width, so that rows have padding. */
#define WIDTH 101
#define HEIGHT 67

static struct chain chain_on(struct gpu *gpu, xcb_window_t window, uint32_t width, uint32_t height)
{
    struct chain chain = chain_describe(gpu, xvfb_surface(gpu, window), width, height);

    chain_create(&chain);
    return chain;
}

static void show_and_check(struct chain *chain, xcb_window_t window, uint32_t frame)
{
    assert_success(chain_show(chain, frame));
    xvfb_check(chain, window, frame);
}

/* A failure is told by the presentation, or at the latest when its image would be acquired again. */
static VkResult show_until_failure(struct chain *chain)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t frame = 0; result == VK_SUCCESS && frame <= chain->image_count; frame++)
        result = chain_show(chain, frame);
    return result;
}

static void two_windows_get_their_frames_through_shared_memory(void **state)
{
    xvfb_start(true);

    struct gpu *gpu = chain_gpu("VK_KHR_xcb_surface");
    xcb_window_t windows[] = {xvfb_window(0, WIDTH, HEIGHT), xvfb_window(WIDTH, HEIGHT, WIDTH)};
    struct chain chains[] = {chain_on(gpu, windows[0], WIDTH, HEIGHT), chain_on(gpu, windows[1], HEIGHT, WIDTH)};

    assert_int_equal(test_count_messages("through shared memory"), 2);
    for (uint32_t frame = 0; frame < 4 * CHAIN_IMAGE_COUNT; frame++)
        show_and_check(&chains[frame % 2], windows[frame % 2], frame);
}

static void last_frame_is_in_the_window_in_every_mode(void **state)
{
    xvfb_start(true);

    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT);

    for (VkPresentModeKHR mode = VK_PRESENT_MODE_IMMEDIATE_KHR; mode <= VK_PRESENT_MODE_FIFO_RELAXED_KHR; mode++) {
        chain.info.presentMode = mode;
        chain_create(&chain);
        chain_show_frames(&chain, 10 * mode, 10 * mode + 9);
        xvfb_check(&chain, window, 10 * mode + 9);
    }
}

static void retired_swapchain_still_reaches_the_window(void **state)
{
    xvfb_start(true);

    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    struct chain old = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT), chain = old;
    uint32_t index;

    assert_success(chain_acquire(&old, UINT64_MAX, &index));
    chain_create(&chain);
    assert_success(chain_present(&old, index, 1));
    xvfb_check(&old, window, 1);
    show_and_check(&chain, window, 2);
}

static void closed_window_spares_the_other_of_a_presentation(void **state)
{
    xvfb_start(true);

    struct gpu *gpu = chain_gpu("VK_KHR_xcb_surface");
    xcb_window_t closed = xvfb_window(0, WIDTH, HEIGHT), open = xvfb_window(WIDTH, WIDTH, HEIGHT);
    struct chain chains[] = {chain_on(gpu, closed, WIDTH, HEIGHT), chain_on(gpu, open, WIDTH, HEIGHT)};
    const VkSwapchainKHR handles[] = {chains[0].handle, chains[1].handle};
    uint32_t indices[2];
    VkResult results[2];
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, NULL, 0, NULL, 2, handles, indices, results};

    for (uint32_t i = 0; i < 2; i++) {
        assert_success(chain_acquire(&chains[i], UINT64_MAX, &indices[i]));
        chain_fill(&chains[i], indices[i], 7);
    }
    xvfb_await(xcb_destroy_window_checked(xvfb.connection, closed));
    assert_result(show_until_failure(&chains[0]), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(vkQueuePresentKHR(gpu->queue, &info), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(results[0], VK_ERROR_SURFACE_LOST_KHR);
    assert_result(results[1], VK_SUCCESS);
    xvfb_check(&chains[1], open, 7);
    assert_int_equal(test_count_messages("window or its server is gone"), 1);
    assert_null(xcb_poll_for_event(xvfb.connection));
}

static void window_that_is_closed_after_its_last_frame_costs_no_warning(void **state)
{
    xvfb_start(true);

    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT);
    uint32_t index;

    assert_success(chain_acquire(&chain, UINT64_MAX, &index));
    xvfb_await(xcb_destroy_window_checked(xvfb.connection, window));
    chain_present(&chain, index, 0);
    test_finish_gpu();
    assert_int_equal(test_count_messages("window or its server is gone"), 0);
}

/* The validation layer would ask the server about the window. */
static void paused_server_holds_its_images_but_not_the_queue(void **state)
{
    xvfb_start(true);

    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(test_gpu_unvalidated(CHAIN_OPTIONS("VK_KHR_xcb_surface")), window, WIDTH, HEIGHT);
    uint32_t index;

    watch_pause(xvfb.process);
    for (uint32_t frame = 0; frame < chain.image_count; frame++) {
        assert_success(chain_acquire(&chain, 0, &index));
        assert_success(chain_present(&chain, index, frame));
    }
    assert_result(chain_acquire(&chain, 0, &index), VK_NOT_READY);
    assert_result(chain_acquire(&chain, 5 * MILLISECOND_NS, &index), VK_TIMEOUT);
    assert_int_equal(kill(xvfb.process, SIGCONT), 0);
    assert_success(chain_acquire(&chain, 300000ULL * MILLISECOND_NS, &index));
    xvfb_check(&chain, window, chain.image_count - 1);
}

static void window_that_takes_only_input_is_not_supported(void **state)
{
    xvfb_start(true);

    struct gpu *gpu = chain_gpu("VK_KHR_xcb_surface");
    xcb_window_t window = xcb_generate_id(xvfb.connection);
    VkBool32 is_supported;

    xvfb_await(xcb_create_window_checked(xvfb.connection, 0, window, xvfb.screen->root, 0, 0, WIDTH, HEIGHT, 0,
                                         XCB_WINDOW_CLASS_INPUT_ONLY, xvfb.screen->root_visual, 0, NULL));
    assert_success(vkGetPhysicalDeviceSurfaceSupportKHR(gpu->physical, 0, xvfb_surface(gpu, window), &is_supported));
    assert_false(is_supported);
}

static void frame_larger_than_a_request_arrives_without_shared_memory(void **state)
{
    xvfb_start(false);

    xcb_window_t window = xvfb_window(0, XVFB_SIZE - 1, XVFB_SIZE);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, XVFB_SIZE - 1, XVFB_SIZE);

    assert_true(xcb_get_maximum_request_length(xvfb.connection) < (XVFB_SIZE - 1) * XVFB_SIZE);
    assert_int_equal(test_count_messages("without shared memory"), 1);
    show_and_check(&chain, window, 1);
}

static void xlib_window_gets_its_frame_and_no_fatal_error(void **state)
{
    xvfb_start(true);
    xvfb.xlib = XOpenDisplay(xvfb.display);
    assert_non_null(xvfb.xlib);

    struct gpu *gpu = chain_gpu("VK_KHR_xlib_surface");
    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    VkXlibSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, NULL, 0, xvfb.xlib, window};
    VkSurfaceKHR surface;

    assert_true(vkGetPhysicalDeviceXlibPresentationSupportKHR(gpu->physical, 0, xvfb.xlib, xvfb.screen->root_visual));
    assert_success(vkCreateXlibSurfaceKHR(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);

    struct chain chain = chain_describe(gpu, surface, WIDTH, HEIGHT);

    chain_create(&chain);
    show_and_check(&chain, window, 1);

    /* Xlib would exit here if one of the driver's requests had left it an error. */
    xvfb_await(xcb_destroy_window_checked(xvfb.connection, window));
    assert_result(show_until_failure(&chain), VK_ERROR_SURFACE_LOST_KHR);
    XSync(xvfb.xlib, False);
}

static void resized_window_needs_a_new_swapchain(void **state)
{
    xvfb_start(true);

    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT);
    VkSurfaceCapabilitiesKHR capabilities;

    show_and_check(&chain, window, 1);
    xvfb_await(xcb_configure_window_checked(xvfb.connection, window, XCB_CONFIG_WINDOW_WIDTH, &(uint32_t){2 * WIDTH}));
    assert_result(show_until_failure(&chain), VK_ERROR_OUT_OF_DATE_KHR);

    assert_success(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities));
    assert_int_equal(capabilities.currentExtent.width, 2 * WIDTH);
    chain.info.imageExtent = capabilities.currentExtent;
    chain_create(&chain);
    show_and_check(&chain, window, 2);
}

static void lose_server(bool has_shm)
{
    xvfb_start(has_shm);

    xcb_window_t window = xvfb_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT);
    VkSurfaceCapabilitiesKHR capabilities;

    show_and_check(&chain, window, 1);
    xvfb_stop();
    assert_result(show_until_failure(&chain), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities),
                  VK_ERROR_SURFACE_LOST_KHR);
}

static void dead_server_loses_the_surface(void **state)
{
    lose_server(true);
}

static void dead_server_without_shared_memory_loses_the_surface(void **state)
{
    lose_server(false);
}

static void vulkaninfo_describes_the_device_and_its_surfaces(void **state)
{
    xvfb_start(true);

    const char *output = process_client_output(GPU_NAMES("vulkaninfo"), GPU_NAMES(xvfb.display_setting));

    assert_non_null(strstr(output, "PHYSICAL_DEVICE_TYPE_CPU"));
    assert_non_null(strstr(output, "FORMAT_B8G8R8A8_SRGB"));
    assert_non_null(strstr(output, "PRESENT_MODE_FIFO_KHR"));
    assert_null(strstr(output, "ERROR: "));
    assert_null(strstr(output, "scoria: "));
}

static void vkcube_shows_a_textured_cube(void **state)
{
    xvfb_start(true);
    watch_program(
        &(struct watch){GPU_NAMES("vkcube"), GPU_NAMES(xvfb.display_setting), xvfb_screenshot, watch_shows_vkcube});
}

static void vkcube_runs_to_its_end_under_validation(void **state)
{
    xvfb_start(true);
    assert_null(
        strstr(process_client_output(GPU_NAMES("vkcube", "--c", "10", "--validate"), GPU_NAMES(xvfb.display_setting)),
               "ERROR"));
}

API_MAIN(XVFB_TEST(two_windows_get_their_frames_through_shared_memory),
         XVFB_TEST(last_frame_is_in_the_window_in_every_mode), XVFB_TEST(retired_swapchain_still_reaches_the_window),
         XVFB_TEST(closed_window_spares_the_other_of_a_presentation),
         XVFB_TEST(window_that_is_closed_after_its_last_frame_costs_no_warning),
         XVFB_TEST(paused_server_holds_its_images_but_not_the_queue),
         XVFB_TEST(window_that_takes_only_input_is_not_supported),
         XVFB_TEST(frame_larger_than_a_request_arrives_without_shared_memory),
         XVFB_TEST(xlib_window_gets_its_frame_and_no_fatal_error), XVFB_TEST(resized_window_needs_a_new_swapchain),
         XVFB_TEST(dead_server_loses_the_surface), XVFB_TEST(dead_server_without_shared_memory_loses_the_surface),
         XVFB_TEST(vulkaninfo_describes_the_device_and_its_surfaces), XVFB_TEST(vkcube_shows_a_textured_cube),
         XVFB_TEST(vkcube_runs_to_its_end_under_validation))
