/* Shortages in presenting to an X server. */
#include "refuse.h"
#include "wsi/xvfb.h"

#define SIDE 16

/* Each run shows a frame of its own, so that none passes by what the last one left in the window. */
static uint64_t present(struct gpu *gpu, uint32_t window)
{
    static uint32_t frame;
    struct chain chain = chain_describe(gpu, xvfb_surface(gpu, window), SIDE, SIDE);

    chain_create(&chain);
    assert_success(chain_show(&chain, ++frame));
    xvfb_check(&chain, window, frame);
    return chain.image_count;
}

static void refuse_presenting(bool has_shm)
{
    xvfb_start(has_shm);
    refuse_each_request(&(struct work){present, xvfb_window(0, SIDE, SIDE), CHAIN_OPTIONS("VK_KHR_xcb_surface")});
    /* An error that the driver had caused and left would be here. */
    assert_null(xcb_poll_for_event(xvfb.connection));
    assert_int_equal(xcb_connection_has_error(xvfb.connection), 0);
}

static void presenting_through_shared_memory_survives(void **state)
{
    refuse_presenting(true);
}

static void presenting_through_the_socket_survives(void **state)
{
    refuse_presenting(false);
}

API_MAIN(XVFB_TEST(presenting_through_shared_memory_survives), XVFB_TEST(presenting_through_the_socket_survives))
