/* Blending, logic operations and the write to a colour attachment. */
#pragma once

#include "pixels.h"

/* All zeroes writes nothing. */
struct kernel_merge {
    uint8_t format; /* format_index */
    bool logic_op_enable;
    uint8_t logic_op;
    struct kernel_blend_target blend;
};

/* Leaves out whatever has no effect, so that equal behaviour has equal keys. */
struct kernel_merge kernel_merge_of(const struct kernel_fragment_state *state, uint32_t target);

struct kernel_colours {
    struct ir_value *first[4], *second[4];
    struct ir_value *sample; /* the only one to write, or NULL */
};

void kernel_emit_merge(const struct kernel_pixels *pixels, const struct kernel_merge *merge, uint32_t target,
                       uint32_t samples, const struct kernel_colours *colours, struct ir_value *coverage);
