/* A real X server, of which each case starts its own. */
#pragma once

#include <X11/Xlib-xcb.h>
#include <fcntl.h>
#include <stdio.h>

#include "watch.h"

#define SCREEN_SIZE 2200
#define SCREEN "2200x2200x24"

#define X11_TEST(function) cmocka_unit_test_teardown(function, teardown)

static struct {
    pid_t process;
    char display_setting[32];
    const char *display;
    Display *xlib;
    xcb_connection_t *connection;
    const xcb_screen_t *screen;
} server;

static void start_server(bool has_shm)
{
    int ends[2], nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    char number[16] = "";

    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    server.process = process_start(GPU_NAMES("Xvfb", "-displayfd", "1", "-screen", "0", SCREEN, "-nolisten", "tcp",
                                             "-noreset", has_shm ? "+extension" : "-extension", "MIT-SHM"),
                                   NULL, ends[1], nowhere);
    close(ends[1]);
    close(nowhere);

    /* It picks a free display, and names it when it is ready. */
    FILE *output = fdopen(ends[0], "r");

    assert_non_null(fgets(number, sizeof(number), output));
    (void)fclose(output);
    (void)snprintf(server.display_setting, sizeof(server.display_setting), "DISPLAY=:%ld", strtol(number, NULL, 10));
    server.display = strchr(server.display_setting, ':');
    server.connection = xcb_connect(server.display, NULL);
    assert_int_equal(xcb_connection_has_error(server.connection), 0);
    server.screen = xcb_setup_roots_iterator(xcb_get_setup(server.connection)).data;
}

static int teardown(void **state)
{
    int result = test_teardown(state);

    if (server.xlib)
        XCloseDisplay(server.xlib);
    xcb_disconnect(server.connection);
    if (server.process)
        process_stop(server.process);
    memset(&server, 0, sizeof(server));
    return result;
}

/* The caller frees it. */
static xcb_get_image_reply_t *screenshot(xcb_window_t window, VkExtent2D extent)
{
    xcb_get_image_cookie_t request = xcb_get_image(server.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0,
                                                   extent.width, extent.height, 0xffffff);
    xcb_get_image_reply_t *reply = xcb_get_image_reply(server.connection, request, NULL);

    assert_non_null(reply);
    return reply;
}

/* The top left of the screen, where windows go when there is no window manager. */
static struct picture screenshot_corner(void)
{
    const uint32_t size = 800;
    xcb_get_image_reply_t *shot = screenshot(server.screen->root, (VkExtent2D){size, size});
    const uint8_t *bgra = xcb_get_image_data(shot);
    struct picture picture = {size, size, gpu_calloc((size_t)size * size, 4)};

    for (size_t i = 0; i < (size_t)size * size * 4; i += 4)
        memcpy(&picture.pixels[i], (uint8_t[]){bgra[i + 2], bgra[i + 1], bgra[i], 255}, 4);
    free(shot);
    return picture;
}
