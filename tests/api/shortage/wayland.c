/* Shortages in presenting to a Wayland compositor. */
#include "refuse.h"
#include "wsi/weston.h"

#define SIDE 16

static struct wl_surface *window;

/* Each run shows a frame of its own, so that none passes by what the last one left in the window. */
static uint64_t present(struct gpu *gpu, uint32_t unused)
{
    static uint32_t frame;
    struct chain chain = chain_describe(gpu, weston_vulkan_surface(gpu, window), SIDE, SIDE);

    chain_create(&chain);
    assert_success(chain_show(&chain, ++frame));
    weston_check(&chain, frame);
    return chain.image_count;
}

static void presenting_survives(void **state)
{
    weston_start();
    window = weston_window(WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION);
    refuse_each_request(&(struct work){present, .options = CHAIN_OPTIONS("VK_KHR_wayland_surface")});
}

API_MAIN(WESTON_TEST(presenting_survives))
