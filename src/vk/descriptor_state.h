/* The sets and push constants that a command buffer has bound. All zeroes is the state at the start of recording. */
#pragma once

#include "scoria/base/arena.h"
#include "scoria/kernel/descriptor.h"

#include "descriptor_limits.h"

struct descriptor_bind_point {
    const struct kernel_resources *snapshot; /* in the arena; NULL after a change */
    uint32_t snapshot_set_count;
    struct kernel_set sets[KERNEL_MAX_SETS];
    /* The pushed set, in the arena. It is updated in place until a snapshot points at it. */
    uint8_t *pushed;
    uint64_t pushed_layout_hash;
    bool pushed_is_shared;
};

struct descriptor_state {
    struct descriptor_bind_point points[2]; /* by VkPipelineBindPoint */
    const uint8_t *push_constants_snapshot; /* NULL after a change */
    uint8_t push_constants[KERNEL_PUSH_CONSTANT_BYTES];
    const uint8_t *buffers[DESCRIPTOR_MAX_BUFFER_BINDINGS];
};

/* Member by member, so that no load spans two recent stores. */
static ALWAYS_INLINE void descriptor_state_copy_set(struct kernel_set *out, struct kernel_set set)
{
    out->descriptors = set.descriptors;
    out->size_bytes = set.size_bytes;
    out->dynamic_offsets = set.dynamic_offsets;
    out->dynamic_offset_count = set.dynamic_offset_count;
}

/* What a draw or dispatch sees of the first `set_count` sets, which is not 0. It is the same pointer until something
 * changes, and NULL when memory runs out. */
static ALWAYS_INLINE const struct kernel_resources *descriptor_state_snapshot(struct descriptor_state *state,
                                                                              struct arena *arena,
                                                                              VkPipelineBindPoint bind_point,
                                                                              uint32_t set_count)
{
    struct descriptor_bind_point *point = &state->points[bind_point];

    if (point->snapshot && point->snapshot_set_count >= set_count)
        return point->snapshot;
    if (!state->push_constants_snapshot)
        state->push_constants_snapshot = arena_copy(arena, state->push_constants, sizeof(state->push_constants));

    size_t size_bytes = offsetof(struct kernel_resources, sets) + set_count * sizeof(struct kernel_set);
    struct kernel_resources *snapshot = LIKELY(state->push_constants_snapshot) ? arena_alloc(arena, size_bytes) : NULL;

    if (UNLIKELY(!snapshot))
        return NULL;
    snapshot->push_constants = state->push_constants_snapshot;
    for (uint32_t i = 0; i < set_count; i++)
        descriptor_state_copy_set(&snapshot->sets[i], point->sets[i]);
    point->pushed_is_shared = true;
    point->snapshot = snapshot;
    point->snapshot_set_count = set_count;
    return snapshot;
}

/* Does nothing for a bind point or a set that the device lacks. */
static inline void descriptor_state_bind(struct descriptor_state *state, VkPipelineBindPoint bind_point, uint32_t set,
                                         struct kernel_set bound)
{
    if (LIKELY(bind_point < ARRAY_LENGTH(state->points) && set < KERNEL_MAX_SETS)) {
        descriptor_state_copy_set(&state->points[bind_point].sets[set], bound);
        state->points[bind_point].snapshot = NULL;
    }
}
