/* A new thread inherits its signal mask and floating-point mode, so both are set around its creation. */
#include "scoria/base/thread.h"

#include <signal.h>
#include <time.h>

#include "scoria/base/cpu.h"

/* LLVM and compiled shaders need more than some hosts' default. */
#define STACK_BYTES ((size_t)8 << 20)

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    sigset_t blocked, saved_signals;

    if (pthread_attr_init(&attributes))
        return false;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);

    /* A fault must still reach the host's handler or sanitizer. */
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGILL);
    pthread_sigmask(SIG_SETMASK, &blocked, &saved_signals);

    uint64_t saved_mode = cpu_float_mode_enter();
    bool started = !pthread_create(thread, &attributes, run, argument);

    cpu_float_mode_leave(saved_mode);
    pthread_sigmask(SIG_SETMASK, &saved_signals, NULL);
    pthread_attr_destroy(&attributes);
    if (started)
        pthread_setname_np(*thread, name);
    return started;
}

uint64_t clock_now_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}
