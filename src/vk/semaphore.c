/* Semaphores, as the host sees them. */
#include "semaphore.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                                                      const VkAllocationCallbacks *callbacks, VkSemaphore *handle)
{
    const VkSemaphoreTypeCreateInfo *type = CHAIN_FIND(info->pNext, SEMAPHORE_TYPE_CREATE_INFO);
    struct semaphore *semaphore =
        object_create(device_from_handle(device), callbacks, sizeof(*semaphore), VK_OBJECT_TYPE_SEMAPHORE);

    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    semaphore->is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    atomic_init(&semaphore->counter, type ? type->initialValue : 0);
    *handle = semaphore_to_handle(semaphore);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroySemaphore(VkDevice device, VkSemaphore handle,
                                                   const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, semaphore_from_handle(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetSemaphoreCounterValue(VkDevice device_handle, VkSemaphore handle,
                                                               uint64_t *value)
{
    struct device *device = device_from_handle(device_handle);

    *value = atomic_load_explicit(&semaphore_from_handle(handle)->counter, memory_order_acquire);
    return device_is_lost(device) ? queue_wait_idle(device->queue) : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    queue_signal(device_from_handle(device)->queue, semaphore_at(semaphore_from_handle(info->semaphore), info->value));
    return VK_SUCCESS;
}

static bool enough_reached(const void *context)
{
    const VkSemaphoreWaitInfo *info = context;
    uint32_t reached = 0;

    for (uint32_t i = 0; i < info->semaphoreCount; i++)
        reached += queue_point_reached(semaphore_at(semaphore_from_handle(info->pSemaphores[i]), info->pValues[i]));
    return reached == info->semaphoreCount || (reached && (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info,
                                                     uint64_t timeout_ns)
{
    return queue_wait(device_from_handle(device)->queue, timeout_ns, enough_reached, info);
}
