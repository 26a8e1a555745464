/* Exponentials, logarithms and trigonometry, as range reduction and a polynomial.
 *
 * All are computed in 32 bits. fmin and fmax return their second operand if either is NaN, so a clamp with the constant
 * first lets NaN through. */
#include "function.h"
#include "polynomials.h"
#include "scoria/ir/math.h"

#define PI 3.14159265358979323846
#define LN_2 0.69314718055994530942
#define INFINITY_BITS 0x7f800000U
#define NAN_BITS 0x7fc00000U
#define SIGN_BIT 0x80000000U
#define FRACTION_BITS 23
#define EXPONENT_BIAS 127

/* Adding this to a small number rounds it to an integer, which the sum's low bits then hold. */
#define ROUNDER 0x1.8p23

/* Pi rounded down, and the rest. Both parts are positive, so that reducing -0 leaves -0. */
#define PI_HIGH 0x1.921fb4p1
#define PI_LOW (PI - PI_HIGH)

#define POLYNOMIAL(b, name, x) ir_fpolynomial(b, name##_coefficients, ARRAY_LENGTH(name##_coefficients), x)
#define PAIRED_POLYNOMIAL(b, name, x) paired_polynomial(b, name##_coefficients, ARRAY_LENGTH(name##_coefficients), x)
#define ODD_POLYNOMIAL(b, name, x) ir_fmul(b, POLYNOMIAL(b, name, ir_fmul(b, x, x)), x)

static struct ir_value *number(struct ir_builder *b, double value)
{
    return ir_float(b, 32, value);
}

struct ir_value *ir_fpolynomial(struct ir_builder *b, const float *coefficients, size_t count, struct ir_value *x)
{
    struct ir_value *sum = ir_f32(b, coefficients[count - 1]);

    for (size_t i = count - 1; i-- > 0;)
        sum = ir_ffma(b, sum, x, ir_f32(b, coefficients[i]));
    return sum;
}

/* Two terms at a time. That takes one more multiplication and half as many steps that wait for each other, and waiting
 * is what a shader's chain of functions spends its time on. */
static struct ir_value *paired_polynomial(struct ir_builder *b, const float *coefficients, size_t count,
                                          struct ir_value *x)
{
    struct ir_value *square = ir_fmul(b, x, x), *sum = NULL;

    for (size_t i = align_up(count, 2); i > 0; i -= 2) {
        struct ir_value *pair = ir_fpolynomial(b, &coefficients[i - 2], MIN(i, count) - (i - 2), x);

        sum = sum ? ir_ffma(b, sum, square, pair) : pair;
    }
    return sum;
}

static struct ir_value *clamp_keeping_nan(struct ir_builder *b, struct ir_value *x, double low, double high)
{
    struct ir_value *raised = ir_fmax(b, number(b, low), x);

    return ir_fmin(b, number(b, high), raised);
}

static struct ir_value *is_below(struct ir_builder *b, struct ir_value *x, double limit)
{
    return ir_flt(b, x, number(b, limit));
}

/* x * factor + addend */
static struct ir_value *linear(struct ir_builder *b, struct ir_value *x, double factor, double addend)
{
    struct ir_value *slope = number(b, factor);

    return ir_ffma(b, x, slope, number(b, addend));
}

static struct ir_value *times_sign_of(struct ir_builder *b, struct ir_value *value, struct ir_value *x)
{
    return ir_ixor(b, value, ir_iand_imm(b, x, SIGN_BIT));
}

/* 2^(x * scale). The power of two is applied in two halves, so denormals and overflow need no special case. */
static struct ir_value *exponential(struct ir_builder *b, struct ir_value *x, double scale)
{
    double rounder = ROUNDER + 2 * EXPONENT_BIAS;

    x = clamp_keeping_nan(b, x, -160 / scale, 140 / scale);

    struct ir_value *biased = linear(b, x, scale, rounder);
    struct ir_value *minus_whole = ir_fsub(b, number(b, rounder), biased);
    struct ir_value *power = PAIRED_POLYNOMIAL(b, exp2, ir_ffma(b, x, number(b, scale), minus_whole));
    struct ir_value *half = ir_ushr_imm(b, biased, 1);

    power = ir_fmul(b, power, ir_ishl_imm(b, half, FRACTION_BITS));
    return ir_fmul(b, power, ir_ishl_imm(b, ir_isub(b, biased, half), FRACTION_BITS));
}

static struct ir_value *build_exp2(struct ir_builder *b, struct ir_value *x)
{
    return exponential(b, x, 1);
}

static struct ir_value *build_exp(struct ir_builder *b, struct ir_value *x)
{
    return exponential(b, x, 1 / LN_2);
}

static struct ir_value *build_log2(struct ir_builder *b, struct ir_value *x)
{
    const uint32_t root_half_bits = 0x3f3504f3;
    struct ir_value *tiny = is_below(b, x, 0x1p-126);
    struct ir_value *normal = ir_select(b, tiny, ir_fmul_imm(b, x, 0x1p23), x);
    struct ir_value *exponent = ir_iand_imm(b, ir_iadd_imm(b, normal, -root_half_bits), ~ir_width_mask(FRACTION_BITS));
    struct ir_value *rest = ir_fadd_imm(b, ir_isub(b, normal, exponent), -1);

    /* What is added to the exponent also brings in every special result. */
    struct ir_value *addend =
        ir_select(b, ir_feq(b, x, number(b, 0)), ir_u32(b, SIGN_BIT | INFINITY_BITS), number(b, -23));

    addend = ir_select(b, tiny, addend, number(b, 0));
    addend = ir_select(b, is_below(b, x, 0), ir_u32(b, NAN_BITS), addend);
    addend = ir_select(b, ir_flt(b, x, ir_u32(b, INFINITY_BITS)), addend, x);

    struct ir_value *whole = ir_ffma(b, ir_i2f(b, exponent, 32), number(b, 0x1p-23), addend);

    return ir_ffma(b, PAIRED_POLYNOMIAL(b, log2, rest), rest, whole);
}

static struct ir_value *build_log(struct ir_builder *b, struct ir_value *x)
{
    return ir_fmul_imm(b, build_log2(b, x), LN_2);
}

static struct ir_value *build_pow(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    struct ir_value *power = build_exp2(b, ir_fmul(b, build_log2(b, x), y));

    return ir_select(b, ir_feq(b, y, number(b, 0)), number(b, 1), power);
}

/* x is `rest` plus a whole number of half turns, and `sign` has its top bit set if that number is odd. */
struct angle {
    struct ir_value *rest, *sign;
};

static struct angle reduce_angle(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *rounded = linear(b, x, 1 / PI, ROUNDER);
    struct ir_value *half_turns = ir_fadd_imm(b, rounded, -ROUNDER);

    x = ir_ffma(b, half_turns, number(b, -PI_HIGH), x);
    x = ir_ffma(b, half_turns, number(b, -PI_LOW), x);
    return (struct angle){x, ir_ishl_imm(b, rounded, 31)};
}

/* Past a few million the reduction falls short. Up to this bound no term overflows, and a cosine is within [-1, 1]. */
static struct ir_value *bounded_square(struct ir_builder *b, struct ir_value *rest)
{
    struct ir_value *square = ir_fmul(b, rest, rest);

    return ir_fmin(b, number(b, 4), square);
}

static struct ir_value *build_sin(struct ir_builder *b, struct ir_value *x)
{
    struct angle angle = reduce_angle(b, x);
    struct ir_value *sine = ir_fmul(b, PAIRED_POLYNOMIAL(b, sin, bounded_square(b, angle.rest)), angle.rest);

    return ir_ixor(b, clamp_keeping_nan(b, sine, -1, 1), angle.sign);
}

static struct ir_value *build_cos(struct ir_builder *b, struct ir_value *x)
{
    struct angle angle = reduce_angle(b, x);

    return ir_ixor(b, PAIRED_POLYNOMIAL(b, cos, bounded_square(b, angle.rest)), angle.sign);
}

/* The cosine is taken as the complement's sine, which keeps its relative accuracy near the poles. */
static struct ir_value *build_tan(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *rest = clamp_keeping_nan(b, reduce_angle(b, x).rest, -2, 2);
    struct ir_value *complement = ir_fadd_imm(b, ir_fsub(b, number(b, PI_HIGH / 2), ir_fabs(b, rest)), PI_LOW / 2);
    struct ir_value *sine = ODD_POLYNOMIAL(b, sin, rest);

    return ir_fdiv(b, sine, ODD_POLYNOMIAL(b, sin, complement));
}

/* Above 1/2, asin x = pi/2 - 2 asin sqrt((1 - x) / 2). */
static struct ir_value *build_asin(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *size = ir_fabs(b, x), *small = is_below(b, size, 0.5);
    struct ir_value *folded = linear(b, size, -0.5, 0.5);
    struct ir_value *factor = POLYNOMIAL(b, asin, ir_select(b, small, ir_fmul(b, x, x), folded));
    struct ir_value *angle = ir_fmul(b, factor, ir_select(b, small, size, ir_fsqrt(b, folded)));

    return times_sign_of(b, ir_select(b, small, angle, linear(b, angle, -2, PI / 2)), x);
}

static struct ir_value *build_acos(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *size = ir_fabs(b, x), *root = ir_fsqrt(b, ir_fsub(b, number(b, 1), size));
    struct ir_value *angle = ir_fmul(b, POLYNOMIAL(b, acos, size), root);
    struct ir_value *opposite = ir_fsub(b, number(b, PI), angle);

    return ir_select(b, is_below(b, x, 0), opposite, angle);
}

/* The angle whose tangent is `slope`, or its reciprocal if `steep`. The slope is in [0, 1]. */
static struct ir_value *first_quadrant(struct ir_builder *b, struct ir_value *slope, struct ir_value *steep)
{
    struct ir_value *angle = ODD_POLYNOMIAL(b, atan, slope);

    return ir_select(b, steep, ir_fsub(b, number(b, PI / 2), angle), angle);
}

static struct ir_value *build_atan(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *size = ir_fabs(b, x), *steep = ir_flt(b, number(b, 1), size);
    struct ir_value *slope = ir_select(b, steep, ir_fdiv(b, number(b, 1), size), size);

    return times_sign_of(b, first_quadrant(b, slope, steep), x);
}

static struct ir_value *build_atan2(struct ir_builder *b, struct ir_value *y, struct ir_value *x)
{
    struct ir_value *rise = ir_fabs(b, y), *run = ir_fabs(b, x), *steep = ir_flt(b, run, rise);
    struct ir_value *lesser = ir_select(b, steep, run, rise);
    struct ir_value *slope = ir_fdiv(b, lesser, ir_select(b, steep, rise, run));
    /* Two zeros, or two infinities, have no quotient. */
    struct ir_value *tie = ir_select(b, ir_ieq_imm(b, run, 0), number(b, 0), number(b, 1));
    struct ir_value *angle = first_quadrant(b, ir_select(b, ir_feq(b, run, rise), tie, slope), steep);
    struct ir_value *opposite = ir_fsub(b, number(b, PI), angle);

    return times_sign_of(b, ir_select(b, ir_ilt(b, x, ir_u32(b, 0)), opposite, angle), y);
}

/* (e^x + sign * e^-x) / 2 for x >= 0. Vulkan derives its precision from this formula, so it overflows with e^x. */
static struct ir_value *hyperbolic(struct ir_builder *b, struct ir_value *x, double sign)
{
    struct ir_value *half = ir_fmul_imm(b, exponential(b, x, 1 / LN_2), 0.5);

    return ir_fadd(b, half, ir_fdiv(b, number(b, sign / 4), half));
}

/* An odd function from its two formulas. The one for large arguments cancels below `limit`. */
static struct ir_value *odd_function(struct ir_builder *b, struct ir_value *x, double limit, struct ir_value *near_zero,
                                     struct ir_value *of_size)
{
    struct ir_value *far = times_sign_of(b, of_size, x);

    return ir_select(b, is_below(b, ir_fabs(b, x), limit), near_zero, far);
}

static struct ir_value *build_sinh(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *far = hyperbolic(b, ir_fabs(b, x), -1);

    return odd_function(b, x, 1, ODD_POLYNOMIAL(b, sinh, x), far);
}

static struct ir_value *build_cosh(struct ir_builder *b, struct ir_value *x)
{
    return hyperbolic(b, ir_fabs(b, x), 1);
}

static struct ir_value *build_tanh(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *sum = ir_fadd_imm(b, exponential(b, ir_fabs(b, x), 2 / LN_2), 1);
    struct ir_value *far = ir_fadd_imm(b, ir_fdiv(b, number(b, -2), sum), 1);

    return odd_function(b, x, 0.5, ODD_POLYNOMIAL(b, tanh, x), far);
}

/* log(x + root), where the root is so near x for a large x that the sum, which may overflow, is not needed. */
static struct ir_value *log_of_sum(struct ir_builder *b, struct ir_value *x, struct ir_value *root)
{
    struct ir_value *moderate = is_below(b, x, 0x1p16);
    struct ir_value *log2 = build_log2(b, ir_select(b, moderate, ir_fadd(b, x, root), x));

    return ir_fmul_imm(b, ir_select(b, moderate, log2, ir_fadd_imm(b, log2, 1)), LN_2);
}

static struct ir_value *build_asinh(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *root = ir_fsqrt(b, ir_ffma(b, x, x, number(b, 1)));
    struct ir_value *far = log_of_sum(b, ir_fabs(b, x), root);

    return odd_function(b, x, 0.5, ODD_POLYNOMIAL(b, asinh, x), far);
}

/* x |x| - 1 is negative for every x outside the domain. */
static struct ir_value *build_acosh(struct ir_builder *b, struct ir_value *x)
{
    return log_of_sum(b, x, ir_fsqrt(b, ir_ffma(b, x, ir_fabs(b, x), number(b, -1))));
}

static struct ir_value *build_atanh(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *size = ir_fabs(b, x), *sum = ir_fadd_imm(b, size, 1);
    struct ir_value *far = ir_fmul_imm(b, build_log2(b, ir_fdiv(b, sum, ir_fsub(b, number(b, 1), size))), LN_2 / 2);

    return odd_function(b, x, 0.25, ODD_POLYNOMIAL(b, atanh, x), far);
}

static struct ir_value *widen(struct ir_builder *b, struct ir_value *x)
{
    if (ir_bits(x) != 16 && ir_bits(x) != 32)
        return ir_fail(b, "an operand of a transcendental function is not 16 or 32 bits wide", 32);
    return ir_f2f(b, x, 32);
}

#define UNARY(name) \
    struct ir_value *ir_f##name(struct ir_builder *b, struct ir_value *x) \
    { \
        return ir_f2f(b, build_##name(b, widen(b, x)), ir_bits(x)); \
    }
UNARY(exp2)
UNARY(log2)
UNARY(exp)
UNARY(log)
UNARY(sin)
UNARY(cos)
UNARY(tan)
UNARY(asin)
UNARY(acos)
UNARY(atan)
UNARY(sinh)
UNARY(cosh)
UNARY(tanh)
UNARY(asinh)
UNARY(acosh)
UNARY(atanh)

struct ir_value *ir_fpow(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    struct ir_value *base = widen(b, x);

    return ir_f2f(b, build_pow(b, base, widen(b, y)), ir_bits(x));
}

struct ir_value *ir_fatan2(struct ir_builder *b, struct ir_value *y, struct ir_value *x)
{
    struct ir_value *rise = widen(b, y);

    return ir_f2f(b, build_atan2(b, rise, widen(b, x)), ir_bits(y));
}
