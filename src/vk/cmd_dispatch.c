/* Records compute dispatches. */
#include "buffer.h"
#include "command_buffer.h"
#include "pipeline.h"

/* Keeps the sum of absurd dispatches from wrapping. */
#define MAX_COUNTED_WORKGROUPS (UINT64_C(1) << 26)

/* A dispatch of no workgroups, for the caller to fill in. NULL if it is to be left out. */
static struct engine_dispatch *append_dispatch(struct command_buffer *cmd)
{
    const struct pipeline *pipeline = cmd->compute_pipeline;

    if (!pipeline_runs_at(pipeline, VK_PIPELINE_BIND_POINT_COMPUTE)) {
        command_buffer_refuse(cmd, "a dispatch with no compute pipeline bound");
        return NULL;
    }

    const struct kernel_resources *resources =
        descriptor_state_snapshot(&cmd->descriptors, &cmd->arena, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline->set_count);
    struct engine_dispatch *dispatch = resources ? COMMAND_BUFFER_APPEND(cmd, dispatch) : NULL;

    if (!dispatch) {
        command_buffer_out_of_memory(cmd);
        return NULL;
    }
    *dispatch =
        (struct engine_dispatch){.command = dispatch->command, .program = pipeline->program, .resources = resources};
    cmd->traits |= pipeline->traits;
    return dispatch;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDispatchBase(VkCommandBuffer handle, uint32_t base_x, uint32_t base_y,
                                                  uint32_t base_z, uint32_t count_x, uint32_t count_y, uint32_t count_z)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    struct engine_dispatch *dispatch = count_x && count_y && count_z ? append_dispatch(cmd) : NULL;
    uint64_t workgroups = (uint64_t)count_x * count_y * count_z;

    if (!dispatch)
        return;
    memcpy(dispatch->base, (uint32_t[]){base_x, base_y, base_z}, sizeof(dispatch->base));
    memcpy(dispatch->count, (uint32_t[]){count_x, count_y, count_z}, sizeof(dispatch->count));
    cmd->work += MIN(workgroups, MAX_COUNTED_WORKGROUPS) * cmd->compute_pipeline->workgroup_invocations;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDispatch(VkCommandBuffer handle, uint32_t count_x, uint32_t count_y,
                                              uint32_t count_z)
{
    scoria_CmdDispatchBase(handle, 0, 0, 0, count_x, count_y, count_z);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDispatchIndirect(VkCommandBuffer handle, VkBuffer buffer,
                                                      VkDeviceSize offset_bytes)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    struct buffer_range record = buffer_range(buffer_from_handle(buffer), offset_bytes, VK_WHOLE_SIZE);
    struct engine_dispatch *dispatch = record.size_bytes >= sizeof(*dispatch->indirect) ? append_dispatch(cmd) : NULL;

    if (!dispatch)
        return;
    dispatch->indirect = (const VkDispatchIndirectCommand *)record.bytes;
    cmd->traits |= COMMAND_BUFFER_UNBOUNDED;
}
