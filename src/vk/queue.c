/* Chooses the thread that runs each batch, and lets the host wait for the results.
 *
 * Waking a thread costs more than a small batch, so an idle queue runs one on the thread that submits it. All else goes
 * to the queue's own thread, which keeps the application's free to time out or to signal. */
#include "queue.h"

#include <stdlib.h>

#include "command_buffer.h"
#include "deadline.h"

/* About a millisecond. */
#define MAX_INLINE_WORK (1U << 18)

VkResult queue_create(struct device *device, struct queue **result)
{
    struct queue *queue = host_alloc(device->callbacks, sizeof(*queue), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);

    if (!queue)
        return device_out_of_memory(device, "the queue");
    *queue = (struct queue){
        .device = device,
        .engine = engine_create(device->kernel_cache, &device->lost),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .progress = PTHREAD_COND_INITIALIZER,
        .runnable = PTHREAD_COND_INITIALIZER,
    };
    if (!queue->engine) {
        host_free(device->callbacks, queue);
        return device_out_of_memory(device, "the queue's engine");
    }
    dispatchable_object_init(&queue->base, VK_OBJECT_TYPE_QUEUE);
    watchdog_init(&queue->watchdog, device);
    *result = queue;
    return VK_SUCCESS;
}

void queue_destroy(struct queue *queue)
{
    if (!queue)
        return;

    pthread_mutex_lock(&queue->lock);
    queue->closing = true;
    if (queue->head)
        atomic_store(&queue->device->lost, 1);
    pthread_cond_signal(&queue->runnable);
    pthread_mutex_unlock(&queue->lock);
    if (queue->has_thread)
        pthread_join(queue->thread, NULL);

    for (struct queue_batch *batch = queue->head, *next; batch; batch = next) {
        next = batch->next;
        free(batch);
    }
    watchdog_finish(&queue->watchdog);
    engine_destroy(queue->engine);
    pthread_cond_destroy(&queue->runnable);
    pthread_cond_destroy(&queue->progress);
    pthread_mutex_destroy(&queue->lock);
    object_finish(&queue->base.object);
    host_free(queue->device->callbacks, queue);
}

/* From malloc, since the queue's thread frees it and may not call the application's allocator. */
struct queue_batch *queue_batch_create(size_t step_count)
{
    struct queue_batch *batch = malloc(sizeof(*batch) + step_count * sizeof(*batch->room));

    if (batch)
        *batch = (struct queue_batch){.first = batch->room, .end = batch->room};
    return batch;
}

/* A lost device holds nothing back, so that every wait of the host ends. */
static bool is_ready(const struct queue *queue, const struct queue_step *step)
{
    return step->kind != QUEUE_WAIT || queue_point_reached(step->point) || device_is_lost(queue->device);
}

/* Takes a callback, or all the command buffers in a row. Returns the step after them. */
static struct queue_step *execute(struct queue *queue, struct queue_step *step, const struct queue_step *end)
{
    struct device *device = queue->device;

    if (step->kind == QUEUE_CALLBACK) {
        step->callback.function(step->callback.context);
        return step + 1;
    }
    watchdog_arm(&queue->watchdog);
    for (; step < end && step->kind == QUEUE_COMMANDS; step++) {
        if (!device_is_lost(device) && engine_execute(queue->engine, step->commands) != VK_SUCCESS)
            device_lose(device, "a command buffer could not be run to its end.");
    }
    watchdog_disarm(&queue->watchdog);
    return step;
}

static void raise_counter(struct queue *queue, struct queue_point point)
{
    if (!queue_point_reached(point))
        atomic_store_explicit(point.counter, point.value, memory_order_release);
    pthread_cond_broadcast(&queue->progress);
}

static bool can_run(const struct queue *queue)
{
    return queue->head && !queue->running && is_ready(queue, queue->head->first);
}

/* Takes the next step of the first batch. The lock is held, but not while commands or a callback run. */
static void run_head(struct queue *queue)
{
    struct queue_batch *batch = queue->head;
    struct queue_step *step = batch->first, *next = step + 1;

    if (step->kind == QUEUE_SIGNAL) {
        raise_counter(queue, step->point);
    } else if (step->kind != QUEUE_WAIT) {
        queue->running = true;
        pthread_mutex_unlock(&queue->lock);
        next = execute(queue, step, batch->end);
        pthread_mutex_lock(&queue->lock);
        queue->running = false;
        pthread_cond_broadcast(&queue->progress);
    }
    batch->first = next;
    if (next == batch->end) {
        queue->head = batch->next;
        pthread_cond_broadcast(&queue->progress);
        free(batch);
    }
}

static void *serve(void *argument)
{
    struct queue *queue = argument;

    pthread_mutex_lock(&queue->lock);
    while (queue->head || !queue->closing) {
        if (can_run(queue))
            run_head(queue);
        else
            pthread_cond_wait(&queue->runnable, &queue->lock);
    }
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

/* Gets what can run to the queue's thread, and releases the lock. If no thread is to be had, this one does the work. */
static void dispatch_and_unlock(struct queue *queue)
{
    if (can_run(queue) && !queue->has_thread)
        queue->has_thread = thread_start(&queue->thread, "scoria-queue", serve, queue);
    while (!queue->has_thread && can_run(queue))
        run_head(queue);

    bool wake = can_run(queue);

    pthread_mutex_unlock(&queue->lock);
    if (wake)
        pthread_cond_signal(&queue->runnable);
}

VkResult queue_submit(struct queue *queue, struct queue_batch *batch)
{
    if (batch->first == batch->end) {
        free(batch);
        return device_status(queue->device);
    }
    pthread_mutex_lock(&queue->lock);

    bool runs_inline = !queue->head && !batch->traits && batch->work <= MAX_INLINE_WORK;

    *(queue->head ? &queue->last->next : &queue->head) = batch;
    queue->last = batch;
    while (runs_inline && can_run(queue))
        run_head(queue);
    dispatch_and_unlock(queue);
    return device_status(queue->device);
}

VkResult queue_submit_callback(struct queue *queue, void (*callback)(void *context), void *context)
{
    struct queue_batch *batch = queue_batch_create(1);

    if (!batch)
        return device_out_of_memory(queue->device, "a queue operation");
    *batch->end++ = (struct queue_step){QUEUE_CALLBACK, .callback = {callback, context}};
    return queue_submit(queue, batch);
}

void queue_signal(struct queue *queue, struct queue_point point)
{
    pthread_mutex_lock(&queue->lock);
    raise_counter(queue, point);
    dispatch_and_unlock(queue);
}

VkResult queue_wait(struct queue *queue, uint64_t timeout_ns, bool (*done)(const void *context), const void *context)
{
    bool is_done = done(context);

    if (!is_done && timeout_ns) {
        uint64_t deadline_ns = deadline_after(timeout_ns);
        bool in_time = true;

        pthread_mutex_lock(&queue->lock);
        while (!(is_done = done(context)) && in_time && !device_is_lost(queue->device))
            in_time = deadline_wait(&queue->progress, &queue->lock, deadline_ns);
        pthread_mutex_unlock(&queue->lock);
    }
    /* Work that was stopped may still be using what the application destroys next. */
    if (UNLIKELY(device_is_lost(queue->device)))
        return queue_wait_idle(queue);
    return is_done ? VK_SUCCESS : VK_TIMEOUT;
}

/* A thread that would only sleep runs what the queue's has not yet started. */
VkResult queue_wait_idle(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while (queue->head) {
        if (can_run(queue))
            run_head(queue);
        else
            pthread_cond_wait(&queue->progress, &queue->lock);
    }
    pthread_mutex_unlock(&queue->lock);
    return device_status(queue->device);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueWaitIdle(VkQueue handle)
{
    return queue_wait_idle(queue_from_handle(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_DeviceWaitIdle(VkDevice handle)
{
    return queue_wait_idle(device_from_handle(handle)->queue);
}
