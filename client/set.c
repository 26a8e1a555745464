/* Makes descriptor set layouts, pools and sets from one list of bindings. */
#include "client/set.h"

struct gpu_binding gpu_uniform(const struct gpu_buffer *buffer)
{
    return (struct gpu_binding){VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = {buffer->handle, 0, VK_WHOLE_SIZE}};
}

struct gpu_binding gpu_storage(const struct gpu_buffer *buffer)
{
    return (struct gpu_binding){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffer->handle, 0, VK_WHOLE_SIZE}};
}

struct gpu_binding gpu_sampled(const struct gpu_image *image, VkSampler sampler)
{
    return (struct gpu_binding){VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                .image = {sampler, image->view, VK_IMAGE_LAYOUT_GENERAL}};
}

struct gpu_binding gpu_storage_image(const struct gpu_image *image)
{
    return (struct gpu_binding){VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                .image = {VK_NULL_HANDLE, image->view, VK_IMAGE_LAYOUT_GENERAL}};
}

static void check_count(uint32_t count)
{
    if (count > GPU_MAX_BINDINGS)
        gpu_fail("a set has %u bindings, and the limit is %d", count, GPU_MAX_BINDINGS);
}

VkDescriptorSetLayout gpu_set_layout(struct gpu *gpu, const struct gpu_binding *bindings, uint32_t count)
{
    VkDescriptorSetLayoutBinding entries[GPU_MAX_BINDINGS];
    VkDescriptorSetLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = count,
        .pBindings = entries,
    };
    VkDescriptorSetLayout layout;

    check_count(count);
    for (uint32_t i = 0; i < count; i++) {
        bool is_input = bindings[i].type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;

        entries[i] = (VkDescriptorSetLayoutBinding){i, bindings[i].type, 1,
                                                    is_input ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL};
    }
    GPU_CHECK(vkCreateDescriptorSetLayout(gpu->device, &info, NULL, &layout));
    gpu_own(gpu, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

VkDescriptorPool gpu_set_pool(struct gpu *gpu, const struct gpu_binding *bindings, uint32_t count, uint32_t max_sets,
                              VkDescriptorPoolCreateFlags flags)
{
    VkDescriptorPoolSize sizes[GPU_MAX_BINDINGS];
    VkDescriptorPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .flags = flags,
        .maxSets = max_sets,
        .poolSizeCount = count,
        .pPoolSizes = sizes,
    };
    VkDescriptorPool pool;

    check_count(count);
    for (uint32_t i = 0; i < count; i++)
        sizes[i] = (VkDescriptorPoolSize){bindings[i].type, max_sets};
    GPU_CHECK(vkCreateDescriptorPool(gpu->device, &info, NULL, &pool));
    gpu_own(gpu, VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool);
    return pool;
}

VkDescriptorSet gpu_set_allocate(struct gpu *gpu, VkDescriptorPool pool, VkDescriptorSetLayout layout)
{
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1, &layout};
    VkDescriptorSet set;

    GPU_CHECK(vkAllocateDescriptorSets(gpu->device, &info, &set));
    return set;
}

void gpu_set_write(struct gpu *gpu, VkDescriptorSet set, const struct gpu_binding *bindings, uint32_t count)
{
    VkWriteDescriptorSet writes[GPU_MAX_BINDINGS];

    check_count(count);
    for (uint32_t i = 0; i < count; i++) {
        writes[i] = (VkWriteDescriptorSet){
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .dstSet = set,
            .dstBinding = i,
            .descriptorCount = 1,
            .descriptorType = bindings[i].type,
            .pImageInfo = &bindings[i].image,
            .pBufferInfo = &bindings[i].buffer,
            .pTexelBufferView = &bindings[i].buffer_view,
        };
    }
    vkUpdateDescriptorSets(gpu->device, count, writes, 0, NULL);
}

struct gpu_set gpu_set(struct gpu *gpu, const struct gpu_binding *bindings, uint32_t count)
{
    struct gpu_set set = {.layout = gpu_set_layout(gpu, bindings, count)};

    set.handle = gpu_set_allocate(gpu, gpu_set_pool(gpu, bindings, count, 1, 0), set.layout);
    gpu_set_write(gpu, set.handle, bindings, count);
    return set;
}
