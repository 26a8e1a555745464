/* What a window system must do for surfaces and swapchains. Each has one `struct window_system`.
 *
 * Every system takes pixels of 32 bits in plain rows. */
#pragma once

#include <vulkan/vulkan.h>

#include "scoria/base/macros.h"

/* A VkSurfaceKHR is the address of one. It owns nothing, so a swapchain keeps a copy. */
struct window {
    const struct window_system *system;
    void *connection;
    uintptr_t id;
};

struct window_facts {
    VkExtent2D extent; /* WINDOW_ANY_SIZE where the swapchain decides */
    VkCompositeAlphaFlagsKHR composite_alpha;
    bool can_present;
};

#define WINDOW_ANY_SIZE UINT32_MAX

/* The pixels of one swapchain image. */
struct window_frame {
    const uint8_t *bytes;
    uint32_t row_bytes;
    uintptr_t shared_id; /* the system's name for the memory; 0 if it was not shared */
    uint32_t receipt;    /* from `show`, for `take_back` */
};

/* The start of what a system keeps for one swapchain. */
struct presenter {
    struct window window;
    VkExtent2D extent;
    bool is_opaque;
    bool is_paced; /* no frame is to replace another before that has been seen */
    bool wants_shared_memory;
};

/* The functions return VK_ERROR_SURFACE_LOST_KHR once the window or its server is gone. All but `describe` are
 * optional. */
struct window_system {
    const char *name;
    const VkFormat *formats; /* in order of preference */
    uint32_t format_count;
    size_t presenter_bytes;
    bool shows_within_call; /* `show` must run before vkQueuePresentKHR returns, which then waits for the queue */

    VkResult (*describe)(const struct window *window, struct window_facts *facts);

    /* Fills in a presenter that is zeroed but for what the swapchain asks for. */
    VkResult (*open)(struct presenter *presenter);
    void (*close)(struct presenter *presenter);

    /* Offers the file that holds a frame, and takes over `fd`. Returns its shared_id. */
    uintptr_t (*share)(struct presenter *presenter, int fd);
    void (*unshare)(struct presenter *presenter, uintptr_t shared_id);

    /* Runs on any one thread at a time. Without `take_back`, it has finished reading the frame when it returns. */
    VkResult (*show)(struct presenter *presenter, struct window_frame *frame);

    /* Waits until the server has read a frame that was shown, or gives VK_TIMEOUT at a time of clock_now_ns. Gives
     * VK_ERROR_OUT_OF_DATE_KHR if the window no longer had the presenter's extent. It may run beside `show`. */
    VkResult (*take_back)(struct presenter *presenter, const struct window_frame *frame, uint64_t deadline_ns);
};

static inline struct window *window_from_surface(VkSurfaceKHR surface)
{
    return (struct window *)(uintptr_t)surface;
}

/* A file in memory, for a server to map. -1 if the system has none to give. */
int window_create_file(size_t size_bytes);

VkResult surface_create(VkInstance instance, const VkAllocationCallbacks *callbacks, struct window window,
                        VkSurfaceKHR *surface);
