/* Binding sets, pushing descriptors and pushing constants.
 *
 * Binding stores a pointer and reads no descriptor, so a set may hold stale entries or be updated after it is bound. */
#include "command_buffer.h"
#include "descriptor_pool.h"
#include "descriptor_template.h"
#include "pipeline_layout.h"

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

static ALWAYS_INLINE struct kernel_set bound_set(const struct descriptor_set *set)
{
    return (struct kernel_set){.descriptors = set ? set->descriptors : NULL, .size_bytes = set ? set->size_bytes : 0};
}

static __attribute__((noinline)) void bind_with_offsets(struct command_buffer *cmd, VkPipelineBindPoint bind_point,
                                                        uint32_t first, uint32_t count, const VkDescriptorSet *sets,
                                                        uint32_t offset_count, const uint32_t *given_offsets)
{
    const uint32_t *offsets = command_buffer_copy(cmd, given_offsets, offset_count * sizeof(*offsets));

    for (uint32_t i = 0; offsets && i < count; i++) {
        const struct descriptor_set *set = descriptor_set_from_handle(sets[i]);
        struct kernel_set bound = bound_set(set);

        bound.dynamic_offsets = offsets;
        bound.dynamic_offset_count = set ? MIN(set->layout->dynamic_offset_count, offset_count) : 0;
        offsets += bound.dynamic_offset_count;
        offset_count -= bound.dynamic_offset_count;
        descriptor_state_bind(&cmd->descriptors, bind_point, first + i, bound);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                        VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                        const VkDescriptorSet *sets, uint32_t offset_count,
                                                        const uint32_t *offsets)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    if (offset_count) {
        bind_with_offsets(cmd, bind_point, first, count, sets, offset_count, offsets);
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        descriptor_state_bind(&cmd->descriptors, bind_point, first + i, bound_set(descriptor_set_from_handle(sets[i])));
}

/* Whether the set still holds what earlier pushes of such a layout wrote. */
static bool continues_push(const struct descriptor_bind_point *point, uint32_t set,
                           const struct descriptor_layout *layout)
{
    return point->pushed_layout_hash == layout->hash && point->sets[set].descriptors == point->pushed &&
           point->sets[set].size_bytes == layout->size_bytes && point->pushed;
}

/* The memory of the pushed set, bound and safe to write, with what earlier pushes left in it. NULL if there is none. */
static ALWAYS_INLINE uint8_t *begin_push(struct command_buffer *cmd, VkPipelineBindPoint bind_point, uint32_t set,
                                         const struct descriptor_layout *layout)
{
    if (UNLIKELY(!layout || bind_point >= ARRAY_LENGTH(cmd->descriptors.points)))
        return NULL;

    struct descriptor_bind_point *point = &cmd->descriptors.points[bind_point];
    uint32_t size_bytes = layout->size_bytes;
    bool continues = continues_push(point, set, layout);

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
    if (UNLIKELY(layout->has_immutable_samplers))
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
                                                                      VkDescriptorUpdateTemplate update_handle,
                                                                      VkPipelineLayout pipeline_layout, uint32_t set,
                                                                      const void *data)
{
    const struct descriptor_template *update = descriptor_template_from_handle(update_handle);
    const struct descriptor_layout *layout = pipeline_layout_set(pipeline_layout, set);
    uint8_t *descriptors = begin_push(command_buffer_from_handle(handle), update->bind_point, set, layout);

    if (descriptors)
        descriptor_template_apply(descriptors, layout->size_bytes, update, data);
}
