/* Creates and uses one object of each kind. */
#include "objects.h"

#define FORMAT VK_FORMAT_B8G8R8A8_UNORM
#define SIDE 16

/* CREATE(Fence, FENCE, fence, .flags = 0) declares `fence`, creates it and gives it to the gpu. */
#define CREATE(Type, TYPE, name, ...) \
    Vk##Type name; \
    GPU_CHECK(vkCreate##Type( \
        gpu->device, &(Vk##Type##CreateInfo){VK_STRUCTURE_TYPE_##TYPE##_CREATE_INFO, __VA_ARGS__}, NULL, &name)); \
    gpu_own(gpu, VK_OBJECT_TYPE_##TYPE, name)

const struct gpu_options objects_options = {
    .instance_extensions = GPU_NAMES("VK_KHR_surface", "VK_EXT_headless_surface", "VK_EXT_debug_utils"),
    .device_extensions = GPU_NAMES("VK_KHR_swapchain", "VK_KHR_push_descriptor", "VK_KHR_external_memory_fd"),
};

static void use_descriptors(struct gpu *gpu, VkCommandBuffer commands)
{
    struct gpu_buffer buffer = gpu_buffer(gpu, 1 << 20, NULL);
    const struct gpu_binding binding = {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                                        .buffer_view = gpu_buffer_view(gpu, &buffer, VK_FORMAT_R32_UINT)};
    VkDescriptorSetLayout layout = gpu_set_layout(gpu, &binding, 1);
    VkDescriptorPool pool = gpu_set_pool(gpu, &binding, 1, 100000, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT);
    VkDescriptorSet set = gpu_set_allocate(gpu, pool, layout);
    const VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                VK_OBJECT_TYPE_DESCRIPTOR_SET, (uintptr_t)set, "a set"};
    GPU_LOAD(gpu, vkSetDebugUtilsObjectNameEXT);
    GPU_LOAD(gpu, vkCmdPushDescriptorSetKHR);
    CREATE(PrivateDataSlot, PRIVATE_DATA_SLOT, slot, NULL);
    CREATE(DescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE, update, .descriptorUpdateEntryCount = 1,
           .pDescriptorUpdateEntries = &(VkDescriptorUpdateTemplateEntry){0, 0, 1, binding.type},
           .descriptorSetLayout = layout);
    CREATE(DescriptorSetLayout, DESCRIPTOR_SET_LAYOUT, pushed,
           .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, .bindingCount = 1,
           .pBindings = &(VkDescriptorSetLayoutBinding){0, binding.type, 1, VK_SHADER_STAGE_ALL});

    vkUpdateDescriptorSetWithTemplate(gpu->device, set, update, &binding.buffer_view);
    GPU_CHECK(vkSetDebugUtilsObjectNameEXT(gpu->device, &name));
    GPU_CHECK(vkSetPrivateData(gpu->device, name.objectType, name.objectHandle, slot, 1));
    vkCmdPushDescriptorSetKHR(commands, VK_PIPELINE_BIND_POINT_COMPUTE, gpu_pipeline_layout(gpu, &pushed, 1), 0, 1,
                              &(VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .descriptorCount = 1,
                                                      .descriptorType = binding.type,
                                                      .pTexelBufferView = &binding.buffer_view});
}

static void clear_in_a_secondary(struct gpu *gpu, VkCommandBuffer commands, const struct gpu_image *target)
{
    const VkClearRect rect = {.rect.extent = {SIDE, SIDE}, .layerCount = 1};
    const VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, .clearValue.color.float32 = {1, 0, 1, 0}};
    const VkCommandBufferAllocateInfo allocate = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL,
                                                  gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
    VkCommandBuffer secondary;
    CREATE(RenderPass, RENDER_PASS, pass, .attachmentCount = 1,
           .pAttachments = &(VkAttachmentDescription){0, FORMAT, 1, .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                      .finalLayout = VK_IMAGE_LAYOUT_GENERAL},
           .subpassCount = 1,
           .pSubpasses = &(VkSubpassDescription){
               .colorAttachmentCount = 1, .pColorAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}});
    CREATE(Framebuffer, FRAMEBUFFER, framebuffer, NULL, 0, pass, 1, &target->view, SIDE, SIDE, 1);
    const VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, NULL, pass};
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                            VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inherited};

    GPU_CHECK(vkAllocateCommandBuffers(gpu->device, &allocate, &secondary));
    GPU_CHECK(vkBeginCommandBuffer(secondary, &begin));
    vkCmdClearAttachments(secondary, 1, &clear, 1, &rect);
    GPU_CHECK(vkEndCommandBuffer(secondary));
    vkCmdBeginRenderPass(
        commands,
        &(VkRenderPassBeginInfo){VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, pass, framebuffer, rect.rect},
        VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdEndRenderPass(commands);
}

static void present(struct gpu *gpu)
{
    const VkHeadlessSurfaceCreateInfoEXT headless = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .minImageCount = 3,
        .imageFormat = FORMAT,
        .imageExtent = {SIDE, SIDE},
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
    VkSwapchainKHR chain;
    uint32_t index;
    GPU_LOAD(gpu, vkCreateHeadlessSurfaceEXT);
    CREATE(Semaphore, SEMAPHORE, acquired, NULL);

    GPU_CHECK(vkCreateHeadlessSurfaceEXT(gpu->instance, &headless, NULL, &info.surface));
    gpu_own(gpu, VK_OBJECT_TYPE_SURFACE_KHR, info.surface);
    GPU_CHECK(vkCreateSwapchainKHR(gpu->device, &info, NULL, &chain));
    gpu_own(gpu, VK_OBJECT_TYPE_SWAPCHAIN_KHR, chain);
    GPU_CHECK(vkAcquireNextImageKHR(gpu->device, chain, UINT64_MAX, acquired, VK_NULL_HANDLE, &index));
    GPU_CHECK(vkQueuePresentKHR(
        gpu->queue, &(VkPresentInfoKHR){VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, NULL, 1, &acquired, 1, &chain, &index}));
}

static void allocate_exportable_memory(struct gpu *gpu)
{
    const VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL,
                                               VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &export, 4096};
    VkDeviceMemory memory;

    GPU_CHECK(vkAllocateMemory(gpu->device, &info, NULL, &memory));
    gpu_own(gpu, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
}

uint64_t objects_use_all(struct gpu *gpu)
{
    struct gpu_image target = gpu_image_2d(gpu, FORMAT, SIDE, SIDE);
    VkCommandBuffer commands = gpu_begin(gpu);
    const VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    uint32_t pixels[SIDE * SIDE];
    CREATE(PipelineCache, PIPELINE_CACHE, cache, NULL);
    CREATE(Fence, FENCE, fence, NULL);
    CREATE(Event, EVENT, event, NULL);
    CREATE(QueryPool, QUERY_POOL, queries, .queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 1);

    use_descriptors(gpu, commands);
    clear_in_a_secondary(gpu, commands, &target);
    vkCmdResetQueryPool(commands, queries, 0, 1);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 0);
    vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    gpu_end(commands);
    GPU_CHECK(vkQueueSubmit(gpu->queue, 1, &submit, fence));
    GPU_CHECK(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, UINT64_MAX));
    present(gpu);
    allocate_exportable_memory(gpu);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    return pixels[SIDE * SIDE - 1];
}
