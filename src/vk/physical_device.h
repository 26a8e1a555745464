/* The one physical device: the machine's processors. */
#pragma once

#include "capabilities.h"
#include "object.h"

#define PHYSICAL_DEVICE_API_VERSION VK_MAKE_API_VERSION(0, 1, 3, VK_HEADER_VERSION)

struct physical_device {
    struct dispatchable_object base;
    struct instance *instance;
};

DEFINE_HANDLE_CASTS(physical_device, VkPhysicalDevice)

extern const struct features physical_device_features;
extern const struct properties physical_device_properties;
