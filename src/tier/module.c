/* Neither the module nor LLVM is ever unloaded: that would free little, and the next device would wait for them again.
 *
 * exit() destroys LLVM's static objects while other threads still run, so it has to wait for the compiles in progress
 * first. Only the exiting thread's own destructors are sure to come before LLVM's, and the main thread gets one. For
 * other threads there is a handler, registered anew whenever LLVM may have added its own, since the newest runs first.
 */
#include "module.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "scoria/base/library.h"

#define EXIT_POLL_US 500

static const struct jit_module *_Atomic module;
static char load_error[JIT_ERROR_BYTES];
static atomic_bool exiting;
static atomic_uint user_count;
static _Atomic pid_t users_process; /* a forked child inherits the count, but none of the threads */

static void wait_for_users(void)
{
    exiting = true;
    while (user_count && users_process == getpid())
        usleep(EXIT_POLL_US);
}

/* Fails only once exit() has run its handlers, or for lack of memory. */
static void guard_exit(void)
{
    if (atexit(wait_for_users))
        exiting = true;
}

/* glibc's way to run the destructor of a C++ thread_local. It keeps the library that holds `symbol` loaded. */
extern int at_thread_exit(void (*destructor)(void *), void *argument, void *symbol) __asm__("__cxa_thread_atexit_impl")
    __attribute__((weak));

static void on_main_thread_exit(void *unused)
{
    wait_for_users();
}

void jit_module_watch_exit(void)
{
    static atomic_bool watching;

    if (!watching && at_thread_exit && gettid() == getpid())
        watching = !at_thread_exit(on_main_thread_exit, NULL, load_error);
}

static void *open_module(void)
{
    char folder[PATH_MAX], path[PATH_MAX + sizeof("/" JIT_MODULE_FILE)];

    if (!library_folder(folder))
        return NULL;
    (void)snprintf(path, sizeof(path), "%s/" JIT_MODULE_FILE, folder);
    return dlopen(path, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
}

static void load(void)
{
    library_pin();
    guard_exit();

    void *handle = open_module();
    const struct jit_module *found = handle ? dlsym(handle, JIT_MODULE_SYMBOL) : NULL;

    if (!found || found->interface != JIT_INTERFACE) {
        const char *cause = found ? JIT_MODULE_FILE " is from another version of scoria" : dlerror();

        (void)snprintf(load_error, sizeof(load_error), "%s", cause ? cause : "cannot find " JIT_MODULE_FILE);
        return;
    }
    guard_exit();
    if (exiting)
        return;
    found->start();
    guard_exit();
    module = found;
}

bool jit_module_is_loaded(void)
{
    return module;
}

static enum jit_outcome compile(const struct jit_request *request, struct jit_result *result)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Atomic uint64_t compile_count;

    pthread_once(&once, load);
    if (exiting)
        return JIT_EXITING;
    if (!module) {
        memcpy(result->error, load_error, sizeof(load_error));
        return JIT_MISSING;
    }

    bool compiled = module->compile(request, result);
    uint64_t count = ++compile_count;

    /* LLVM makes some objects at first use, ever more rarely. */
    if (!(count & (count - 1)))
        guard_exit();
    return compiled ? JIT_COMPILED : JIT_FAILED;
}

enum jit_outcome jit_module_compile(const struct jit_request *request, struct jit_result *result)
{
    users_process = getpid();
    user_count++;

    enum jit_outcome outcome = exiting ? JIT_EXITING : compile(request, result);

    user_count--;
    return outcome;
}
