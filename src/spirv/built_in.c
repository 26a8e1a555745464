/* Which stage has which built-in, so that a host is asked only for what it has. The front end answers for those that
 * follow from the lane or the module. */
#include "translator.h"

#define VERTEX VK_SHADER_STAGE_VERTEX_BIT
#define CONTROL VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT
#define EVALUATION VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT
#define GEOMETRY VK_SHADER_STAGE_GEOMETRY_BIT
#define FRAGMENT VK_SHADER_STAGE_FRAGMENT_BIT
#define COMPUTE VK_SHADER_STAGE_COMPUTE_BIT
#define AFTER_VERTEX (CONTROL | EVALUATION | GEOMETRY)
#define ALL VK_SHADER_STAGE_ALL

static const struct {
    SpvBuiltIn built_in;
    uint32_t words;
    VkShaderStageFlags inputs, outputs;
} built_ins[] = {
    {SpvBuiltInPosition, 4, AFTER_VERTEX, VERTEX | AFTER_VERTEX},
    {SpvBuiltInPointSize, 1, AFTER_VERTEX, VERTEX | AFTER_VERTEX},
    {SpvBuiltInClipDistance, MAX_DISTANCES, AFTER_VERTEX | FRAGMENT, VERTEX | AFTER_VERTEX},
    {SpvBuiltInCullDistance, MAX_DISTANCES, AFTER_VERTEX | FRAGMENT, VERTEX | AFTER_VERTEX},
    {SpvBuiltInPrimitiveId, 1, AFTER_VERTEX | FRAGMENT, GEOMETRY},
    {SpvBuiltInInvocationId, 1, CONTROL | GEOMETRY, 0},
    {SpvBuiltInLayer, 1, FRAGMENT, VERTEX | EVALUATION | GEOMETRY},
    {SpvBuiltInViewportIndex, 1, FRAGMENT, VERTEX | EVALUATION | GEOMETRY},
    {SpvBuiltInTessLevelOuter, 4, EVALUATION, CONTROL},
    {SpvBuiltInTessLevelInner, 2, EVALUATION, CONTROL},
    {SpvBuiltInTessCoord, 3, EVALUATION, 0},
    {SpvBuiltInPatchVertices, 1, CONTROL | EVALUATION, 0},
    {SpvBuiltInFragCoord, 4, FRAGMENT, 0},
    {SpvBuiltInPointCoord, 2, FRAGMENT, 0},
    {SpvBuiltInFrontFacing, 1, FRAGMENT, 0},
    {SpvBuiltInSampleId, 1, FRAGMENT, 0},
    {SpvBuiltInSamplePosition, 2, FRAGMENT, 0},
    {SpvBuiltInSampleMask, 1, FRAGMENT, FRAGMENT},
    {SpvBuiltInFragDepth, 1, 0, FRAGMENT},
    {SpvBuiltInFragStencilRefEXT, 1, 0, FRAGMENT},
    {SpvBuiltInHelperInvocation, 1, FRAGMENT, 0},
    {SpvBuiltInNumWorkgroups, 3, COMPUTE, 0},
    {SpvBuiltInWorkgroupSize, 3, COMPUTE, 0},
    {SpvBuiltInWorkgroupId, 3, COMPUTE, 0},
    {SpvBuiltInLocalInvocationId, 3, COMPUTE, 0},
    {SpvBuiltInGlobalInvocationId, 3, COMPUTE, 0},
    {SpvBuiltInLocalInvocationIndex, 1, COMPUTE, 0},
    {SpvBuiltInNumSubgroups, 1, COMPUTE, 0},
    {SpvBuiltInSubgroupId, 1, COMPUTE, 0},
    {SpvBuiltInVertexIndex, 1, VERTEX, 0},
    {SpvBuiltInInstanceIndex, 1, VERTEX, 0},
    {SpvBuiltInBaseVertex, 1, VERTEX, 0},
    {SpvBuiltInBaseInstance, 1, VERTEX, 0},
    {SpvBuiltInDrawIndex, 1, VERTEX, 0},
    {SpvBuiltInViewIndex, 1, VK_SHADER_STAGE_ALL_GRAPHICS, 0},
    {SpvBuiltInDeviceIndex, 1, ALL, 0},
    {SpvBuiltInSubgroupSize, 1, ALL, 0},
    {SpvBuiltInSubgroupLocalInvocationId, 1, ALL, 0},
    /* The other words of a mask are zero. */
    {SpvBuiltInSubgroupEqMask, 1, ALL, 0},
    {SpvBuiltInSubgroupGeMask, 1, ALL, 0},
    {SpvBuiltInSubgroupGtMask, 1, ALL, 0},
    {SpvBuiltInSubgroupLeMask, 1, ALL, 0},
    {SpvBuiltInSubgroupLtMask, 1, ALL, 0},
};

uint32_t built_in_words(struct translator *t, SpvBuiltIn built_in, bool is_output)
{
    for (size_t i = 0; i < ARRAY_LENGTH(built_ins); i++) {
        if (built_ins[i].built_in == built_in &&
            ((is_output ? built_ins[i].outputs : built_ins[i].inputs) & t->module->info.stage))
            return built_ins[i].words;
    }
    spirv_fail(t, "built-in %u is not supported as an %s of this stage", built_in, is_output ? "output" : "input");
}

/* The lanes from this one plus `distance` upward. */
static struct ir_value *lanes_from(struct ir_builder *b, uint32_t distance)
{
    return ir_iand_imm(b, ir_ishl(b, ir_u32(b, UINT32_MAX << distance), ir_lane_id(b)), IR_ALL_LANES);
}

struct ir_value *built_in_load(struct translator *t, const struct spirv_io *io)
{
    struct ir_builder *b = t->b;

    switch (io->built_in) {
    case SpvBuiltInWorkgroupSize:
        return ir_u32(b, t->module->info.workgroup_size[io->word]);
    case SpvBuiltInSubgroupSize:
        return ir_u32(b, IR_LANES);
    case SpvBuiltInSubgroupLocalInvocationId:
        return ir_lane_id(b);
    case SpvBuiltInSubgroupEqMask:
        return ir_ishl(b, ir_u32(b, 1), ir_lane_id(b));
    case SpvBuiltInSubgroupGeMask:
        return lanes_from(b, 0);
    case SpvBuiltInSubgroupGtMask:
        return lanes_from(b, 1);
    case SpvBuiltInSubgroupLeMask:
        return ir_ixor(b, lanes_from(b, 1), ir_u32(b, IR_ALL_LANES));
    case SpvBuiltInSubgroupLtMask:
        return ir_ixor(b, lanes_from(b, 0), ir_u32(b, IR_ALL_LANES));
    default:
        return t->host->load_input(t->host, io);
    }
}
