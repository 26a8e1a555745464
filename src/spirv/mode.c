/* The entry point's execution modes. Those that are hints, or ask for what the IR always does, need nothing. */
#include "translator.h"

#define MAX_GEOMETRY_INVOCATIONS 128U
#define MAX_GEOMETRY_VERTICES 1024U
#define MAX_PATCH_VERTICES 64U

static void parse_local_size(struct translator *t, bool by_id)
{
    uint32_t *size = t->module->info.workgroup_size;

    /* A constant decorated WorkgroupSize takes precedence. It follows LocalSize, but is parsed before LocalSizeId. */
    if (size[0])
        return;
    for (uint32_t i = 0; i < 3; i++)
        size[i] = by_id ? (uint32_t)operand_constant(t, 2 + i) : operand_word(t, 2 + i);
}

void mode_parse(struct translator *t)
{
    struct spirv_info *info = &t->module->info;
    SpvExecutionMode mode = (SpvExecutionMode)operand_word(t, 1);

    switch (mode) {
    case SpvExecutionModeInvocations:
        info->invocations = operand_word(t, 2);
        break;
    case SpvExecutionModeSpacingEqual ... SpvExecutionModeSpacingFractionalOdd:
        info->spacing = mode;
        break;
    case SpvExecutionModeVertexOrderCw:
    case SpvExecutionModeVertexOrderCcw:
        info->vertex_order = mode;
        break;
    case SpvExecutionModeEarlyFragmentTests:
        info->early_fragment_tests = true;
        break;
    case SpvExecutionModePointMode:
        info->point_mode = true;
        break;
    case SpvExecutionModeXfb:
        t->module->captures_outputs = true;
        break;
    case SpvExecutionModeLocalSize:
    case SpvExecutionModeLocalSizeId:
        parse_local_size(t, mode == SpvExecutionModeLocalSizeId);
        break;
    case SpvExecutionModeInputPoints ... SpvExecutionModeIsolines:
        info->input_primitive = mode;
        break;
    case SpvExecutionModeOutputVertices:
        info->output_vertices = operand_word(t, 2);
        break;
    case SpvExecutionModeOutputPoints ... SpvExecutionModeOutputTriangleStrip:
        info->output_primitive = mode;
        break;
    case SpvExecutionModeDenormFlushToZero:
        spirv_fail(t, "DenormFlushToZero is not supported: denormals are always kept");
    case SpvExecutionModeRoundingModeRTZ:
        spirv_fail(t, "RoundingModeRTZ is not supported: arithmetic always rounds to nearest");
    default:
        break;
    }
}

static void check_workgroup_size(struct translator *t)
{
    const uint32_t *size = t->module->info.workgroup_size;
    uint64_t invocations = 1;

    for (uint32_t i = 0; i < 3; i++)
        invocations *= MIN(size[i], SPIRV_MAX_INVOCATIONS + 1);
    REQUIRE(t, invocations, "the workgroup size is missing or 0");
    REQUIRE(t, invocations <= SPIRV_MAX_INVOCATIONS, "a workgroup of %u x %u x %u passes the limit of %u invocations",
            size[0], size[1], size[2], SPIRV_MAX_INVOCATIONS);
}

void mode_check(struct translator *t)
{
    const struct spirv_info *info = &t->module->info;
    bool is_geometry = info->stage == VK_SHADER_STAGE_GEOMETRY_BIT;
    uint32_t max_vertices = is_geometry ? MAX_GEOMETRY_VERTICES : MAX_PATCH_VERTICES;

    if (info->stage == VK_SHADER_STAGE_COMPUTE_BIT)
        check_workgroup_size(t);
    REQUIRE(t, info->invocations && info->invocations <= MAX_GEOMETRY_INVOCATIONS,
            "%u invocations are outside the limits of 1 and %u", info->invocations, MAX_GEOMETRY_INVOCATIONS);
    REQUIRE(t, info->output_vertices <= max_vertices, "%u output vertices pass the limit of %u", info->output_vertices,
            max_vertices);
    REQUIRE(t,
            !is_geometry ||
                (info->input_primitive < SpvExecutionModeQuads && info->output_primitive != SpvExecutionModeMax),
            "the geometry shader does not declare its input and output primitives");
}
