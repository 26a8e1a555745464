/* X11 windows, made with xcb or with Xlib.
 *
 * The connection is the application's. Every request is of the checked kind, since an unchecked error would go to the
 * application's event queue, and Xlib's default answer to one is to exit. */
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "vk/deadline.h"
#include "vk/object.h"
#include "window.h"
#include "x11_libraries.h"

#define PIXEL_BYTES 4
#define REQUEST_UNIT_BYTES 4

/* What xcb_generate_id gives when it fails. */
#define NO_ID UINT32_MAX

/* The request's own fields, and the longer length of a big request. */
#define PUT_IMAGE_HEADER_BYTES (sizeof(xcb_put_image_request_t) + REQUEST_UNIT_BYTES)

struct x11_presenter {
    struct presenter base;
    const struct xcb_symbols *xcb;
    xcb_gcontext_t context;
    uint8_t depth_bits;
};

static struct x11_presenter *x11_presenter(struct presenter *presenter)
{
    return CONTAINER_OF(presenter, struct x11_presenter, base);
}

static uint32_t pixel_bytes_at(const struct xcb_symbols *xcb, const xcb_setup_t *setup, uint8_t depth_bits)
{
    const xcb_format_t *formats = xcb->setup_pixmap_formats(setup);

    for (uint32_t i = 0; i < setup->pixmap_formats_len; i++) {
        if (formats[i].depth == depth_bits)
            return formats[i].bits_per_pixel / 8;
    }
    return 0;
}

/* Whether the pixels of a visual are B8G8R8A8 in memory. */
static bool can_present_to(xcb_connection_t *connection, xcb_visualid_t id)
{
    const struct xcb_symbols *xcb = x11_load_xcb();
    const xcb_setup_t *setup = xcb && connection ? xcb->get_setup(connection) : NULL;

    if (!setup || setup->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST)
        return false;
    for (xcb_screen_iterator_t screen = xcb->setup_roots_iterator(setup); screen.rem; xcb->screen_next(&screen)) {
        xcb_depth_iterator_t depth = xcb->screen_allowed_depths_iterator(screen.data);

        for (; depth.rem; xcb->depth_next(&depth)) {
            const xcb_visualtype_t *visuals = xcb->depth_visuals(depth.data);

            for (uint32_t i = 0; i < depth.data->visuals_len; i++) {
                if (visuals[i].visual_id == id)
                    return visuals[i].red_mask == 0xff0000 && visuals[i].green_mask == 0xff00 &&
                           visuals[i].blue_mask == 0xff && pixel_bytes_at(xcb, setup, depth.data->depth) == PIXEL_BYTES;
            }
        }
    }
    return false;
}

/* NULL if the request or the connection has failed. The caller frees it. */
static void *wait_for_reply(const struct xcb_symbols *xcb, const struct window *window, unsigned sequence)
{
    xcb_generic_error_t *error = NULL;
    void *reply = xcb->wait_for_reply(window->connection, sequence, &error);

    free(error);
    return reply;
}

/* Zink asks this for every frame, so the two requests share a round trip. */
static VkResult inspect(const struct window *window, struct window_facts *facts, uint8_t *depth_bits)
{
    const struct xcb_symbols *xcb = x11_load_xcb();

    if (!xcb || !window->connection)
        return VK_ERROR_SURFACE_LOST_KHR;

    unsigned first = xcb->get_geometry(window->connection, window->id).sequence;
    xcb_get_window_attributes_reply_t *attributes =
        wait_for_reply(xcb, window, xcb->get_window_attributes(window->connection, window->id).sequence);
    xcb_get_geometry_reply_t *geometry = wait_for_reply(xcb, window, first);
    VkResult result = attributes && geometry ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;

    if (result == VK_SUCCESS) {
        *depth_bits = geometry->depth;
        *facts = (struct window_facts){
            .extent = {geometry->width, geometry->height},
            .composite_alpha =
                VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
                (geometry->depth == 32 ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR),
            .can_present = attributes->_class == XCB_WINDOW_CLASS_INPUT_OUTPUT &&
                           can_present_to(window->connection, attributes->visual),
        };
    }
    free(attributes);
    free(geometry);
    return result;
}

static VkResult describe(const struct window *window, struct window_facts *facts)
{
    uint8_t depth_bits;

    return inspect(window, facts, &depth_bits);
}

/* Files can be passed from MIT-SHM 1.2 on. Trying to pass one over TCP would end the connection. */
static bool can_share_memory(const struct xcb_symbols *xcb, const struct window *window)
{
    xcb_connection_t *connection = window->connection;
    int domain = AF_UNSPEC;

    getsockopt(xcb->get_file_descriptor(connection), SOL_SOCKET, SO_DOMAIN, &domain, &(socklen_t){sizeof(domain)});
    if (!xcb->has_shm || domain != AF_UNIX)
        return false;

    const xcb_query_extension_reply_t *extension = xcb->get_extension_data(connection, xcb->shm_id);

    if (!extension || !extension->present)
        return false;

    xcb_shm_query_version_reply_t *version = wait_for_reply(xcb, window, xcb->shm_query_version(connection).sequence);
    bool passes_files = version && (version->major_version > 1 || version->minor_version >= 2);

    free(version);
    return passes_files;
}

/* For a request that can fail only when the window is gone, which the next reply tells. */
static void ignore_errors(const struct x11_presenter *x11, xcb_void_cookie_t request)
{
    x11->xcb->discard_reply(x11->base.window.connection, request.sequence);
}

/* Waits for the server. 0 if it had no objection. */
static uint8_t error_code(const struct x11_presenter *x11, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = x11->xcb->request_check(x11->base.window.connection, request);
    uint8_t code = error ? error->error_code : 0;

    free(error);
    return code;
}

static VkResult create_context(struct x11_presenter *x11)
{
    const struct xcb_symbols *xcb = x11->xcb;
    const struct window *window = &x11->base.window;

    x11->context = xcb->generate_id(window->connection);
    if (x11->context == NO_ID)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    uint8_t code = error_code(x11, xcb->create_gc_checked(window->connection, x11->context, window->id,
                                                          XCB_GC_GRAPHICS_EXPOSURES, &(uint32_t){0}));

    if (code)
        return code == XCB_ALLOC ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_SURFACE_LOST_KHR;

    /* Rows go to the server with their padding, which this keeps out of a window that has just grown. */
    xcb_rectangle_t clip = {0, 0, x11->base.extent.width, x11->base.extent.height};

    ignore_errors(x11, xcb->set_clip_rectangles_checked(window->connection, XCB_CLIP_ORDERING_UNSORTED, x11->context, 0,
                                                        0, 1, &clip));
    return VK_SUCCESS;
}

static VkResult open_presenter(struct presenter *presenter)
{
    struct x11_presenter *x11 = x11_presenter(presenter);
    struct window_facts facts;
    VkResult result = inspect(&presenter->window, &facts, &x11->depth_bits);

    if (result != VK_SUCCESS)
        return result;
    if (!facts.can_present)
        return VK_ERROR_INITIALIZATION_FAILED;
    x11->xcb = x11_load_xcb();
    presenter->wants_shared_memory = can_share_memory(x11->xcb, &presenter->window);
    return create_context(x11);
}

static void close_presenter(struct presenter *presenter)
{
    const struct x11_presenter *x11 = x11_presenter(presenter);

    ignore_errors(x11, x11->xcb->free_gc_checked(presenter->window.connection, x11->context));
    x11->xcb->flush(presenter->window.connection);
}

/* xcb closes the file, whatever becomes of the request. The server refuses NO_ID as it does any other wrong one. */
static uintptr_t share_segment(struct presenter *presenter, int fd)
{
    const struct x11_presenter *x11 = x11_presenter(presenter);
    xcb_connection_t *connection = presenter->window.connection;
    xcb_shm_seg_t segment = x11->xcb->generate_id(connection);

    presenter->wants_shared_memory = !error_code(x11, x11->xcb->shm_attach_fd_checked(connection, segment, fd, true));
    return presenter->wants_shared_memory ? segment : 0;
}

static void unshare_segment(struct presenter *presenter, uintptr_t segment)
{
    const struct x11_presenter *x11 = x11_presenter(presenter);

    ignore_errors(x11, x11->xcb->shm_detach_checked(presenter->window.connection, segment));
}

static void put_shared(const struct x11_presenter *x11, const struct window_frame *frame)
{
    const struct window *window = &x11->base.window;
    VkExtent2D extent = x11->base.extent;

    ignore_errors(x11, x11->xcb->shm_put_image_checked(window->connection, window->id, x11->context,
                                                       frame->row_bytes / PIXEL_BYTES, extent.height, 0, 0,
                                                       extent.width, extent.height, 0, 0, x11->depth_bits,
                                                       XCB_IMAGE_FORMAT_Z_PIXMAP, false, frame->shared_id, 0));
}

/* In bands of as many rows as one request holds. */
static void put_copied(const struct x11_presenter *x11, const struct window_frame *frame)
{
    const struct window *window = &x11->base.window;
    uint64_t request_bytes = (uint64_t)x11->xcb->get_maximum_request_length(window->connection) * REQUEST_UNIT_BYTES;
    uint32_t height = x11->base.extent.height;

    /* A broken connection allows no request at all. */
    if (request_bytes < PUT_IMAGE_HEADER_BYTES + frame->row_bytes)
        return;

    uint32_t band_rows = (request_bytes - PUT_IMAGE_HEADER_BYTES) / frame->row_bytes;

    for (uint32_t y = 0; y < height; y += band_rows) {
        uint32_t rows = MIN(band_rows, height - y);

        ignore_errors(x11, x11->xcb->put_image_checked(window->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window->id,
                                                       x11->context, frame->row_bytes / PIXEL_BYTES, rows, 0,
                                                       (int16_t)y, 0, x11->depth_bits, rows * frame->row_bytes,
                                                       frame->bytes + (size_t)y * frame->row_bytes));
    }
}

/* The server takes requests in order, so once it has told the window's size it has read the frame. */
static VkResult show(struct presenter *presenter, struct window_frame *frame)
{
    const struct x11_presenter *x11 = x11_presenter(presenter);

    if (frame->shared_id)
        put_shared(x11, frame);
    else
        put_copied(x11, frame);
    frame->receipt = x11->xcb->get_geometry(presenter->window.connection, presenter->window.id).sequence;
    return x11->xcb->flush(presenter->window.connection) > 0 ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

/* xcb has no wait with a time limit. Another thread may read the reply from the socket, so each poll is short. */
static bool poll_for_reply(const struct xcb_symbols *xcb, const struct window *window, unsigned sequence,
                           uint64_t deadline_ns, void **reply)
{
    struct pollfd socket = {xcb->get_file_descriptor(window->connection), POLLIN};
    xcb_generic_error_t *error = NULL;

    while (!xcb->poll_for_reply(window->connection, sequence, reply, &error)) {
        if (clock_now_ns() >= deadline_ns)
            return false;
        poll(&socket, 1, 1);
    }
    free(error);
    return true;
}

static VkResult take_back(struct presenter *presenter, const struct window_frame *frame, uint64_t deadline_ns)
{
    const struct xcb_symbols *xcb = x11_presenter(presenter)->xcb;
    void *reply;

    if (deadline_ns == DEADLINE_NEVER)
        reply = wait_for_reply(xcb, &presenter->window, frame->receipt);
    else if (!poll_for_reply(xcb, &presenter->window, frame->receipt, deadline_ns, &reply))
        return VK_TIMEOUT;
    if (!reply)
        return VK_ERROR_SURFACE_LOST_KHR;

    const xcb_get_geometry_reply_t *geometry = reply;
    bool fits = geometry->width == presenter->extent.width && geometry->height == presenter->extent.height;

    free(reply);
    return fits ? VK_SUCCESS : VK_ERROR_OUT_OF_DATE_KHR;
}

static const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM};

static const struct window_system x11_system = {
    .name = "X11",
    .formats = formats,
    .format_count = ARRAY_LENGTH(formats),
    .presenter_bytes = sizeof(struct x11_presenter),
    .describe = describe,
    .open = open_presenter,
    .close = close_presenter,
    .share = share_segment,
    .unshare = unshare_segment,
    .show = show,
    .take_back = take_back,
};

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *info,
                                                          const VkAllocationCallbacks *callbacks, VkSurfaceKHR *surface)
{
    return surface_create(instance, callbacks, (struct window){&x11_system, info->connection, info->window}, surface);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *info,
                                                           const VkAllocationCallbacks *callbacks,
                                                           VkSurfaceKHR *surface)
{
    struct window window = {&x11_system, x11_connection_of(info->dpy), info->window};

    return surface_create(instance, callbacks, window, surface);
}

VKAPI_ATTR VkBool32 VKAPI_CALL scoria_GetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice physical,
                                                                                 uint32_t family,
                                                                                 xcb_connection_t *connection,
                                                                                 xcb_visualid_t visual)
{
    return can_present_to(connection, visual);
}

VKAPI_ATTR VkBool32 VKAPI_CALL scoria_GetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice physical,
                                                                                  uint32_t family, Display *display,
                                                                                  VisualID visual)
{
    return can_present_to(x11_connection_of(display), visual);
}
