/* Constants and their specialization. OpSpecConstantOp is translated like any instruction and folded by the IR
 * builder, so that it gives what the same operation gives at run time. */
#include "scoria/base/map.h"
#include "translator.h"

bool constant_find_scalar(struct translator *t, uint32_t id, uint64_t *scalar)
{
    const struct definition *definition = module_lookup(t, id);

    if (definition->kind != DEFINITION_CONSTANT)
        return false;

    const struct constant *constant = definition->constant;

    if (constant->type->kind != TYPE_INT && constant->type->kind != TYPE_BOOL)
        return false;
    *scalar = constant->scalars ? constant->scalars[0] : 0;
    return true;
}

uint64_t constant_scalar(struct translator *t, uint32_t id)
{
    uint64_t scalar;

    REQUIRE(t, constant_find_scalar(t, id, &scalar), "id %u is not an integer constant", id);
    return scalar;
}

static void specialize(struct translator *t, const VkSpecializationInfo *specialization, uint64_t *scalar)
{
    const struct decorations *decorations = decorations_of(t, t->result_id);

    if (!specialization || !DECORATED(decorations, SpecId))
        return;
    spirv_charge(t, specialization->mapEntryCount / 8);
    for (uint32_t i = 0; i < specialization->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &specialization->pMapEntries[i];

        if (entry->constantID != DECORATION(decorations, SpecId) || !entry->size)
            continue;
        REQUIRE(t, entry->size <= specialization->dataSize && entry->offset <= specialization->dataSize - entry->size,
                "specialization constant %u lies outside the %zu bytes of data", entry->constantID,
                specialization->dataSize);
        *scalar = 0;
        memcpy(scalar, (const uint8_t *)specialization->pData + entry->offset, MIN(entry->size, sizeof(*scalar)));

        uint64_t hashed[] = {t->module->info.hash, t->result_id, *scalar};

        t->module->info.hash = hash_bytes(hashed, sizeof(hashed));
        return;
    }
}

static void parse_scalar(struct translator *t, const VkSpecializationInfo *specialization, uint64_t *scalar)
{
    const struct type *type = t->result_type;
    bool is_number = t->op == SpvOpConstant || t->op == SpvOpSpecConstant;

    REQUIRE(t, is_number ? type->kind == TYPE_INT || type->kind == TYPE_FLOAT : type->kind == TYPE_BOOL,
            "the constant does not suit its type");
    if (is_number)
        *scalar = operand_word(t, 0) | (type->bits == 64 ? (uint64_t)operand_word(t, 1) << 32 : 0);
    else
        *scalar = t->op == SpvOpConstantTrue || t->op == SpvOpSpecConstantTrue;
    if (t->op >= SpvOpSpecConstantTrue)
        specialize(t, specialization, scalar);
    *scalar = is_number ? *scalar & (UINT64_MAX >> (64 - type->bits)) : *scalar != 0;
}

static void parse_composite(struct translator *t, uint64_t *scalars)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < t->operand_count; i++) {
        const struct definition *definition = module_lookup(t, t->operands[i]);

        REQUIRE(t, definition->kind == DEFINITION_CONSTANT, "id %u is not a constant", t->operands[i]);

        const struct constant *part = definition->constant;
        uint32_t part_count = part->type->scalar_count;

        REQUIRE(t, part_count <= t->result_type->scalar_count - count, "the constant has too many parts");
        if (part->scalars)
            memcpy(scalars + count, part->scalars, part_count * sizeof(*scalars));
        count += part_count;
    }
    REQUIRE(t, count == t->result_type->scalar_count, "the constant has too few parts");
}

static bool is_pure(SpvOp op)
{
    return (op >= SpvOpVectorExtractDynamic && op <= SpvOpTranspose) || (op >= SpvOpConvertFToU && op <= SpvOpBitCount);
}

static void evaluate(struct translator *t, uint64_t *scalars)
{
    uint32_t count = t->result_type->scalar_count;

    t->op = (SpvOp)operand_word(t, 0);
    t->operands++;
    t->operand_count--;
    REQUIRE(t, is_pure(t->op), "opcode %u cannot make a constant", t->op);
    instruction_translate_operation(t);

    struct ir_value **results = value_scalars(t, value_of_id(t, t->result_id), count);

    for (uint32_t i = 0; i < count; i++)
        REQUIRE(t, ir_as_const(results[i], &scalars[i]), "the operands are not all constants");
}

static void note_workgroup_size(struct translator *t, const struct constant *constant)
{
    const struct decorations *decorations = decorations_of(t, t->result_id);

    if (!DECORATED(decorations, BuiltIn) || DECORATION(decorations, BuiltIn) != SpvBuiltInWorkgroupSize)
        return;
    REQUIRE(t, constant->type->scalar_count == 3 && constant->scalars, "WorkgroupSize is not three numbers");
    for (uint32_t i = 0; i < 3; i++)
        t->module->info.workgroup_size[i] = (uint32_t)constant->scalars[i];
}

void constant_parse(struct translator *t, const VkSpecializationInfo *specialization)
{
    struct constant *constant = module_alloc(t, 1, sizeof(*constant));

    instruction_take_result(t);
    constant->type = t->result_type;
    if (t->op != SpvOpConstantNull && t->op != SpvOpUndef) {
        uint64_t *scalars = module_alloc(t, type_value_scalars(t, t->result_type), sizeof(*scalars));

        if (t->op == SpvOpConstantComposite || t->op == SpvOpSpecConstantComposite)
            parse_composite(t, scalars);
        else if (t->op == SpvOpSpecConstantOp)
            evaluate(t, scalars);
        else
            parse_scalar(t, specialization, scalars);
        constant->scalars = scalars;
    }
    note_workgroup_size(t, constant);
    module_define(t, t->result_id, DEFINITION_CONSTANT)->constant = constant;
}
