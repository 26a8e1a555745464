/* The table of graphics state, and the linking and blending of states that follow from it. */
#include "graphics_state.h"

/* `count` pieces of a graphics_state, evenly spaced. */
struct field {
    VkDynamicState dynamic;
    uint8_t subset, count;
    uint16_t offset_bytes, size_bytes, stride_bytes;
};

#define VK_DYNAMIC_STATE_NEVER VK_DYNAMIC_STATE_MAX_ENUM
#define MEMBER(member) (((struct graphics_state *)0)->member)

/* clang-format off */
#define ONE(name, subset, member) \
    {VK_DYNAMIC_STATE_##name, SUBSET_##subset, 1, offsetof(struct graphics_state, member), sizeof(MEMBER(member)), 0}
#define EACH(name, subset, array, member) \
    {VK_DYNAMIC_STATE_##name, SUBSET_##subset, ARRAY_LENGTH(MEMBER(array)), \
     offsetof(struct graphics_state, array[0].member), sizeof(MEMBER(array[0].member)), sizeof(MEMBER(array[0]))}

/* Every member that is not derived has a row. */
static const struct field fields[] = {
    /*   dynamic state                        subset        member */
    ONE( VERTEX_INPUT_EXT,                    VERTEX_INPUT, vertex_input),
    ONE( VERTEX_INPUT_BINDING_STRIDE,         VERTEX_INPUT, vertex_input.strides_bytes),
    ONE( PRIMITIVE_TOPOLOGY,                  VERTEX_INPUT, fixed.raster.topology),
    ONE( PRIMITIVE_RESTART_ENABLE,            VERTEX_INPUT, fixed.raster.primitive_restart),

    ONE( VIEWPORT,                            PRE_RASTER,   viewports.viewports),
    ONE( VIEWPORT_WITH_COUNT,                 PRE_RASTER,   viewports.viewports),
    ONE( VIEWPORT_WITH_COUNT,                 PRE_RASTER,   viewports.count),
    ONE( SCISSOR,                             PRE_RASTER,   viewports.scissors),
    ONE( SCISSOR_WITH_COUNT,                  PRE_RASTER,   viewports.scissors),
    ONE( PATCH_CONTROL_POINTS_EXT,            PRE_RASTER,   fixed.raster.patch_control_points),
    ONE( TESSELLATION_DOMAIN_ORIGIN_EXT,      PRE_RASTER,   fixed.raster.tess_origin_lower_left),
    ONE( PROVOKING_VERTEX_MODE_EXT,           PRE_RASTER,   fixed.raster.provoking_last),
    ONE( RASTERIZER_DISCARD_ENABLE,           PRE_RASTER,   fixed.raster.discard),
    ONE( POLYGON_MODE_EXT,                    PRE_RASTER,   fixed.raster.polygon_mode),
    ONE( CULL_MODE,                           PRE_RASTER,   fixed.raster.cull_mode),
    ONE( FRONT_FACE,                          PRE_RASTER,   fixed.raster.front_face),
    ONE( DEPTH_CLAMP_ENABLE_EXT,              PRE_RASTER,   fixed.raster.depth_clamp),
    ONE( DEPTH_CLIP_ENABLE_EXT,               PRE_RASTER,   fixed.raster.depth_clip),
    ONE( NEVER,                               PRE_RASTER,   has_depth_clip),
    ONE( DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT,  PRE_RASTER,   fixed.raster.depth_from_minus_one),
    ONE( RASTERIZATION_STREAM_EXT,            PRE_RASTER,   fixed.raster.stream),
    ONE( DEPTH_BIAS_ENABLE,                   PRE_RASTER,   fixed.raster.depth_bias),
    ONE( DEPTH_BIAS,                          PRE_RASTER,   fixed.raster.depth_bias_constant),
    ONE( DEPTH_BIAS,                          PRE_RASTER,   fixed.raster.depth_bias_clamp),
    ONE( DEPTH_BIAS,                          PRE_RASTER,   fixed.raster.depth_bias_slope),
    ONE( LINE_RASTERIZATION_MODE_EXT,         PRE_RASTER,   fixed.raster.line_mode),
    ONE( LINE_STIPPLE_ENABLE_EXT,             PRE_RASTER,   fixed.raster.line_stipple),
    ONE( LINE_STIPPLE_EXT,                    PRE_RASTER,   fixed.raster.line_stipple_factor),
    ONE( LINE_STIPPLE_EXT,                    PRE_RASTER,   fixed.raster.line_stipple_pattern),
    ONE( LINE_WIDTH,                          PRE_RASTER,   fixed.raster.line_width),

    ONE( NEVER,                               FRAGMENT,     min_sample_shading),
    ONE( DEPTH_TEST_ENABLE,                   FRAGMENT,     fixed.depth_stencil.depth_test),
    ONE( DEPTH_WRITE_ENABLE,                  FRAGMENT,     fixed.depth_stencil.depth_write),
    ONE( DEPTH_COMPARE_OP,                    FRAGMENT,     fixed.depth_stencil.depth_compare),
    ONE( DEPTH_BOUNDS_TEST_ENABLE,            FRAGMENT,     fixed.depth_stencil.bounds_test),
    ONE( DEPTH_BOUNDS,                        FRAGMENT,     fixed.depth_stencil.min_bound),
    ONE( DEPTH_BOUNDS,                        FRAGMENT,     fixed.depth_stencil.max_bound),
    ONE( STENCIL_TEST_ENABLE,                 FRAGMENT,     fixed.depth_stencil.stencil_test),
    ONE( STENCIL_OP,                          FRAGMENT,     fixed.depth_stencil.stencil_ops),
    EACH(STENCIL_COMPARE_MASK,                FRAGMENT,     fixed.depth_stencil.stencil_values, compare_mask),
    EACH(STENCIL_WRITE_MASK,                  FRAGMENT,     fixed.depth_stencil.stencil_values, write_mask),
    EACH(STENCIL_REFERENCE,                   FRAGMENT,     fixed.depth_stencil.stencil_values, reference),

    ONE( RASTERIZATION_SAMPLES_EXT,           OUTPUT,       fixed.multisample.samples),
    ONE( SAMPLE_MASK_EXT,                     OUTPUT,       fixed.multisample.sample_mask),
    ONE( ALPHA_TO_COVERAGE_ENABLE_EXT,        OUTPUT,       fixed.multisample.alpha_to_coverage),
    ONE( ALPHA_TO_ONE_ENABLE_EXT,             OUTPUT,       fixed.multisample.alpha_to_one),
    EACH(COLOR_BLEND_ENABLE_EXT,              OUTPUT,       fixed.blend.targets, enable),
    EACH(COLOR_WRITE_MASK_EXT,                OUTPUT,       fixed.blend.targets, write_mask),
    EACH(COLOR_BLEND_EQUATION_EXT,            OUTPUT,       fixed.blend.targets, colour),
    EACH(COLOR_BLEND_EQUATION_EXT,            OUTPUT,       fixed.blend.targets, alpha),
    ONE( COLOR_WRITE_ENABLE_EXT,              OUTPUT,       fixed.blend.write_enables),
    ONE( LOGIC_OP_ENABLE_EXT,                 OUTPUT,       fixed.blend.logic_op_enable),
    ONE( LOGIC_OP_EXT,                        OUTPUT,       fixed.blend.logic_op),
    ONE( BLEND_CONSTANTS,                     OUTPUT,       fixed.blend.constants),
};
/* clang-format on */

#define FOR_EACH_FIELD(field) for (const struct field *field = fields; field < fields + ARRAY_LENGTH(fields); field++)

static enum graphics_part part_of(const struct field *field)
{
    if (field->offset_bytes < offsetof(struct graphics_state, vertex_input))
        return GRAPHICS_FIXED;
    return field->offset_bytes < offsetof(struct graphics_state, viewports) ? GRAPHICS_VERTEX_INPUT
                                                                            : GRAPHICS_VIEWPORTS;
}

static size_t piece_offset_bytes(const struct field *field, size_t index)
{
    return field->offset_bytes + index * field->stride_bytes;
}

void graphics_template_init(struct graphics_template *state)
{
    struct engine_fixed_state *fixed = &state->values.fixed;

    memset(state, 0, sizeof(*state));
    fixed->raster.line_width = 1;
    fixed->multisample.samples = 1;
    fixed->multisample.sample_mask = UINT8_MAX;
    fixed->blend.write_enables = UINT8_MAX;
}

void graphics_template_make_dynamic(struct graphics_template *state, VkDynamicState dynamic, VkFlags subsets)
{
    FOR_EACH_FIELD (field) {
        if (field->dynamic != dynamic || !(field->subset & subsets))
            continue;
        for (size_t i = 0; i < field->count; i++)
            memset((uint8_t *)&state->dynamic + piece_offset_bytes(field, i), UINT8_MAX, field->size_bytes);
        state->dynamic_parts |= part_of(field);
    }
}

/* Unrolled, the table becomes plain moves. */
void graphics_template_link(struct graphics_template *state, const struct graphics_template *library, VkFlags subsets)
{
#pragma GCC unroll 64
    for (size_t row = 0; row < ARRAY_LENGTH(fields); row++) {
        const struct field *field = &fields[row];

        for (size_t i = 0; (field->subset & subsets) && i < field->count; i++) {
            size_t at = piece_offset_bytes(field, i);

            memcpy((uint8_t *)&state->values + at, (const uint8_t *)&library->values + at, field->size_bytes);
            memcpy((uint8_t *)&state->dynamic + at, (const uint8_t *)&library->dynamic + at, field->size_bytes);
        }
    }
    state->dynamic_parts |= library->dynamic_parts;
}

static void derive(const struct graphics_state *values, struct engine_fixed_state *fixed)
{
    fixed->multisample.sample_shading = values->min_sample_shading * (float)fixed->multisample.samples > 1;
    if (!values->has_depth_clip)
        fixed->raster.depth_clip = !fixed->raster.depth_clamp;
}

void graphics_template_seal(struct graphics_template *state)
{
    state->values.has_depth_clip |= GRAPHICS_IS_DYNAMIC(state, fixed.raster.depth_clip);
    derive(&state->values, &state->values.fixed);
}

/* States are short and handled at every draw, so these work inline, and all in the same blocks: a load that spans two
 * recent stores would stall. The last block overlaps the one before it, so that there is no tail. */
typedef uint64_t block __attribute__((vector_size(16), aligned(1)));

#define BLOCK_AT(state, next, size_bytes) (*(block *)((uint8_t *)(state) + MIN(next, (size_bytes) - sizeof(block))))

/* Each bit from `dynamic` where the mask has a one, else from `values`. */
static ALWAYS_INLINE void blend(void *out, const void *values, const void *dynamic, const void *mask, size_t size_bytes)
{
#pragma GCC unroll 32
    for (size_t i = 0; i < size_bytes; i += sizeof(block)) {
        block chosen = BLOCK_AT(mask, i, size_bytes);

        BLOCK_AT(out, i, size_bytes) =
            (BLOCK_AT(dynamic, i, size_bytes) & chosen) | (BLOCK_AT(values, i, size_bytes) & ~chosen);
    }
}

static ALWAYS_INLINE bool differ(const void *a, const void *b, size_t size_bytes)
{
    block difference = {0};

#pragma GCC unroll 32
    for (size_t i = 0; i < size_bytes; i += sizeof(block))
        difference |= BLOCK_AT(a, i, size_bytes) ^ BLOCK_AT(b, i, size_bytes);
    return difference[0] | difference[1];
}

static ALWAYS_INLINE const void *reuse_or_copy(const void *last, const void *fresh, size_t size_bytes,
                                               struct arena *arena)
{
    if (last && !differ(last, fresh, size_bytes))
        return last;

    void *copy = arena_alloc(arena, size_bytes);

    if (!copy)
        return NULL;
#pragma GCC unroll 32
    for (size_t i = 0; i < size_bytes; i += sizeof(block))
        BLOCK_AT(copy, i, size_bytes) = BLOCK_AT(fresh, i, size_bytes);
    return copy;
}

static const struct engine_fixed_state *apply_fixed(const struct graphics_template *state,
                                                    const struct graphics_state *dynamic, struct arena *arena,
                                                    const struct engine_fixed_state *last)
{
    struct engine_fixed_state fixed;

    blend(&fixed, &state->values.fixed, &dynamic->fixed, &state->dynamic.fixed, sizeof(fixed));
    if (GRAPHICS_IS_DYNAMIC(state, fixed.multisample.samples) || GRAPHICS_IS_DYNAMIC(state, fixed.raster.depth_clamp))
        derive(&state->values, &fixed);
    return reuse_or_copy(last, &fixed, sizeof(fixed), arena);
}

static const struct kernel_vertex_input *apply_vertex_input(const struct graphics_template *state,
                                                            const struct graphics_state *dynamic, struct arena *arena,
                                                            const struct kernel_vertex_input *last)
{
    struct kernel_vertex_input input;

    if (GRAPHICS_IS_DYNAMIC(state, vertex_input.attributes))
        return reuse_or_copy(last, &dynamic->vertex_input, sizeof(input), arena);
    blend(&input, &state->values.vertex_input, &dynamic->vertex_input, &state->dynamic.vertex_input, sizeof(input));
    return reuse_or_copy(last, &input, sizeof(input), arena);
}

/* The arrays are long and mostly unused, so only `count` of each are compared, and copied. */
static const struct raster_viewports *apply_viewports(const struct graphics_template *state,
                                                      const struct graphics_state *dynamic, struct arena *arena,
                                                      const struct raster_viewports *last)
{
#define IN_FORCE(member) ((GRAPHICS_IS_DYNAMIC(state, member) ? dynamic : &state->values)->member)
    uint32_t count = IN_FORCE(viewports.count);
    const VkViewport *viewports = IN_FORCE(viewports.viewports);
    const VkRect2D *scissors = IN_FORCE(viewports.scissors);
#undef IN_FORCE
    uint32_t used = MAX(count, 1);
    bool same = last && last->count == count;

    for (uint32_t i = 0; same && i < used; i++)
        same = !differ(&last->scissors[i], &scissors[i], sizeof(*scissors)) &&
               !differ(&last->viewports[i], &viewports[i], sizeof(*viewports));
    if (same)
        return last;

    struct raster_viewports *fresh = arena_alloc(arena, sizeof(*fresh));

    if (!fresh)
        return NULL;
    fresh->count = count;
    for (uint32_t i = 0; i < used; i++) {
        fresh->viewports[i] = viewports[i];
        fresh->scissors[i] = scissors[i];
    }
    return fresh;
}

bool graphics_template_apply_dynamic(const struct graphics_template *state, const struct graphics_state *dynamic,
                                     uint32_t parts, struct arena *arena, struct engine_draw_state *draw)
{
    if (parts & GRAPHICS_FIXED)
        draw->fixed = apply_fixed(state, dynamic, arena, draw->fixed);
    if (parts & GRAPHICS_VERTEX_INPUT)
        draw->vertex_input = apply_vertex_input(state, dynamic, arena, draw->vertex_input);
    if (parts & GRAPHICS_VIEWPORTS)
        draw->viewports = apply_viewports(state, dynamic, arena, draw->viewports);
    return draw->fixed && draw->vertex_input && draw->viewports;
}

void graphics_set_viewports(struct raster_viewports *state, uint32_t first, uint32_t count, const VkViewport *viewports)
{
    for (uint32_t i = 0; i < count && first + i < RASTER_MAX_VIEWPORTS; i++)
        state->viewports[first + i] = viewports[i];
}

void graphics_set_scissors(struct raster_viewports *state, uint32_t first, uint32_t count, const VkRect2D *scissors)
{
    for (uint32_t i = 0; i < count && first + i < RASTER_MAX_VIEWPORTS; i++)
        state->scissors[first + i] = scissors[i];
}

void graphics_set_write_enables(struct kernel_blend *blend, uint32_t count, const VkBool32 *enables)
{
    blend->write_enables = UINT8_MAX;
    for (uint32_t i = 0; i < MIN(count, KERNEL_MAX_COLOURS); i++) {
        if (!enables[i])
            blend->write_enables &= ~(1U << i);
    }
}
