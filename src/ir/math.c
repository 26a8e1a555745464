/* The functions of math.h that need no polynomial: clamps, exponents, directed rounding and derivatives. */
#include "scoria/ir/math.h"

#include "function.h"

struct float_layout {
    uint32_t fraction_bits, bias;
};

static struct float_layout layout_of(uint32_t bits)
{
    return bits == 64 ? (struct float_layout){52, 1023} : (struct float_layout){23, 127};
}

struct ir_value *ir_fclamp(struct ir_builder *b, struct ir_value *x, struct ir_value *low, struct ir_value *high)
{
    return ir_fmin(b, ir_fmax(b, x, low), high);
}

struct ir_value *ir_fsaturate(struct ir_builder *b, struct ir_value *x)
{
    return ir_fclamp(b, x, ir_float(b, ir_bits(x), 0), ir_float(b, ir_bits(x), 1));
}

struct ir_value *ir_flerp(struct ir_builder *b, struct ir_value *x, struct ir_value *y, struct ir_value *t)
{
    return ir_ffma(b, ir_fsub(b, y, x), t, x);
}

/* A reciprocal this close moves an exact quotient by less than half of its last place, so it stays exact. */
struct ir_value *ir_fquotient(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    uint64_t constant;

    if (ir_bits(y) == 32 && ir_as_const(y, &constant)) {
        double divisor = ir_float_decode(constant, 32), size = __builtin_fabs(divisor);
        bool ordinary = size > 0x1p-64 && size < 0x1p64;
        double reciprocal = ordinary ? ir_float_decode(ir_float_encode(1 / divisor, 32), 32) : 0;

        if (ordinary && __builtin_fabs(reciprocal * divisor - 1) <= 0x1p-25)
            return ir_fmul_imm(b, x, reciprocal);
    }
    return ir_fdiv(b, x, y);
}

/* Zeros, infinities and NaNs are their own fraction, with an exponent of 0. */
struct ir_value *ir_ffrexp(struct ir_builder *b, struct ir_value *x, struct ir_value **exponent)
{
    uint32_t bits = MAX(ir_bits(x), 32);
    struct float_layout layout = layout_of(bits);
    uint64_t least_normal = (uint64_t)1 << layout.fraction_bits, infinity = (2 * layout.bias + 1) * least_normal;
    struct ir_value *wide = ir_f2f(b, x, bits), *size = ir_fabs(b, wide);
    struct ir_value *ordinary = ir_ult_imm(b, ir_iadd_imm(b, size, UINT64_MAX), infinity - 1);
    struct ir_value *tiny = ir_ult_imm(b, size, least_normal);
    struct ir_value *normal = ir_select(b, tiny, ir_fmul_imm(b, wide, (double)least_normal), wide);
    struct ir_value *field = ir_trunc(b, ir_ushr_imm(b, ir_iand_imm(b, normal, infinity), layout.fraction_bits), 32);
    struct ir_value *bias =
        ir_select(b, tiny, ir_u32(b, layout.bias - 1 + layout.fraction_bits), ir_u32(b, layout.bias - 1));
    struct ir_value *fraction = ir_ior_imm(b, ir_iand_imm(b, normal, ~infinity), ir_float_encode(0.5, bits));

    *exponent = ir_select(b, ordinary, ir_isub(b, field, bias), ir_u32(b, 0));
    return ir_f2f(b, ir_select(b, ordinary, fraction, wide), ir_bits(x));
}

static struct ir_value *clamp_magnitude(struct ir_builder *b, struct ir_value *x, uint32_t limit)
{
    return ir_imin(b, ir_imax(b, x, ir_u32(b, -limit)), ir_u32(b, limit));
}

static struct ir_value *power_of_two(struct ir_builder *b, struct ir_value *exponent, uint32_t bits)
{
    struct float_layout layout = layout_of(bits);

    return ir_ishl_imm(b, ir_zext(b, ir_iadd_imm(b, exponent, layout.bias), bits), layout.fraction_bits);
}

/* The fraction times half of the power is exact, so only the second product rounds. */
struct ir_value *ir_fldexp(struct ir_builder *b, struct ir_value *x, struct ir_value *exponent)
{
    uint32_t bits = MAX(ir_bits(x), 32), bias = layout_of(bits).bias;
    struct ir_value *own_exponent, *result = ir_ffrexp(b, ir_f2f(b, x, bits), &own_exponent);

    exponent = clamp_magnitude(b, ir_iadd(b, clamp_magnitude(b, exponent, 4 * bias), own_exponent), 3 * bias / 2);

    struct ir_value *half = ir_ishr_imm(b, exponent, 1);

    result = ir_fmul(b, result, power_of_two(b, half, bits));
    return ir_f2f(b, ir_fmul(b, result, power_of_two(b, ir_isub(b, exponent, half), bits)), ir_bits(x));
}

/* Floats of one sign are ordered as their bits are, and the largest finite one comes just before infinity. */
struct ir_value *ir_f2f_toward_zero(struct ir_builder *b, struct ir_value *x, uint32_t bits)
{
    struct ir_value *nearest = ir_f2f(b, x, bits), *size = ir_fabs(b, x);
    struct ir_value *rounded_up = ir_flt(b, size, ir_fabs(b, ir_f2f(b, nearest, ir_bits(x))));

    return ir_isub(b, nearest, ir_zext(b, rounded_up, bits));
}

struct ir_value *ir_ddx(struct ir_builder *b, struct ir_value *x, bool coarse)
{
    uint32_t lower_row = coarse ? 0 : 2;
    struct ir_value *left = ir_quad_swizzle(b, x, 0, 0, lower_row, lower_row);

    return ir_fsub(b, ir_quad_swizzle(b, x, 1, 1, lower_row + 1, lower_row + 1), left);
}

struct ir_value *ir_ddy(struct ir_builder *b, struct ir_value *x, bool coarse)
{
    uint32_t right_column = coarse ? 0 : 1;
    struct ir_value *top = ir_quad_swizzle(b, x, 0, right_column, 0, right_column);

    return ir_fsub(b, ir_quad_swizzle(b, x, 2, right_column + 2, 2, right_column + 2), top);
}
