/* sRGB, small floats and shared exponents.
 *
 * The sRGB curves are minimax polynomials, because a few fused multiplications cost less than a gather from a table. */
#include "texel_number.h"

#include "scoria/ir/math.h"

#define FLOAT_MANTISSA_BITS 23
#define FLOAT_BIAS 127
#define SMALL_EXPONENT_BITS 5
#define SMALL_BIAS 15
#define HALF_MANTISSA_BITS 10
#define SHARED_MANTISSA_BITS 9

#define SRGB_SLOPE 12.92
#define SRGB_LINEAR_CODES 11 /* those on the straight part of the curve */
#define SRGB_LINEAR_LIMIT 0.0031308F

struct ir_value *texel_decode_srgb(struct ir_builder *b, struct ir_value *code)
{
    /* Of the code. The relative error is below 3.5e-5, and 255 gives exactly 1. */
    static const float curve[] = {0.000847659714F, 0.000139478972F, 7.41567737e-06F,  5.28420045e-08F,
                                  -2.0739184e-10F, 8.12485116e-13F, -1.93821806e-15F, 1.98209763e-18F};
    struct ir_value *x = ir_i2f(b, code, 32);

    return ir_select(b, ir_flt(b, x, ir_f32(b, SRGB_LINEAR_CODES)), ir_fmul_imm(b, x, 1 / (255 * SRGB_SLOPE)),
                     ir_fpolynomial(b, curve, ARRAY_LENGTH(curve), x));
}

struct ir_value *texel_encode_srgb(struct ir_builder *b, struct ir_value *linear)
{
    /* Of the fourth root, in which the curve is nearly a parabola. The error is below 0.002 codes. */
    static const float curve[] = {-15.6417217F, 41.3166008F, 320.127655F, -147.25589F, 73.8280106F, -17.376318F};
    struct ir_value *x = ir_fsaturate(b, linear);
    struct ir_value *curved = ir_fpolynomial(b, curve, ARRAY_LENGTH(curve), ir_fsqrt(b, ir_fsqrt(b, x)));
    struct ir_value *straight = ir_fmul_imm(b, x, 255 * SRGB_SLOPE);

    return ir_f2i_round(b, ir_select(b, ir_flt(b, x, ir_f32(b, SRGB_LINEAR_LIMIT)), straight, curved), 32);
}

struct ir_value *texel_decode_ufloat(struct ir_builder *b, struct ir_value *code, uint32_t size_bits)
{
    struct ir_value *half = ir_ishl_imm(b, code, HALF_MANTISSA_BITS + SMALL_EXPONENT_BITS - size_bits);

    return ir_f2f(b, ir_trunc(b, half, 16), 32);
}

/* Rounds to nearest even. Negative values become 0, and finite ones stay finite. */
struct ir_value *texel_encode_ufloat(struct ir_builder *b, struct ir_value *value, uint32_t size_bits)
{
    uint32_t mantissa_bits = size_bits - SMALL_EXPONENT_BITS;
    uint32_t dropped_bits = FLOAT_MANTISSA_BITS - mantissa_bits;
    uint32_t rebias = (FLOAT_BIAS - SMALL_BIAS) << FLOAT_MANTISSA_BITS;
    uint32_t infinity = ((1U << SMALL_EXPONENT_BITS) - 1) << mantissa_bits;
    struct ir_value *x = ir_fclamp(b, value, ir_f32(b, 0), ir_u32(b, ((infinity - 1) << dropped_bits) + rebias));

    struct ir_value *odd = ir_iand_imm(b, ir_ushr_imm(b, x, dropped_bits), 1);
    struct ir_value *rounded = ir_iadd(b, ir_iadd_imm(b, x, (1U << (dropped_bits - 1)) - 1 - rebias), odd);
    struct ir_value *denormal = ir_f2i_round(b, ir_fmul_imm(b, x, 1U << (SMALL_BIAS - 1 + mantissa_bits)), 32);
    struct ir_value *is_denormal = ir_flt(b, x, ir_f32(b, 1.0F / (1U << (SMALL_BIAS - 1))));
    struct ir_value *code = ir_select(b, is_denormal, denormal, ir_ushr_imm(b, rounded, dropped_bits));

    code = ir_select(b, ir_feq(b, value, ir_f32(b, __builtin_inff())), ir_u32(b, infinity), code);
    return ir_select(b, ir_fne(b, value, value), ir_u32(b, infinity | 1U << (mantissa_bits - 1)), code);
}

static struct ir_value *power_of_two(struct ir_builder *b, struct ir_value *biased_exponent)
{
    return ir_ishl_imm(b, biased_exponent, FLOAT_MANTISSA_BITS);
}

struct ir_value *texel_shared_exponent_scale(struct ir_builder *b, struct ir_value *word)
{
    struct ir_value *exponent = ir_ushr_imm(b, word, 3 * SHARED_MANTISSA_BITS);

    return power_of_two(b, ir_iadd_imm(b, exponent, FLOAT_BIAS - SMALL_BIAS - SHARED_MANTISSA_BITS));
}

/* floor(value / scale + 1/2), in integers because the sum could round up as a float. */
static struct ir_value *shared_mantissa(struct ir_builder *b, struct ir_value *value, struct ir_value *exponent)
{
    struct ir_value *inverse = ir_isub(b, ir_u32(b, FLOAT_BIAS + SMALL_BIAS + SHARED_MANTISSA_BITS + 1), exponent);
    struct ir_value *halves = ir_f2i(b, ir_fmul(b, value, power_of_two(b, inverse)), 32);

    return ir_ushr_imm(b, ir_iadd_imm(b, halves, 1), 1);
}

/* "RGB to Shared Exponent Conversion" in the specification. */
struct ir_value *texel_encode_shared_exponent(struct ir_builder *b, struct ir_value *const rgb[3])
{
    const float largest = 511.0F / 512 * 65536;
    const uint32_t lowest_exponent = FLOAT_BIAS - SMALL_BIAS - 1;
    struct ir_value *clamped[3];

    for (uint32_t c = 0; c < 3; c++)
        clamped[c] = ir_fclamp(b, rgb[c], ir_f32(b, 0), ir_f32(b, largest));

    struct ir_value *peak = ir_fmax(b, ir_fmax(b, clamped[0], clamped[1]), clamped[2]);
    struct ir_value *exponent = ir_umax(b, ir_ushr_imm(b, peak, FLOAT_MANTISSA_BITS), ir_u32(b, lowest_exponent));

    exponent = ir_isub(b, exponent, ir_u32(b, lowest_exponent));
    exponent = ir_iadd(b, exponent, ir_ushr_imm(b, shared_mantissa(b, peak, exponent), SHARED_MANTISSA_BITS));

    struct ir_value *word = exponent;

    for (uint32_t c = 3; c-- > 0;)
        word = ir_ior(b, ir_ishl_imm(b, word, SHARED_MANTISSA_BITS), shared_mantissa(b, clamped[c], exponent));
    return word;
}
