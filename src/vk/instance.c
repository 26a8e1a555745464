/* The instance. Every Vulkan program on the machine creates one, so it is a single allocation and starts nothing. */
#include "instance.h"

#include <stdio.h>

#include "registry.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumerateInstanceVersion(uint32_t *version)
{
    *version = PHYSICAL_DEVICE_API_VERSION;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumerateInstanceLayerProperties(uint32_t *count, VkLayerProperties *layers)
{
    *count = 0;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumerateInstanceExtensionProperties(const char *layer, uint32_t *count,
                                                                           VkExtensionProperties *extensions)
{
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : registry_list_extensions(true, count, extensions);
}

static VkResult refuse_extension(const VkInstanceCreateInfo *info, const char *name)
{
    char text[LOG_MESSAGE_BYTES];

    (void)snprintf(text, sizeof(text), "the instance extension %s is not supported.", name);
    log_print(LOG_ERROR, text);
    messenger_chain_tell(info->pNext, LOG_ERROR, text);
    return VK_ERROR_EXTENSION_NOT_PRESENT;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateInstance(const VkInstanceCreateInfo *info,
                                                     const VkAllocationCallbacks *callbacks, VkInstance *handle)
{
    struct instance *instance = host_calloc(callbacks, sizeof(*instance), VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);

    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const char *missing = registry_enable_extensions(true, info->enabledExtensionCount, info->ppEnabledExtensionNames,
                                                     instance->extensions);

    if (missing) {
        host_free(callbacks, instance);
        return refuse_extension(info, missing);
    }
    dispatchable_object_init(&instance->base, VK_OBJECT_TYPE_INSTANCE);
    if (callbacks) {
        instance->own_callbacks = *callbacks;
        instance->callbacks = &instance->own_callbacks;
    }
    instance->api_version = MAX(info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0, VK_API_VERSION_1_0);
    messenger_list_init(&instance->messengers);
    dispatchable_object_init(&instance->physical.base, VK_OBJECT_TYPE_PHYSICAL_DEVICE);
    instance->physical.instance = instance;
    *handle = instance_to_handle(instance);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyInstance(VkInstance handle, const VkAllocationCallbacks *callbacks)
{
    struct instance *instance = instance_from_handle(handle);

    if (!instance)
        return;
    messenger_list_finish(&instance->messengers);
    host_free(instance_callbacks(instance, callbacks), instance);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumeratePhysicalDevices(VkInstance instance, uint32_t *count,
                                                               VkPhysicalDevice *handles)
{
    VkPhysicalDevice only = physical_device_to_handle(&instance_from_handle(instance)->physical);

    return enumerate(&only, 1, sizeof(VkPhysicalDevice), count, handles);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t *count,
                                                                    VkPhysicalDeviceGroupProperties *groups)
{
    if (groups && *count == 0)
        return VK_INCOMPLETE;
    *count = 1;
    if (groups) {
        *groups = (VkPhysicalDeviceGroupProperties){
            .sType = groups->sType,
            .pNext = groups->pNext,
            .physicalDeviceCount = 1,
            .physicalDevices = {physical_device_to_handle(&instance_from_handle(instance)->physical)},
        };
    }
    return VK_SUCCESS;
}

/* An instance offers the core commands, those of its enabled extensions, and those of every device extension. */
static bool offers(const struct instance *instance, const struct registry_command *command)
{
    for (uint32_t i = 0; i < command->extension_count; i++) {
        if (!registry_extensions[command->extensions[i]].is_instance)
            return true;
    }
    return registry_command_is_enabled(command, PHYSICAL_DEVICE_API_VERSION, instance->extensions);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL scoria_GetInstanceProcAddr(VkInstance handle, const char *name)
{
    const struct instance *instance = instance_from_handle(handle);
    const struct registry_command *command = registry_find_command(name);

    if (!command)
        return NULL;
    if (command->level == REGISTRY_GLOBAL || command->function == (PFN_vkVoidFunction)scoria_GetInstanceProcAddr)
        return command->function;
    return instance && offers(instance, command) ? command->function : NULL;
}

PFN_vkVoidFunction instance_physical_device_command(const struct instance *instance, const char *name)
{
    const struct registry_command *command = registry_find_command(name);

    if (!instance || !command || command->level != REGISTRY_PHYSICAL_DEVICE)
        return NULL;
    return offers(instance, command) ? command->function : NULL;
}
