/* The driver's own queue of events on an application's Wayland connection.
 *
 * libwayland-client is loaded when a surface first needs it, so that the driver loads on a machine without it. That
 * rules out the inline functions of its protocol header, which name its symbols. */
#pragma once

#include <stdbool.h>
#include <wayland-client.h>

/* clang-format off */
#define WAYLAND_SYMBOLS(X) \
    X(buffer_interface) \
    X(callback_interface) \
    X(display_cancel_read) \
    X(display_create_queue) \
    X(display_dispatch_queue_pending) \
    X(display_flush) \
    X(display_get_error) \
    X(display_get_fd) \
    X(display_prepare_read_queue) \
    X(display_read_events) \
    X(event_queue_destroy) \
    X(proxy_add_listener) \
    X(proxy_create_wrapper) \
    X(proxy_destroy) \
    X(proxy_get_version) \
    X(proxy_marshal_flags) \
    X(proxy_set_queue) \
    X(proxy_wrapper_destroy) \
    X(registry_interface) \
    X(shm_interface) \
    X(shm_pool_interface)
/* clang-format on */

/* Each field is the address of the symbol that has wl_ before its name. */
struct wayland_symbols {
#define FIELD(name) __typeof__(wl_##name) *name;
    WAYLAND_SYMBOLS(FIELD)
#undef FIELD
};

/* Reports a missing library and returns NULL. */
const struct wayland_symbols *wayland_load(void);

/* Sends a request and its arguments. */
#define WAYLAND_SEND(wl, proxy, opcode, flags, ...) \
    (wl)->proxy_marshal_flags(proxy, opcode, NULL, (wl)->proxy_get_version(proxy), flags, ##__VA_ARGS__)

/* Sends a request whose first argument is a new object, and gives that, or NULL when memory runs out. */
#define WAYLAND_MAKE(wl, proxy, opcode, interface, ...) \
    (wl)->proxy_marshal_flags(proxy, opcode, (wl)->interface##_interface, (wl)->proxy_get_version(proxy), 0, NULL, \
                              ##__VA_ARGS__)

struct wayland_link {
    const struct wayland_symbols *wl;
    struct wl_display *display;
    struct wl_event_queue *queue;
};

/* A stand-in for one of the application's objects, whose children send their events to our queue. It may be NULL. */
struct wl_proxy *wayland_wrap(const struct wayland_link *link, void *object);

/* Takes over a wl_callback, which may be NULL. When it fires it is destroyed, and `*pending` becomes NULL. */
void wayland_await(const struct wayland_link *link, struct wl_proxy *callback, struct wl_proxy **pending);

/* Sends what is waiting, then handles events until `done` or the end of the time. False if the connection is dead. */
bool wayland_wait(const struct wayland_link *link, uint32_t timeout_ms, bool (*done)(const void *context),
                  const void *context);
