/* Starts Xvfb on a free display, and reads its screen. */
#define VK_USE_PLATFORM_XCB_KHR

#include "xvfb.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>

#define SCREEN "2200x2200x24"

struct xvfb xvfb;

void xvfb_start(bool has_shm)
{
    int ends[2], nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    char number[16] = "";

    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    xvfb.process = process_start(GPU_NAMES("Xvfb", "-displayfd", "1", "-screen", "0", SCREEN, "-nolisten", "tcp",
                                           "-noreset", has_shm ? "+extension" : "-extension", "MIT-SHM"),
                                 NULL, ends[1], nowhere);
    close(ends[1]);
    close(nowhere);

    /* It picks a free display, and names it when it is ready. */
    FILE *output = fdopen(ends[0], "r");

    assert_non_null(fgets(number, sizeof(number), output));
    (void)fclose(output);
    (void)snprintf(xvfb.display_setting, sizeof(xvfb.display_setting), "DISPLAY=:%ld", strtol(number, NULL, 10));
    xvfb.display = strchr(xvfb.display_setting, ':');
    xvfb.connection = xcb_connect(xvfb.display, NULL);
    assert_int_equal(xcb_connection_has_error(xvfb.connection), 0);
    xvfb.screen = xcb_setup_roots_iterator(xcb_get_setup(xvfb.connection)).data;
}

void xvfb_stop(void)
{
    if (xvfb.process)
        process_stop(xvfb.process);
    xvfb.process = 0;
}

int xvfb_teardown(void **state)
{
    if (xvfb.process)
        kill(xvfb.process, SIGCONT);

    int result = test_teardown(state);

    if (xvfb.xlib)
        XCloseDisplay(xvfb.xlib);
    xcb_disconnect(xvfb.connection);
    xvfb_stop();
    memset(&xvfb, 0, sizeof(xvfb));
    return result;
}

void xvfb_await(xcb_void_cookie_t request)
{
    assert_null(xcb_request_check(xvfb.connection, request));
}

xcb_window_t xvfb_window(int16_t x, uint16_t width, uint16_t height)
{
    xcb_window_t window = xcb_generate_id(xvfb.connection);

    xcb_create_window(xvfb.connection, XCB_COPY_FROM_PARENT, window, xvfb.screen->root, x, 0, width, height, 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, xvfb.screen->root_visual, 0, NULL);
    xvfb_await(xcb_map_window_checked(xvfb.connection, window));
    return window;
}

VkSurfaceKHR xvfb_surface(struct gpu *gpu, xcb_window_t window)
{
    VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, NULL, 0, xvfb.connection, window};
    VkSurfaceKHR surface;

    assert_true(
        vkGetPhysicalDeviceXcbPresentationSupportKHR(gpu->physical, 0, xvfb.connection, xvfb.screen->root_visual));
    assert_success(vkCreateXcbSurfaceKHR(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);
    return surface;
}

/* The caller frees it. */
static xcb_get_image_reply_t *screenshot(xcb_window_t window, VkExtent2D extent)
{
    xcb_get_image_cookie_t request =
        xcb_get_image(xvfb.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, extent.width, extent.height, 0xffffff);
    xcb_get_image_reply_t *reply = xcb_get_image_reply(xvfb.connection, request, NULL);

    assert_non_null(reply);
    return reply;
}

void xvfb_check(const struct chain *chain, xcb_window_t window, uint32_t frame)
{
    VkExtent2D extent = chain->info.imageExtent;
    xcb_get_image_reply_t *shot = screenshot(window, extent);
    const uint32_t *pixels = (const uint32_t *)xcb_get_image_data(shot);

    for (uint32_t i = 0; i < extent.width * extent.height; i++)
        assert_int_equal(pixels[i], chain_pattern(frame, i % extent.width, i / extent.width));
    free(shot);
}

struct picture xvfb_screenshot(void)
{
    const uint32_t size = 800;
    xcb_get_image_reply_t *shot = screenshot(xvfb.screen->root, (VkExtent2D){size, size});
    const uint8_t *bgra = xcb_get_image_data(shot);
    struct picture picture = {size, size, gpu_calloc((size_t)size * size, 4)};

    for (size_t i = 0; i < (size_t)size * size * 4; i += 4)
        memcpy(&picture.pixels[i], (uint8_t[]){bgra[i + 2], bgra[i + 1], bgra[i], 255}, 4);
    free(shot);
    return picture;
}
