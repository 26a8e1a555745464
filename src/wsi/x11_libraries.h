/* The X11 libraries, loaded when a surface first needs them, so that the driver loads on a machine without them. */
#pragma once

#include <X11/Xlib-xcb.h>
#include <stdbool.h>
#include <xcb/shm.h>
#include <xcb/xcb.h>
#include <xcb/xcbext.h>

/* clang-format off */
#define XCB_SYMBOLS(X) \
    X(create_gc_checked) \
    X(depth_next) \
    X(depth_visuals) \
    X(discard_reply) \
    X(flush) \
    X(free_gc_checked) \
    X(generate_id) \
    X(get_extension_data) \
    X(get_file_descriptor) \
    X(get_geometry) \
    X(get_maximum_request_length) \
    X(get_setup) \
    X(get_window_attributes) \
    X(poll_for_reply) \
    X(put_image_checked) \
    X(request_check) \
    X(screen_allowed_depths_iterator) \
    X(screen_next) \
    X(set_clip_rectangles_checked) \
    X(setup_pixmap_formats) \
    X(setup_roots_iterator) \
    X(wait_for_reply)

#define XCB_SHM_SYMBOLS(X) \
    X(shm_attach_fd_checked) \
    X(shm_detach_checked) \
    X(shm_id) \
    X(shm_put_image_checked) \
    X(shm_query_version)
/* clang-format on */

/* Each field is the address of the symbol that has xcb_ before its name. */
struct xcb_symbols {
#define FIELD(name) __typeof__(xcb_##name) *name;
    XCB_SYMBOLS(FIELD)
    XCB_SHM_SYMBOLS(FIELD)
#undef FIELD
    bool has_shm;
};

/* These report a missing library and return NULL. */
const struct xcb_symbols *x11_load_xcb(void);
xcb_connection_t *x11_connection_of(Display *display);
