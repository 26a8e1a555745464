/* The builder's arithmetic: checks widths, and routes those that no step takes through those that one does. */
#include "function.h"
#include "scoria/ir/math.h"

static const char *const width_errors[IR_ARITHMETIC_COUNT] = {
#define OP(name, ...) "an operand of " #name " has the wrong width",
#define CONVERT(name) #name " cannot convert between these widths",
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT
};

static struct ir_value *half_arithmetic(struct ir_builder *b, enum ir_op op, struct ir_value *x, struct ir_value *y,
                                        struct ir_value *z)
{
    if (op == IR_OP_fneg)
        return ir_ixor(b, x, ir_const(b, 16, ir_sign_bit(16)));
    if (op == IR_OP_fabs)
        return ir_iand_imm(b, x, ~ir_sign_bit(16));
    x = ir_f2f(b, x, 32);
    y = y ? ir_f2f(b, y, 32) : NULL;
    z = z ? ir_f2f(b, z, 32) : NULL;
    if (ir_op_infos[op].traits & IR_TRAIT_BOOL)
        return ir_simplify(b, op, 1, x, y, z);
    return ir_f2f(b, ir_simplify(b, op, 32, x, y, z), 16);
}

static struct ir_value *arithmetic(struct ir_builder *b, enum ir_op op, struct ir_value *x, struct ir_value *y,
                                   struct ir_value *z)
{
    const struct ir_op_info *info = &ir_op_infos[op];

    x = ir_use(b, x);
    y = info->operand_count > 1 ? ir_use(b, y) : NULL;
    z = info->operand_count > 2 ? ir_use(b, z) : NULL;
    if (y && (op == IR_OP_ishl || op == IR_OP_ushr || op == IR_OP_ishr))
        y = ir_zext(b, y, x->bits);

    uint32_t operand_bits = z ? z->bits : x->bits;
    uint32_t bits = info->traits & IR_TRAIT_BOOL ? 1 : operand_bits;

    if (x->bits != (op == IR_OP_select ? 1 : operand_bits) || (y && y->bits != operand_bits))
        return ir_fail(b, width_errors[op], bits);
    if (LIKELY(ir_op_takes(op, bits, operand_bits)))
        return ir_simplify(b, op, bits, x, y, z);
    if (operand_bits == 16)
        return half_arithmetic(b, op, x, y, z);
    if (op == IR_OP_ine)
        return ir_ixor(b, x, y);
    if (op == IR_OP_ieq)
        return ir_inot(b, ir_ixor(b, x, y));
    return ir_fail(b, width_errors[op], bits);
}

static struct ir_value *resize_integer(struct ir_builder *b, enum ir_op op, struct ir_value *x, uint32_t bits)
{
    if (bits == x->bits)
        return x;
    if (bits == 1)
        return ir_ine_imm(b, ir_iand_imm(b, x, 1), 0);
    if (bits < x->bits)
        return ir_simplify(b, IR_OP_trunc, bits, x, NULL, NULL);
    return ir_simplify(b, op == IR_OP_sext ? op : IR_OP_zext, bits, x, NULL, NULL);
}

/* Rounding twice could land on a tie that the double was not on. Rounding to odd first keeps it off. */
static struct ir_value *double_to_half(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *single = ir_f2f_toward_zero(b, x, 32);
    struct ir_value *inexact = ir_fne(b, ir_f2f(b, single, 64), x);

    return ir_f2f(b, ir_ior(b, single, ir_zext(b, inexact, 32)), 16);
}

static struct ir_value *resize_float(struct ir_builder *b, struct ir_value *x, uint32_t bits)
{
    if (bits == x->bits)
        return x;
    return bits == 16 ? double_to_half(b, x) : ir_f2f(b, ir_f2f(b, x, 32), bits);
}

static struct ir_value *integer_to_float(struct ir_builder *b, enum ir_op op, struct ir_value *x, uint32_t bits)
{
    x = resize_integer(b, op == IR_OP_i2f ? IR_OP_sext : IR_OP_zext, x, MAX(x->bits, 32));
    return ir_f2f(b, ir_simplify(b, op, MAX(bits, 32), x, NULL, NULL), bits);
}

static struct ir_value *float_to_integer(struct ir_builder *b, enum ir_op op, struct ir_value *x, uint32_t bits)
{
    struct ir_value *wide = ir_simplify(b, op, MAX(bits, 32), ir_f2f(b, x, MAX(x->bits, 32)), NULL, NULL);

    if (bits >= 32)
        return wide;
    if (op == IR_OP_f2u)
        return ir_trunc(b, ir_umin_imm(b, wide, ir_width_mask(bits)), bits);

    struct ir_value *fits = ir_ult_imm(b, ir_iadd_imm(b, wide, ir_sign_bit(bits)), 2 * ir_sign_bit(bits));

    return ir_trunc(b, ir_select(b, fits, wide, ir_const(b, 32, ir_sign_bit(bits))), bits);
}

static struct ir_value *convert(struct ir_builder *b, enum ir_op op, struct ir_value *x, uint32_t bits)
{
    x = ir_use(b, x);
    if (!ir_is_width(bits))
        return ir_fail(b, width_errors[op], bits);
    if (ir_op_takes(op, bits, x->bits))
        return ir_simplify(b, op, bits, x, NULL, NULL);
    if (op == IR_OP_zext || op == IR_OP_sext || op == IR_OP_trunc)
        return resize_integer(b, op, x, bits);
    if (op == IR_OP_i2f || op == IR_OP_u2f)
        return bits < 16 ? ir_fail(b, width_errors[op], bits) : integer_to_float(b, op, x, bits);
    if (x->bits < 16 || bits < (op == IR_OP_f2f ? 16 : 8))
        return ir_fail(b, width_errors[op], bits);
    return op == IR_OP_f2f ? resize_float(b, x, bits) : float_to_integer(b, op, x, bits);
}

#define PASS_OPERANDS_1 x, NULL, NULL
#define PASS_OPERANDS_2 x, y, NULL
#define PASS_OPERANDS_3 x, y, z
#define OP(name, operands, result, traits) \
    struct ir_value *ir_##name(struct ir_builder *b, IR_OPERANDS_##operands) \
    { \
        return arithmetic(b, IR_OP_##name, PASS_OPERANDS_##operands); \
    }
#define CONVERT(name) \
    struct ir_value *ir_##name(struct ir_builder *b, struct ir_value *x, uint32_t bits) \
    { \
        return convert(b, IR_OP_##name, x, bits); \
    }
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT
