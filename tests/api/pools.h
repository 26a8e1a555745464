/* Short ways to make descriptor set layouts, pools and sets, for the tests of descriptors. */
#pragma once

#include "../../src/vk/newer_vulkan.h"
#include "harness.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name
#define POOL_FLAG(name) VK_DESCRIPTOR_POOL_CREATE_##name
#define CAN_FREE VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT

/* An array and its length, as two arguments. */
#define LIST(Type, ...) (const Type[]){__VA_ARGS__}, ARRAY_LENGTH(((const Type[]){__VA_ARGS__}))

/* LAYOUT(gpu, {TYPE(SAMPLER), 2}, ...) and POOL(gpu, flags, max_sets, {TYPE(SAMPLER), 8}, ...) */
#define LAYOUT(gpu, ...) test_layout(gpu, 0, LIST(struct test_binding, __VA_ARGS__))
#define POOL(gpu, flags, max_sets, ...) \
    test_pool(gpu, flags, max_sets, max_sets, LIST(VkDescriptorPoolSize, __VA_ARGS__))

#define TEST_MAX_BINDINGS 16

struct test_binding {
    VkDescriptorType type;
    uint32_t count;
    VkDescriptorBindingFlags flags;
    const VkSampler *samplers;
    uint32_t skip; /* how many binding numbers go unused before this one */
};

/* What a binding of the mutable type may hold. */
static const VkDescriptorType test_mutable_types[] = {TYPE(STORAGE_BUFFER), TYPE(UNIFORM_TEXEL_BUFFER),
                                                      TYPE(SAMPLED_IMAGE), TYPE(SAMPLER)};

/* The bindings are given to the driver last first, since their order is free. */
static inline VkDescriptorSetLayout test_layout_unowned(struct gpu *gpu, VkDescriptorSetLayoutCreateFlags flags,
                                                        const struct test_binding *given, uint32_t count)
{
    VkDescriptorSetLayoutBinding bindings[TEST_MAX_BINDINGS];
    VkDescriptorBindingFlags binding_flags[TEST_MAX_BINDINGS];
    VkMutableDescriptorTypeListEXT lists[TEST_MAX_BINDINGS] = {0};
    VkMutableDescriptorTypeCreateInfoEXT mutables = {VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, NULL,
                                                     count, lists};
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, count, binding_flags};
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags_info, flags,
                                            count, bindings};
    VkDescriptorSetLayout layout;

    for (uint32_t i = 0, number = 0; i < count; i++, number++) {
        uint32_t slot = count - 1 - i;
        VkShaderStageFlags stages =
            given[i].type == TYPE(INPUT_ATTACHMENT) ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;

        number += given[i].skip;
        bindings[slot] =
            (VkDescriptorSetLayoutBinding){number, given[i].type, given[i].count, stages, given[i].samplers};
        binding_flags[slot] = given[i].flags;
        if (given[i].type == TYPE(MUTABLE_EXT)) {
            lists[slot] = (VkMutableDescriptorTypeListEXT){ARRAY_LENGTH(test_mutable_types), test_mutable_types};
            flags_info.pNext = &mutables;
        }
    }
    assert_success(vkCreateDescriptorSetLayout(gpu->device, &info, NULL, &layout));
    return layout;
}

static inline VkDescriptorSetLayout test_layout(struct gpu *gpu, VkDescriptorSetLayoutCreateFlags flags,
                                                const struct test_binding *given, uint32_t count)
{
    VkDescriptorSetLayout layout = test_layout_unowned(gpu, flags, given, count);

    gpu_own(gpu, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

static inline VkDescriptorPool test_pool(struct gpu *gpu, VkDescriptorPoolCreateFlags flags, uint32_t max_sets,
                                         uint32_t inline_blocks, const VkDescriptorPoolSize *sizes, uint32_t count)
{
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, inline_blocks};
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, flags, max_sets, count, sizes};
    VkDescriptorPool pool;

    for (uint32_t i = 0; i < count; i++)
        info.pNext = sizes[i].type == TYPE(INLINE_UNIFORM_BLOCK) ? &blocks : info.pNext;
    assert_success(vkCreateDescriptorPool(gpu->device, &info, NULL, &pool));
    gpu_own(gpu, VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool);
    return pool;
}

/* `variable_counts` may be NULL. */
static inline VkResult test_allocate_batch(struct gpu *gpu, VkDescriptorPool pool, const VkDescriptorSetLayout *layouts,
                                           uint32_t count, const uint32_t *variable_counts, VkDescriptorSet *sets)
{
    VkDescriptorSetVariableDescriptorCountAllocateInfo counts = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, count, variable_counts};
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        variable_counts ? &counts : NULL, pool, count, layouts};

    return vkAllocateDescriptorSets(gpu->device, &info, sets);
}

static inline VkResult test_try_allocate(struct gpu *gpu, VkDescriptorPool pool, VkDescriptorSetLayout layout)
{
    VkDescriptorSet set;

    return test_allocate_batch(gpu, pool, &layout, 1, NULL, &set);
}

/* Allocates until the pool is out of room, and returns how many sets it gave. */
static inline uint32_t test_exhaust(struct gpu *gpu, VkDescriptorPool pool, VkDescriptorSetLayout layout)
{
    uint32_t count = 0;
    VkResult result;

    while ((result = test_try_allocate(gpu, pool, layout)) == VK_SUCCESS && count < 100000)
        count++;
    assert_result(result, VK_ERROR_OUT_OF_POOL_MEMORY);
    return count;
}

static inline void test_free_set(struct gpu *gpu, VkDescriptorPool pool, VkDescriptorSet set)
{
    assert_success(vkFreeDescriptorSets(gpu->device, pool, 1, &set));
}

static inline void test_name(struct gpu *gpu, VkObjectType type, void *handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                          (uintptr_t)handle, name};

    GPU_LOAD(gpu, vkSetDebugUtilsObjectNameEXT);
    assert_success(vkSetDebugUtilsObjectNameEXT(gpu->device, &info));
}

static inline void test_write_inline(struct gpu *gpu, VkDescriptorSet set, uint32_t binding, uint32_t offset_bytes,
                                     const uint32_t *words, uint32_t count)
{
    VkWriteDescriptorSetInlineUniformBlock block = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL,
                                                    4 * count, words};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  &block,
                                  set,
                                  binding,
                                  offset_bytes,
                                  4 * count,
                                  TYPE(INLINE_UNIFORM_BLOCK)};

    vkUpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
}

/* With the extension for mutable types and HOST_ONLY pools that has this name. Debian 12's validation layer does not
 * know all of what that allows. */
static inline struct gpu *test_gpu_mutable(const char *extension)
{
    VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT, NULL, VK_TRUE};

    return test_gpu_unvalidated(
        &(struct gpu_options){.device_extensions = GPU_NAMES(extension), .extension_features = &features});
}

/* Unvalidated too: that layer is older than the extension. */
static inline struct gpu *test_gpu_overallocating(void)
{
    VkPhysicalDeviceDescriptorPoolOverallocationFeaturesNV features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV, NULL, VK_TRUE};

    return test_gpu_unvalidated(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_NV_descriptor_pool_overallocation"), .extension_features = &features});
}
