/* Presentation to Wayland surfaces. */
#include <signal.h>

#include "weston.h"

/* The rows of such an image have padding. */
#define WIDTH 102
#define HEIGHT 66

/* The first version has no damage_buffer. */
#define OLDEST_VERSION 1
#define VERSION WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION

static struct chain chain_on(struct gpu *gpu, struct wl_surface *surface, VkPresentModeKHR mode)
{
    struct chain chain = chain_describe(gpu, weston_vulkan_surface(gpu, surface), WIDTH, HEIGHT);

    chain.info.presentMode = mode;
    chain_create(&chain);
    return chain;
}

static struct chain create_chain(struct wl_surface *surface, VkPresentModeKHR mode)
{
    return chain_on(chain_gpu("VK_KHR_wayland_surface"), surface, mode);
}

static void last_frame_is_on_the_screen_in_every_mode(void **state)
{
    const VkPresentModeKHR modes[] = {VK_PRESENT_MODE_FIFO_RELAXED_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                      VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_FIFO_KHR};

    weston_start();

    struct chain chain = create_chain(weston_window(VERSION), VK_PRESENT_MODE_FIFO_KHR);

    for (uint32_t i = 0; i < ARRAY_LENGTH(modes); i++) {
        chain.info.presentMode = modes[i];
        chain_create(&chain);
        chain_show_frames(&chain, 10 * i, 10 * i + 9);
        weston_check(&chain, 10 * i + 9);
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

    weston_start();

    struct wl_surface *window = weston_window(OLDEST_VERSION);
    struct chain chain = create_chain(window, VK_PRESENT_MODE_FIFO_KHR);

    for (uint32_t i = 0; i < ARRAY_LENGTH(times_ms); i++) {
        wl_callback_add_listener(wl_surface_frame(window), &listener, &times_ms[i]);
        assert_success(chain_show(&chain, i));
    }
    /* A screenshot takes a repaint. */
    weston_check(&chain, ARRAY_LENGTH(times_ms) - 1);
    assert_true(wl_display_roundtrip(weston.display) >= 0);
    for (uint32_t i = 1; i < ARRAY_LENGTH(times_ms); i++)
        repeats += times_ms[i] == times_ms[i - 1];
    /* On a busy machine, the driver may now and then take the compositor's delay for a hidden window. */
    assert_in_range(repeats, 0, 3);
}

static void window_takes_the_size_of_a_new_swapchain(void **state)
{
    VkSurfaceCapabilitiesKHR capabilities;

    weston_start();

    struct chain chain = create_chain(weston_window(VERSION), VK_PRESENT_MODE_FIFO_KHR);

    assert_success(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities));
    assert_int_equal(capabilities.currentExtent.width, UINT32_MAX);
    chain_show_frames(&chain, 0, 1);
    chain.info.imageExtent = (VkExtent2D){3 * WIDTH, 2 * HEIGHT};
    chain_create(&chain);
    chain_show_frames(&chain, 2, 2);
    weston_check(&chain, 2);
}

/* The scale waits for the next commit, so it would halve the picture if the driver's came late. */
static void requests_after_a_presentation_follow_its_commit(void **state)
{
    weston_start();

    struct wl_surface *window = weston_window(VERSION);
    struct chain chain = create_chain(window, VK_PRESENT_MODE_MAILBOX_KHR);
    struct gpu_buffer ballast = gpu_buffer(chain.gpu, 64 << 20, NULL);
    VkCommandBuffer commands = gpu_begin(chain.gpu);
    const VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    uint32_t index;

    for (uint32_t i = 0; i < 16; i++)
        vkCmdFillBuffer(commands, ballast.handle, 0, VK_WHOLE_SIZE, i);
    gpu_end(commands);
    assert_success(chain_acquire(&chain, UINT64_MAX, &index));
    chain_fill(&chain, index, 1);
    assert_success(vkQueueSubmit(chain.gpu->queue, 1, &submit, VK_NULL_HANDLE));
    assert_success(chain_queue(&chain, index));
    wl_surface_set_buffer_scale(window, 2);
    assert_success(vkQueueWaitIdle(chain.gpu->queue));
    weston_check(&chain, 1);
}

static void two_surfaces_of_one_display_keep_their_frames_apart(void **state)
{
    weston_start();

    struct chain seen = create_chain(weston_window(VERSION), VK_PRESENT_MODE_FIFO_KHR);
    struct chain hidden = chain_on(seen.gpu, weston_hidden_surface(VERSION), VK_PRESENT_MODE_MAILBOX_KHR);

    for (uint32_t frame = 0; frame < 10; frame++) {
        assert_success(chain_show(&seen, frame));
        assert_success(chain_show(&hidden, frame + 1));
    }
    weston_check(&seen, 9);
}

static void hidden_surface_does_not_hold_fifo_up(void **state)
{
    weston_start();

    struct chain chain = create_chain(weston_hidden_surface(VERSION), VK_PRESENT_MODE_FIFO_KHR);

    chain_show_frames(&chain, 0, 5);
}

static void mailbox_does_not_wait_for_a_paused_compositor(void **state)
{
    weston_start();

    struct chain chain = create_chain(weston_window(VERSION), VK_PRESENT_MODE_MAILBOX_KHR);

    watch_pause(weston.process);
    chain_show_frames(&chain, 0, 2);
    assert_int_equal(kill(weston.process, SIGCONT), 0);
    weston_check(&chain, 2);
}

static void dead_compositor_loses_the_surface(void **state)
{
    VkSurfaceCapabilitiesKHR capabilities;
    uint32_t index;

    weston_start();

    struct chain chain = create_chain(weston_window(VERSION), VK_PRESENT_MODE_FIFO_KHR);

    chain_show_frames(&chain, 0, 1);
    weston_stop();
    assert_result(chain_show(&chain, 2), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(chain_acquire(&chain, UINT64_MAX, &index), VK_ERROR_SURFACE_LOST_KHR);
    assert_result(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain.gpu->physical, chain.info.surface, &capabilities),
                  VK_ERROR_SURFACE_LOST_KHR);
}

static void vkcube_shows_a_textured_cube(void **state)
{
    weston_start();
    watch_program(&(struct watch){GPU_NAMES("vkcube-wayland"), WESTON_SETTINGS, weston_screenshot, watch_shows_vkcube});
}

API_MAIN(WESTON_TEST(last_frame_is_on_the_screen_in_every_mode),
         WESTON_TEST(fifo_gives_each_frame_a_repaint_of_its_own), WESTON_TEST(window_takes_the_size_of_a_new_swapchain),
         WESTON_TEST(requests_after_a_presentation_follow_its_commit),
         WESTON_TEST(two_surfaces_of_one_display_keep_their_frames_apart),
         WESTON_TEST(hidden_surface_does_not_hold_fifo_up), WESTON_TEST(mailbox_does_not_wait_for_a_paused_compositor),
         WESTON_TEST(dead_compositor_loses_the_surface), WESTON_TEST(vkcube_shows_a_textured_cube))
