/* Extended instructions: those of GLSL.std.450 that treat each component alike, and the way to the others. */
#include <math.h>
#include <spirv/unified1/GLSL.std.450.h>

#include "scoria/ir/math.h"
#include "translator.h"

static struct ir_value *like(struct ir_builder *b, const struct ir_value *model, double value)
{
    return ir_float(b, ir_bits(model), value);
}

static struct ir_value *widen(struct ir_builder *b, struct ir_value *x)
{
    return resize_float(b, x, MAX(ir_bits(x), 32));
}

static struct ir_value *float_sign(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *zero = like(b, x, 0);

    return ir_select(b, ir_flt(b, zero, x), like(b, x, 1), ir_select(b, ir_flt(b, x, zero), like(b, x, -1), zero));
}

static struct ir_value *integer_sign(struct ir_builder *b, struct ir_value *x)
{
    return ir_ior(b, ir_ishr_imm(b, x, ir_bits(x) - 1), ir_umin_imm(b, x, 1));
}

static struct ir_value *fraction(struct ir_builder *b, struct ir_value *x)
{
    return ir_fsub(b, x, ir_ffloor(b, x));
}

/* Vulkan defines these two as products with a constant that is rounded to the width of x. */
static struct ir_value *radians(struct ir_builder *b, struct ir_value *x)
{
    return ir_fmul_imm(b, x, M_PI / 180);
}

static struct ir_value *degrees(struct ir_builder *b, struct ir_value *x)
{
    return ir_fmul_imm(b, x, 180 / M_PI);
}

static struct ir_value *inverse_sqrt(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *root = ir_fsqrt(b, widen(b, x));

    return resize_float(b, ir_fdiv(b, like(b, root, 1), root), ir_bits(x));
}

static struct ir_value *lowest_bit(struct ir_builder *b, struct ir_value *x)
{
    return ir_ior(b, ir_ctz(b, x), ir_sext(b, ir_ieq_imm(b, x, 0), ir_bits(x)));
}

static struct ir_value *highest_bit(struct ir_builder *b, struct ir_value *x)
{
    return ir_isub(b, ir_const(b, ir_bits(x), ir_bits(x) - 1), ir_clz(b, x));
}

static struct ir_value *highest_signed_bit(struct ir_builder *b, struct ir_value *x)
{
    return highest_bit(b, ir_ixor(b, x, ir_ishr_imm(b, x, ir_bits(x) - 1)));
}

static struct ir_value *step(struct ir_builder *b, struct ir_value *edge, struct ir_value *x)
{
    return ir_select(b, ir_flt(b, x, edge), like(b, x, 0), like(b, x, 1));
}

static struct ir_value *unsigned_clamp(struct ir_builder *b, IR_OPERANDS_3)
{
    return ir_umin(b, ir_umax(b, x, y), z);
}

static struct ir_value *signed_clamp(struct ir_builder *b, IR_OPERANDS_3)
{
    return ir_imin(b, ir_imax(b, x, y), z);
}

static struct ir_value *number_clamp(struct ir_builder *b, IR_OPERANDS_3)
{
    return number_min(b, number_max(b, x, y), z);
}

/* This form gives exactly x and y at the two ends. */
static struct ir_value *mix(struct ir_builder *b, struct ir_value *x, struct ir_value *y, struct ir_value *weight)
{
    weight = widen(b, weight);

    struct ir_value *x_part = ir_fmul(b, widen(b, x), ir_fsub(b, like(b, weight, 1), weight));

    return resize_float(b, ir_ffma(b, widen(b, y), weight, x_part), ir_bits(x));
}

static struct ir_value *smooth_step(struct ir_builder *b, struct ir_value *low, struct ir_value *high,
                                    struct ir_value *x)
{
    low = widen(b, low);

    struct ir_value *s = ir_fsaturate(b, ir_fdiv(b, ir_fsub(b, widen(b, x), low), ir_fsub(b, widen(b, high), low)));

    return resize_float(b, ir_fmul(b, ir_fmul(b, s, s), ir_ffma(b, s, like(b, s, -2), like(b, s, 3))), ir_bits(x));
}

/* FMin and FMax leave the result for NaN open, but programs count on max(NaN, 0.0) being 0, as on GPUs. */
static const struct {
    enum type_kind number;
    unary_builder *unary;
    binary_builder *binary;
    ternary_builder *ternary;
} operations[GLSLstd450Count] = {
    [GLSLstd450Round] = {TYPE_FLOAT, ir_fround},
    [GLSLstd450RoundEven] = {TYPE_FLOAT, ir_fround},
    [GLSLstd450Trunc] = {TYPE_FLOAT, ir_ftrunc},
    [GLSLstd450FAbs] = {TYPE_FLOAT, ir_fabs},
    [GLSLstd450SAbs] = {TYPE_INT, ir_iabs},
    [GLSLstd450FSign] = {TYPE_FLOAT, float_sign},
    [GLSLstd450SSign] = {TYPE_INT, integer_sign},
    [GLSLstd450Floor] = {TYPE_FLOAT, ir_ffloor},
    [GLSLstd450Ceil] = {TYPE_FLOAT, ir_fceil},
    [GLSLstd450Fract] = {TYPE_FLOAT, fraction},
    [GLSLstd450Radians] = {TYPE_FLOAT, radians},
    [GLSLstd450Degrees] = {TYPE_FLOAT, degrees},
    [GLSLstd450Sin] = {TYPE_FLOAT, ir_fsin},
    [GLSLstd450Cos] = {TYPE_FLOAT, ir_fcos},
    [GLSLstd450Tan] = {TYPE_FLOAT, ir_ftan},
    [GLSLstd450Asin] = {TYPE_FLOAT, ir_fasin},
    [GLSLstd450Acos] = {TYPE_FLOAT, ir_facos},
    [GLSLstd450Atan] = {TYPE_FLOAT, ir_fatan},
    [GLSLstd450Sinh] = {TYPE_FLOAT, ir_fsinh},
    [GLSLstd450Cosh] = {TYPE_FLOAT, ir_fcosh},
    [GLSLstd450Tanh] = {TYPE_FLOAT, ir_ftanh},
    [GLSLstd450Asinh] = {TYPE_FLOAT, ir_fasinh},
    [GLSLstd450Acosh] = {TYPE_FLOAT, ir_facosh},
    [GLSLstd450Atanh] = {TYPE_FLOAT, ir_fatanh},
    [GLSLstd450Atan2] = {TYPE_FLOAT, .binary = ir_fatan2},
    [GLSLstd450Pow] = {TYPE_FLOAT, .binary = ir_fpow},
    [GLSLstd450Exp] = {TYPE_FLOAT, ir_fexp},
    [GLSLstd450Log] = {TYPE_FLOAT, ir_flog},
    [GLSLstd450Exp2] = {TYPE_FLOAT, ir_fexp2},
    [GLSLstd450Log2] = {TYPE_FLOAT, ir_flog2},
    [GLSLstd450Sqrt] = {TYPE_FLOAT, ir_fsqrt},
    [GLSLstd450InverseSqrt] = {TYPE_FLOAT, inverse_sqrt},
    [GLSLstd450FMin] = {TYPE_FLOAT, .binary = number_min},
    [GLSLstd450UMin] = {TYPE_INT, .binary = ir_umin},
    [GLSLstd450SMin] = {TYPE_INT, .binary = ir_imin},
    [GLSLstd450FMax] = {TYPE_FLOAT, .binary = number_max},
    [GLSLstd450UMax] = {TYPE_INT, .binary = ir_umax},
    [GLSLstd450SMax] = {TYPE_INT, .binary = ir_imax},
    [GLSLstd450FClamp] = {TYPE_FLOAT, .ternary = ir_fclamp},
    [GLSLstd450UClamp] = {TYPE_INT, .ternary = unsigned_clamp},
    [GLSLstd450SClamp] = {TYPE_INT, .ternary = signed_clamp},
    [GLSLstd450FMix] = {TYPE_FLOAT, .ternary = mix},
    [GLSLstd450Step] = {TYPE_FLOAT, .binary = step},
    [GLSLstd450SmoothStep] = {TYPE_FLOAT, .ternary = smooth_step},
    [GLSLstd450Fma] = {TYPE_FLOAT, .ternary = ir_ffma},
    [GLSLstd450FindILsb] = {TYPE_INT, lowest_bit},
    [GLSLstd450FindSMsb] = {TYPE_INT, highest_signed_bit},
    [GLSLstd450FindUMsb] = {TYPE_INT, highest_bit},
    [GLSLstd450NMin] = {TYPE_FLOAT, .binary = number_min},
    [GLSLstd450NMax] = {TYPE_FLOAT, .binary = number_max},
    [GLSLstd450NClamp] = {TYPE_FLOAT, .ternary = number_clamp},
};

/* Both parts have the sign of x, and an infinity has no fraction. */
static struct ir_value *split_whole(struct ir_builder *b, struct ir_value *x, struct ir_value **whole)
{
    *whole = ir_ftrunc(b, x);

    struct ir_value *rest = ir_select(b, ir_feq(b, x, *whole), like(b, x, 0), ir_fsub(b, x, *whole));

    return ir_ior(b, rest, ir_iand_imm(b, x, UINT64_C(1) << (ir_bits(x) - 1)));
}

/* The second result is a member of a structure, or goes through a pointer. */
static void translate_split(struct translator *t, uint32_t number)
{
    bool to_pointer = number == GLSLstd450Modf || number == GLSLstd450Frexp;
    uint32_t count = operand_components(t, 0);
    struct ir_value **x = operand_numbers(t, 0, TYPE_FLOAT, count);
    uint32_t first_scalar = 0;
    const struct type *second_type =
        to_pointer ? operand_pointer(t, 1)->pointee : type_child(t, t->result_type, 1, &first_scalar);
    struct ir_value *first[2 * MAX_COMPONENTS];
    struct ir_value **second = first + count;

    REQUIRE(t, second_type->number, "the second result does not consist of numbers");
    for (uint32_t i = 0; i < count; i++) {
        if (number <= GLSLstd450ModfStruct) {
            first[i] = split_whole(t->b, x[i], &second[i]);
        } else {
            first[i] = ir_ffrexp(t->b, x[i], &second[i]);
            second[i] = resize_signed(t->b, second[i], second_type->bits);
        }
    }
    if (to_pointer)
        pointer_store(t, operand_pointer(t, 1), second, count);
    result_define(t, first, to_pointer ? count : 2 * count);
}

static void translate_ldexp(struct translator *t)
{
    struct ir_builder *b = t->b;
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_FLOAT, count);
    struct ir_value **exponents = operand_numbers(t, 1, TYPE_INT, count);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++) {
        struct ir_value *exponent = exponents[i];

        if (ir_bits(exponent) == 64)
            exponent = signed_clamp(b, exponent, ir_const(b, 64, (uint64_t)INT16_MIN), ir_const(b, 64, INT16_MAX));
        results[i] = ir_fldexp(b, x[i], resize_signed(b, exponent, 32));
    }
    result_define(t, results, count);
}

static void translate_glsl(struct translator *t, uint32_t number)
{
    switch (number) {
    case GLSLstd450Determinant:
        glsl_translate_determinant(t);
        break;
    case GLSLstd450MatrixInverse:
        glsl_translate_inverse(t);
        break;
    case GLSLstd450Modf:
    case GLSLstd450ModfStruct:
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct:
        translate_split(t, number);
        break;
    case GLSLstd450Ldexp:
        translate_ldexp(t);
        break;
    case GLSLstd450PackSnorm4x8 ... GLSLstd450UnpackDouble2x32:
        glsl_translate_packing(t, number);
        break;
    case GLSLstd450Length ... GLSLstd450Refract:
        glsl_translate_geometric(t, number);
        break;
    case GLSLstd450InterpolateAtCentroid ... GLSLstd450InterpolateAtOffset:
        glsl_translate_interpolation(t, number);
        break;
    default:
        REQUIRE(t, number < GLSLstd450Count, "GLSL.std.450 has no instruction %u", number);
        REQUIRE(t, number < GLSLstd450Sin || number > GLSLstd450Log2 || t->result_type->bits != 64,
                "transcendental functions take 16 or 32 bits");
        componentwise_translate(t, operations[number].number, operations[number].unary, operations[number].binary,
                                operations[number].ternary);
    }
}

void translate_extended(struct translator *t)
{
    enum definition_kind set = module_lookup(t, operand_word(t, 0))->kind;
    uint32_t number = operand_word(t, 1);

    if (set == DEFINITION_IGNORED_SET)
        return;
    REQUIRE(t, set == DEFINITION_GLSL_SET, "the only extended instructions are GLSL.std.450 and the non-semantic ones");
    t->operands += 2;
    t->operand_count -= 2;
    translate_glsl(t, number);
}
