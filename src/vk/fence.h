/* A fence is one of the queue's counters: 1 when signalled, else 0. */
#pragma once

#include "queue.h"

struct fence {
    struct object base;
    _Atomic uint64_t counter;
};

DEFINE_HANDLE_CASTS(fence, VkFence)

static inline struct queue_point fence_signalled(struct fence *fence)
{
    return (struct queue_point){&fence->counter, 1};
}
