/* Threads that keep out of the host's way, and the clock that they wait by. */
#pragma once

#include <pthread.h>

#include "scoria/base/macros.h"

/* Starts a named thread that takes none of the process's signals and computes in the driver's floating-point mode. */
bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);

/* CLOCK_MONOTONIC. */
uint64_t clock_now_ns(void);
