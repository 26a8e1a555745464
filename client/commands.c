/* Records the commands that most programs share, and waits for their work. */
#include "client/commands.h"

#define ANY_ACCESS (VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT)

VkCommandBuffer gpu_begin(struct gpu *gpu)
{
    VkCommandBufferAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = gpu->command_pool,
        .commandBufferCount = 1,
    };
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands;

    GPU_CHECK(vkAllocateCommandBuffers(gpu->device, &allocate, &commands));
    GPU_CHECK(vkBeginCommandBuffer(commands, &begin));
    return commands;
}

void gpu_end(VkCommandBuffer commands)
{
    gpu_barrier(commands);
    GPU_CHECK(vkEndCommandBuffer(commands));
}

void gpu_submit(struct gpu *gpu, VkCommandBuffer commands)
{
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};

    GPU_CHECK(vkQueueSubmit(gpu->queue, 1, &submit, VK_NULL_HANDLE));
    GPU_CHECK(vkQueueWaitIdle(gpu->queue));
}

void gpu_run(struct gpu *gpu, VkCommandBuffer commands)
{
    gpu_end(commands);
    gpu_submit(gpu, commands);
    vkFreeCommandBuffers(gpu->device, gpu->command_pool, 1, &commands);
}

void gpu_barrier(VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT, ANY_ACCESS};

    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                         NULL);
}

void gpu_transition(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspects, VkImageLayout from,
                    VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = ANY_ACCESS,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS},
    };

    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
}

static VkRenderingAttachmentInfo attachment(const struct gpu_pass *pass, const struct gpu_image *image,
                                            VkClearValue clear, bool store)
{
    return (VkRenderingAttachmentInfo){
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = pass->load ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = store ? VK_ATTACHMENT_STORE_OP_STORE : VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .clearValue = clear,
    };
}

void gpu_begin_pass(VkCommandBuffer commands, const struct gpu_pass *pass)
{
    const struct gpu_image *first = pass->colors[0] ? pass->colors[0] : pass->depth_stencil;
    VkRenderingAttachmentInfo colors[GPU_MAX_COLORS], depth_stencil;

    if (!first)
        gpu_fail("a pass needs an attachment to take its size from");

    VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea.extent = {first->info.width, first->info.height},
        .layerCount = first->info.layers,
        .colorAttachmentCount = gpu_pass_color_count(pass),
        .pColorAttachments = colors,
    };
    VkViewport viewport = {0, 0, (float)first->info.width, (float)first->info.height, 0, 1};

    for (uint32_t i = 0; i < info.colorAttachmentCount; i++) {
        colors[i] =
            attachment(pass, pass->colors[i], (VkClearValue){pass->clear_color}, !pass->transient || !pass->resolve);
    }
    if (pass->resolve) {
        colors[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
        colors[0].resolveImageView = pass->resolve->view;
        colors[0].resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL;
    }
    if (pass->depth_stencil) {
        depth_stencil = attachment(pass, pass->depth_stencil, (VkClearValue){.depthStencil = {1}}, !pass->transient);
        if (pass->depth_stencil->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
            info.pDepthAttachment = &depth_stencil;
        if (pass->depth_stencil->aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
            info.pStencilAttachment = &depth_stencil;
    }
    vkCmdBeginRendering(commands, &info);
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &info.renderArea);
}

void gpu_bind(VkCommandBuffer commands, const struct gpu_pipeline *pipeline, VkDescriptorSet set)
{
    vkCmdBindPipeline(commands, pipeline->bind_point, pipeline->handle);
    if (set)
        vkCmdBindDescriptorSets(commands, pipeline->bind_point, pipeline->layout, 0, 1, &set, 0, NULL);
}

void gpu_push(VkCommandBuffer commands, const struct gpu_pipeline *pipeline, const void *data, uint32_t size_bytes)
{
    vkCmdPushConstants(commands, pipeline->layout, VK_SHADER_STAGE_ALL, 0, size_bytes, data);
}

static VkPipelineLayout layout_for(struct gpu *gpu, const struct gpu_set *set)
{
    return gpu_pipeline_layout(gpu, set ? &set->layout : NULL, set ? 1 : 0);
}

VkCommandBuffer gpu_record_dispatch(struct gpu *gpu, const struct gpu_shader *shader, const struct gpu_set *set,
                                    uint32_t groups_x, uint32_t groups_y, uint32_t groups_z)
{
    struct gpu_pipeline pipeline = gpu_compute_pipeline(gpu, layout_for(gpu, set), shader, NULL);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_bind(commands, &pipeline, set ? set->handle : VK_NULL_HANDLE);
    vkCmdDispatch(commands, groups_x, groups_y, groups_z);
    return commands;
}

VkCommandBuffer gpu_record_draw(struct gpu *gpu, const struct gpu_pass *pass, const struct gpu_pipeline *pipeline,
                                VkDescriptorSet set, uint32_t vertex_count)
{
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, pass);
    gpu_bind(commands, pipeline, set);
    vkCmdDraw(commands, vertex_count, 1, 0, 0);
    vkCmdEndRendering(commands);
    return commands;
}

void gpu_dispatch(struct gpu *gpu, const struct gpu_shader *shader, const struct gpu_set *set, uint32_t groups_x,
                  uint32_t groups_y, uint32_t groups_z)
{
    gpu_run(gpu, gpu_record_dispatch(gpu, shader, set, groups_x, groups_y, groups_z));
}

void gpu_draw(struct gpu *gpu, const struct gpu_pass *pass, const struct gpu_shader *vertex,
              const struct gpu_shader *fragment, const struct gpu_set *set, uint32_t vertex_count)
{
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, layout_for(gpu, set), pass, vertex, fragment);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    gpu_run(gpu, gpu_record_draw(gpu, pass, &pipeline, set ? set->handle : VK_NULL_HANDLE, vertex_count));
}
