/* Integer operations with several results or operands of several widths: carries, bit fields and dot products. */
#include "translator.h"

#define PACKED_COMPONENTS 4

void translate_wide_arithmetic(struct translator *t)
{
    struct ir_builder *b = t->b;
    uint32_t count = operand_components(t, 0);
    struct ir_value **x = operand_numbers(t, 0, TYPE_INT, count);
    struct ir_value **y = operand_numbers(t, 1, TYPE_INT, count);
    uint32_t bits = ir_bits(x[0]);
    struct ir_value *low[2 * MAX_COMPONENTS];
    struct ir_value **high = low + count;

    for (uint32_t i = 0; i < count; i++) {
        if (t->op == SpvOpIAddCarry) {
            low[i] = ir_iadd(b, x[i], y[i]);
            high[i] = ir_zext(b, ir_ult(b, low[i], x[i]), bits);
        } else if (t->op == SpvOpISubBorrow) {
            low[i] = ir_isub(b, x[i], y[i]);
            high[i] = ir_zext(b, ir_ult(b, x[i], y[i]), bits);
        } else {
            low[i] = ir_imul(b, x[i], y[i]);
            high[i] = t->op == SpvOpUMulExtended ? ir_umul_high(b, x[i], y[i]) : ir_imul_high(b, x[i], y[i]);
        }
    }
    result_define(t, low, 2 * count);
}

/* A shift by the whole width would be a shift by nothing. */
static struct ir_value *low_bits_mask(struct ir_builder *b, struct ir_value *length)
{
    uint32_t bits = ir_bits(length);
    struct ir_value *ones = ir_const(b, bits, UINT64_MAX >> (64 - bits));

    return ir_select(b, ir_ult_imm(b, length, bits), ir_inot(b, ir_ishl(b, ones, length)), ones);
}

static struct ir_value *extract_signed(struct ir_builder *b, struct ir_value *x, struct ir_value *offset,
                                       struct ir_value *length)
{
    struct ir_value *spare = ir_isub(b, ir_const(b, ir_bits(x), ir_bits(x)), length);
    struct ir_value *field = ir_ishr(b, ir_ishl(b, x, ir_isub(b, spare, offset)), spare);

    return ir_select(b, ir_ieq_imm(b, length, 0), length, field);
}

void translate_bit_field(struct translator *t)
{
    struct ir_builder *b = t->b;
    bool inserts = t->op == SpvOpBitFieldInsert;
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_INT, count);
    struct ir_value **inserted = operand_numbers(t, inserts, TYPE_INT, count);
    struct ir_value *offset = resize_unsigned(b, operand_number(t, 1 + inserts, TYPE_INT), ir_bits(x[0]));
    struct ir_value *length = resize_unsigned(b, operand_number(t, 2 + inserts, TYPE_INT), ir_bits(x[0]));
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++) {
        if (inserts) {
            struct ir_value *mask = ir_ishl(b, low_bits_mask(b, length), offset);

            results[i] =
                ir_ior(b, ir_iand(b, x[i], ir_inot(b, mask)), ir_iand(b, ir_ishl(b, inserted[i], offset), mask));
        } else if (t->op == SpvOpBitFieldUExtract) {
            results[i] = ir_iand(b, ir_ushr(b, x[i], offset), low_bits_mask(b, length));
        } else {
            results[i] = extract_signed(b, x[i], offset, length);
        }
    }
    result_define(t, results, count);
}

void translate_bit_count(struct translator *t)
{
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_INT, count);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++)
        results[i] = resize_unsigned(t->b, ir_popcount(t->b, x[i]), t->result_type->bits);
    result_define(t, results, count);
}

static struct ir_value *add_saturating(struct ir_builder *b, struct ir_value *x, struct ir_value *y, bool is_signed)
{
    uint32_t bits = ir_bits(x);

    if (!is_signed)
        return ir_iadd(b, x, ir_umin(b, y, ir_inot(b, x)));

    struct ir_value *sum = ir_iadd(b, x, y);
    struct ir_value *wrapped = ir_ilt(b, ir_iand(b, ir_ixor(b, sum, x), ir_ixor(b, sum, y)), ir_const(b, bits, 0));
    struct ir_value *bound = ir_ixor(b, ir_ishr_imm(b, x, bits - 1), ir_const(b, bits, UINT64_MAX >> (65 - bits)));

    return ir_select(b, wrapped, bound, sum);
}

/* A scalar operand is four packed bytes. */
static void load_dot_operand(struct translator *t, uint32_t index, uint32_t count, bool is_signed,
                             struct ir_value **components)
{
    struct ir_value **x = operand_numbers(t, index, TYPE_INT, count);

    if (count == 1) {
        REQUIRE(t, ir_bits(x[0]) == 32, "a packed vector must have 32 bits");
        scalars_repack(t->b, x, components, PACKED_COMPONENTS, 8);
        x = components;
        count = PACKED_COMPONENTS;
    }
    for (uint32_t i = 0; i < count; i++)
        components[i] = (is_signed ? resize_signed : resize_unsigned)(t->b, x[i], t->result_type->bits);
}

void translate_integer_dot(struct translator *t)
{
    bool accumulates = t->op >= SpvOpSDotAccSat;
    bool is_signed = t->op != SpvOpUDot && t->op != SpvOpUDotAccSat;
    uint32_t count = operand_components(t, 0);
    struct ir_value *x[MAX_COMPONENTS] = {0};
    struct ir_value *y[MAX_COMPONENTS] = {0};

    REQUIRE(t, t->result_type->kind == TYPE_INT, "the result is not an integer");
    load_dot_operand(t, 0, count, is_signed, x);
    load_dot_operand(t, 1, count, t->op == SpvOpSDot || t->op == SpvOpSDotAccSat, y);

    struct ir_value *sum = ir_imul(t->b, x[0], y[0]);

    for (uint32_t i = 1; i < (count == 1 ? PACKED_COMPONENTS : count); i++)
        sum = ir_iadd(t->b, sum, ir_imul(t->b, x[i], y[i]));
    result_define_scalar(t, accumulates ? add_saturating(t->b, sum, operand_number(t, 2, TYPE_INT), is_signed) : sum);
}
