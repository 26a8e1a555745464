/* Instructions of one stage only: derivatives, demotion, and the output of a geometry shader. */
#include "scoria/ir/math.h"
#include "translator.h"

void stage_require(struct translator *t, VkShaderStageFlags stages)
{
    REQUIRE(t, t->module->info.stage & stages, "the instruction is not allowed in this stage");
}

/* The opcodes come in threes (x, y, width): first of open precision, then fine, then coarse. */
void translate_derivative(struct translator *t)
{
    struct ir_builder *b = t->b;
    uint32_t axis = (t->op - SpvOpDPdx) % 3;
    bool coarse = t->op >= SpvOpDPdxCoarse;
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_FLOAT, count);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++) {
        if (axis == 2)
            results[i] = ir_fadd(b, ir_fabs(b, ir_ddx(b, x[i], coarse)), ir_fabs(b, ir_ddy(b, x[i], coarse)));
        else
            results[i] = axis ? ir_ddy(b, x[i], coarse) : ir_ddx(b, x[i], coarse);
    }
    result_define(t, results, count);
}

void translate_demote(struct translator *t)
{
    stage_require(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    t->host->demote(t->host);
}

void translate_is_helper(struct translator *t)
{
    stage_require(t, VK_SHADER_STAGE_FRAGMENT_BIT);

    struct ir_value *word = built_in_load(t, &(struct spirv_io){.built_in = SpvBuiltInHelperInvocation});

    result_define_scalar(t, ir_ine_imm(t->b, word, 0));
}

void translate_geometry_output(struct translator *t)
{
    uint64_t stream = t->op >= SpvOpEmitStreamVertex ? operand_constant(t, 0) : 0;

    stage_require(t, VK_SHADER_STAGE_GEOMETRY_BIT);
    REQUIRE(t, stream < MAX_STREAMS, "the stream passes the limit of %u", MAX_STREAMS);
    if (t->op == SpvOpEmitVertex || t->op == SpvOpEmitStreamVertex)
        t->host->emit_vertex(t->host, (uint32_t)stream);
    else
        t->host->end_primitive(t->host, (uint32_t)stream);
}
