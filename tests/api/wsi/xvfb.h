/* A real X server, of which each case starts its own, and windows on it. */
#pragma once

#include <X11/Xlib-xcb.h>

#include "chain.h"
#include "watch.h"

#define XVFB_SIZE 2200

#define XVFB_TEST(function) cmocka_unit_test_teardown(function, xvfb_teardown)

extern struct xvfb {
    pid_t process;
    char display_setting[32]; /* DISPLAY=... */
    const char *display;
    Display *xlib; /* a case may open one */
    xcb_connection_t *connection;
    const xcb_screen_t *screen;
} xvfb;

void xvfb_start(bool has_shm);
void xvfb_stop(void);
int xvfb_teardown(void **state);

/* Waits for a checked request, which must succeed. */
void xvfb_await(xcb_void_cookie_t request);

xcb_window_t xvfb_window(int16_t x, uint16_t width, uint16_t height);
VkSurfaceKHR xvfb_surface(struct gpu *gpu, xcb_window_t window);

/* Fails unless the window holds that frame of the chain's pattern. */
void xvfb_check(const struct chain *chain, xcb_window_t window, uint32_t frame);

/* The top left of the screen, where windows go when there is no window manager. */
struct picture xvfb_screenshot(void);
