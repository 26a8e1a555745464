/* The three functions that the Vulkan loader looks for in a driver. */
#include "vk/instance.h"

#define EXPORTED __attribute__((visibility("default")))

/* A loader below version 5 knows only Vulkan 1.0, and leaves it to drivers to refuse later versions. From version 7 on,
 * it may ask for all of these functions by name. */
#define OLDEST_LOADER_INTERFACE 5U
#define NEWEST_LOADER_INTERFACE 7U

EXPORTED VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version)
{
    if (*version < OLDEST_LOADER_INTERFACE)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    *version = MIN(*version, NEWEST_LOADER_INTERFACE);
    return VK_SUCCESS;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): vk_icd.h misspells the first. */
EXPORTED VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name)
{
    return instance_physical_device_command(instance_from_handle(instance), name);
}

EXPORTED VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance, const char *name)
{
    if (name && strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0)
        return (PFN_vkVoidFunction)vk_icdNegotiateLoaderICDInterfaceVersion;
    if (name && strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)vk_icdGetPhysicalDeviceProcAddr;
    return scoria_GetInstanceProcAddr(instance, name);
}
