/* Presentation to a real X server, of which each case starts its own. */
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include "chain.h"
#include "xvfb.h"

/* An odd width, so that rows have padding. */
#define WIDTH 101
#define HEIGHT 67

static void finish_request(xcb_void_cookie_t request)
{
    assert_null(xcb_request_check(server.connection, request));
}

static xcb_window_t create_window(int16_t x, uint16_t width, uint16_t height)
{
    xcb_window_t window = xcb_generate_id(server.connection);

    xcb_create_window(server.connection, XCB_COPY_FROM_PARENT, window, server.screen->root, x, 0, width, height, 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, server.screen->root_visual, 0, NULL);
    finish_request(xcb_map_window_checked(server.connection, window));
    return window;
}

static struct chain chain_on(struct gpu *gpu, xcb_window_t window, uint32_t width, uint32_t height)
{
    VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, NULL, 0, server.connection,
                                      window};
    VkSurfaceKHR surface;

    assert_true(
        vkGetPhysicalDeviceXcbPresentationSupportKHR(gpu->physical, 0, server.connection, server.screen->root_visual));
    assert_success(vkCreateXcbSurfaceKHR(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);

    struct chain chain = chain_describe(gpu, surface, width, height);

    chain_create(&chain);
    return chain;
}

static void show_and_check(struct chain *chain, xcb_window_t window, uint32_t frame)
{
    VkExtent2D extent = chain->info.imageExtent;

    assert_success(chain_show(chain, frame));

    xcb_get_image_reply_t *shot = screenshot(window, extent);
    const uint32_t *pixels = (const uint32_t *)xcb_get_image_data(shot);

    for (uint32_t i = 0; i < extent.width * extent.height; i++)
        assert_int_equal(pixels[i], chain_pattern(frame, i % extent.width, i / extent.width));
    free(shot);
}

/* A presentation may report its own failure, or leave that to the next acquisition. */
static VkResult show_until_failure(struct chain *chain)
{
    VkResult result = chain_show(chain, 0);

    return result == VK_SUCCESS ? chain_show(chain, 1) : result;
}

static void two_windows_get_their_frames_through_shared_memory(void **state)
{
    start_server(true);

    struct gpu *gpu = chain_gpu("VK_KHR_xcb_surface");
    xcb_window_t windows[] = {create_window(0, WIDTH, HEIGHT), create_window(WIDTH, HEIGHT, WIDTH)};
    struct chain chains[] = {chain_on(gpu, windows[0], WIDTH, HEIGHT), chain_on(gpu, windows[1], HEIGHT, WIDTH)};

    assert_int_equal(test_count_messages("through shared memory"), 2);
    for (uint32_t frame = 0; frame < 4 * CHAIN_IMAGE_COUNT; frame++)
        show_and_check(&chains[frame % 2], windows[frame % 2], frame);
}

static void frame_larger_than_a_request_arrives_without_shared_memory(void **state)
{
    start_server(false);

    xcb_window_t window = create_window(0, SCREEN_SIZE - 1, SCREEN_SIZE);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, SCREEN_SIZE - 1, SCREEN_SIZE);

    assert_true(xcb_get_maximum_request_length(server.connection) < (SCREEN_SIZE - 1) * SCREEN_SIZE);
    assert_int_equal(test_count_messages("without shared memory"), 1);
    show_and_check(&chain, window, 1);
}

static void xlib_window_gets_its_frame_and_no_fatal_error(void **state)
{
    start_server(true);
    server.xlib = XOpenDisplay(server.display);
    assert_non_null(server.xlib);

    struct gpu *gpu = chain_gpu("VK_KHR_xlib_surface");
    xcb_window_t window = create_window(0, WIDTH, HEIGHT);
    VkXlibSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, NULL, 0, server.xlib, window};
    VkSurfaceKHR surface;

    assert_true(
        vkGetPhysicalDeviceXlibPresentationSupportKHR(gpu->physical, 0, server.xlib, server.screen->root_visual));
    assert_success(vkCreateXlibSurfaceKHR(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);

    struct chain chain = chain_describe(gpu, surface, WIDTH, HEIGHT);

    chain_create(&chain);
    show_and_check(&chain, window, 1);

    /* Xlib would exit here if one of the driver's requests had left it an error. */
    finish_request(xcb_destroy_window_checked(server.connection, window));
    assert_result(show_until_failure(&chain), VK_ERROR_SURFACE_LOST_KHR);
    XSync(server.xlib, False);
}

static void resized_window_needs_a_new_swapchain(void **state)
{
    start_server(true);

    xcb_window_t window = create_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT);
    VkSurfaceCapabilitiesKHR capabilities;

    show_and_check(&chain, window, 1);
    finish_request(
        xcb_configure_window_checked(server.connection, window, XCB_CONFIG_WINDOW_WIDTH, &(uint32_t){2 * WIDTH}));
    assert_result(show_until_failure(&chain), VK_ERROR_OUT_OF_DATE_KHR);

    assert_success(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities));
    assert_int_equal(capabilities.currentExtent.width, 2 * WIDTH);
    chain.info.imageExtent = capabilities.currentExtent;
    chain_create(&chain);
    show_and_check(&chain, window, 2);
}

static void lose_server(bool has_shm)
{
    start_server(has_shm);

    xcb_window_t window = create_window(0, WIDTH, HEIGHT);
    struct chain chain = chain_on(chain_gpu("VK_KHR_xcb_surface"), window, WIDTH, HEIGHT);
    VkSurfaceCapabilitiesKHR capabilities;

    show_and_check(&chain, window, 1);
    process_stop(server.process);
    server.process = 0;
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
    start_server(true);

    const char *output = process_output(GPU_NAMES("vulkaninfo"), GPU_NAMES(server.display_setting));

    assert_non_null(strstr(output, "PHYSICAL_DEVICE_TYPE_CPU"));
    assert_non_null(strstr(output, "FORMAT_B8G8R8A8_SRGB"));
    assert_non_null(strstr(output, "PRESENT_MODE_FIFO_KHR"));
    assert_null(strstr(output, "ERROR: "));
    assert_null(strstr(output, "scoria: "));
}

static void vkcube_shows_a_textured_cube(void **state)
{
    start_server(true);
    watch_program(
        &(struct watch){GPU_NAMES("vkcube"), GPU_NAMES(server.display_setting), screenshot_corner, shows_vkcube});
}

static void vkcube_runs_to_its_end_under_validation(void **state)
{
    start_server(true);
    assert_null(strstr(
        process_output(GPU_NAMES("vkcube", "--c", "10", "--validate"), GPU_NAMES(server.display_setting)), "ERROR"));
}

API_MAIN(X11_TEST(two_windows_get_their_frames_through_shared_memory),
         X11_TEST(frame_larger_than_a_request_arrives_without_shared_memory),
         X11_TEST(xlib_window_gets_its_frame_and_no_fatal_error), X11_TEST(resized_window_needs_a_new_swapchain),
         X11_TEST(dead_server_loses_the_surface), X11_TEST(dead_server_without_shared_memory_loses_the_surface),
         X11_TEST(vulkaninfo_describes_the_device_and_its_surfaces), X11_TEST(vkcube_shows_a_textured_cube),
         X11_TEST(vkcube_runs_to_its_end_under_validation))
