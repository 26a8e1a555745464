/* A Vulkan instance and device for the project's own programs, on whatever driver the loader finds first.
 *
 * No function of this library returns an error: each calls gpu_fail. The gpu owns every object that the library makes
 * and destroys them all, newest first, when it goes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vulkan/vulkan.h>

#include "scoria/base/macros.h"

/* A NULL-terminated list of strings. */
#define GPU_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Declares a variable named after an extension's command: GPU_LOAD(gpu, vkCmdPushDescriptorSetKHR); */
#define GPU_LOAD(gpu, command) PFN_##command command = (PFN_##command)gpu_command(gpu, #command)

#define GPU_CHECK(call) gpu_check(call, #call, __FILE__, __LINE__)

/* Zero is the default for each field. The device gets every feature of Vulkan 1.0 to 1.3 that it has. */
struct gpu_options {
    const char *const *instance_extensions; /* GPU_NAMES(...) */
    const char *const *device_extensions;
    const char *const *layers;
    void *extension_features; /* a pNext chain of the extensions' feature structs, with the wanted ones set */
    bool robust;              /* robustBufferAccess and robustImageAccess, which are otherwise off */
    const VkAllocationCallbacks *allocator;    /* for the instance and the device */
    PFN_vkDebugUtilsMessengerCallbackEXT hear; /* gets every message of every severity */
};

struct gpu {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkPhysicalDeviceProperties properties;
    VkDevice device;
    VkQueue queue; /* of family 0 */
    VkCommandPool command_pool;

    const VkAllocationCallbacks *allocator;
    VkDebugUtilsMessengerEXT messenger;
    bool has_device_address;
    struct gpu_owned *owned;
    size_t owned_count;
    size_t owned_capacity;
};

/* `options` may be NULL. After a failure, gpu_finish still cleans up. */
void gpu_init(struct gpu *gpu, const struct gpu_options *options);
void gpu_finish(struct gpu *gpu);

/* Hands over an object that was created with no allocator: gpu_own(gpu, VK_OBJECT_TYPE_FENCE, fence). */
void gpu_own(struct gpu *gpu, VkObjectType type, void *handle);

/* Destroys the objects that came after `gpu->owned_count` had the value `mark`. */
void gpu_release(struct gpu *gpu, size_t mark);

PFN_vkVoidFunction gpu_command(const struct gpu *gpu, const char *name);

/* Tells gpu_failure_handler, which must not return. Without one, prints the message and exits. */
_Noreturn void gpu_fail(const char *format, ...) PRINTF_LIKE(1);
extern void (*gpu_failure_handler)(const char *message);

/* Fails unless the result is VK_SUCCESS. */
void gpu_check(VkResult result, const char *call, const char *file, int line);

/* calloc that fails by gpu_fail. */
void *gpu_calloc(size_t count, size_t size_bytes);
