/* Turns both forms of vkQueueSubmit into one batch of steps. Only its allocation can fail, which changes nothing. */
#include "command_buffer.h"
#include "fence.h"
#include "semaphore.h"

static void add_semaphore(struct queue_batch *batch, enum queue_step_kind kind, VkSemaphore handle, uint64_t value)
{
    struct semaphore *semaphore = semaphore_from_handle(handle);

    if (semaphore->is_timeline)
        *batch->end++ = (struct queue_step){kind, .point = semaphore_at(semaphore, value)};
}

static ALWAYS_INLINE void add_commands(struct queue_batch *batch, VkCommandBuffer handle)
{
    const struct command_buffer *cmd = command_buffer_from_handle(handle);

    /* One whose recording failed is not executable, and its last command may be incomplete. */
    if (!cmd->first || cmd->error != VK_SUCCESS)
        return;
    batch->traits |= cmd->traits;
    batch->work += MIN(cmd->work, UINT32_MAX);
    *batch->end++ = (struct queue_step){QUEUE_COMMANDS, .commands = cmd->first};
}

static void add_submit2(struct queue_batch *batch, const VkSubmitInfo2 *info)
{
    const VkSemaphoreSubmitInfo *waits = info->pWaitSemaphoreInfos, *signals = info->pSignalSemaphoreInfos;

    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        add_semaphore(batch, QUEUE_WAIT, waits[i].semaphore, waits[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
        add_commands(batch, info->pCommandBufferInfos[i].commandBuffer);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
        add_semaphore(batch, QUEUE_SIGNAL, signals[i].semaphore, signals[i].value);
}

static void add_submit(struct queue_batch *batch, const VkSubmitInfo *info)
{
    const VkTimelineSemaphoreSubmitInfo *values = CHAIN_FIND(info->pNext, TIMELINE_SEMAPHORE_SUBMIT_INFO);
    /* Semaphores that come without values are binary. */
    uint32_t wait_values = values && values->pWaitSemaphoreValues ? values->waitSemaphoreValueCount : 0;
    uint32_t signal_values = values && values->pSignalSemaphoreValues ? values->signalSemaphoreValueCount : 0;

    for (uint32_t i = 0; i < MIN(info->waitSemaphoreCount, wait_values); i++)
        add_semaphore(batch, QUEUE_WAIT, info->pWaitSemaphores[i], values->pWaitSemaphoreValues[i]);
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        add_commands(batch, info->pCommandBuffers[i]);
    for (uint32_t i = 0; i < MIN(info->signalSemaphoreCount, signal_values); i++)
        add_semaphore(batch, QUEUE_SIGNAL, info->pSignalSemaphores[i], values->pSignalSemaphoreValues[i]);
}

static VkResult submit_with_fence(struct queue *queue, struct queue_batch *batch, VkFence fence)
{
    if (fence)
        *batch->end++ = (struct queue_step){QUEUE_SIGNAL, .point = fence_signalled(fence_from_handle(fence))};
    return queue_submit(queue, batch);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueSubmit2(VkQueue handle, uint32_t count, const VkSubmitInfo2 *infos,
                                                   VkFence fence)
{
    struct queue *queue = queue_from_handle(handle);
    size_t step_count = fence != VK_NULL_HANDLE;

    for (uint32_t i = 0; i < count; i++)
        step_count += (size_t)infos[i].waitSemaphoreInfoCount + infos[i].commandBufferInfoCount +
                      infos[i].signalSemaphoreInfoCount;
    if (!step_count)
        return device_status(queue->device);

    struct queue_batch *batch = queue_batch_create(step_count);

    if (!batch)
        return device_out_of_memory(queue->device, "a submission");
    for (uint32_t i = 0; i < count; i++)
        add_submit2(batch, &infos[i]);
    return submit_with_fence(queue, batch, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueSubmit(VkQueue handle, uint32_t count, const VkSubmitInfo *infos,
                                                  VkFence fence)
{
    struct queue *queue = queue_from_handle(handle);
    size_t step_count = fence != VK_NULL_HANDLE;

    for (uint32_t i = 0; i < count; i++)
        step_count += (size_t)infos[i].waitSemaphoreCount + infos[i].commandBufferCount + infos[i].signalSemaphoreCount;
    if (!step_count)
        return device_status(queue->device);

    struct queue_batch *batch = queue_batch_create(step_count);

    if (!batch)
        return device_out_of_memory(queue->device, "a submission");
    for (uint32_t i = 0; i < count; i++)
        add_submit(batch, &infos[i]);
    return submit_with_fence(queue, batch, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueueBindSparse(VkQueue handle, uint32_t count, const VkBindSparseInfo *infos,
                                                      VkFence fence)
{
    struct queue *queue = queue_from_handle(handle);

    return device_error(queue->device, &queue->base.object, VK_ERROR_UNKNOWN, "sparse binding is not supported.");
}
