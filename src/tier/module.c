/* Neither the module nor LLVM is ever unloaded: that would free little, and the next device would wait for them again.
 *
 * exit() destroys LLVM's static objects while other threads still run, so it has to wait for the compiles in progress
 * first. Only the exiting thread's own destructors are sure to come before LLVM's, and the main thread gets one. For
 * other threads there is a handler, registered anew whenever LLVM may have added its own, since the newest runs first.
 *
 * LLVM aborts when an allocation fails, so it is called only while the system would give it far more than it needs. */
#include "module.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "scoria/base/library.h"

#define EXIT_POLL_US 500

/* Bytes of address space. glibc reserves 128 MiB to start a heap for a thread, and LLVM's libraries take 200. */
#define HEAP_ROOM_BYTES ((size_t)160 << 20)
#define LIBRARY_ROOM_BYTES ((size_t)256 << 20)
#define STEP_ROOM_BYTES ((size_t)32 << 10)

static const struct jit_module *_Atomic module;
static atomic_bool exiting;
static atomic_uint linking_count, user_count; /* of threads in the dynamic linker, and in LLVM */
static _Atomic pid_t users_process;           /* a forked child inherits the counts, but none of the threads */

static void wait_for_users(void)
{
    exiting = true;
    if (users_process != getpid())
        return;
    library_await(&linking_count);
    while (user_count)
        usleep(EXIT_POLL_US);
}

/* Fails only once exit() has run its handlers, or for lack of memory. */
static void guard_exit(void)
{
    if (atexit(wait_for_users))
        exiting = true;
}

/* Counts this thread in, unless the process is ending. */
static bool enter(atomic_uint *count)
{
    users_process = getpid();
    ++*count;
    if (!exiting)
        return true;
    --*count;
    return false;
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
        watching = !at_thread_exit(on_main_thread_exit, NULL, &watching);
}

static bool has_room(size_t size_bytes, char error[JIT_ERROR_BYTES])
{
    void *room = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (room == MAP_FAILED) {
        (void)snprintf(error, JIT_ERROR_BYTES, "the process may not take the %zu MiB that LLVM might need",
                       size_bytes >> 20);
        return false;
    }
    munmap(room, size_bytes);
    return true;
}

static const struct jit_module *open_module(char error[JIT_ERROR_BYTES])
{
    /* LLVM's own shared libraries give their symbols versions, and so keep apart. A copy that was linked into something
     * else would get calls meant for ours. */
    const char *rival = library_exporting_without_version("LLVMContextCreate");

    if (rival) {
        (void)snprintf(error, JIT_ERROR_BYTES, "%s exports an LLVM of its own", rival);
        return NULL;
    }
    if (!has_room(LIBRARY_ROOM_BYTES + HEAP_ROOM_BYTES, error))
        return NULL;

    const struct jit_module *found = library_load(JIT_MODULE_FILE, JIT_MODULE_SYMBOL, error, JIT_ERROR_BYTES);

    if (found && found->interface != JIT_INTERFACE) {
        (void)snprintf(error, JIT_ERROR_BYTES, JIT_MODULE_FILE " is from another version of scoria");
        return NULL;
    }
    return found;
}

/* Any number of threads may open the module. A lock around that would deadlock with the dynamic linker's. */
bool jit_module_load(char error[JIT_ERROR_BYTES])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    if (module)
        return true;
    guard_exit();
    if (!enter(&linking_count))
        return true;

    const struct jit_module *found = open_module(error);

    guard_exit();
    linking_count--;
    if (found && enter(&user_count)) {
        pthread_once(&once, found->start);
        guard_exit();
        module = found;
        user_count--;
    }
    return found;
}

bool jit_module_is_loaded(void)
{
    return module;
}

enum jit_outcome jit_module_compile(const struct jit_request *request, struct jit_result *result)
{
    static _Atomic uint64_t compile_count;

    if (!has_room(HEAP_ROOM_BYTES + request->program->step_count * STEP_ROOM_BYTES, result->error))
        return JIT_FAILED;
    if (!enter(&user_count))
        return JIT_EXITING;

    bool compiled = module->compile(request, result);
    uint64_t count = ++compile_count;

    /* LLVM makes some objects at first use, ever more rarely. */
    if (!(count & (count - 1)))
        guard_exit();
    user_count--;
    return compiled ? JIT_COMPILED : JIT_FAILED;
}
