/* Delivers the driver's messages to both kinds of debug callback. A messenger is the create info of either. */
#include "messenger.h"

#include "instance.h"

#define MESSAGE_SOURCE "scoria"

struct messenger {
    struct object base;
    struct messenger *_Atomic next;
    union {
        VkBaseInStructure any;
        VkDebugUtilsMessengerCreateInfoEXT utils;
        VkDebugReportCallbackCreateInfoEXT report;
    } info;
};

static const struct {
    VkDebugUtilsMessageSeverityFlagBitsEXT utils;
    VkDebugReportFlagsEXT report;
} severities[] = {
    [LOG_ERROR] = {VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, VK_DEBUG_REPORT_ERROR_BIT_EXT},
    [LOG_WARNING] = {VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, VK_DEBUG_REPORT_WARNING_BIT_EXT},
    [LOG_INFO] = {VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT, VK_DEBUG_REPORT_INFORMATION_BIT_EXT},
    [LOG_DEBUG] = {VK_DEBUG_UTILS_MESSAGE_SEVERITY_VERBOSE_BIT_EXT, VK_DEBUG_REPORT_DEBUG_BIT_EXT},
};

/* These two pass over a structure that is not of their kind. */
static void call_utils(const VkBaseInStructure *any, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                       VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    const VkDebugUtilsMessengerCreateInfoEXT *info = (const void *)any;

    if (any->sType == VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT && (info->messageSeverity & severity) &&
        (info->messageType & types))
        info->pfnUserCallback(severity, types, data, info->pUserData);
}

static void call_report(const VkBaseInStructure *any, VkDebugReportFlagsEXT flags, VkDebugReportObjectTypeEXT type,
                        uint64_t handle, const char *text)
{
    const VkDebugReportCallbackCreateInfoEXT *info = (const void *)any;

    if (any->sType == VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT && (info->flags & flags))
        info->pfnCallback(flags, type, handle, 0, 0, MESSAGE_SOURCE, text, info->pUserData);
}

static void tell(const VkBaseInStructure *info, const struct object *object, enum log_level level, const char *text)
{
    VkDebugUtilsObjectNameInfoEXT about = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT};
    const VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = MESSAGE_SOURCE,
        .pMessage = text,
        .objectCount = object != NULL,
        .pObjects = &about,
    };

    if (object) {
        about.objectType = object->type;
        about.objectHandle = object_to_handle(object);
        about.pObjectName = object_name(object);
    }
    call_utils(info, severities[level].utils, VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, &data);

    /* The two enumerations agree on the objects of Vulkan 1.0 only. */
    VkObjectType type = about.objectType <= VK_OBJECT_TYPE_COMMAND_POOL ? about.objectType : VK_OBJECT_TYPE_UNKNOWN;

    call_report(info, severities[level].report, (VkDebugReportObjectTypeEXT)type, about.objectHandle, text);
}

void messenger_chain_tell(const void *chain, enum log_level level, const char *text)
{
    for (const VkBaseInStructure *link = chain; link; link = link->pNext)
        tell(link, NULL, level, text);
}

void messenger_list_tell(struct messenger_list *list, const struct object *object, enum log_level level,
                         const char *text)
{
    pthread_mutex_lock(&list->lock);
    for (const struct messenger *messenger = list->first; messenger; messenger = messenger->next)
        tell(&messenger->info.any, object, level, text);
    pthread_mutex_unlock(&list->lock);
}

static void hear(struct log_listener *listener, enum log_level level, const char *text)
{
    messenger_list_tell(CONTAINER_OF(listener, struct messenger_list, listener), NULL, level, text);
}

void messenger_list_init(struct messenger_list *list)
{
    *list = (struct messenger_list){.listener.hear = hear, .lock = PTHREAD_MUTEX_INITIALIZER};
    log_add_listener(&list->listener);
}

void messenger_list_finish(struct messenger_list *list)
{
    log_remove_listener(&list->listener);
    pthread_mutex_destroy(&list->lock);
}

static struct messenger *messenger_create(struct instance *instance, const VkAllocationCallbacks *callbacks,
                                          VkObjectType type, const void *info, size_t info_bytes)
{
    struct messenger_list *list = &instance->messengers;
    struct messenger *messenger =
        host_calloc(instance_callbacks(instance, callbacks), sizeof(*messenger), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!messenger)
        return NULL;
    object_init(&messenger->base, type);
    memcpy(&messenger->info, info, info_bytes);
    pthread_mutex_lock(&list->lock);
    messenger->next = list->first;
    list->first = messenger;
    pthread_mutex_unlock(&list->lock);
    return messenger;
}

static void messenger_destroy(struct instance *instance, const VkAllocationCallbacks *callbacks,
                              struct messenger *messenger)
{
    struct messenger_list *list = &instance->messengers;

    pthread_mutex_lock(&list->lock);
    for (struct messenger *_Atomic *link = &list->first; *link; link = &(*link)->next) {
        if (*link == messenger) {
            *link = messenger->next;
            break;
        }
    }
    pthread_mutex_unlock(&list->lock);
    host_free(instance_callbacks(instance, callbacks), messenger);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateDebugUtilsMessengerEXT(VkInstance instance,
                                                                   const VkDebugUtilsMessengerCreateInfoEXT *info,
                                                                   const VkAllocationCallbacks *callbacks,
                                                                   VkDebugUtilsMessengerEXT *handle)
{
    struct messenger *messenger = messenger_create(instance_from_handle(instance), callbacks,
                                                   VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT, info, sizeof(*info));

    *handle = (VkDebugUtilsMessengerEXT)(uintptr_t)messenger;
    return messenger ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT handle,
                                                                const VkAllocationCallbacks *callbacks)
{
    messenger_destroy(instance_from_handle(instance), callbacks, (struct messenger *)(uintptr_t)handle);
}

VKAPI_ATTR void VKAPI_CALL scoria_SubmitDebugUtilsMessageEXT(VkInstance instance,
                                                             VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                             VkDebugUtilsMessageTypeFlagsEXT types,
                                                             const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    struct messenger_list *list = &instance_from_handle(instance)->messengers;

    pthread_mutex_lock(&list->lock);
    for (const struct messenger *messenger = list->first; messenger; messenger = messenger->next)
        call_utils(&messenger->info.any, severity, types, data);
    pthread_mutex_unlock(&list->lock);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateDebugReportCallbackEXT(VkInstance instance,
                                                                   const VkDebugReportCallbackCreateInfoEXT *info,
                                                                   const VkAllocationCallbacks *callbacks,
                                                                   VkDebugReportCallbackEXT *handle)
{
    struct messenger *messenger = messenger_create(instance_from_handle(instance), callbacks,
                                                   VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT, info, sizeof(*info));

    *handle = (VkDebugReportCallbackEXT)(uintptr_t)messenger;
    return messenger ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDebugReportCallbackEXT(VkInstance instance, VkDebugReportCallbackEXT handle,
                                                                const VkAllocationCallbacks *callbacks)
{
    messenger_destroy(instance_from_handle(instance), callbacks, (struct messenger *)(uintptr_t)handle);
}

/* The loader passes the application's message to every driver, and then calls the callbacks itself. */
VKAPI_ATTR void VKAPI_CALL scoria_DebugReportMessageEXT(VkInstance instance, VkDebugReportFlagsEXT flags,
                                                        VkDebugReportObjectTypeEXT type, uint64_t handle,
                                                        size_t location, int32_t code, const char *source,
                                                        const char *text)
{
}
