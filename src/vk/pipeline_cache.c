/* Pipeline caches. Creating a pipeline compiles nothing, so there is nothing to save: the data is the header alone,
 * and initial data, whatever it holds, is never read. */
#include "device.h"
#include "physical_device.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                                                          const VkAllocationCallbacks *callbacks,
                                                          VkPipelineCache *handle)
{
    struct object *cache =
        object_create(device_from_handle(device), callbacks, sizeof(*cache), VK_OBJECT_TYPE_PIPELINE_CACHE);

    if (!cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *handle = (VkPipelineCache)(uintptr_t)cache;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyPipelineCache(VkDevice device, VkPipelineCache handle,
                                                       const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, (struct object *)(uintptr_t)handle);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPipelineCacheData(VkDevice device, VkPipelineCache handle, size_t *size_bytes,
                                                           void *data)
{
    VkPipelineCacheHeaderVersionOne header = {
        .headerSize = sizeof(header),
        .headerVersion = VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
        .vendorID = physical_device_properties.vendorID,
        .deviceID = physical_device_properties.deviceID,
    };

    if (data && *size_bytes < sizeof(header)) {
        *size_bytes = 0;
        return VK_INCOMPLETE;
    }
    *size_bytes = sizeof(header);
    memcpy(header.pipelineCacheUUID, physical_device_properties.pipelineCacheUUID, VK_UUID_SIZE);
    if (data)
        memcpy(data, &header, sizeof(header));
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_MergePipelineCaches(VkDevice device, VkPipelineCache destination, uint32_t count,
                                                          const VkPipelineCache *sources)
{
    return VK_SUCCESS;
}
