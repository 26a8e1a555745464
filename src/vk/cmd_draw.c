/* Records draws, and the bindings that they use.
 *
 * Binding stores a value and marks it changed. The next draw makes one snapshot of all that changed, and a draw after
 * no change is a few stores. */
#include "buffer.h"
#include "command_buffer.h"
#include "pipeline.h"

/* Keeps the sum of absurd draws from wrapping. */
#define MAX_DRAW_WORK (UINT64_C(1) << 36)

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindPipeline(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                  VkPipeline pipeline)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    if (bind_point == VK_PIPELINE_BIND_POINT_COMPUTE) {
        cmd->compute_pipeline = pipeline_from_handle(pipeline);
    } else if (cmd->graphics.pipeline != graphics_pipeline_from_handle(pipeline)) {
        cmd->graphics.pipeline = graphics_pipeline_from_handle(pipeline);
        cmd->graphics.changes |= GRAPHICS_ALL_PARTS;
    }
}

static uint32_t index_bytes(VkIndexType type)
{
    if (type == VK_INDEX_TYPE_UINT8_EXT)
        return 1;
    return type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindIndexBuffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset_bytes,
                                                     VkIndexType type)
{
    struct graphics_bindings *graphics = &command_buffer_from_handle(handle)->graphics;
    struct buffer_range range = buffer_range(buffer_from_handle(buffer), offset_bytes, VK_WHOLE_SIZE);
    uint64_t count = range.size_bytes >> __builtin_ctz(index_bytes(type));

    graphics->next.indices = range.bytes;
    graphics->next.index_bytes = index_bytes(type);
    graphics->next.index_count = (uint32_t)MIN(count, UINT32_MAX);
    graphics->changes |= CHANGED_INDEX_BUFFER;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindVertexBuffers2(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                        const VkBuffer *buffers, const VkDeviceSize *offsets_bytes,
                                                        const VkDeviceSize *sizes_bytes,
                                                        const VkDeviceSize *strides_bytes)
{
    struct graphics_bindings *graphics = &command_buffer_from_handle(handle)->graphics;
    uint32_t *bound_strides_bytes = graphics->dynamic.vertex_input.strides_bytes;

    if (first >= KERNEL_MAX_VERTEX_BUFFERS)
        return;
    count = MIN(count, KERNEL_MAX_VERTEX_BUFFERS - first);
    for (uint32_t i = 0; i < count; i++) {
        struct buffer_range range = buffer_shader_range(buffer_from_handle(buffers[i]), offsets_bytes[i],
                                                        sizes_bytes ? sizes_bytes[i] : VK_WHOLE_SIZE);

        graphics->vertex_buffers[first + i] = (struct kernel_vertex_buffer){range.bytes, (uint32_t)range.size_bytes};
        if (strides_bytes && bound_strides_bytes[first + i] != strides_bytes[i]) {
            bound_strides_bytes[first + i] = (uint32_t)strides_bytes[i];
            graphics->changes |= GRAPHICS_VERTEX_INPUT;
        }
    }
    graphics->vertex_buffer_count = MAX(graphics->vertex_buffer_count, first + count);
    graphics->changes |= CHANGED_VERTEX_BUFFERS;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindVertexBuffers(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                       const VkBuffer *buffers, const VkDeviceSize *offsets_bytes)
{
    scoria_CmdBindVertexBuffers2(handle, first, count, buffers, offsets_bytes, NULL, NULL);
}

static const struct engine_vertex_buffers *snapshot_vertex_buffers(const struct graphics_bindings *graphics,
                                                                   struct arena *arena)
{
    uint32_t count = graphics->vertex_buffer_count;
    struct engine_vertex_buffers *snapshot = arena_alloc(arena, sizeof(*snapshot) + count * sizeof(*snapshot->buffers));

    if (!snapshot)
        return NULL;
    snapshot->count = count;
    for (uint32_t i = 0; i < count; i++)
        snapshot->buffers[i] = graphics->vertex_buffers[i];
    return snapshot;
}

/* Brings the parts of `graphics->next` that come with a pipeline up to date. False if the draw is to be left out. */
static bool apply_pipeline(struct command_buffer *cmd)
{
    struct graphics_bindings *graphics = &cmd->graphics;
    const struct graphics_pipeline *pipeline = graphics->pipeline;

    if (UNLIKELY(!pipeline_runs_at(pipeline ? &pipeline->pipeline : NULL, VK_PIPELINE_BIND_POINT_GRAPHICS))) {
        command_buffer_refuse(cmd, "a draw with no complete graphics pipeline bound");
        return false;
    }
    graphics->next.program = pipeline->pipeline.program;
    cmd->traits |= pipeline->pipeline.traits;
    if (LIKELY(graphics_template_apply(&pipeline->state, &graphics->dynamic, graphics->changes, &cmd->arena,
                                       &graphics->next)))
        return true;
    command_buffer_out_of_memory(cmd);
    return false;
}

/* Out of line, so that a draw after no change saves no registers for it. NULL if the draw is to be left out. */
static __attribute__((noinline)) const struct engine_draw_state *take_snapshot(struct command_buffer *cmd)
{
    struct graphics_bindings *graphics = &cmd->graphics;
    struct engine_draw_state *next = &graphics->next;

    if (UNLIKELY(!cmd->in_pass)) {
        command_buffer_refuse(cmd, "a draw outside a render pass");
        return NULL;
    }
    if ((graphics->changes & GRAPHICS_ALL_PARTS) && !apply_pipeline(cmd))
        return NULL;
    if (graphics->changes & CHANGED_VERTEX_BUFFERS)
        next->vertex_buffers = snapshot_vertex_buffers(graphics, &cmd->arena);

    const struct kernel_resources *resources = descriptor_state_snapshot(
        &cmd->descriptors, &cmd->arena, VK_PIPELINE_BIND_POINT_GRAPHICS, graphics->pipeline->pipeline.set_count);
    struct engine_draw_state *snapshot = command_buffer_alloc(cmd, sizeof(*snapshot));

    if (UNLIKELY(!next->vertex_buffers || !resources || !snapshot)) {
        command_buffer_out_of_memory(cmd);
        graphics->changes = CHANGED_EVERYTHING;
        return NULL;
    }
    /* Member by member, so that no load spans two recent stores. */
    *snapshot = (struct engine_draw_state){
        .program = next->program,
        .fixed = next->fixed,
        .viewports = next->viewports,
        .vertex_input = next->vertex_input,
        .vertex_buffers = next->vertex_buffers,
        .resources = resources,
        .indices = next->indices,
        .index_count = next->index_count,
        .index_bytes = next->index_bytes,
    };
    next->resources = resources;
    graphics->snapshot = snapshot;
    graphics->changes = 0;
    return snapshot;
}

static ALWAYS_INLINE bool snapshot_holds(const struct command_buffer *cmd)
{
    return LIKELY(cmd->in_pass) && !cmd->graphics.changes &&
           cmd->graphics.next.resources == cmd->descriptors.points[VK_PIPELINE_BIND_POINT_GRAPHICS].snapshot;
}

/* NULL if the draw is to be left out. */
static ALWAYS_INLINE const struct engine_draw_state *draw_state(struct command_buffer *cmd)
{
    return snapshot_holds(cmd) ? cmd->graphics.snapshot : take_snapshot(cmd);
}

static ALWAYS_INLINE void append_draw(struct command_buffer *cmd, struct engine_draw_range range, bool indexed)
{
    const struct engine_draw_state *state = draw_state(cmd);
    uint64_t vertices = (uint64_t)range.count * range.instance_count;

    if (UNLIKELY(!state || !vertices))
        return;

    struct engine_draw *draw =
        command_buffer_append(cmd, sizeof(*draw), indexed ? engine_run_draw_indexed : engine_run_draw);

    if (UNLIKELY(!draw))
        return;
    draw->state = state;
    draw->range = range;
    cmd->work += MIN(vertices, MAX_DRAW_WORK) + cmd->pass_pixels;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDraw(VkCommandBuffer handle, uint32_t count, uint32_t instance_count,
                                          uint32_t first, uint32_t first_instance)
{
    append_draw(command_buffer_from_handle(handle),
                (struct engine_draw_range){count, first, instance_count, first_instance}, false);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawIndexed(VkCommandBuffer handle, uint32_t count, uint32_t instance_count,
                                                 uint32_t first, int32_t vertex_offset, uint32_t first_instance)
{
    append_draw(command_buffer_from_handle(handle),
                (struct engine_draw_range){count, first, instance_count, first_instance, vertex_offset}, true);
}

/* Returns whether the draws were recorded. */
static bool append_records(struct command_buffer *cmd, const void *records, const uint32_t *count, uint32_t max_count,
                           uint32_t stride_bytes, bool indexed)
{
    const struct engine_draw_state *state = draw_state(cmd);
    struct engine_draw_indirect *draw = state ? COMMAND_BUFFER_APPEND(cmd, draw_indirect) : NULL;

    if (draw)
        *draw = (struct engine_draw_indirect){draw->command, state, records, count, max_count, stride_bytes, indexed};
    return draw != NULL;
}

/* A multi-draw is an indirect draw whose records are in the command buffer, and whose work is known. */
static void add_multi_draw_work(struct command_buffer *cmd, uint32_t count, uint64_t vertices, uint32_t instance_count)
{
    cmd->work += MIN(MIN(vertices, UINT32_MAX) * instance_count, MAX_DRAW_WORK) + count * cmd->pass_pixels;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawMultiEXT(VkCommandBuffer handle, uint32_t count,
                                                  const VkMultiDrawInfoEXT *draws, uint32_t instance_count,
                                                  uint32_t first_instance, uint32_t stride_bytes)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    VkDrawIndirectCommand *records = command_buffer_alloc(cmd, count * sizeof(*records));
    uint64_t vertices = 0;

    if (!records || !append_records(cmd, records, NULL, count, sizeof(*records), false))
        return;
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawInfoEXT *draw = (const void *)((const uint8_t *)draws + (size_t)i * stride_bytes);

        vertices += draw->vertexCount;
        records[i] = (VkDrawIndirectCommand){draw->vertexCount, instance_count, draw->firstVertex, first_instance};
    }
    add_multi_draw_work(cmd, count, vertices, instance_count);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawMultiIndexedEXT(VkCommandBuffer handle, uint32_t count,
                                                         const VkMultiDrawIndexedInfoEXT *draws,
                                                         uint32_t instance_count, uint32_t first_instance,
                                                         uint32_t stride_bytes, const int32_t *common_vertex_offset)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    VkDrawIndexedIndirectCommand *records = command_buffer_alloc(cmd, count * sizeof(*records));
    uint64_t vertices = 0;

    if (!records || !append_records(cmd, records, NULL, count, sizeof(*records), true))
        return;
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawIndexedInfoEXT *draw = (const void *)((const uint8_t *)draws + (size_t)i * stride_bytes);
        int32_t offset = common_vertex_offset ? *common_vertex_offset : draw->vertexOffset;

        vertices += draw->indexCount;
        records[i] =
            (VkDrawIndexedIndirectCommand){draw->indexCount, instance_count, draw->firstIndex, offset, first_instance};
    }
    add_multi_draw_work(cmd, count, vertices, instance_count);
}

/* NULL if the buffer is too short. */
static const void *record_in_buffer(VkBuffer buffer, VkDeviceSize offset_bytes, size_t size_bytes)
{
    struct buffer_range range = buffer_range(buffer_from_handle(buffer), offset_bytes, size_bytes);

    return range.size_bytes == size_bytes ? range.bytes : NULL;
}

static void append_indirect(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset_bytes, const uint32_t *count,
                            uint32_t max_count, uint32_t stride_bytes, bool indexed)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    struct buffer_range records = buffer_range(buffer_from_handle(buffer), offset_bytes, VK_WHOLE_SIZE);
    size_t record_bytes = indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);

    if (!max_count || records.size_bytes < record_bytes)
        return;
    if ((uint64_t)(max_count - 1) * stride_bytes > records.size_bytes - record_bytes)
        max_count = (uint32_t)((records.size_bytes - record_bytes) / stride_bytes) + 1;
    if (append_records(cmd, records.bytes, count, max_count, stride_bytes, indexed))
        cmd->traits |= COMMAND_BUFFER_UNBOUNDED;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawIndirect(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset_bytes,
                                                  uint32_t count, uint32_t stride_bytes)
{
    append_indirect(handle, buffer, offset_bytes, NULL, count, stride_bytes, false);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawIndexedIndirect(VkCommandBuffer handle, VkBuffer buffer,
                                                         VkDeviceSize offset_bytes, uint32_t count,
                                                         uint32_t stride_bytes)
{
    append_indirect(handle, buffer, offset_bytes, NULL, count, stride_bytes, true);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawIndirectCount(VkCommandBuffer handle, VkBuffer buffer,
                                                       VkDeviceSize offset_bytes, VkBuffer count_buffer,
                                                       VkDeviceSize count_offset_bytes, uint32_t max_count,
                                                       uint32_t stride_bytes)
{
    const uint32_t *count = record_in_buffer(count_buffer, count_offset_bytes, sizeof(*count));

    append_indirect(handle, buffer, offset_bytes, count, count ? max_count : 0, stride_bytes, false);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawIndexedIndirectCount(VkCommandBuffer handle, VkBuffer buffer,
                                                              VkDeviceSize offset_bytes, VkBuffer count_buffer,
                                                              VkDeviceSize count_offset_bytes, uint32_t max_count,
                                                              uint32_t stride_bytes)
{
    const uint32_t *count = record_in_buffer(count_buffer, count_offset_bytes, sizeof(*count));

    append_indirect(handle, buffer, offset_bytes, count, count ? max_count : 0, stride_bytes, true);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdDrawIndirectByteCountEXT(VkCommandBuffer handle, uint32_t instance_count,
                                                              uint32_t first_instance, VkBuffer counter_buffer,
                                                              VkDeviceSize counter_offset_bytes, uint32_t offset_bytes,
                                                              uint32_t stride_bytes)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const struct engine_draw_state *state = draw_state(cmd);
    const uint32_t *counter = record_in_buffer(counter_buffer, counter_offset_bytes, sizeof(*counter));
    struct engine_draw_captured *draw =
        state && counter && stride_bytes ? COMMAND_BUFFER_APPEND(cmd, draw_captured) : NULL;

    if (!draw)
        return;
    *draw = (struct engine_draw_captured){draw->command, state,          counter,       offset_bytes,
                                          stride_bytes,  instance_count, first_instance};
    cmd->traits |= COMMAND_BUFFER_UNBOUNDED;
}

static void append_condition(VkCommandBuffer handle, const uint32_t *value, bool inverted)
{
    struct engine_condition *condition = COMMAND_BUFFER_APPEND(command_buffer_from_handle(handle), condition);

    if (condition) {
        condition->value = value;
        condition->inverted = inverted;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginConditionalRenderingEXT(VkCommandBuffer handle,
                                                                  const VkConditionalRenderingBeginInfoEXT *info)
{
    append_condition(handle, record_in_buffer(info->buffer, info->offset, sizeof(uint32_t)),
                     info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndConditionalRenderingEXT(VkCommandBuffer handle)
{
    append_condition(handle, NULL, false);
}
