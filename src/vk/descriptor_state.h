/* The sets and push constants that a command buffer has bound. All zeroes is the state at the start of recording. */
#pragma once

#include "scoria/base/arena.h"
#include "scoria/kernel/descriptor.h"

#include "descriptor_limits.h"

struct descriptor_bind_point {
    struct kernel_resources resources;
    const struct kernel_resources *snapshot; /* a copy of `resources` in the arena; NULL after a change */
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

const struct kernel_resources *descriptor_state_take_snapshot(struct descriptor_state *state, struct arena *arena,
                                                              VkPipelineBindPoint bind_point);

/* What a draw or dispatch sees; the same pointer until something changes. NULL when memory runs out. */
static inline const struct kernel_resources *
descriptor_state_snapshot(struct descriptor_state *state, struct arena *arena, VkPipelineBindPoint bind_point)
{
    const struct kernel_resources *snapshot = state->points[bind_point].snapshot;

    return snapshot ? snapshot : descriptor_state_take_snapshot(state, arena, bind_point);
}

/* Does nothing for a bind point or a set that the device lacks. */
static inline void descriptor_state_bind(struct descriptor_state *state, VkPipelineBindPoint bind_point, uint32_t set,
                                         struct kernel_set bound)
{
    if (LIKELY(bind_point < ARRAY_LENGTH(state->points) && set < KERNEL_MAX_SETS)) {
        state->points[bind_point].resources.sets[set] = bound;
        state->points[bind_point].snapshot = NULL;
    }
}
