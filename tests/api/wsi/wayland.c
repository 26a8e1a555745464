/* Presentation to Wayland surfaces. */
#define VK_USE_PLATFORM_WAYLAND_KHR

#include <signal.h>

#include "chain.h"
#include "weston.h"
#include "xdg-shell.h"

/* The rows of such an image have padding. */
#define WIDTH 102
#define HEIGHT 66

#define WAYLAND_TEST(function) cmocka_unit_test_teardown(function, teardown)

static struct {
    struct wl_registry *registry;
    struct wl_compositor *compositor;
    struct xdg_wm_base *shell;
    struct wl_surface *surface;
    struct xdg_surface *shell_surface;
    struct xdg_toplevel *toplevel;
    bool is_configured;
} window;

static void on_global(void *context, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version)
{
    if (strcmp(interface, wl_compositor_interface.name) == 0)
        window.compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
    if (strcmp(interface, xdg_wm_base_interface.name) == 0)
        window.shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_configure(void *context, struct xdg_surface *surface, uint32_t serial)
{
    xdg_surface_ack_configure(surface, serial);
    window.is_configured = true;
}

/* A surface with no role is never seen, so the compositor asks for none of its frames. */
static void create_surface(void)
{
    static const struct wl_registry_listener listener = {on_global};

    weston_start();
    window.registry = wl_display_get_registry(weston.display);
    wl_registry_add_listener(window.registry, &listener, NULL);
    assert_true(wl_display_roundtrip(weston.display) >= 0);
    assert_true(window.compositor && window.shell);
    window.surface = wl_compositor_create_surface(window.compositor);
}

/* Being fullscreen puts it in the middle of the screen. */
static void create_window(void)
{
    static const struct xdg_surface_listener listener = {on_configure};

    create_surface();
    window.shell_surface = xdg_wm_base_get_xdg_surface(window.shell, window.surface);
    xdg_surface_add_listener(window.shell_surface, &listener, NULL);
    window.toplevel = xdg_surface_get_toplevel(window.shell_surface);
    xdg_toplevel_set_fullscreen(window.toplevel, NULL);
    wl_surface_commit(window.surface);
    while (!window.is_configured)
        assert_true(wl_display_dispatch(weston.display) >= 0);
}

static int teardown(void **state)
{
    void *const proxies[] = {window.toplevel, window.shell_surface, window.surface,
                             window.shell,    window.compositor,    window.registry};

    if (weston.process)
        kill(weston.process, SIGCONT);

    int result = test_teardown(state);

    for (size_t i = 0; i < ARRAY_LENGTH(proxies); i++) {
        if (proxies[i])
            wl_proxy_destroy(proxies[i]);
    }
    memset(&window, 0, sizeof(window));
    weston_finish();
    return result;
}

static struct chain create_chain(VkPresentModeKHR mode)
{
    struct gpu *gpu = chain_gpu("VK_KHR_wayland_surface");
    const VkWaylandSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, NULL, 0,
                                                weston.display, window.surface};
    VkSurfaceKHR surface;

    assert_true(vkGetPhysicalDeviceWaylandPresentationSupportKHR(gpu->physical, 0, weston.display));
    assert_success(vkCreateWaylandSurfaceKHR(gpu->instance, &info, NULL, &surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, surface);

    struct chain chain = chain_describe(gpu, surface, WIDTH, HEIGHT);

    chain.info.presentMode = mode;
    chain_create(&chain);
    return chain;
}

static void show_frames(struct chain *chain, uint32_t first, uint32_t last)
{
    for (uint32_t frame = first; frame <= last; frame++)
        assert_success(chain_show(chain, frame));
}

static void check_screen(const struct chain *chain, uint32_t frame)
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

static void last_frame_is_on_the_screen_in_every_mode(void **state)
{
    const VkPresentModeKHR modes[] = {VK_PRESENT_MODE_FIFO_RELAXED_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                      VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_FIFO_KHR};

    create_window();

    struct chain chain = create_chain(VK_PRESENT_MODE_FIFO_KHR);

    for (uint32_t i = 0; i < ARRAY_LENGTH(modes); i++) {
        chain.info.presentMode = modes[i];
        chain_create(&chain);
        show_frames(&chain, 10 * i, 10 * i + 9);
        check_screen(&chain, 10 * i + 9);
    }
}

static void on_frame(void *times_ms, struct wl_callback *callback, uint32_t time_ms)
{
    *(uint32_t *)times_ms = time_ms;
    wl_callback_destroy(callback);
}

/* Frames that replace each other unseen get their callbacks from the same repaint. */
static void fifo_gives_each_frame_a_repaint_of_its_own(void **state)
{
    static const struct wl_callback_listener listener = {on_frame};
    uint32_t times_ms[20] = {0}, repeats = 0;

    create_window();

    struct chain chain = create_chain(VK_PRESENT_MODE_FIFO_KHR);

    for (uint32_t i = 0; i < ARRAY_LENGTH(times_ms); i++) {
        wl_callback_add_listener(wl_surface_frame(window.surface), &listener, &times_ms[i]);
        assert_success(chain_show(&chain, i));
    }
    /* A screenshot takes a repaint. */
    check_screen(&chain, ARRAY_LENGTH(times_ms) - 1);
    assert_true(wl_display_roundtrip(weston.display) >= 0);
    for (uint32_t i = 1; i < ARRAY_LENGTH(times_ms); i++)
        repeats += times_ms[i] == times_ms[i - 1];
    /* On a busy machine, the driver may now and then take the compositor's delay for a hidden window. */
    assert_in_range(repeats, 0, 3);
}

static void window_takes_the_size_of_a_new_swapchain(void **state)
{
    VkSurfaceCapabilitiesKHR capabilities;

    create_window();

    struct chain chain = create_chain(VK_PRESENT_MODE_FIFO_KHR);

    assert_success(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities));
    assert_int_equal(capabilities.currentExtent.width, UINT32_MAX);
    show_frames(&chain, 0, 1);
    chain.info.imageExtent = (VkExtent2D){3 * WIDTH, 2 * HEIGHT};
    chain_create(&chain);
    show_frames(&chain, 2, 2);
    check_screen(&chain, 2);
}

static void hidden_surface_does_not_hold_fifo_up(void **state)
{
    create_surface();

    struct chain chain = create_chain(VK_PRESENT_MODE_FIFO_KHR);

    show_frames(&chain, 0, 5);
}

static void mailbox_does_not_wait_for_a_paused_compositor(void **state)
{
    create_window();

    struct chain chain = create_chain(VK_PRESENT_MODE_MAILBOX_KHR);

    assert_int_equal(kill(weston.process, SIGSTOP), 0);
    show_frames(&chain, 0, 2);
    assert_int_equal(kill(weston.process, SIGCONT), 0);
    check_screen(&chain, 2);
}

static void dead_compositor_loses_the_surface(void **state)
{
    VkSurfaceCapabilitiesKHR capabilities;
    uint32_t index;

    create_window();

    struct chain chain = create_chain(VK_PRESENT_MODE_FIFO_KHR);

    show_frames(&chain, 0, 1);
    weston_stop();
    assert_result(chain_show(&chain, 2), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(chain_acquire(&chain, UINT64_MAX, &index), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities),
                  VK_ERROR_SURFACE_LOST_KHR);
}

static void vkcube_shows_a_textured_cube(void **state)
{
    weston_start();
    watch_program(&(struct watch){GPU_NAMES("vkcube-wayland"), WESTON_SETTINGS, weston_screenshot, shows_vkcube});
}

API_MAIN(WAYLAND_TEST(last_frame_is_on_the_screen_in_every_mode),
         WAYLAND_TEST(fifo_gives_each_frame_a_repaint_of_its_own),
         WAYLAND_TEST(window_takes_the_size_of_a_new_swapchain), WAYLAND_TEST(hidden_surface_does_not_hold_fifo_up),
         WAYLAND_TEST(mailbox_does_not_wait_for_a_paused_compositor), WAYLAND_TEST(dead_compositor_loses_the_surface),
         WAYLAND_TEST(vkcube_shows_a_textured_cube))
