/* A common bug, in plain Vulkan: the pool has a place for each material's set, but counts one texture a material where
 * the layout has three. lavapipe lets that pass, and some GPUs do not. With --mended, the pool is large enough. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <vulkan/vulkan.h>

#define MATERIAL_COUNT 16
#define TEXTURES_PER_MATERIAL 3

static void check(VkResult result, const char *what)
{
    if (result != VK_SUCCESS) {
        (void)fprintf(stderr, "cannot %s: VkResult %d\n", what, result);
        exit(EXIT_FAILURE);
    }
}

static VkInstance create_instance(void)
{
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &(VkApplicationInfo){VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1},
        .enabledExtensionCount = 1,
        .ppEnabledExtensionNames = (const char *[]){VK_EXT_DEBUG_UTILS_EXTENSION_NAME},
    };
    VkInstance instance;

    check(vkCreateInstance(&info, NULL, &instance), "create an instance");
    return instance;
}

static VkDevice create_device(VkInstance instance)
{
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &(VkDeviceQueueCreateInfo){VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                                        .pQueuePriorities = &(float){1}},
    };
    VkPhysicalDevice physical;
    uint32_t count = 1;
    VkDevice device;

    if (vkEnumeratePhysicalDevices(instance, &count, &physical) < 0 || !count)
        check(VK_ERROR_INITIALIZATION_FAILED, "find a device");
    check(vkCreateDevice(physical, &info, NULL, &device), "create a device");
    return device;
}

static VkDescriptorSetLayout create_layout(VkDevice device)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_FRAGMENT_BIT},
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, TEXTURES_PER_MATERIAL, VK_SHADER_STAGE_FRAGMENT_BIT},
    };
    const VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                  .bindingCount = 2, .pBindings = bindings};
    VkDescriptorSetLayout layout;

    check(vkCreateDescriptorSetLayout(device, &info, NULL, &layout), "create a layout");
    return layout;
}

static VkDescriptorPool create_pool(VkDevice device, uint32_t texture_count)
{
    const VkDescriptorPoolSize sizes[] = {
        {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, MATERIAL_COUNT},
        {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, texture_count},
    };
    const VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = MATERIAL_COUNT,
                                             .poolSizeCount = 2, .pPoolSizes = sizes};
    VkDescriptorPool pool;

    check(vkCreateDescriptorPool(device, &info, NULL, &pool), "create a pool");
    return pool;
}

/* Scoria's messages and reports use the name. */
static void name_pool(VkInstance instance, VkDevice device, VkDescriptorPool pool, const char *name)
{
    PFN_vkSetDebugUtilsObjectNameEXT set_name =
        (PFN_vkSetDebugUtilsObjectNameEXT)vkGetInstanceProcAddr(instance, "vkSetDebugUtilsObjectNameEXT");
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                VK_OBJECT_TYPE_DESCRIPTOR_POOL, (uint64_t)pool, name};

    check(set_name(device, &info), "name the pool");
}

int main(int argc, char **argv)
{
    uint32_t counted_textures = argc > 1 && !strcmp(argv[1], "--mended") ? TEXTURES_PER_MATERIAL : 1;
    VkInstance instance = create_instance();
    VkDevice device = create_device(instance);
    VkDescriptorSetLayout layout = create_layout(device);
    VkDescriptorPool pool = create_pool(device, MATERIAL_COUNT * counted_textures);
    const VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1, &layout};
    VkDescriptorSet sets[MATERIAL_COUNT];
    int loaded = 0;

    name_pool(instance, device, pool, "materials");
    while (loaded < MATERIAL_COUNT && vkAllocateDescriptorSets(device, &info, &sets[loaded]) == VK_SUCCESS)
        loaded++;
    printf("loaded %d of %d materials\n", loaded, MATERIAL_COUNT);

    vkDestroyDescriptorPool(device, pool, NULL);
    vkDestroyDescriptorSetLayout(device, layout, NULL);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    return loaded == MATERIAL_COUNT ? EXIT_SUCCESS : EXIT_FAILURE;
}
