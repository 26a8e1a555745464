/* Loads the X11 libraries. They stay loaded: the application's connections point into them. */
#include "x11_libraries.h"

#include <dlfcn.h>
#include <pthread.h>

#include "scoria/base/log.h"

static struct xcb_symbols symbols;
static bool has_xcb;
static __typeof__(XGetXCBConnection) *get_xcb_connection;

static void *open_library(const char *name, enum log_level level, const char *consequence)
{
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);

    if (!library)
        log_message(level, "%s: %s", consequence, dlerror());
    return library;
}

static void load_xcb(void)
{
    void *library = open_library("libxcb.so.1", LOG_ERROR, "cannot present to X11");

#define FIND(name) &&(symbols.name = dlsym(library, "xcb_" #name))
    has_xcb = library XCB_SYMBOLS(FIND);
    library = open_library("libxcb-shm.so.0", LOG_INFO, "X11 frames go through the socket");
    symbols.has_shm = library XCB_SHM_SYMBOLS(FIND);
#undef FIND
}

static void load_xlib(void)
{
    void *library = open_library("libX11-xcb.so.1", LOG_ERROR, "cannot present to an Xlib window");

    get_xcb_connection = library ? dlsym(library, "XGetXCBConnection") : NULL;
}

const struct xcb_symbols *x11_load_xcb(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_xcb);
    return has_xcb ? &symbols : NULL;
}

xcb_connection_t *x11_connection_of(Display *display)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_xlib);
    return get_xcb_connection ? get_xcb_connection(display) : NULL;
}
