/* All fixed-function state of a draw, in the form that the engine reads.
 *
 * A pipeline holds one of these, a command buffer holds another for what vkCmdSet* gave, and a third serves as a mask
 * whose bytes say which of the two applies. So no code knows one kind of dynamic state from another. */
#pragma once

#include "scoria/base/arena.h"
#include "scoria/engine/draw.h"

#define SUBSET_VERTEX_INPUT VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT
#define SUBSET_PRE_RASTER VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT
#define SUBSET_FRAGMENT VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT
#define SUBSET_OUTPUT VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT
#define SUBSET_ALL (SUBSET_VERTEX_INPUT | SUBSET_PRE_RASTER | SUBSET_FRAGMENT | SUBSET_OUTPUT)

struct graphics_state {
    struct engine_fixed_state fixed;
    struct kernel_vertex_input vertex_input;
    struct raster_viewports viewports;

    /* What `fixed` is derived from, besides itself. */
    float min_sample_shading; /* 0 if sample shading is off */
    bool has_depth_clip;      /* else clipping is on where clamping is off */
};

/* The members of a graphics_state that the engine has a pointer to each. */
enum graphics_part {
    GRAPHICS_FIXED = 1 << 0,
    GRAPHICS_VERTEX_INPUT = 1 << 1,
    GRAPHICS_VIEWPORTS = 1 << 2,
    GRAPHICS_ALL_PARTS = (1 << 3) - 1,
};

/* The state of a pipeline. */
struct graphics_template {
    struct graphics_state values;
    struct graphics_state dynamic; /* a mask: all ones in the members that are dynamic */
    uint32_t dynamic_parts;        /* enum graphics_part */
};

#define GRAPHICS_IS_DYNAMIC(template, member) (*(const uint8_t *)&(template)->dynamic.member != 0)

/* Harmless values, for the subsets that a pipeline leaves out. */
void graphics_template_init(struct graphics_template *state);

/* Does nothing if the state is not of one of the subsets. */
void graphics_template_make_dynamic(struct graphics_template *state, VkDynamicState dynamic, VkFlags subsets);

/* Takes the subsets of a library, static and dynamic alike. */
void graphics_template_link(struct graphics_template *state, const struct graphics_template *library, VkFlags subsets);

/* Works out the derived members. Call it last. */
void graphics_template_seal(struct graphics_template *state);

bool graphics_template_apply_dynamic(const struct graphics_template *state, const struct graphics_state *dynamic,
                                     uint32_t parts, struct arena *arena, struct engine_draw_state *draw);

/* Points `draw` at the state in force for each of `parts`. A part with nothing dynamic is the template's own, one that
 * comes out as before keeps its address, and the rest are made in the arena. False when memory runs out. */
static inline bool graphics_template_apply(const struct graphics_template *state, const struct graphics_state *dynamic,
                                           uint32_t parts, struct arena *arena, struct engine_draw_state *draw)
{
    if (!(state->dynamic_parts & GRAPHICS_FIXED))
        draw->fixed = &state->values.fixed;
    if (!(state->dynamic_parts & GRAPHICS_VERTEX_INPUT))
        draw->vertex_input = &state->values.vertex_input;
    if (!(state->dynamic_parts & GRAPHICS_VIEWPORTS))
        draw->viewports = &state->values.viewports;
    parts &= state->dynamic_parts;
    return !parts || graphics_template_apply_dynamic(state, dynamic, parts, arena, draw);
}

/* ---- Conversions that pipelines and vkCmdSet* share. Each ignores an index past the limits. */

static inline void graphics_set_vertex_binding(struct kernel_vertex_input *input, uint32_t binding,
                                               uint32_t stride_bytes, VkVertexInputRate rate, uint32_t divisor)
{
    if (binding >= KERNEL_MAX_VERTEX_BUFFERS)
        return;
    input->strides_bytes[binding] = stride_bytes;
    if (rate == VK_VERTEX_INPUT_RATE_INSTANCE) {
        input->per_instance |= 1U << binding;
        input->divisors[binding] = divisor;
    }
}

static inline void graphics_set_vertex_attribute(struct kernel_vertex_input *input, uint32_t location, uint32_t binding,
                                                 VkFormat format, uint32_t offset_bytes)
{
    if (location < KERNEL_MAX_ATTRIBUTES && binding < KERNEL_MAX_VERTEX_BUFFERS)
        input->attributes[location] = (struct kernel_attribute){format_index_of(format), binding, offset_bytes};
}

void graphics_set_viewports(struct raster_viewports *state, uint32_t first, uint32_t count,
                            const VkViewport *viewports);
void graphics_set_scissors(struct raster_viewports *state, uint32_t first, uint32_t count, const VkRect2D *scissors);
void graphics_set_write_enables(struct kernel_blend *blend, uint32_t count, const VkBool32 *enables);

/* A count that the device lacks becomes one that it has. */
static inline uint8_t graphics_samples(VkSampleCountFlagBits count)
{
    return count > VK_SAMPLE_COUNT_1_BIT ? KERNEL_MAX_SAMPLES : 1;
}
