/* The instance, the physical device, the device, and what all objects share. */
#include "harness.h"

#include <stdlib.h>

#include "process.h"

static VkResult create_device(const struct gpu *gpu, VkDeviceCreateInfo info, VkDevice *device)
{
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};

    info.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO;
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &queue;
    return vkCreateDevice(gpu->physical, &info, NULL, device);
}

static void query_properties(const struct gpu *gpu, void *chain)
{
    vkGetPhysicalDeviceProperties2(
        gpu->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, chain});
}

static void device_is_a_desktop_class_cpu(void **state)
{
    const VkPhysicalDeviceProperties *properties = &test_gpu(NULL)->properties;
    const VkPhysicalDeviceLimits *limits = &properties->limits;

    assert_string_equal(properties->deviceName, "scoria");
    assert_int_equal(properties->deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
    assert_int_equal(VK_API_VERSION_MINOR(properties->apiVersion), 3);
    assert_true(limits->maxImageDimension2D >= 16384 && limits->maxImageDimension3D >= 2048);
    assert_true(limits->maxColorAttachments >= 8 && limits->maxBoundDescriptorSets >= 8);
    assert_true(limits->maxUniformBufferRange >= 65536 && limits->maxPushConstantsSize >= 256);
    assert_true(limits->maxComputeSharedMemorySize >= 32768 && limits->maxComputeWorkGroupInvocations >= 1024);
    assert_true(limits->maxPerStageResources <= UINT32_MAX / 32);
    assert_int_equal(limits->framebufferColorSampleCounts, VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT);
}

static void structures_that_repeat_a_fact_agree_and_unknown_ones_stay_untouched(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkPhysicalDeviceSubgroupProperties subgroup = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceSubgroupProperties unknown = {(VkStructureType)1999999000, &subgroup, .subgroupSize = 77};
    VkPhysicalDeviceVulkan11Properties all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &unknown};

    query_properties(gpu, &all);
    assert_int_equal(unknown.subgroupSize, 77);
    assert_int_equal(subgroup.subgroupSize, 16);
    assert_int_equal(all.subgroupSize, 16);
    assert_true(subgroup.supportedStages & VK_SHADER_STAGE_COMPUTE_BIT);
    assert_int_equal(all.subgroupSupportedStages, subgroup.supportedStages);
    assert_int_equal(all.subgroupSupportedOperations, subgroup.supportedOperations);
}

/* A process reads the settings once, so each takes a new one. */
static void check_conformance_version(const char *setting, const char *expected)
{
    const char *output = process_client_output(GPU_NAMES("vulkaninfo", "--summary"), GPU_NAMES(setting));

    assert_non_null(strstr(output, expected));
}

static void conformance_version_is_zero_unless_set(void **state)
{
    check_conformance_version("SCORIA_CONFORMANCE_VERSION=", "conformanceVersion = 0.0.0.0");
    check_conformance_version("SCORIA_CONFORMANCE_VERSION= 1.3.8.2 ", "conformanceVersion = 1.3.8.2");
    check_conformance_version("SCORIA_CONFORMANCE_VERSION=1.3", "conformanceVersion = 1.3.0.0");
    check_conformance_version("SCORIA_CONFORMANCE_VERSION=1.300", "conformanceVersion = 0.0.0.0");
    check_conformance_version("SCORIA_CONFORMANCE_VERSION=1.2.3.4.5", "conformanceVersion = 0.0.0.0");
}

static void short_extension_list_is_incomplete(void **state)
{
    VkExtensionProperties extensions[3] = {0};
    uint32_t count = 2;

    assert_result(vkEnumerateDeviceExtensionProperties(test_gpu(NULL)->physical, NULL, &count, extensions),
                  VK_INCOMPLETE);
    assert_int_equal(count, 2);
    assert_memory_equal(extensions[1].extensionName, "VK_", 3);
    assert_int_equal(extensions[2].specVersion, 0);
}

static void missing_feature_is_refused_by_name(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    const VkPhysicalDeviceFeatures sparse = {.sparseBinding = true};
    VkPhysicalDeviceVulkan11Features protected = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
                                                  .protectedMemory = true};
    VkDevice device;

    assert_result(create_device(gpu, (VkDeviceCreateInfo){.pEnabledFeatures = &sparse}, &device),
                  VK_ERROR_FEATURE_NOT_PRESENT);
    assert_result(create_device(gpu, (VkDeviceCreateInfo){.pNext = &protected}, &device), VK_ERROR_FEATURE_NOT_PRESENT);
    assert_int_equal(test_count_messages("sparseBinding is not supported"), 1);
    assert_int_equal(test_count_messages("protectedMemory is not supported"), 1);
}

static void extension_commands_exist_only_when_enabled(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);

    assert_non_null(vkGetDeviceProcAddr(gpu->device, "vkCmdSetCullMode"));
    assert_null(vkGetDeviceProcAddr(gpu->device, "vkCmdSetCullModeEXT"));
    assert_null(vkGetDeviceProcAddr(gpu->device, "vkEnumeratePhysicalDevices"));
    assert_null(vkGetDeviceProcAddr(gpu->device, "vkNoSuchCommand"));

    gpu = test_gpu_unvalidated(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_extended_dynamic_state")});
    assert_ptr_equal(vkGetDeviceProcAddr(gpu->device, "vkCmdSetCullModeEXT"),
                     vkGetDeviceProcAddr(gpu->device, "vkCmdSetCullMode"));

    gpu = test_gpu_unvalidated(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_KHR_line_rasterization")});
    assert_non_null(vkGetDeviceProcAddr(gpu->device, "vkCmdSetLineStippleKHR"));
    assert_null(vkGetDeviceProcAddr(gpu->device, "vkGetCalibratedTimestampsKHR"));
}

static void creating_a_device_starts_no_thread(void **state)
{
    uint32_t before = process_threads();

    test_gpu_unvalidated(NULL);
    assert_int_equal(process_threads(), before);
}

static VkPrivateDataSlot create_slot(const struct gpu *gpu)
{
    const VkPrivateDataSlotCreateInfo info = {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
    VkPrivateDataSlot slot;

    assert_success(vkCreatePrivateDataSlot(gpu->device, &info, NULL, &slot));
    return slot;
}

static uint64_t private_data(const struct gpu *gpu, VkObjectType type, const void *handle, VkPrivateDataSlot slot)
{
    uint64_t data = 1;

    vkGetPrivateData(gpu->device, type, (uintptr_t)handle, slot, &data);
    return data;
}

static void private_data_belongs_to_one_object_and_one_slot(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkPrivateDataSlot first = create_slot(gpu), second = create_slot(gpu);

    assert_success(vkSetPrivateData(gpu->device, VK_OBJECT_TYPE_QUEUE, (uintptr_t)gpu->queue, first, 11));
    assert_success(vkSetPrivateData(gpu->device, VK_OBJECT_TYPE_QUEUE, (uintptr_t)gpu->queue, second, 22));
    assert_int_equal(private_data(gpu, VK_OBJECT_TYPE_QUEUE, gpu->queue, first), 11);
    assert_int_equal(private_data(gpu, VK_OBJECT_TYPE_COMMAND_POOL, gpu->command_pool, first), 0);

    vkDestroyPrivateDataSlot(gpu->device, first, NULL);
    first = create_slot(gpu);
    assert_int_equal(private_data(gpu, VK_OBJECT_TYPE_QUEUE, gpu->queue, first), 0);
    assert_int_equal(private_data(gpu, VK_OBJECT_TYPE_QUEUE, gpu->queue, second), 22);
    vkDestroyPrivateDataSlot(gpu->device, first, NULL);
    vkDestroyPrivateDataSlot(gpu->device, second, NULL);
}

static void set_from_a_reset_pool_has_no_private_data(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const struct gpu_binding binding = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};
    VkDescriptorSetLayout layout = gpu_set_layout(gpu, &binding, 1);
    VkDescriptorPool pool = gpu_set_pool(gpu, &binding, 1, 3, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT);
    VkPrivateDataSlot slot = create_slot(gpu);
    VkDescriptorSet sets[3];

    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 3; i++) {
            sets[i] = gpu_set_allocate(gpu, pool, layout);
            assert_int_equal(private_data(gpu, VK_OBJECT_TYPE_DESCRIPTOR_SET, sets[i], slot), 0);
            assert_success(
                vkSetPrivateData(gpu->device, VK_OBJECT_TYPE_DESCRIPTOR_SET, (uintptr_t)sets[i], slot, 5 + i));
        }
        assert_success(vkFreeDescriptorSets(gpu->device, pool, 1, &sets[1]));
        assert_int_equal(private_data(gpu, VK_OBJECT_TYPE_DESCRIPTOR_SET, sets[2], slot), 7);
        assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
    }
    vkDestroyPrivateDataSlot(gpu->device, slot, NULL);
}

API_MAIN(API_TEST(device_is_a_desktop_class_cpu),
         API_TEST(structures_that_repeat_a_fact_agree_and_unknown_ones_stay_untouched),
         API_TEST(conformance_version_is_zero_unless_set), API_TEST(short_extension_list_is_incomplete),
         API_TEST(missing_feature_is_refused_by_name), API_TEST(extension_commands_exist_only_when_enabled),
         API_TEST(creating_a_device_starts_no_thread), API_TEST(private_data_belongs_to_one_object_and_one_slot),
         API_TEST(set_from_a_reset_pool_has_no_private_data))
