/* Building composites and taking them apart. Since a value is a list of scalars, most of this makes no IR. */
#include "translator.h"

#define UNDEFINED_COMPONENT UINT32_MAX

void translate_copy(struct translator *t)
{
    result_define_copy(t, operand_value(t, 0));
}

void translate_construct(struct translator *t)
{
    uint32_t total = type_value_scalars(t, t->result_type);
    struct ir_value **scalars = scalars_alloc(t, total);
    uint32_t count = 0;

    REQUIRE(t, t->result_type->kind >= TYPE_VECTOR && t->result_type->kind <= TYPE_STRUCT,
            "the result is not a composite");
    spirv_charge(t, t->operand_count);
    for (uint32_t i = 0; i < t->operand_count; i++) {
        const struct value *part = operand_value(t, i);
        uint32_t part_count = part->type->scalar_count;

        REQUIRE(t, part_count <= total - count, "the composite has too many parts");
        memcpy(scalars + count, value_scalars(t, part, part_count), part_count * sizeof(struct ir_value *));
        count += part_count;
    }
    result_define(t, scalars, count);
}

/* Follows the literal indices from `first_index` on. */
static const struct type *find_part(struct translator *t, const struct type *type, uint32_t first_index,
                                    uint32_t *first_scalar)
{
    REQUIRE(t, type->kind != TYPE_POINTER, "a pointer is not a composite");
    *first_scalar = 0;
    for (uint32_t i = first_index; i < t->operand_count; i++)
        type = type_child(t, type, t->operands[i], first_scalar);
    return type;
}

void translate_extract(struct translator *t)
{
    const struct value *composite = operand_value(t, 0);
    uint32_t first;
    const struct type *part = find_part(t, composite->type, 1, &first);

    REQUIRE(t, part->kind == t->result_type->kind, "the part is not of the result's type");
    result_define(t, composite->scalars + first, part->scalar_count);
}

void translate_insert(struct translator *t)
{
    const struct value *composite = operand_value(t, 1);
    uint32_t count = composite->type->scalar_count;
    uint32_t first;
    uint32_t part_count = find_part(t, composite->type, 2, &first)->scalar_count;
    struct ir_value **scalars = scalars_alloc(t, count);

    memcpy(scalars, composite->scalars, count * sizeof(struct ir_value *));
    memcpy(scalars + first, value_scalars(t, operand_value(t, 0), part_count), part_count * sizeof(struct ir_value *));
    result_define(t, scalars, count);
}

void translate_vector_shuffle(struct translator *t)
{
    uint32_t count = result_components(t);
    uint32_t x_count = operand_components(t, 0);
    uint32_t y_count = operand_components(t, 1);
    struct ir_value **x = operand_numbers(t, 0, TYPE_VOID, x_count);
    struct ir_value **y = operand_numbers(t, 1, TYPE_VOID, y_count);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++) {
        uint32_t pick = operand_word(t, 2 + i);

        REQUIRE(t, pick < x_count + y_count || pick == UNDEFINED_COMPONENT, "there is no component %u", pick);
        if (pick == UNDEFINED_COMPONENT)
            results[i] = ir_const(t->b, t->result_type->bits, 0);
        else
            results[i] = pick < x_count ? x[pick] : y[pick - x_count];
    }
    result_define(t, results, count);
}

void translate_extract_dynamic(struct translator *t)
{
    uint32_t count = operand_components(t, 0);
    struct ir_value **x = operand_numbers(t, 0, TYPE_VOID, count);
    struct ir_value *index = operand_number(t, 1, TYPE_INT);
    struct ir_value *result = x[0];

    for (uint32_t i = 1; i < count; i++)
        result = ir_select(t->b, ir_ieq_imm(t->b, index, i), x[i], result);
    result_define_scalar(t, result);
}

void translate_insert_dynamic(struct translator *t)
{
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_VOID, count);
    struct ir_value *component = operand_number(t, 1, TYPE_VOID);
    struct ir_value *index = operand_number(t, 2, TYPE_INT);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++)
        results[i] = ir_select(t->b, ir_ieq_imm(t->b, index, i), component, x[i]);
    result_define(t, results, count);
}

void translate_select(struct translator *t)
{
    uint32_t count = type_value_scalars(t, t->result_type);
    bool is_whole = operand_components(t, 0) == 1;
    struct ir_value **conditions = operand_numbers(t, 0, TYPE_BOOL, is_whole ? 1 : count);
    struct ir_value **x = value_scalars(t, operand_value(t, 1), count);
    struct ir_value **y = value_scalars(t, operand_value(t, 2), count);
    struct ir_value **results = scalars_alloc(t, count);

    for (uint32_t i = 0; i < count; i++)
        results[i] = ir_select(t->b, conditions[is_whole ? 0 : i], x[i], y[i]);
    result_define(t, results, count);
}
