/* Arithmetic, logic and comparisons that treat each component alike.
 *
 * A sum with a product for an operand is always fused, unless either is NoContraction. That depends on the expression
 * alone, not on what else uses the product, so two shaders that compute the same position get the same bits. */
#include "scoria/ir/math.h"
#include <math.h>

#include "translator.h"

#define BINARY(name, formula) \
    static struct ir_value *name(struct ir_builder *b, struct ir_value *x, struct ir_value *y) \
    { \
        return formula; \
    }

BINARY(ugt, ir_ult(b, y, x))
BINARY(igt, ir_ilt(b, y, x))
BINARY(uge, ir_ule(b, y, x))
BINARY(ige, ir_ile(b, y, x))
BINARY(fgt, ir_flt(b, y, x))
BINARY(fge, ir_fle(b, y, x))
BINARY(less_or_greater, ir_ior(b, ir_flt(b, x, y), ir_flt(b, y, x)))
BINARY(unordered_eq, ir_inot(b, less_or_greater(b, x, y)))
BINARY(unordered_lt, ir_inot(b, ir_fle(b, y, x)))
BINARY(unordered_gt, ir_inot(b, ir_fle(b, x, y)))
BINARY(unordered_le, ir_inot(b, ir_flt(b, y, x)))
BINARY(unordered_ge, ir_inot(b, ir_flt(b, x, y)))
BINARY(logical_eq, ir_inot(b, ir_ixor(b, x, y)))
BINARY(shift_left, ir_ishl(b, x, resize_unsigned(b, y, ir_bits(x))))
BINARY(shift_right, ir_ushr(b, x, resize_unsigned(b, y, ir_bits(x))))
BINARY(shift_right_signed, ir_ishr(b, x, resize_unsigned(b, y, ir_bits(x))))

#undef BINARY

struct ir_value *number_min(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return ir_select(b, ir_fne(b, y, y), x, ir_fmin(b, x, y));
}

struct ir_value *number_max(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return ir_select(b, ir_fne(b, y, y), x, ir_fmax(b, x, y));
}

static struct ir_value *is_nan(struct ir_builder *b, struct ir_value *x)
{
    return ir_fne(b, x, x);
}

static struct ir_value *is_infinite(struct ir_builder *b, struct ir_value *x)
{
    return ir_feq(b, ir_fabs(b, x), ir_float(b, ir_bits(x), INFINITY));
}

static struct ir_value *signed_modulo(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    struct ir_value *remainder = ir_irem(b, x, y);
    struct ir_value *signs_differ = ir_ilt(b, ir_ixor(b, remainder, y), ir_const(b, ir_bits(x), 0));

    return ir_select(b, ir_iand(b, signs_differ, ir_ine_imm(b, remainder, 0)), ir_iadd(b, remainder, y), remainder);
}

static struct ir_value *remainder_after(struct ir_builder *b, unary_builder *round_quotient, struct ir_value *x,
                                        struct ir_value *y)
{
    uint32_t bits = ir_bits(x);

    x = resize_float(b, x, MAX(bits, 32));
    y = resize_float(b, y, MAX(bits, 32));
    return resize_float(b, ir_fsub(b, x, ir_fmul(b, y, round_quotient(b, ir_fquotient(b, x, y)))), bits);
}

static struct ir_value *float_remainder(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return remainder_after(b, ir_ftrunc, x, y);
}

static struct ir_value *float_modulo(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return remainder_after(b, ir_ffloor, x, y);
}

static const struct {
    enum type_kind number;
    binary_builder *binary;
    unary_builder *unary;
} operations[] = {
    [SpvOpSNegate] = {TYPE_INT, .unary = ir_ineg},
    [SpvOpFNegate] = {TYPE_FLOAT, .unary = ir_fneg},
    [SpvOpIAdd] = {TYPE_INT, ir_iadd},
    [SpvOpISub] = {TYPE_INT, ir_isub},
    [SpvOpIMul] = {TYPE_INT, ir_imul},
    [SpvOpUDiv] = {TYPE_INT, ir_udiv},
    [SpvOpSDiv] = {TYPE_INT, ir_idiv},
    [SpvOpFDiv] = {TYPE_FLOAT, ir_fquotient},
    [SpvOpUMod] = {TYPE_INT, ir_urem},
    [SpvOpSRem] = {TYPE_INT, ir_irem},
    [SpvOpSMod] = {TYPE_INT, signed_modulo},
    [SpvOpFRem] = {TYPE_FLOAT, float_remainder},
    [SpvOpFMod] = {TYPE_FLOAT, float_modulo},
    [SpvOpIsNan] = {TYPE_FLOAT, .unary = is_nan},
    [SpvOpIsInf] = {TYPE_FLOAT, .unary = is_infinite},
    [SpvOpLogicalEqual] = {TYPE_BOOL, logical_eq},
    [SpvOpLogicalNotEqual] = {TYPE_BOOL, ir_ixor},
    [SpvOpLogicalOr] = {TYPE_BOOL, ir_ior},
    [SpvOpLogicalAnd] = {TYPE_BOOL, ir_iand},
    [SpvOpLogicalNot] = {TYPE_BOOL, .unary = ir_inot},
    [SpvOpIEqual] = {TYPE_INT, ir_ieq},
    [SpvOpINotEqual] = {TYPE_INT, ir_ine},
    [SpvOpUGreaterThan] = {TYPE_INT, ugt},
    [SpvOpSGreaterThan] = {TYPE_INT, igt},
    [SpvOpUGreaterThanEqual] = {TYPE_INT, uge},
    [SpvOpSGreaterThanEqual] = {TYPE_INT, ige},
    [SpvOpULessThan] = {TYPE_INT, ir_ult},
    [SpvOpSLessThan] = {TYPE_INT, ir_ilt},
    [SpvOpULessThanEqual] = {TYPE_INT, ir_ule},
    [SpvOpSLessThanEqual] = {TYPE_INT, ir_ile},
    [SpvOpFOrdEqual] = {TYPE_FLOAT, ir_feq},
    [SpvOpFUnordEqual] = {TYPE_FLOAT, unordered_eq},
    [SpvOpFOrdNotEqual] = {TYPE_FLOAT, less_or_greater},
    [SpvOpFUnordNotEqual] = {TYPE_FLOAT, ir_fne},
    [SpvOpFOrdLessThan] = {TYPE_FLOAT, ir_flt},
    [SpvOpFUnordLessThan] = {TYPE_FLOAT, unordered_lt},
    [SpvOpFOrdGreaterThan] = {TYPE_FLOAT, fgt},
    [SpvOpFUnordGreaterThan] = {TYPE_FLOAT, unordered_gt},
    [SpvOpFOrdLessThanEqual] = {TYPE_FLOAT, ir_fle},
    [SpvOpFUnordLessThanEqual] = {TYPE_FLOAT, unordered_le},
    [SpvOpFOrdGreaterThanEqual] = {TYPE_FLOAT, fge},
    [SpvOpFUnordGreaterThanEqual] = {TYPE_FLOAT, unordered_ge},
    [SpvOpShiftRightLogical] = {TYPE_INT, shift_right},
    [SpvOpShiftRightArithmetic] = {TYPE_INT, shift_right_signed},
    [SpvOpShiftLeftLogical] = {TYPE_INT, shift_left},
    [SpvOpBitwiseOr] = {TYPE_INT, ir_ior},
    [SpvOpBitwiseXor] = {TYPE_INT, ir_ixor},
    [SpvOpBitwiseAnd] = {TYPE_INT, ir_iand},
    [SpvOpNot] = {TYPE_INT, .unary = ir_inot},
    [SpvOpBitReverse] = {TYPE_INT, .unary = ir_bit_reverse},
};

void componentwise_translate(struct translator *t, enum type_kind number, unary_builder *unary, binary_builder *binary,
                             ternary_builder *ternary)
{
    REQUIRE(t, unary || binary || ternary, "the instruction is not supported");

    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, number, count);
    struct ir_value **y = unary ? x : operand_numbers(t, 1, number, count);
    struct ir_value **z = ternary ? operand_numbers(t, 2, number, count) : x;
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++) {
        if (unary)
            results[i] = unary(t->b, x[i]);
        else
            results[i] = binary ? binary(t->b, x[i], y[i]) : ternary(t->b, x[i], y[i], z[i]);
    }
    result_define(t, results, count);
}

void translate_componentwise(struct translator *t)
{
    componentwise_translate(t, operations[t->op].number, operations[t->op].unary, operations[t->op].binary, NULL);
}

void translate_float_product(struct translator *t)
{
    uint32_t count = result_components(t);
    bool by_scalar = t->op != SpvOpFMul;
    struct ir_value **x = operand_numbers(t, 0, TYPE_FLOAT, count);
    struct ir_value **y = operand_numbers(t, 1, TYPE_FLOAT, by_scalar ? 1 : count);
    struct ir_value **factors = scalars_alloc(t, 2 * count);
    struct ir_value *products[MAX_COMPONENTS];

    for (size_t i = 0; i < count; i++) {
        factors[2 * i] = x[i];
        factors[2 * i + 1] = y[by_scalar ? 0 : i];
        products[i] = ir_fmul(t->b, factors[2 * i], factors[2 * i + 1]);
    }
    /* Fusing 16-bit floats would save no rounding step that costs time. */
    result_define(t, products, count)->factors = result_may_fuse(t) && t->result_type->bits != 16 ? factors : NULL;
}

void translate_float_sum(struct translator *t)
{
    struct ir_builder *b = t->b;
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_FLOAT, count);
    struct ir_value **y = operand_numbers(t, 1, TYPE_FLOAT, count);
    struct ir_value **x_factors = result_may_fuse(t) ? operand_value(t, 0)->factors : NULL;
    struct ir_value **y_factors = result_may_fuse(t) ? operand_value(t, 1)->factors : NULL;
    bool adds = t->op == SpvOpFAdd;
    struct ir_value *sums[MAX_COMPONENTS];

    /* Programs rely on a * b - b * a being 0, which it is not if only one product is rounded. */
    if (!adds && x_factors && y_factors)
        x_factors = y_factors = NULL;
    for (size_t i = 0; i < count; i++) {
        if (y_factors)
            sums[i] = ir_ffma(b, adds ? y_factors[2 * i] : ir_fneg(b, y_factors[2 * i]), y_factors[2 * i + 1], x[i]);
        else if (x_factors)
            sums[i] = ir_ffma(b, x_factors[2 * i], x_factors[2 * i + 1], adds ? y[i] : ir_fneg(b, y[i]));
        else
            sums[i] = adds ? ir_fadd(b, x[i], y[i]) : ir_fsub(b, x[i], y[i]);
    }
    result_define(t, sums, count);
}

void translate_any_all(struct translator *t)
{
    uint32_t count = operand_components(t, 0);
    struct ir_value **x = operand_numbers(t, 0, TYPE_BOOL, count);
    struct ir_value *result = x[0];

    for (uint32_t i = 1; i < count; i++)
        result = t->op == SpvOpAny ? ir_ior(t->b, result, x[i]) : ir_iand(t->b, result, x[i]);
    result_define_scalar(t, result);
}
