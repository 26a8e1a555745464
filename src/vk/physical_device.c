/* Answers what the physical device has and can do. The facts are in extensions.def, features.def and properties.c. */
#include "physical_device.h"

#include "memory.h"
#include "registry.h"
#include "scoria/base/settings.h"

const struct features physical_device_features = {
#define FEATURE(name) .name = true,
#include "features.def"
#undef FEATURE
};

static const VkQueueFamilyProperties queue_family = {
    .queueFlags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    .queueCount = 1,
    .timestampValidBits = 64,
    .minImageTransferGranularity = {1, 1, 1},
};

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceFeatures2(VkPhysicalDevice handle, VkPhysicalDeviceFeatures2 *out)
{
    registry_write_features(&physical_device_features, out);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceFeatures(VkPhysicalDevice handle, VkPhysicalDeviceFeatures *out)
{
    VkPhysicalDeviceFeatures2 chain = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};

    scoria_GetPhysicalDeviceFeatures2(handle, &chain);
    *out = chain.features;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceProperties2(VkPhysicalDevice handle,
                                                               VkPhysicalDeviceProperties2 *out)
{
    const uint8_t *version = settings()->conformance_version;
    struct properties properties = physical_device_properties;

    properties.conformanceVersion = (VkConformanceVersion){version[0], version[1], version[2], version[3]};
    properties.maxMemoryAllocationSize = memory_heap_bytes();
    properties.minImportedHostPointerAlignment = memory_page_bytes();
    registry_write_properties(&properties, out);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceProperties(VkPhysicalDevice handle, VkPhysicalDeviceProperties *out)
{
    VkPhysicalDeviceProperties2 chain = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};

    scoria_GetPhysicalDeviceProperties2(handle, &chain);
    *out = chain.properties;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice handle, uint32_t *count,
                                                                         VkQueueFamilyProperties *out)
{
    enumerate(&queue_family, 1, sizeof(queue_family), count, out);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice handle, uint32_t *count,
                                                                          VkQueueFamilyProperties2 *out)
{
    scoria_GetPhysicalDeviceQueueFamilyProperties(handle, count, out ? &out->queueFamilyProperties : NULL);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumerateDeviceExtensionProperties(VkPhysicalDevice handle, const char *layer,
                                                                         uint32_t *count, VkExtensionProperties *out)
{
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : registry_list_extensions(false, count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumerateDeviceLayerProperties(VkPhysicalDevice handle, uint32_t *count,
                                                                     VkLayerProperties *out)
{
    *count = 0;
    return VK_SUCCESS;
}

/* Tools are layers, and each adds itself to this answer. */
VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceToolProperties(VkPhysicalDevice handle, uint32_t *count,
                                                                      VkPhysicalDeviceToolProperties *out)
{
    *count = 0;
    return VK_SUCCESS;
}

/* Fences and semaphores live in the process's memory, so no handle type can share them. */
VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalFenceInfo *info, VkExternalFenceProperties *out)
{
    *out = (VkExternalFenceProperties){.sType = out->sType, .pNext = out->pNext};
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalSemaphoreInfo *info, VkExternalSemaphoreProperties *out)
{
    *out = (VkExternalSemaphoreProperties){.sType = out->sType, .pNext = out->pNext};
}
