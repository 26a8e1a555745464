/* Buffers. A buffer's device address is its host address. */
#include "buffer.h"

#include <inttypes.h>

#include "device.h"
#include "memory.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateBuffer(VkDevice device_handle, const VkBufferCreateInfo *info,
                                                   const VkAllocationCallbacks *callbacks, VkBuffer *handle)
{
    struct device *device = device_from_handle(device_handle);

    if (info->size > BUFFER_MAX_BYTES)
        return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                            "cannot create a buffer of %" PRIu64 " bytes: maxBufferSize is %" PRIu64 ".", info->size,
                            BUFFER_MAX_BYTES);

    struct buffer *buffer = object_create(device, callbacks, sizeof(*buffer), VK_OBJECT_TYPE_BUFFER);

    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size_bytes = info->size;
    *handle = buffer_to_handle(buffer);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyBuffer(VkDevice device, VkBuffer handle,
                                                const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, buffer_from_handle(handle));
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceBufferMemoryRequirements(VkDevice device,
                                                                    const VkDeviceBufferMemoryRequirements *info,
                                                                    VkMemoryRequirements2 *requirements)
{
    memory_write_requirements(info->pCreateInfo->size, requirements);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetBufferMemoryRequirements2(VkDevice device,
                                                               const VkBufferMemoryRequirementsInfo2 *info,
                                                               VkMemoryRequirements2 *requirements)
{
    memory_write_requirements(buffer_from_handle(info->buffer)->size_bytes, requirements);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetBufferMemoryRequirements(VkDevice device, VkBuffer handle,
                                                              VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 answer = {0};

    scoria_GetBufferMemoryRequirements2(device, &(VkBufferMemoryRequirementsInfo2){.buffer = handle}, &answer);
    *requirements = answer.memoryRequirements;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_BindBufferMemory2(VkDevice device, uint32_t count,
                                                        const VkBindBufferMemoryInfo *infos)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        struct buffer *buffer = buffer_from_handle(infos[i].buffer);

        result = memory_bind(device_from_handle(device), &buffer->base, buffer->size_bytes, infos[i].memory,
                             infos[i].memoryOffset, &buffer->bound.bytes);
        if (result == VK_SUCCESS)
            buffer->bound.size_bytes = buffer->size_bytes;
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_BindBufferMemory(VkDevice device, VkBuffer handle, VkDeviceMemory memory,
                                                       VkDeviceSize offset_bytes)
{
    const VkBindBufferMemoryInfo info = {.buffer = handle, .memory = memory, .memoryOffset = offset_bytes};

    return scoria_BindBufferMemory2(device, 1, &info);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL scoria_GetBufferDeviceAddress(VkDevice device,
                                                                    const VkBufferDeviceAddressInfo *info)
{
    return (uintptr_t)buffer_from_handle(info->buffer)->bound.bytes;
}

/* Addresses cannot be captured and replayed, which is what 0 says. */
VKAPI_ATTR uint64_t VKAPI_CALL scoria_GetBufferOpaqueCaptureAddress(VkDevice device,
                                                                    const VkBufferDeviceAddressInfo *info)
{
    return 0;
}
