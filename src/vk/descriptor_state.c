/* Binding sets, pushing descriptors and pushing constants.
 *
 * Binding stores a pointer and reads no descriptor, so a set may hold stale entries or be updated after it is bound. */
#include "command_buffer.h"
#include "descriptor_pool.h"
#include "descriptor_write.h"
#include "pipeline_layout.h"

const struct kernel_resources *descriptor_state_take_snapshot(struct descriptor_state *state, struct arena *arena,
                                                              VkPipelineBindPoint bind_point)
{
    struct descriptor_bind_point *point = &state->points[bind_point];

    if (!state->push_constants_snapshot)
        state->push_constants_snapshot = arena_copy(arena, state->push_constants, sizeof(state->push_constants));

    struct kernel_resources *snapshot = state->push_constants_snapshot ? arena_alloc(arena, sizeof(*snapshot)) : NULL;

    if (!snapshot)
        return NULL;
    *snapshot = point->resources;
    snapshot->push_constants = state->push_constants_snapshot;
    point->pushed_is_shared = true;
    point->snapshot = snapshot;
    return snapshot;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdPushConstants(VkCommandBuffer handle, VkPipelineLayout layout,
                                                   VkShaderStageFlags stages, uint32_t offset_bytes,
                                                   uint32_t size_bytes, const void *values)
{
    struct descriptor_state *state = &command_buffer_from_handle(handle)->descriptors;

    if (offset_bytes >= KERNEL_PUSH_CONSTANT_BYTES)
        return;
    memcpy(state->push_constants + offset_bytes, values, MIN(size_bytes, KERNEL_PUSH_CONSTANT_BYTES - offset_bytes));
    state->push_constants_snapshot = NULL;
    for (size_t i = 0; i < ARRAY_LENGTH(state->points); i++)
        state->points[i].snapshot = NULL;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                        VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                        const VkDescriptorSet *sets, uint32_t offset_count,
                                                        const uint32_t *given_offsets)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const uint32_t *offsets =
        offset_count ? command_buffer_copy(cmd, given_offsets, offset_count * sizeof(*offsets)) : NULL;
    uint32_t offsets_left = offsets ? offset_count : 0;

    for (uint32_t i = 0; i < count; i++) {
        const struct descriptor_set *set = descriptor_set_from_handle(sets[i]);
        struct kernel_set bound = {0};

        if (set) {
            bound.descriptors = set->descriptors;
            bound.size_bytes = set->size_bytes;
        }
        if (set && offsets_left) {
            bound.dynamic_offsets = offsets;
            bound.dynamic_offset_count = MIN(set->layout->dynamic_offset_count, offsets_left);
            offsets += bound.dynamic_offset_count;
            offsets_left -= bound.dynamic_offset_count;
        }
        descriptor_state_bind(&cmd->descriptors, bind_point, first + i, bound);
    }
}

/* The memory of the pushed set, bound and safe to write, with what earlier pushes left in it. NULL if there is none. */
static uint8_t *begin_push(struct command_buffer *cmd, VkPipelineBindPoint bind_point, uint32_t set,
                           const struct descriptor_layout *layout)
{
    if (!layout || bind_point >= ARRAY_LENGTH(cmd->descriptors.points))
        return NULL;

    struct descriptor_bind_point *point = &cmd->descriptors.points[bind_point];
    uint32_t size_bytes = layout->size_bytes;
    bool continues = point->pushed && point->pushed_layout_hash == layout->hash &&
                     point->resources.sets[set].descriptors == point->pushed &&
                     point->resources.sets[set].size_bytes == size_bytes;

    if (!continues || point->pushed_is_shared) {
        uint8_t *fresh = command_buffer_alloc(cmd, size_bytes);

        if (!fresh)
            return NULL;
        point->pushed = continues ? memcpy(fresh, point->pushed, size_bytes) : memset(fresh, 0, size_bytes);
        point->pushed_layout_hash = layout->hash;
        point->pushed_is_shared = false;
        descriptor_state_bind(&cmd->descriptors, bind_point, set,
                              (struct kernel_set){.descriptors = fresh, .size_bytes = size_bytes});
    }
    if (layout->has_immutable_samplers)
        descriptor_layout_write_samplers(layout, point->pushed, size_bytes);
    return point->pushed;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdPushDescriptorSetKHR(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                          VkPipelineLayout pipeline_layout, uint32_t set,
                                                          uint32_t write_count, const VkWriteDescriptorSet *writes)
{
    const struct descriptor_layout *layout = pipeline_layout_set(pipeline_layout, set);
    uint8_t *descriptors = begin_push(command_buffer_from_handle(handle), bind_point, set, layout);

    for (uint32_t i = 0; descriptors && i < write_count; i++)
        descriptor_write(descriptors, layout->size_bytes, layout, &writes[i]);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer handle,
                                                                      VkDescriptorUpdateTemplate update,
                                                                      VkPipelineLayout pipeline_layout, uint32_t set,
                                                                      const void *data)
{
    const struct descriptor_layout *layout = pipeline_layout_set(pipeline_layout, set);
    uint8_t *descriptors =
        begin_push(command_buffer_from_handle(handle), descriptor_template_bind_point(update), set, layout);

    if (descriptors)
        descriptor_write_template(descriptors, layout->size_bytes, update, data);
}
