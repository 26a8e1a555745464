/* The instance, which holds the physical device and the debug callbacks. */
#pragma once

#include "messenger.h"
#include "physical_device.h"

struct instance {
    struct dispatchable_object base;
    const VkAllocationCallbacks *callbacks; /* NULL or `own_callbacks` */
    VkAllocationCallbacks own_callbacks;
    uint32_t api_version; /* the highest that the application will use */
    bool extensions[EXTENSION_COUNT];
    struct messenger_list messengers;
    struct physical_device physical;
};

DEFINE_HANDLE_CASTS(instance, VkInstance)

static inline const VkAllocationCallbacks *instance_callbacks(const struct instance *instance,
                                                              const VkAllocationCallbacks *given)
{
    return given ? given : instance->callbacks;
}

/* For the loader: the commands that dispatch on a physical device, and no others. */
PFN_vkVoidFunction instance_physical_device_command(const struct instance *instance, const char *name);
