/* A real Wayland compositor, of which each case starts its own in a new folder, and a window on it. */
#pragma once

#include <wayland-client.h>

#include "chain.h"
#include "watch.h"

#define WESTON_TEST(function) cmocka_unit_test_teardown(function, weston_teardown)

/* For process_start. */
#define WESTON_SETTINGS GPU_NAMES(weston.runtime_setting, "WAYLAND_DISPLAY=socket")

extern struct weston {
    pid_t process;
    char folder[32];
    char runtime_setting[64];
    struct wl_display *display;
} weston;

void weston_start(void);
void weston_stop(void);
int weston_teardown(void **state);

/* A surface of that protocol version, which lasts as long as the case. Having no role, it is never seen. */
struct wl_surface *weston_hidden_surface(uint32_t version);

/* The same in the middle of the screen. A case may have one. */
struct wl_surface *weston_window(uint32_t version);

VkSurfaceKHR weston_vulkan_surface(struct gpu *gpu, struct wl_surface *surface);

/* Fails unless the window holds that frame of the chain's pattern. */
void weston_check(const struct chain *chain, uint32_t frame);

struct picture weston_screenshot(void);
