/* Starts a headless Weston, opens windows on it, and reads its screen. */
#define VK_USE_PLATFORM_WAYLAND_KHR

#include "weston.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>

#include "xdg-shell.h"

#define SCREEN_SIZE 512

struct weston weston;

/* The case's objects, oldest first. */
static void *proxies[16];
static uint32_t proxy_count;

/* It lasts until the next call. */
static const char *weston_path(const char *name)
{
    static char path[PATH_MAX];

    (void)snprintf(path, sizeof(path), "%s/%s", weston.folder, name);
    return path;
}

/* An empty black desktop. The kiosk shell would be simpler, but shows no window where there is no seat. */
static void write_config(void)
{
    FILE *file = fopen(weston_path("weston.ini"), "we");

    assert_non_null(file);
    (void)fputs(
        "[shell]\nbackground-color=0xff000000\npanel-position=none\nstartup-animation=none\n[input-method]\npath=\n",
        file);
    assert_int_equal(fclose(file), 0);
}

void weston_start(void)
{
    const uint32_t pause_us = 20000, attempts = 3000;
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

    (void)snprintf(weston.folder, sizeof(weston.folder), "/tmp/scoria-weston-XXXXXX");
    assert_non_null(mkdtemp(weston.folder));
    (void)snprintf(weston.runtime_setting, sizeof(weston.runtime_setting), "XDG_RUNTIME_DIR=%s", weston.folder);
    write_config();
    /* --debug lets any client take a screenshot. */
    weston.process = process_start(GPU_NAMES("weston", "--backend=headless-backend.so", "--use-pixman",
                                             "--socket=socket", "--width=512", "--height=512", "--idle-time=0",
                                             "--debug", "--config", weston_path("weston.ini")),
                                   WESTON_SETTINGS, nowhere, nowhere);
    close(nowhere);
    for (uint32_t i = 0; i < attempts && !weston.display; i++) {
        usleep(pause_us);
        assert_int_equal(waitpid(weston.process, NULL, WNOHANG), 0);
        weston.display = wl_display_connect(weston_path("socket"));
    }
    assert_non_null(weston.display);
    assert_true(wl_display_roundtrip(weston.display) >= 0);
}

void weston_stop(void)
{
    if (weston.process)
        process_stop(weston.process);
    weston.process = 0;
}

int weston_teardown(void **state)
{
    if (weston.process)
        kill(weston.process, SIGCONT);

    int result = test_teardown(state);

    while (proxy_count)
        wl_proxy_destroy(proxies[--proxy_count]);
    if (weston.display)
        wl_display_disconnect(weston.display);
    weston_stop();
    if (weston.folder[0]) {
        unlink(weston_path("weston.ini"));
        rmdir(weston.folder);
    }
    memset(&weston, 0, sizeof(weston));
    return result;
}

static void *own(void *proxy)
{
    assert_non_null(proxy);
    assert_true(proxy_count < ARRAY_LENGTH(proxies));
    return proxies[proxy_count++] = proxy;
}

struct search {
    const char *interface;
    uint32_t name;
};

static void on_global(void *context, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version)
{
    struct search *search = context;

    if (strcmp(interface, search->interface) == 0)
        search->name = name;
}

static void *bind_global(const struct wl_interface *interface, uint32_t version)
{
    static const struct wl_registry_listener listener = {on_global};
    struct wl_registry *registry = wl_display_get_registry(weston.display);
    struct search search = {interface->name};

    wl_registry_add_listener(registry, &listener, &search);
    assert_true(wl_display_roundtrip(weston.display) >= 0);
    assert_int_not_equal(search.name, 0);

    void *global = own(wl_registry_bind(registry, search.name, interface, version));

    wl_registry_destroy(registry);
    return global;
}

struct wl_surface *weston_hidden_surface(uint32_t version)
{
    return own(wl_compositor_create_surface(bind_global(&wl_compositor_interface, version)));
}

static void on_configure(void *is_configured, struct xdg_surface *surface, uint32_t serial)
{
    xdg_surface_ack_configure(surface, serial);
    *(bool *)is_configured = true;
}

/* Being fullscreen puts it in the middle. */
struct wl_surface *weston_window(uint32_t version)
{
    static const struct xdg_surface_listener listener = {on_configure};
    static bool is_configured;
    struct wl_surface *surface = weston_hidden_surface(version);
    struct xdg_surface *role = own(xdg_wm_base_get_xdg_surface(bind_global(&xdg_wm_base_interface, 1), surface));

    xdg_surface_add_listener(role, &listener, &is_configured);
    xdg_toplevel_set_fullscreen(own(xdg_surface_get_toplevel(role)), NULL);
    wl_surface_commit(surface);
    for (is_configured = false; !is_configured;)
        assert_true(wl_display_dispatch(weston.display) >= 0);
    return surface;
}

VkSurfaceKHR weston_vulkan_surface(struct gpu *gpu, struct wl_surface *surface)
{
    const VkWaylandSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, NULL, 0,
                                                weston.display, surface};
    VkSurfaceKHR handle;

    assert_true(vkGetPhysicalDeviceWaylandPresentationSupportKHR(gpu->physical, 0, weston.display));
    assert_success(vkCreateWaylandSurfaceKHR(gpu->instance, &info, NULL, &handle));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, handle);
    return handle;
}

struct picture weston_screenshot(void)
{
    char folder_setting[64];
    glob_t found;

    (void)snprintf(folder_setting, sizeof(folder_setting), "XDG_PICTURES_DIR=%s", weston.folder);
    process_output(GPU_NAMES("weston-screenshooter"),
                   GPU_NAMES(weston.runtime_setting, "WAYLAND_DISPLAY=socket", folder_setting));
    assert_int_equal(glob(weston_path("*.png"), 0, NULL, &found), 0);

    struct picture picture = picture_read_png(found.gl_pathv[0]);

    unlink(found.gl_pathv[0]);
    globfree(&found);
    return picture;
}

void weston_check(const struct chain *chain, uint32_t frame)
{
    VkExtent2D extent = chain->info.imageExtent;

    assert_true(wl_display_roundtrip(weston.display) >= 0);

    struct picture screen = weston_screenshot();

    for (uint32_t i = 0; i < SCREEN_SIZE * SCREEN_SIZE; i++) {
        uint32_t x = i % SCREEN_SIZE - (SCREEN_SIZE - extent.width) / 2;
        uint32_t y = i / SCREEN_SIZE - (SCREEN_SIZE - extent.height) / 2;

        if (x < extent.width && y < extent.height)
            assert_int_equal(watch_pixel(&screen, i % SCREEN_SIZE, i / SCREEN_SIZE), chain_pattern(frame, x, y));
    }
    free(screen.pixels);
}
