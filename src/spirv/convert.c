/* Conversions between widths, between integers and floats, and of bits. */
#include "scoria/ir/math.h"
#include "translator.h"

#define SMALLEST_NORMAL_HALF 0x1p-14

struct ir_value *resize_unsigned(struct ir_builder *b, struct ir_value *x, uint32_t bits)
{
    if (ir_bits(x) == bits)
        return x;
    if (bits == 1)
        return ir_ine_imm(b, x, 0);
    return ir_bits(x) < bits ? ir_zext(b, x, bits) : ir_trunc(b, x, bits);
}

struct ir_value *resize_signed(struct ir_builder *b, struct ir_value *x, uint32_t bits)
{
    return ir_bits(x) < bits ? ir_sext(b, x, bits) : resize_unsigned(b, x, bits);
}

struct ir_value *resize_float(struct ir_builder *b, struct ir_value *x, uint32_t bits)
{
    return ir_bits(x) == bits ? x : ir_f2f(b, x, bits);
}

struct ir_value **operand_widened(struct translator *t, uint32_t index, uint32_t count)
{
    struct ir_value **scalars = operand_numbers(t, index, TYPE_FLOAT, count);

    if (ir_bits(scalars[0]) != 16)
        return scalars;

    struct ir_value **widened = scalars_alloc(t, count);

    for (uint32_t i = 0; i < count; i++)
        widened[i] = ir_f2f(t->b, scalars[i], 32);
    return widened;
}

void result_define_narrowed(struct translator *t, struct ir_value **scalars, uint32_t count)
{
    for (uint32_t i = 0; i < count && t->result_type->bits == 16; i++)
        scalars[i] = ir_f2f(t->b, scalars[i], 16);
    result_define(t, scalars, count);
}

static struct ir_value *quantize(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *rounded = ir_f2f(b, ir_f2f(b, x, 16), 32);
    struct ir_value *is_tiny = ir_flt(b, ir_fabs(b, x), ir_f32(b, SMALLEST_NORMAL_HALF));

    return ir_select(b, is_tiny, ir_iand_imm(b, x, 1U << 31), rounded);
}

static struct ir_value *convert(struct translator *t, struct ir_value *x, uint32_t bits)
{
    struct ir_builder *b = t->b;

    switch (t->op) {
    case SpvOpConvertFToU:
        return ir_f2u(b, x, bits);
    case SpvOpConvertFToS:
        return ir_f2i(b, x, bits);
    case SpvOpConvertSToF:
        return ir_i2f(b, x, bits);
    case SpvOpConvertUToF:
        return ir_u2f(b, x, bits);
    case SpvOpUConvert:
        return resize_unsigned(b, x, bits);
    case SpvOpSConvert:
        return resize_signed(b, x, bits);
    case SpvOpFConvert:
        if (bits < ir_bits(x) && DECORATION(decorations_of(t, t->result_id), FPRoundingMode) == SpvFPRoundingModeRTZ)
            return ir_f2f_toward_zero(b, x, bits);
        return resize_float(b, x, bits);
    default:
        return quantize(b, x);
    }
}

void translate_conversion(struct translator *t)
{
    bool from_int = t->op >= SpvOpConvertSToF && t->op <= SpvOpSConvert;
    bool to_int = t->op <= SpvOpConvertFToS || t->op == SpvOpUConvert || t->op == SpvOpSConvert;
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, from_int ? TYPE_INT : TYPE_FLOAT, count);
    struct ir_value *results[MAX_COMPONENTS];

    REQUIRE(t, t->result_type->number == (to_int ? TYPE_INT : TYPE_FLOAT), "the result's type does not suit");
    for (uint32_t i = 0; i < count; i++)
        results[i] = convert(t, x[i], t->result_type->bits);
    result_define(t, results, count);
}

void scalars_repack(struct ir_builder *b, struct ir_value *const *from, struct ir_value **to, uint32_t count,
                    uint32_t bits)
{
    uint32_t from_bits = ir_bits(from[0]);

    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = i * bits / from_bits;
        uint32_t shift = i * bits % from_bits;

        to[i] = resize_unsigned(b, shift ? ir_ushr_imm(b, from[first], shift) : from[first], bits);
        for (uint32_t j = 1; j < bits / from_bits; j++)
            to[i] = ir_ior(b, to[i], ir_ishl_imm(b, ir_zext(b, from[first + j], bits), (uint64_t)j * from_bits));
    }
}

static void require_bits(struct translator *t, const struct type *type)
{
    REQUIRE(t,
            type->number == TYPE_INT || type->number == TYPE_FLOAT ||
                (type->kind == TYPE_POINTER && type->storage_class == SpvStorageClassPhysicalStorageBuffer),
            "only numbers and device addresses have a pattern of bits");
}

void translate_bitcast(struct translator *t)
{
    const struct value *value = operand_value(t, 0);
    const struct type *from = value->type;
    const struct type *to = t->result_type;
    struct ir_value *results[MAX_COMPONENTS];

    require_bits(t, from);
    require_bits(t, to);
    REQUIRE(t, from->scalar_count * from->bits == to->scalar_count * to->bits, "the types differ in size");
    scalars_repack(t->b, value_scalars(t, value, from->scalar_count), results, to->scalar_count, to->bits);
    result_define(t, results, to->scalar_count);
}

void translate_address_conversion(struct translator *t)
{
    const struct value *value = operand_value(t, 0);

    require_bits(t, value->type);
    require_bits(t, t->result_type);
    result_define_scalar(t, resize_unsigned(t->b, value_scalars(t, value, 1)[0], t->result_type->bits));
}
