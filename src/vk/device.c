/* The logical device. Creating one starts no thread and loads no compiler: each comes at first need. */
#include "device.h"

#include <stdarg.h>
#include <stdio.h>

#include "instance.h"
#include "queue.h"
#include "registry.h"
#include "scoria/base/trace.h"
#include "scoria/base/workers.h"
#include "scoria/pool/report.h"

bool device_has_messengers(const struct device *device)
{
    return atomic_load(&device->instance->messengers.first) != NULL;
}

void device_tell_messengers(struct device *device, const struct object *object, enum log_level level, const char *text)
{
    messenger_list_tell(&device->instance->messengers, object, level, text);
}

__attribute__((format(printf, 4, 0))) static void report(struct device *device, const struct object *object,
                                                         enum log_level level, const char *format, va_list arguments)
{
    char text[LOG_MESSAGE_BYTES];

    (void)vsnprintf(text, sizeof(text), format, arguments);
    log_print(level, text);
    device_tell_messengers(device, object, level, text);
}

void device_log(struct device *device, const struct object *object, enum log_level level, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    report(device, object, level, format, arguments);
    va_end(arguments);
}

VkResult device_error(struct device *device, const struct object *object, VkResult result, const char *format, ...)
{
    bool out_of_memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
    va_list arguments;

    va_start(arguments, format);
    report(device, object, out_of_memory ? LOG_INFO : LOG_ERROR, format, arguments);
    va_end(arguments);
    return result;
}

VkResult device_out_of_memory(struct device *device, const char *what)
{
    return device_error(device, NULL, VK_ERROR_OUT_OF_HOST_MEMORY, "out of host memory for %s.", what);
}

VkResult device_lose(struct device *device, const char *format, ...)
{
    va_list arguments;

    if (atomic_exchange(&device->lost, 1))
        return VK_ERROR_DEVICE_LOST;
    va_start(arguments, format);
    report(device, &device->base.object, LOG_ERROR, format, arguments);
    va_end(arguments);
    return VK_ERROR_DEVICE_LOST;
}

static VkResult enable_capabilities(struct device *device, const VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceFeatures2 chain = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                       .pNext = (void *)info->pNext};
    const char *missing;

    memcpy(device->extensions, device->instance->extensions, sizeof(device->extensions));
    missing = registry_enable_extensions(false, info->enabledExtensionCount, info->ppEnabledExtensionNames,
                                         device->extensions);
    if (missing)
        return device_error(device, NULL, VK_ERROR_EXTENSION_NOT_PRESENT, "the device extension %s is not supported.",
                            missing);
    if (info->pEnabledFeatures)
        chain.features = *info->pEnabledFeatures;
    missing = registry_find_missing_feature(&physical_device_features, &chain);
    if (missing)
        return device_error(device, NULL, VK_ERROR_FEATURE_NOT_PRESENT, "the feature %s is not supported.", missing);
    return VK_SUCCESS;
}

static VkResult create_parts(struct device *device)
{
    trace_start();
    device->tier = tier_create(settings()->jit, cpu_isa());
    if (device->tier)
        device->kernel_cache = kernel_cache_create(device->tier);
    if (!device->kernel_cache)
        return device_out_of_memory(device, "a device");
    return queue_create(device, &device->queue);
}

/* Takes a device with only some of its parts, too. */
static void device_destroy(struct device *device, const VkAllocationCallbacks *callbacks)
{
    if (device->queue)
        queue_destroy(device->queue);
    if (device->kernel_cache)
        kernel_cache_destroy(device->kernel_cache);
    if (device->tier)
        tier_destroy(device->tier);
    workers_release();
    pool_report_write();
    object_finish(&device->base.object);
    host_free(device_callbacks(device, callbacks), device);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                                   const VkAllocationCallbacks *callbacks, VkDevice *handle)
{
    struct instance *instance = physical_device_from_handle(physical)->instance;
    struct device *device =
        host_calloc(instance_callbacks(instance, callbacks), sizeof(*device), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);

    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    dispatchable_object_init(&device->base, VK_OBJECT_TYPE_DEVICE);
    device->instance = instance;
    device->callbacks = callbacks ? &device->own_callbacks : instance->callbacks;
    if (callbacks)
        device->own_callbacks = *callbacks;
    workers_retain();

    VkResult result = enable_capabilities(device, info);

    if (result == VK_SUCCESS)
        result = create_parts(device);
    if (result != VK_SUCCESS) {
        device_destroy(device, callbacks);
        return result;
    }
    *handle = device_to_handle(device);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *callbacks)
{
    if (handle)
        device_destroy(device_from_handle(handle), callbacks);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL scoria_GetDeviceProcAddr(VkDevice handle, const char *name)
{
    const struct device *device = device_from_handle(handle);
    const struct registry_command *command = registry_find_command(name);

    if (!device || !command || command->level != REGISTRY_DEVICE)
        return NULL;
    return registry_command_is_enabled(command, device->instance->api_version, device->extensions) ? command->function
                                                                                                   : NULL;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *handle)
{
    *handle = queue_to_handle(device_from_handle(device)->queue);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *info, VkQueue *handle)
{
    /* The flags must be those of the queue's creation, and the only flag there is asks for protected memory. */
    *handle = info->flags ? VK_NULL_HANDLE : queue_to_handle(device_from_handle(device)->queue);
}
