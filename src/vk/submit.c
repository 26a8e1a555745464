/* Turns both forms of vkQueueSubmit into batches. All are built before any is queued, so a failure changes nothing. */
#include "command_buffer.h"
#include "fence.h"
#include "semaphore.h"

/* Makes the batch of one element of an array of submissions, with room for one more signal. */
typedef struct queue_batch *batch_maker(const void *submits, uint32_t index);

static void add_semaphore(struct queue_point *points, uint32_t *count, VkSemaphore handle, uint64_t value)
{
    struct semaphore *semaphore = semaphore_from_handle(handle);

    if (semaphore->is_timeline)
        points[(*count)++] = semaphore_at(semaphore, value);
}

static void add_commands(struct queue_batch *batch, VkCommandBuffer handle)
{
    const struct command_buffer *cmd = command_buffer_from_handle(handle);

    /* One whose recording failed is not executable, and its last command may be incomplete. */
    if (!cmd->first || cmd->error != VK_SUCCESS)
        return;
    batch->lists[batch->list_count++] = cmd->first;
    batch->traits |= cmd->traits;
    batch->work += MIN(cmd->work, UINT32_MAX);
}

static struct queue_batch *batch_from_submit2(const void *submits, uint32_t index)
{
    const VkSubmitInfo2 *info = (const VkSubmitInfo2 *)submits + index;
    const VkSemaphoreSubmitInfo *waits = info->pWaitSemaphoreInfos, *signals = info->pSignalSemaphoreInfos;
    struct queue_batch *batch = queue_batch_create(info->waitSemaphoreInfoCount, info->commandBufferInfoCount,
                                                   info->signalSemaphoreInfoCount + 1);

    if (!batch)
        return NULL;
    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        add_semaphore(batch->waits, &batch->wait_count, waits[i].semaphore, waits[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
        add_commands(batch, info->pCommandBufferInfos[i].commandBuffer);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
        add_semaphore(batch->signals, &batch->signal_count, signals[i].semaphore, signals[i].value);
    return batch;
}

static struct queue_batch *batch_from_submit(const void *submits, uint32_t index)
{
    const VkSubmitInfo *info = (const VkSubmitInfo *)submits + index;
    const VkTimelineSemaphoreSubmitInfo *values = CHAIN_FIND(info->pNext, TIMELINE_SEMAPHORE_SUBMIT_INFO);
    /* Semaphores that come without values are binary. */
    uint32_t wait_values = values && values->pWaitSemaphoreValues ? values->waitSemaphoreValueCount : 0;
    uint32_t signal_values = values && values->pSignalSemaphoreValues ? values->signalSemaphoreValueCount : 0;
    struct queue_batch *batch =
        queue_batch_create(info->waitSemaphoreCount, info->commandBufferCount, info->signalSemaphoreCount + 1);

    if (!batch)
        return NULL;
    for (uint32_t i = 0; i < MIN(info->waitSemaphoreCount, wait_values); i++)
        add_semaphore(batch->waits, &batch->wait_count, info->pWaitSemaphores[i], values->pWaitSemaphoreValues[i]);
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        add_commands(batch, info->pCommandBuffers[i]);
    for (uint32_t i = 0; i < MIN(info->signalSemaphoreCount, signal_values); i++)
        add_semaphore(batch->signals, &batch->signal_count, info->pSignalSemaphores[i],
                      values->pSignalSemaphoreValues[i]);
    return batch;
}

static VkResult submit(struct queue *queue, uint32_t count, const void *submits, batch_maker *make, VkFence fence)
{
    struct queue_batch *first = count ? make(submits, 0) : queue_batch_create(0, 0, 1);
    struct queue_batch *last = first;

    for (uint32_t i = 1; last && i < count; i++) {
        last->next = make(submits, i);
        last = last->next;
    }
    if (!last) {
        queue_batches_destroy(first);
        return device_out_of_memory(queue->device, "a submission");
    }
    if (fence)
        last->signals[last->signal_count++] = fence_signalled(fence_from_handle(fence));
    return queue_submit(queue, first);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *submits,
                                                   VkFence fence)
{
    return submit(queue_from_handle(queue), count, submits, batch_from_submit2, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submits,
                                                  VkFence fence)
{
    return submit(queue_from_handle(queue), count, submits, batch_from_submit, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueBindSparse(VkQueue handle, uint32_t count, const VkBindSparseInfo *infos,
                                                      VkFence fence)
{
    struct queue *queue = queue_from_handle(handle);

    return device_error(queue->device, &queue->base.object, VK_ERROR_UNKNOWN, "sparse binding is not supported.");
}
