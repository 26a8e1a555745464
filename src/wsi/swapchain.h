/* A swapchain: images whose memory a window system can read, each going round the states of a slot. */
#pragma once

#include "vk/image.h"
#include "window.h"

enum slot_state {
    SLOT_FREE,
    SLOT_ACQUIRED,
    SLOT_QUEUED,
    SLOT_SHOWN, /* the server may still be reading it */
};

struct swapchain_slot {
    struct swapchain *swapchain;
    struct window_frame frame;
    size_t mapped_bytes;
    _Atomic enum slot_state state;
};

struct swapchain {
    struct image_swapchain chain;
    struct device *device;
    struct presenter *presenter;
    VkFormat format;
    struct swapchain_slot *slots; /* one per image */
    uint32_t next_slot;           /* where the search for a free one starts */

    /* The first error from showing a frame, which a later call may be the one to tell. */
    _Atomic VkResult status;
};

DEFINE_HANDLE_CASTS(swapchain, VkSwapchainKHR)

uint32_t swapchain_count_slots(const struct swapchain *swapchain, enum slot_state state);
