/* The device's one queue. It takes its steps strictly in order, so a binary semaphore has always been signalled by the
 * time a submission waits for it, and only fences and timeline semaphores have any state. */
#pragma once

#include <pthread.h>

#include "device.h"
#include "scoria/engine/engine.h"
#include "watchdog.h"

/* A counter that has reached a value. A fence is a counter that is 1 when signalled. */
struct queue_point {
    _Atomic uint64_t *counter;
    uint64_t value;
};

enum queue_step_kind {
    QUEUE_WAIT,
    QUEUE_SIGNAL,
    QUEUE_COMMANDS,
    QUEUE_CALLBACK,
};

struct queue_step {
    enum queue_step_kind kind;
    union {
        struct queue_point point;
        const struct engine_command *commands;
        struct {
            void (*function)(void *context);
            void *context;
        } callback;
    };
};

/* All that one call has submitted. */
struct queue_batch {
    struct queue_batch *next;
    struct queue_step *first, *end; /* the steps that are still to do */
    /* As in struct command_buffer. */
    uint32_t traits;
    uint64_t work;
    struct queue_step room[];
};

struct queue {
    struct dispatchable_object base;
    struct device *device;
    struct engine *engine;
    struct watchdog watchdog;

    pthread_mutex_t lock;            /* of what follows, and of every rise of a counter */
    pthread_cond_t progress;         /* a counter rose, a batch ended or the device was lost */
    pthread_cond_t runnable;         /* the thread may have something to do */
    struct queue_batch *head, *last; /* a batch stays here while it runs */
    pthread_t thread;
    bool has_thread, running, closing;
};

DEFINE_HANDLE_CASTS(queue, VkQueue)

VkResult queue_create(struct device *device, struct queue **result);

/* Abandons work that is still pending. Accepts NULL. */
void queue_destroy(struct queue *queue);

/* An empty batch with room for that many steps. NULL when memory runs out. */
struct queue_batch *queue_batch_create(size_t step_count);

/* Takes the batch over. */
VkResult queue_submit(struct queue *queue, struct queue_batch *batch);

/* Calls `callback` after all that has been submitted, which includes the signals of any binary semaphores: at once on
 * this thread if the queue is idle, else on the queue's. It is called, even on a lost device, unless the result is
 * VK_ERROR_OUT_OF_HOST_MEMORY. Access to the queue is externally synchronized, as for a submission. */
VkResult queue_submit_callback(struct queue *queue, void (*callback)(void *context), void *context);

/* Raises a counter from the host, on any thread. */
void queue_signal(struct queue *queue, struct queue_point point);

/* Signals a fence, if there is one, from the host. A binary semaphore needs nothing done. */
void queue_signal_fence(struct queue *queue, VkFence fence);

/* Waits until `done`, which is asked again after each progress. VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. */
VkResult queue_wait(struct queue *queue, uint64_t timeout_ns, bool (*done)(const void *context), const void *context);

/* Returns when no batch is left, even on a lost device. Safe on any thread. */
VkResult queue_wait_idle(struct queue *queue);

static inline bool queue_point_reached(struct queue_point point)
{
    return atomic_load_explicit(point.counter, memory_order_acquire) >= point.value;
}
