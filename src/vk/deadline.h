/* Waiting on a condition variable until a time of clock_now_ns. */
#pragma once

#include <time.h>

#include "scoria/base/thread.h"

#define NS_PER_MS 1000000ULL
#define NS_PER_SECOND 1000000000ULL
#define DEADLINE_NEVER UINT64_MAX

static inline uint64_t deadline_after(uint64_t timeout_ns)
{
    uint64_t deadline_ns;

    return __builtin_add_overflow(clock_now_ns(), timeout_ns, &deadline_ns) ? DEADLINE_NEVER : deadline_ns;
}

/* Returns false once the deadline has passed. */
static inline bool deadline_wait(pthread_cond_t *condition, pthread_mutex_t *lock, uint64_t deadline_ns)
{
    struct timespec until = {(time_t)(deadline_ns / NS_PER_SECOND), (long)(deadline_ns % NS_PER_SECOND)};

    if (deadline_ns == DEADLINE_NEVER)
        return pthread_cond_wait(condition, lock) == 0;
    return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &until) == 0;
}
