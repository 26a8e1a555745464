/* Wayland surfaces, through wl_shm.
 *
 * A compositor keeps a buffer until another replaces it, and may never let go. So frames are copied into buffers of
 * the presenter's own, and acquiring an image never waits for the compositor.
 *
 * Vulkan keeps the application's display alive only as long as a swapchain, so a swapchain and not its surface owns the
 * event queue. */
#define VK_USE_PLATFORM_WAYLAND_KHR

#include <sys/mman.h>
#include <unistd.h>

#include "vk/object.h"
#include "wayland_link.h"
#include "window.h"

#define PIXEL_BYTES 4

/* One on the screen, one committed, one whose release is on its way, and one to fill. */
#define BUFFER_COUNT 4

/* A compositor asks for no frames of a hidden window, whose program then runs at this pace. */
#define FRAME_TIMEOUT_MS 250

/* A compositor that is silent for this long counts as gone. */
#define SILENCE_TIMEOUT_MS 20000

struct buffer {
    struct wl_proxy *proxy;
    uint32_t *pixels; /* untouched, and so free of cost, until it is needed */
    bool is_held;
};

struct wayland_presenter {
    struct presenter base;
    struct wayland_link link;
    struct wl_proxy *display, *surface; /* wrappers */
    struct wl_proxy *shm;
    struct wl_proxy *frame, *sync; /* callbacks that have not yet fired */
    struct buffer buffers[BUFFER_COUNT];
};

static struct wayland_presenter *wayland_presenter(struct presenter *presenter)
{
    return CONTAINER_OF(presenter, struct wayland_presenter, base);
}

static size_t buffer_bytes(const struct presenter *presenter)
{
    return (size_t)presenter->extent.width * presenter->extent.height * PIXEL_BYTES;
}

static VkResult describe(const struct window *window, struct window_facts *facts)
{
    const struct wayland_symbols *wl = wayland_load();

    if (!wl || !window->connection || !window->id || wl->display_get_error(window->connection))
        return VK_ERROR_SURFACE_LOST_KHR;
    *facts = (struct window_facts){
        .extent = {WINDOW_ANY_SIZE, WINDOW_ANY_SIZE},
        .composite_alpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR,
        .can_present = true,
    };
    return VK_SUCCESS;
}

static bool is_in_sync(const void *wayland)
{
    return !((const struct wayland_presenter *)wayland)->sync;
}

static VkResult round_trip(struct wayland_presenter *wayland)
{
    const struct wayland_link *link = &wayland->link;

    wayland_await(link, WAYLAND_MAKE(link->wl, wayland->display, WL_DISPLAY_SYNC, callback), &wayland->sync);
    if (!wayland->sync)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (!wayland_wait(link, SILENCE_TIMEOUT_MS, is_in_sync, wayland) || wayland->sync)
        return VK_ERROR_SURFACE_LOST_KHR;
    return VK_SUCCESS;
}

static void on_global(void *context, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version)
{
    struct wayland_presenter *wayland = context;
    const struct wayland_symbols *wl = wayland->link.wl;

    if (!wayland->shm && strcmp(interface, wl->shm_interface->name) == 0)
        wayland->shm = wl->proxy_marshal_flags((struct wl_proxy *)registry, WL_REGISTRY_BIND, wl->shm_interface, 1, 0,
                                               name, interface, 1, NULL);
}

static void on_global_remove(void *context, struct wl_registry *registry, uint32_t name)
{
}

static VkResult find_shm(struct wayland_presenter *wayland)
{
    static const struct wl_registry_listener listener = {on_global, on_global_remove};
    const struct wayland_symbols *wl = wayland->link.wl;
    struct wl_proxy *registry = WAYLAND_MAKE(wl, wayland->display, WL_DISPLAY_GET_REGISTRY, registry);

    if (!registry)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    wl->proxy_add_listener(registry, (void (**)(void))(&listener), wayland);

    VkResult result = round_trip(wayland);

    wl->proxy_destroy(registry);
    return result == VK_SUCCESS && !wayland->shm ? VK_ERROR_INITIALIZATION_FAILED : result;
}

static void on_release(void *buffer, struct wl_buffer *proxy)
{
    ((struct buffer *)buffer)->is_held = false;
}

/* Every compositor has these two formats. */
static void offer_file(struct wayland_presenter *wayland, struct buffer *buffer, int fd)
{
    static const struct wl_buffer_listener listener = {on_release};
    const struct wayland_symbols *wl = wayland->link.wl;
    VkExtent2D extent = wayland->base.extent;
    struct wl_proxy *pool =
        WAYLAND_MAKE(wl, wayland->shm, WL_SHM_CREATE_POOL, shm_pool, fd, (int32_t)buffer_bytes(&wayland->base));

    if (!pool)
        return;
    buffer->proxy = WAYLAND_MAKE(wl, pool, WL_SHM_POOL_CREATE_BUFFER, buffer, 0, extent.width, extent.height,
                                 extent.width * PIXEL_BYTES,
                                 wayland->base.is_opaque ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888);
    WAYLAND_SEND(wl, pool, WL_SHM_POOL_DESTROY, WL_MARSHAL_FLAG_DESTROY);
    if (buffer->proxy)
        wl->proxy_add_listener(buffer->proxy, (void (**)(void))(&listener), buffer);
}

static VkResult create_buffer(struct wayland_presenter *wayland, struct buffer *buffer)
{
    size_t size_bytes = buffer_bytes(&wayland->base);
    int fd = size_bytes <= INT32_MAX ? window_create_file(size_bytes) : -1;

    if (fd < 0)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    void *bytes = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    if (bytes != MAP_FAILED) {
        buffer->pixels = bytes;
        offer_file(wayland, buffer, fd);
    }
    /* libwayland holds a copy of the file until it is sent, and ends the connection if it cannot make one. */
    wayland->link.wl->display_flush(wayland->link.display);
    close(fd);
    return buffer->proxy ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static void close_presenter(struct presenter *presenter)
{
    struct wayland_presenter *wayland = wayland_presenter(presenter);
    const struct wayland_symbols *wl = wayland->link.wl;
    struct wl_proxy *const proxies[] = {wayland->frame, wayland->sync, wayland->shm};

    for (struct buffer *buffer = wayland->buffers; buffer < wayland->buffers + BUFFER_COUNT; buffer++) {
        if (buffer->proxy)
            WAYLAND_SEND(wl, buffer->proxy, WL_BUFFER_DESTROY, WL_MARSHAL_FLAG_DESTROY);
        if (buffer->pixels)
            munmap(buffer->pixels, buffer_bytes(presenter));
    }
    for (size_t i = 0; i < ARRAY_LENGTH(proxies); i++) {
        if (proxies[i])
            wl->proxy_destroy(proxies[i]);
    }
    if (wayland->surface)
        wl->proxy_wrapper_destroy(wayland->surface);
    if (wayland->display)
        wl->proxy_wrapper_destroy(wayland->display);
    wl->display_flush(wayland->link.display);
    wl->event_queue_destroy(wayland->link.queue);
}

static VkResult open_presenter(struct presenter *presenter)
{
    struct wayland_presenter *wayland = wayland_presenter(presenter);
    struct wayland_link *link = &wayland->link;
    VkResult result = describe(&presenter->window, &(struct window_facts){0});

    if (result != VK_SUCCESS)
        return result;
    *link = (struct wayland_link){wayland_load(), presenter->window.connection};
    link->queue = link->wl->display_create_queue(link->display);
    if (!link->queue)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    wayland->display = wayland_wrap(link, link->display);
    wayland->surface = wayland_wrap(link, (void *)presenter->window.id);
    result = wayland->display && wayland->surface ? find_shm(wayland) : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; result == VK_SUCCESS && i < BUFFER_COUNT; i++)
        result = create_buffer(wayland, &wayland->buffers[i]);
    if (result != VK_SUCCESS)
        close_presenter(presenter);
    return result;
}

/* BUFFER_COUNT if the compositor holds them all. */
static uint32_t first_free_buffer(const struct wayland_presenter *wayland)
{
    uint32_t index = 0;

    while (index < BUFFER_COUNT && wayland->buffers[index].is_held)
        index++;
    return index;
}

static bool has_free_buffer(const void *wayland)
{
    return first_free_buffer(wayland) < BUFFER_COUNT;
}

static bool wants_frame(const void *wayland)
{
    return !((const struct wayland_presenter *)wayland)->frame;
}

/* The spare byte of XRGB8888 is filled in, since Weston's screenshots take it for alpha. */
static void copy_frame(const struct presenter *presenter, const struct window_frame *frame, struct buffer *buffer)
{
    uint32_t alpha = presenter->is_opaque ? 0xff000000 : 0;
    VkExtent2D extent = presenter->extent;

    for (size_t y = 0; y < extent.height; y++) {
        const uint32_t *from = (const uint32_t *)(frame->bytes + y * frame->row_bytes);
        uint32_t *to = buffer->pixels + y * extent.width;

        for (size_t x = 0; x < extent.width; x++)
            to[x] = from[x] | alpha;
    }
}

static void commit(struct wayland_presenter *wayland, struct buffer *buffer)
{
    const struct wayland_symbols *wl = wayland->link.wl;
    bool is_recent = wl->proxy_get_version(wayland->surface) >= WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION;

    buffer->is_held = true;
    WAYLAND_SEND(wl, wayland->surface, WL_SURFACE_ATTACH, 0, buffer->proxy, 0, 0);
    WAYLAND_SEND(wl, wayland->surface, is_recent ? WL_SURFACE_DAMAGE_BUFFER : WL_SURFACE_DAMAGE, 0, 0, 0, INT32_MAX,
                 INT32_MAX);
    if (wayland->base.is_paced && !wayland->frame)
        wayland_await(&wayland->link, WAYLAND_MAKE(wl, wayland->surface, WL_SURFACE_FRAME, callback), &wayland->frame);
    WAYLAND_SEND(wl, wayland->surface, WL_SURFACE_COMMIT, 0);
}

/* A window has the size of its last frame, so no swapchain is ever out of date. */
static VkResult show(struct presenter *presenter, struct window_frame *frame)
{
    struct wayland_presenter *wayland = wayland_presenter(presenter);

    if (!wayland_wait(&wayland->link, SILENCE_TIMEOUT_MS, has_free_buffer, wayland) || !has_free_buffer(wayland))
        return VK_ERROR_SURFACE_LOST_KHR;

    struct buffer *buffer = &wayland->buffers[first_free_buffer(wayland)];

    copy_frame(presenter, frame, buffer);
    if (!wayland_wait(&wayland->link, FRAME_TIMEOUT_MS, wants_frame, wayland))
        return VK_ERROR_SURFACE_LOST_KHR;
    commit(wayland, buffer);
    return wayland_wait(&wayland->link, 0, wants_frame, wayland) ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

static const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM};

static const struct window_system wayland_system = {
    .name = "Wayland",
    .formats = formats,
    .format_count = ARRAY_LENGTH(formats),
    .presenter_bytes = sizeof(struct wayland_presenter),
    /* VK_KHR_wayland_surface promises that what the application sends after a presentation follows its commit. */
    .shows_within_call = true,
    .describe = describe,
    .open = open_presenter,
    .close = close_presenter,
    .show = show,
};

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateWaylandSurfaceKHR(VkInstance instance,
                                                              const VkWaylandSurfaceCreateInfoKHR *info,
                                                              const VkAllocationCallbacks *callbacks,
                                                              VkSurfaceKHR *surface)
{
    struct window window = {&wayland_system, info->display, (uintptr_t)info->surface};

    return surface_create(instance, callbacks, window, surface);
}

VKAPI_ATTR VkBool32 VKAPI_CALL scoria_GetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice physical,
                                                                                     uint32_t family,
                                                                                     struct wl_display *display)
{
    return wayland_load() != NULL;
}
