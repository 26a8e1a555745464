/* Creates the instance and the device, and destroys what they own. */
#include "client/gpu.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_INSTANCE_EXTENSIONS 16

/* clang-format off */
#define OWNED_TYPES(X) \
    X(BUFFER,                     vkDestroyBuffer) \
    X(BUFFER_VIEW,                vkDestroyBufferView) \
    X(COMMAND_POOL,               vkDestroyCommandPool) \
    X(DESCRIPTOR_POOL,            vkDestroyDescriptorPool) \
    X(DESCRIPTOR_SET_LAYOUT,      vkDestroyDescriptorSetLayout) \
    X(DESCRIPTOR_UPDATE_TEMPLATE, vkDestroyDescriptorUpdateTemplate) \
    X(DEVICE_MEMORY,              vkFreeMemory) \
    X(EVENT,                      vkDestroyEvent) \
    X(FENCE,                      vkDestroyFence) \
    X(FRAMEBUFFER,                vkDestroyFramebuffer) \
    X(IMAGE,                      vkDestroyImage) \
    X(IMAGE_VIEW,                 vkDestroyImageView) \
    X(PIPELINE,                   vkDestroyPipeline) \
    X(PIPELINE_CACHE,             vkDestroyPipelineCache) \
    X(PIPELINE_LAYOUT,            vkDestroyPipelineLayout) \
    X(PRIVATE_DATA_SLOT,          vkDestroyPrivateDataSlot) \
    X(QUERY_POOL,                 vkDestroyQueryPool) \
    X(RENDER_PASS,                vkDestroyRenderPass) \
    X(SAMPLER,                    vkDestroySampler) \
    X(SEMAPHORE,                  vkDestroySemaphore) \
    X(SHADER_MODULE,              vkDestroyShaderModule) \
    X(SWAPCHAIN_KHR,              vkDestroySwapchainKHR)
/* clang-format on */

struct gpu_owned {
    VkObjectType type;
    void *handle;
};

void (*gpu_failure_handler)(const char *message);

void gpu_fail(const char *format, ...)
{
    char message[1024];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    if (gpu_failure_handler)
        gpu_failure_handler(message);
    (void)fprintf(stderr, "%s\n", message);
    exit(EXIT_FAILURE);
}

void gpu_check(VkResult result, const char *call, const char *file, int line)
{
    if (result != VK_SUCCESS)
        gpu_fail("%s:%d: %s gave VkResult %d", file, line, call, result);
}

void *gpu_calloc(size_t count, size_t size_bytes)
{
    void *memory = calloc(MAX(count, 1), size_bytes);

    if (!memory)
        gpu_fail("out of memory for %zu items of %zu bytes", count, size_bytes);
    return memory;
}

PFN_vkVoidFunction gpu_command(const struct gpu *gpu, const char *name)
{
    PFN_vkVoidFunction command = gpu->device ? vkGetDeviceProcAddr(gpu->device, name) : NULL;

    if (!command)
        command = vkGetInstanceProcAddr(gpu->instance, name);
    if (!command)
        gpu_fail("the driver has no %s: is its extension enabled?", name);
    return command;
}

static uint32_t count_names(const char *const *names)
{
    uint32_t count = 0;

    while (names && names[count])
        count++;
    return count;
}

static void create_instance(struct gpu *gpu, const struct gpu_options *options)
{
    const char *extensions[MAX_INSTANCE_EXTENSIONS + 1];
    uint32_t extension_count = count_names(options->instance_extensions);
    VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_VERBOSE_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT |
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        .pfnUserCallback = options->hear,
    };

    if (extension_count > MAX_INSTANCE_EXTENSIONS)
        gpu_fail("more than %d instance extensions", MAX_INSTANCE_EXTENSIONS);
    for (uint32_t i = 0; i < extension_count; i++)
        extensions[i] = options->instance_extensions[i];
    if (options->hear)
        extensions[extension_count++] = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;

    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pNext = options->hear ? &messenger : NULL,
        .pApplicationInfo = &application,
        .enabledLayerCount = count_names(options->layers),
        .ppEnabledLayerNames = options->layers,
        .enabledExtensionCount = extension_count,
        .ppEnabledExtensionNames = extensions,
    };
    VkInstance instance;

    GPU_CHECK(vkCreateInstance(&info, gpu->allocator, &instance));
    gpu->instance = instance;
    if (options->hear) {
        GPU_LOAD(gpu, vkCreateDebugUtilsMessengerEXT);
        GPU_CHECK(vkCreateDebugUtilsMessengerEXT(gpu->instance, &messenger, NULL, &gpu->messenger));
    }
}

static void choose_physical_device(struct gpu *gpu)
{
    uint32_t count = 1;
    VkResult result = vkEnumeratePhysicalDevices(gpu->instance, &count, &gpu->physical);

    if (result < 0 || count == 0)
        gpu_fail("the loader finds no Vulkan device (VkResult %d)", result);
    vkGetPhysicalDeviceProperties(gpu->physical, &gpu->properties);
    if (gpu->properties.apiVersion < VK_API_VERSION_1_3)
        gpu_fail("%s does not have Vulkan 1.3", gpu->properties.deviceName);
}

static void create_device(struct gpu *gpu, const struct gpu_options *options)
{
    VkPhysicalDeviceVulkan13Features v13 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
    VkPhysicalDeviceVulkan12Features v12 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &v13};
    VkPhysicalDeviceVulkan11Features v11 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, &v12};
    VkPhysicalDeviceFeatures2 v10 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &v11};

    vkGetPhysicalDeviceFeatures2(gpu->physical, &v10);
    v10.features.robustBufferAccess = options->robust;
    v13.robustImageAccess = options->robust;
    v13.pNext = options->extension_features;
    gpu->has_device_address = v12.bufferDeviceAddress;

    VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueCount = 1,
        .pQueuePriorities = &(float){1},
    };
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &v10,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = count_names(options->device_extensions),
        .ppEnabledExtensionNames = options->device_extensions,
    };
    VkDevice device;

    GPU_CHECK(vkCreateDevice(gpu->physical, &info, gpu->allocator, &device));
    gpu->device = device;
    vkGetDeviceQueue(gpu->device, 0, 0, &gpu->queue);
}

void gpu_init(struct gpu *gpu, const struct gpu_options *options)
{
    static const struct gpu_options defaults;
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
    };

    options = options ? options : &defaults;
    *gpu = (struct gpu){.allocator = options->allocator};
    create_instance(gpu, options);
    choose_physical_device(gpu);
    create_device(gpu, options);
    GPU_CHECK(vkCreateCommandPool(gpu->device, &pool, NULL, &gpu->command_pool));
    gpu_own(gpu, VK_OBJECT_TYPE_COMMAND_POOL, gpu->command_pool);
}

void gpu_finish(struct gpu *gpu)
{
    if (gpu->device) {
        vkDeviceWaitIdle(gpu->device);
        gpu_release(gpu, 0);
        vkDestroyDevice(gpu->device, gpu->allocator);
    }
    if (gpu->messenger) {
        GPU_LOAD(&(struct gpu){.instance = gpu->instance}, vkDestroyDebugUtilsMessengerEXT);
        vkDestroyDebugUtilsMessengerEXT(gpu->instance, gpu->messenger, NULL);
    }
    if (gpu->instance)
        vkDestroyInstance(gpu->instance, gpu->allocator);
    free(gpu->owned);
    *gpu = (struct gpu){0};
}

void gpu_own(struct gpu *gpu, VkObjectType type, void *handle)
{
    if (gpu->owned_count == gpu->owned_capacity) {
        gpu->owned_capacity = MAX(64, 2 * gpu->owned_capacity);

        struct gpu_owned *grown = realloc(gpu->owned, gpu->owned_capacity * sizeof(*grown));

        if (!grown)
            gpu_fail("out of memory for the list of objects");
        gpu->owned = grown;
    }
    gpu->owned[gpu->owned_count++] = (struct gpu_owned){type, handle};
}

void gpu_release(struct gpu *gpu, size_t mark)
{
    while (gpu->owned_count > mark) {
        struct gpu_owned object = gpu->owned[--gpu->owned_count];

        switch (object.type) {
#define DESTROY(type, destroy) \
    case VK_OBJECT_TYPE_##type: \
        destroy(gpu->device, object.handle, NULL); \
        break;
            OWNED_TYPES(DESTROY)
#undef DESTROY
        case VK_OBJECT_TYPE_SURFACE_KHR:
            vkDestroySurfaceKHR(gpu->instance, object.handle, NULL);
            break;
        default:
            gpu_fail("gpu_own was given an object of type %d, which it cannot destroy", object.type);
        }
    }
}
