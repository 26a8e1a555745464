/* The application's threads read the same socket, so reading follows libwayland's steps of prepare, poll and read.
 * Its blocking calls are not used: they would wait for ever on a compositor that has stopped. */
#include "wayland_link.h"

#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>

#include "scoria/base/log.h"
#include "vk/deadline.h"

static struct wayland_symbols symbols;
static bool is_loaded;

/* It stays loaded: the application's connections point into it. */
static void load(void)
{
    void *library = dlopen("libwayland-client.so.0", RTLD_NOW | RTLD_LOCAL);

#define FIND(name) &&(symbols.name = dlsym(library, "wl_" #name))
    is_loaded = library WAYLAND_SYMBOLS(FIND);
#undef FIND
    if (!is_loaded)
        log_message(LOG_ERROR, "presenting to Wayland needs libwayland-client 1.20 or newer: %s", dlerror());
}

const struct wayland_symbols *wayland_load(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load);
    return is_loaded ? &symbols : NULL;
}

struct wl_proxy *wayland_wrap(const struct wayland_link *link, void *object)
{
    struct wl_proxy *wrapper = link->wl->proxy_create_wrapper(object);

    if (wrapper)
        link->wl->proxy_set_queue(wrapper, link->queue);
    return wrapper;
}

static void on_done(void *pending, struct wl_callback *callback, uint32_t data)
{
    *(struct wl_proxy **)pending = NULL;
    symbols.proxy_destroy((struct wl_proxy *)callback);
}

void wayland_await(const struct wayland_link *link, struct wl_proxy *callback, struct wl_proxy **pending)
{
    static const struct wl_callback_listener listener = {on_done};

    *pending = callback;
    if (callback)
        link->wl->proxy_add_listener(callback, (void (**)(void))(&listener), pending);
}

static void exchange(const struct wayland_link *link, int timeout_ms)
{
    const struct wayland_symbols *wl = link->wl;

    /* It refuses while events are in the queue. */
    if (wl->display_prepare_read_queue(link->display, link->queue) == 0) {
        bool is_full = wl->display_flush(link->display) < 0 && errno == EAGAIN;
        struct pollfd socket = {wl->display_get_fd(link->display), POLLIN | (is_full ? POLLOUT : 0)};

        if (poll(&socket, 1, timeout_ms) > 0 && (socket.revents & ~POLLOUT))
            wl->display_read_events(link->display);
        else
            wl->display_cancel_read(link->display);
    }
    wl->display_dispatch_queue_pending(link->display, link->queue);
}

bool wayland_wait(const struct wayland_link *link, uint32_t timeout_ms, bool (*done)(const void *context),
                  const void *context)
{
    uint64_t deadline_ns = deadline_after(timeout_ms * NS_PER_MS);

    link->wl->display_flush(link->display);
    for (int left_ms = 0; !link->wl->display_get_error(link->display);) {
        exchange(link, left_ms);

        uint64_t now_ns = clock_now_ns();

        if (now_ns >= deadline_ns || done(context))
            break;
        left_ms = (int)divide_up(deadline_ns - now_ns, NS_PER_MS);
    }
    return !link->wl->display_get_error(link->display);
}
