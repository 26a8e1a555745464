/* Fences. */
#include "fence.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateFence(VkDevice device, const VkFenceCreateInfo *info,
                                                  const VkAllocationCallbacks *callbacks, VkFence *handle)
{
    struct fence *fence = object_create(device_from_handle(device), callbacks, sizeof(*fence), VK_OBJECT_TYPE_FENCE);

    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    atomic_init(&fence->counter, info->flags & VK_FENCE_CREATE_SIGNALED_BIT ? 1 : 0);
    *handle = fence_to_handle(fence);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyFence(VkDevice device, VkFence handle, const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, fence_from_handle(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_ResetFences(VkDevice device, uint32_t count, const VkFence *handles)
{
    for (uint32_t i = 0; i < count; i++)
        atomic_store_explicit(&fence_from_handle(handles[i])->counter, 0, memory_order_relaxed);
    return VK_SUCCESS;
}

void queue_signal_fence(struct queue *queue, VkFence fence)
{
    if (fence)
        queue_signal(queue, fence_signalled(fence_from_handle(fence)));
}

struct fence_wait {
    const VkFence *handles;
    uint32_t count, needed;
};

static bool enough_signalled(const void *context)
{
    const struct fence_wait *wait = context;
    uint32_t signalled = 0;

    for (uint32_t i = 0; i < wait->count; i++)
        signalled += queue_point_reached(fence_signalled(fence_from_handle(wait->handles[i])));
    return signalled >= wait->needed;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_WaitForFences(VkDevice device, uint32_t count, const VkFence *handles,
                                                    VkBool32 all, uint64_t timeout_ns)
{
    struct fence_wait wait = {handles, count, all ? count : MIN(count, 1)};

    return queue_wait(device_from_handle(device)->queue, timeout_ns, enough_signalled, &wait);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetFenceStatus(VkDevice device, VkFence handle)
{
    VkResult result = scoria_WaitForFences(device, 1, &handle, VK_TRUE, 0);

    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}
