/* The vkCmdSet* commands. Each stores its values; whether they apply is for the pipeline of the next draw to say. */
#include "command_buffer.h"

static struct graphics_state *change(VkCommandBuffer handle, enum graphics_part part)
{
    struct graphics_bindings *graphics = &command_buffer_from_handle(handle)->graphics;

    graphics->changes |= part;
    return &graphics->dynamic;
}

static struct engine_fixed_state *change_fixed(VkCommandBuffer handle)
{
    return &change(handle, GRAPHICS_FIXED)->fixed;
}

static struct raster_viewports *change_viewports(VkCommandBuffer handle)
{
    return &change(handle, GRAPHICS_VIEWPORTS)->viewports;
}

/* ---- Commands that set one value. */

static bool is_last(VkProvokingVertexModeEXT mode)
{
    return mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
}

static bool is_lower_left(VkTessellationDomainOrigin origin)
{
    return origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

#define SETTER(Name, Type, member, stored) \
    VKAPI_ATTR void VKAPI_CALL scoria_CmdSet##Name(VkCommandBuffer handle, Type value) \
    { \
        change_fixed(handle)->member = stored; \
    }

/* clang-format off */
SETTER(LineWidth,                    float,                      raster.line_width,               value)
SETTER(CullMode,                     VkCullModeFlags,            raster.cull_mode,                value)
SETTER(FrontFace,                    VkFrontFace,                raster.front_face,               value)
SETTER(PrimitiveTopology,            VkPrimitiveTopology,        raster.topology,                 value)
SETTER(PrimitiveRestartEnable,       VkBool32,                   raster.primitive_restart,        value)
SETTER(PatchControlPointsEXT,        uint32_t,                   raster.patch_control_points,     value)
SETTER(TessellationDomainOriginEXT,  VkTessellationDomainOrigin, raster.tess_origin_lower_left,   is_lower_left(value))
SETTER(RasterizerDiscardEnable,      VkBool32,                   raster.discard,                  value)
SETTER(RasterizationStreamEXT,       uint32_t,                   raster.stream,                   value)
SETTER(PolygonModeEXT,               VkPolygonMode,              raster.polygon_mode,             value)
SETTER(ProvokingVertexModeEXT,       VkProvokingVertexModeEXT,   raster.provoking_last,           is_last(value))
SETTER(DepthClampEnableEXT,          VkBool32,                   raster.depth_clamp,              value)
SETTER(DepthClipEnableEXT,           VkBool32,                   raster.depth_clip,               value)
SETTER(DepthClipNegativeOneToOneEXT, VkBool32,                   raster.depth_from_minus_one,     value)
SETTER(DepthBiasEnable,              VkBool32,                   raster.depth_bias,               value)
SETTER(LineRasterizationModeEXT,     VkLineRasterizationModeEXT, raster.line_mode,                value)
SETTER(LineStippleEnableEXT,         VkBool32,                   raster.line_stipple,             value)
SETTER(RasterizationSamplesEXT,      VkSampleCountFlagBits,      multisample.samples,             graphics_samples(value))
SETTER(AlphaToCoverageEnableEXT,     VkBool32,                   multisample.alpha_to_coverage,   value)
SETTER(AlphaToOneEnableEXT,          VkBool32,                   multisample.alpha_to_one,        value)
SETTER(DepthTestEnable,              VkBool32,                   depth_stencil.depth_test,        value)
SETTER(DepthWriteEnable,             VkBool32,                   depth_stencil.depth_write,       value)
SETTER(DepthCompareOp,               VkCompareOp,                depth_stencil.depth_compare,     value)
SETTER(DepthBoundsTestEnable,        VkBool32,                   depth_stencil.bounds_test,       value)
SETTER(StencilTestEnable,            VkBool32,                   depth_stencil.stencil_test,      value)
SETTER(LogicOpEnableEXT,             VkBool32,                   blend.logic_op_enable,           value)
SETTER(LogicOpEXT,                   VkLogicOp,                  blend.logic_op,                  value)
/* clang-format on */

/* ---- Vertex input and viewports. */

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetVertexInputEXT(VkCommandBuffer handle, uint32_t binding_count,
                                                       const VkVertexInputBindingDescription2EXT *bindings,
                                                       uint32_t attribute_count,
                                                       const VkVertexInputAttributeDescription2EXT *attributes)
{
    struct kernel_vertex_input *input = &change(handle, GRAPHICS_VERTEX_INPUT)->vertex_input;

    memset(input, 0, sizeof(*input));
    for (uint32_t i = 0; i < binding_count; i++)
        graphics_set_vertex_binding(input, bindings[i].binding, bindings[i].stride, bindings[i].inputRate,
                                    bindings[i].divisor);
    for (uint32_t i = 0; i < attribute_count; i++)
        graphics_set_vertex_attribute(input, attributes[i].location, attributes[i].binding, attributes[i].format,
                                      attributes[i].offset);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetViewport(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                 const VkViewport *viewports)
{
    graphics_set_viewports(change_viewports(handle), first, count, viewports);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetViewportWithCount(VkCommandBuffer handle, uint32_t count,
                                                          const VkViewport *viewports)
{
    struct raster_viewports *state = change_viewports(handle);

    state->count = MIN(count, RASTER_MAX_VIEWPORTS);
    graphics_set_viewports(state, 0, count, viewports);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetScissor(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                const VkRect2D *scissors)
{
    graphics_set_scissors(change_viewports(handle), first, count, scissors);
}

/* A draw needs as many scissors as viewports, so the count of those serves for both. */
VKAPI_ATTR void VKAPI_CALL scoria_CmdSetScissorWithCount(VkCommandBuffer handle, uint32_t count,
                                                         const VkRect2D *scissors)
{
    graphics_set_scissors(change_viewports(handle), 0, count, scissors);
}

/* ---- Lines, samples, depth and stencil. */

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetLineStippleEXT(VkCommandBuffer handle, uint32_t factor, uint16_t pattern)
{
    struct raster_state *raster = &change_fixed(handle)->raster;

    raster->line_stipple_factor = factor;
    raster->line_stipple_pattern = pattern;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetSampleMaskEXT(VkCommandBuffer handle, VkSampleCountFlagBits count,
                                                      const VkSampleMask *mask)
{
    change_fixed(handle)->multisample.sample_mask = mask ? (uint8_t)mask[0] : UINT8_MAX;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetDepthBias(VkCommandBuffer handle, float constant, float clamp, float slope)
{
    struct raster_state *raster = &change_fixed(handle)->raster;

    raster->depth_bias_constant = constant;
    raster->depth_bias_clamp = clamp;
    raster->depth_bias_slope = slope;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetDepthBounds(VkCommandBuffer handle, float min, float max)
{
    struct kernel_depth_stencil *state = &change_fixed(handle)->depth_stencil;

    state->min_bound = min;
    state->max_bound = max;
}

/* The bits of VkStencilFaceFlags are in the order of the arrays. */
#define FOR_EACH_FACE(face, faces) FOR_EACH_BIT (face, (faces)&VK_STENCIL_FACE_FRONT_AND_BACK)

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetStencilOp(VkCommandBuffer handle, VkStencilFaceFlags faces, VkStencilOp fail,
                                                  VkStencilOp pass, VkStencilOp depth_fail, VkCompareOp compare)
{
    FOR_EACH_FACE (face, faces)
        change_fixed(handle)->depth_stencil.stencil_ops[face] =
            (struct kernel_stencil_ops){fail, pass, depth_fail, compare};
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetStencilCompareMask(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                                           uint32_t value)
{
    FOR_EACH_FACE (face, faces)
        change_fixed(handle)->depth_stencil.stencil_values[face].compare_mask = value;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetStencilWriteMask(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                                         uint32_t value)
{
    FOR_EACH_FACE (face, faces)
        change_fixed(handle)->depth_stencil.stencil_values[face].write_mask = value;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetStencilReference(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                                         uint32_t value)
{
    FOR_EACH_FACE (face, faces)
        change_fixed(handle)->depth_stencil.stencil_values[face].reference = value;
}

/* ---- Blending. */

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetBlendConstants(VkCommandBuffer handle, const float constants[4])
{
    struct kernel_blend *blend = &change_fixed(handle)->blend;

    memcpy(blend->constants, constants, sizeof(blend->constants));
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetColorWriteEnableEXT(VkCommandBuffer handle, uint32_t count,
                                                            const VkBool32 *enables)
{
    graphics_set_write_enables(&change_fixed(handle)->blend, count, enables);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetColorBlendEnableEXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                            const VkBool32 *enables)
{
    for (uint32_t i = 0; i < count && first + i < KERNEL_MAX_COLOURS; i++)
        change_fixed(handle)->blend.targets[first + i].enable = enables[i];
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetColorWriteMaskEXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                          const VkColorComponentFlags *masks)
{
    for (uint32_t i = 0; i < count && first + i < KERNEL_MAX_COLOURS; i++)
        change_fixed(handle)->blend.targets[first + i].write_mask = masks[i];
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetColorBlendEquationEXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                              const VkColorBlendEquationEXT *equations)
{
    for (uint32_t i = 0; i < count && first + i < KERNEL_MAX_COLOURS; i++) {
        struct kernel_blend_target *target = &change_fixed(handle)->blend.targets[first + i];
        const VkColorBlendEquationEXT *given = &equations[i];

        target->colour =
            (struct kernel_blend_equation){given->srcColorBlendFactor, given->dstColorBlendFactor, given->colorBlendOp};
        target->alpha =
            (struct kernel_blend_equation){given->srcAlphaBlendFactor, given->dstAlphaBlendFactor, given->alphaBlendOp};
    }
}
