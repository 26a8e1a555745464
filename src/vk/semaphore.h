/* A timeline semaphore is one of the queue's counters. A binary one has no state: see queue.h. */
#pragma once

#include "queue.h"

struct semaphore {
    struct object base;
    _Atomic uint64_t counter;
    bool is_timeline;
};

DEFINE_HANDLE_CASTS(semaphore, VkSemaphore)

static inline struct queue_point semaphore_at(struct semaphore *semaphore, uint64_t value)
{
    return (struct queue_point){&semaphore->counter, value};
}
