/* Pipeline barriers.
 *
 * Outside a render pass each command is complete before the next starts, memory is coherent and an image has one
 * layout, so a barrier there records nothing. */
#include "command_buffer.h"

#define FRAMEBUFFER_STAGES \
    (VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | \
     VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT)

/* `stages` has those of both scopes. */
static void record(struct command_buffer *cmd, VkPipelineStageFlags2 stages, VkDependencyFlags flags)
{
    struct engine_barrier *barrier = cmd->in_pass ? COMMAND_BUFFER_APPEND(cmd, barrier) : NULL;

    if (barrier)
        barrier->by_region = (flags & VK_DEPENDENCY_BY_REGION_BIT) && !(stages & ~FRAMEBUFFER_STAGES);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdPipelineBarrier2(VkCommandBuffer handle, const VkDependencyInfo *info)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    VkPipelineStageFlags2 stages = 0;

    if (!cmd->in_pass)
        return;
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++)
        stages |= info->pMemoryBarriers[i].srcStageMask | info->pMemoryBarriers[i].dstStageMask;
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++)
        stages |= info->pBufferMemoryBarriers[i].srcStageMask | info->pBufferMemoryBarriers[i].dstStageMask;
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++)
        stages |= info->pImageMemoryBarriers[i].srcStageMask | info->pImageMemoryBarriers[i].dstStageMask;
    record(cmd, stages, info->dependencyFlags);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdPipelineBarrier(VkCommandBuffer handle, VkPipelineStageFlags source_stages,
                                                     VkPipelineStageFlags destination_stages, VkDependencyFlags flags,
                                                     uint32_t memory_count, const VkMemoryBarrier *memory,
                                                     uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                                     uint32_t image_count, const VkImageMemoryBarrier *images)
{
    record(command_buffer_from_handle(handle), source_stages | destination_stages, flags);
}
