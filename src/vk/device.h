/* The logical device, and how errors reach its user. */
#pragma once

#include "capabilities.h"
#include "object.h"
#include "scoria/kernel/routine.h"

struct device {
    struct dispatchable_object base;
    struct instance *instance;
    const VkAllocationCallbacks *callbacks; /* NULL, the instance's, or `own_callbacks` */
    VkAllocationCallbacks own_callbacks;

    bool extensions[EXTENSION_COUNT]; /* those enabled, the instance's included */

    struct tier *tier;
    struct kernel_cache *kernel_cache;
    struct queue *queue;
    _Atomic uint64_t update_after_bind_descriptors; /* in all pools */

    /* Not zero once the device is lost. It is also the engine's stop flag. */
    _Atomic uint32_t lost;
};

DEFINE_HANDLE_CASTS(device, VkDevice)

/* The callbacks that serve an object for which the application gave `given`. */
static inline const VkAllocationCallbacks *device_callbacks(const struct device *device,
                                                            const VkAllocationCallbacks *given)
{
    return given ? given : device->callbacks;
}

static inline bool device_is_lost(const struct device *device)
{
    return atomic_load_explicit(&device->lost, memory_order_acquire);
}

static inline VkResult device_status(const struct device *device)
{
    return device_is_lost(device) ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

/* An error is reported once, where it arises; callers only pass the result on. In all of these the object may be
 * NULL, and the text goes to the instance's messengers and, if SCORIA_LOG admits its level, to stderr. */

/* Returns `result`. Running out of memory is LOG_INFO, since the result says it all; the rest is LOG_ERROR. */
VkResult device_error(struct device *device, const struct object *object, VkResult result, const char *format, ...)
    PRINTF_LIKE(4);

/* Returns VK_ERROR_OUT_OF_HOST_MEMORY. `what` completes "out of host memory for". */
VkResult device_out_of_memory(struct device *device, const char *what);

void device_log(struct device *device, const struct object *object, enum log_level level, const char *format, ...)
    PRINTF_LIKE(4);

/* Marks the device lost and returns VK_ERROR_DEVICE_LOST. Only the first loss is reported. */
VkResult device_lose(struct device *device, const char *format, ...) PRINTF_LIKE(2);

/* For messages too frequent for stderr. Ask first, to spare the formatting. */
bool device_has_messengers(const struct device *device);
void device_tell_messengers(struct device *device, const struct object *object, enum log_level level, const char *text);
