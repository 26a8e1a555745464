/* Events. They are set and reset only outside render passes, where all earlier work is complete. */
#include "scoria/engine/event.h"

#include "command_buffer.h"
#include "queue.h"

struct event {
    struct object base;
    _Atomic uint32_t is_set;
};

DEFINE_HANDLE_CASTS(event, VkEvent)

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateEvent(VkDevice device, const VkEventCreateInfo *info,
                                                  const VkAllocationCallbacks *callbacks, VkEvent *handle)
{
    struct event *event = object_create(device_from_handle(device), callbacks, sizeof(*event), VK_OBJECT_TYPE_EVENT);

    if (!event)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *handle = event_to_handle(event);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyEvent(VkDevice device, VkEvent handle, const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, event_from_handle(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetEventStatus(VkDevice device_handle, VkEvent handle)
{
    struct device *device = device_from_handle(device_handle);

    if (device_is_lost(device))
        return queue_wait_idle(device->queue);
    return atomic_load(&event_from_handle(handle)->is_set) ? VK_EVENT_SET : VK_EVENT_RESET;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_SetEvent(VkDevice device, VkEvent handle)
{
    atomic_store(&event_from_handle(handle)->is_set, 1);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_ResetEvent(VkDevice device, VkEvent handle)
{
    atomic_store(&event_from_handle(handle)->is_set, 0);
    return VK_SUCCESS;
}

static void record_store(VkCommandBuffer handle, VkEvent event, uint32_t value)
{
    struct engine_set_event *set = COMMAND_BUFFER_APPEND(command_buffer_from_handle(handle), set_event);

    if (set) {
        set->event = &event_from_handle(event)->is_set;
        set->value = value;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetEvent2(VkCommandBuffer handle, VkEvent event, const VkDependencyInfo *info)
{
    record_store(handle, event, 1);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetEvent(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags stages)
{
    record_store(handle, event, 1);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdResetEvent2(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags2 stages)
{
    record_store(handle, event, 0);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdResetEvent(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags stages)
{
    record_store(handle, event, 0);
}

/* No barrier follows, even in a render pass: what the wait orders came before the event was set, so before the pass. */
static void record_waits(VkCommandBuffer handle, uint32_t count, const VkEvent *events)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    cmd->traits |= COMMAND_BUFFER_MAY_BLOCK;
    for (uint32_t i = 0; i < count; i++) {
        struct engine_wait_event *wait = COMMAND_BUFFER_APPEND(cmd, wait_event);

        if (wait)
            wait->event = &event_from_handle(events[i])->is_set;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdWaitEvents2(VkCommandBuffer handle, uint32_t count, const VkEvent *events,
                                                 const VkDependencyInfo *infos)
{
    record_waits(handle, count, events);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdWaitEvents(VkCommandBuffer handle, uint32_t count, const VkEvent *events,
                                                VkPipelineStageFlags source_stages,
                                                VkPipelineStageFlags destination_stages, uint32_t memory_count,
                                                const VkMemoryBarrier *memory, uint32_t buffer_count,
                                                const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                                                const VkImageMemoryBarrier *images)
{
    record_waits(handle, count, events);
}
