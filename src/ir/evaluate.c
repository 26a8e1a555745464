/* The table of arithmetic opcodes, and the result of each for one lane. */
#include "scoria/ir/evaluate.h"

#include <math.h>

#define COMMUTES IR_TRAIT_COMMUTES
#define FLOAT IR_TRAIT_FLOAT
#define BOOL IR_TRAIT_BOOL
#define SAME 0

const struct ir_op_info ir_op_infos[IR_ARITHMETIC_COUNT] = {
#define OP(name, operands, result, traits) {#name, operands, (result) | (traits)},
#define CONVERT(name) {#name, 1, IR_TRAIT_CONVERTS},
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT
};

bool ir_op_takes(enum ir_op op, uint32_t bits, uint32_t operand_bits)
{
    uint32_t traits = ir_op_infos[op].traits;

    switch (op) {
    case IR_OP_zext:
    case IR_OP_sext:
        return bits > operand_bits;
    case IR_OP_trunc:
        return bits < operand_bits && bits >= 8;
    case IR_OP_f2f:
        return MIN(bits, operand_bits) >= 16 && MAX(bits, operand_bits) == 2 * MIN(bits, operand_bits);
    case IR_OP_umul_halves:
        return bits == 32 && operand_bits == 32;
    case IR_OP_iand:
    case IR_OP_ior:
    case IR_OP_ixor:
    case IR_OP_inot:
    case IR_OP_select:
        return bits == operand_bits;
    default:
        if (traits & IR_TRAIT_CONVERTS)
            return bits >= 32 && operand_bits >= 32;
        return bits == (traits & BOOL ? 1 : operand_bits) && operand_bits >= (traits & FLOAT ? 32 : 8);
    }
}

uint64_t ir_float_encode(double value, uint32_t bits)
{
    uint64_t wide;

    memcpy(&wide, &value, sizeof(wide));
    if (bits == 64)
        return wide;

    int fraction_bits = bits == 32 ? 23 : 10, bias = bits == 32 ? 127 : 15;
    int exponent = (int)(wide >> 52 & 0x7ff) - 1023;
    uint64_t sign = wide >> 63 << (bits - 1), fraction = wide & ir_width_mask(52);
    uint64_t infinity = (uint64_t)(2 * bias + 1) << fraction_bits;

    if (exponent == 1024 && fraction)
        return sign | infinity | (fraction | ir_sign_bit(52)) >> (52 - fraction_bits);
    if (exponent > bias)
        return sign | infinity;

    int dropped_bits = 52 - fraction_bits + MAX(0, 1 - bias - exponent);

    if (dropped_bits > 53)
        return sign;

    /* The leading one, and a carry out of the fraction, each add one to the exponent field. */
    uint64_t significand = fraction | (uint64_t)1 << 52;
    uint64_t rounded = significand + ir_sign_bit(dropped_bits) - 1 + (significand >> dropped_bits & 1);

    return sign | (((uint64_t)MAX(0, exponent + bias - 1) << fraction_bits) + (rounded >> dropped_bits));
}

static double decode_half(uint32_t half)
{
    uint32_t sign = (half & 0x8000) << 16, magnitude = (half & 0x7fff) << 13;

    if ((half & 0x7c00) == 0x7c00)
        return float_from_bits(sign | 0x7f800000 | magnitude);
    return (double)float_from_bits(sign | magnitude) * 0x1p112;
}

double ir_float_decode(uint64_t value, uint32_t bits)
{
    double wide;

    if (bits == 16)
        return decode_half((uint32_t)value);
    if (bits == 32)
        return float_from_bits((uint32_t)value);
    memcpy(&wide, &value, sizeof(wide));
    return wide;
}

static uint64_t reverse_bits(uint64_t value, uint32_t bits)
{
    uint64_t result = 0;

    FOR_EACH_BIT (bit, value)
        result |= ir_sign_bit(bits) >> bit;
    return result;
}

static uint64_t evaluate_integer(enum ir_op op, uint32_t bits, uint64_t x, uint64_t y)
{
    int64_t sx = ir_sign_extend(x, bits), sy = ir_sign_extend(y, bits);

    /* clang-format off */
    switch (op) {
    case IR_OP_iadd:        return x + y;
    case IR_OP_isub:        return x - y;
    case IR_OP_imul:        return x * y;
    case IR_OP_umul_high:   return (uint64_t)((unsigned __int128)x * y >> bits);
    case IR_OP_imul_high:   return (uint64_t)((__int128)sx * sy >> bits);
    case IR_OP_umul_halves: return ((x >> 16) * (y >> 16) & 0xffff0000) | (x & 0xffff) * (y & 0xffff) >> 16;
    case IR_OP_udiv:        return y ? x / y : UINT64_MAX;
    case IR_OP_idiv:        return !y ? UINT64_MAX : sy == -1 ? -x : (uint64_t)(sx / sy);
    case IR_OP_urem:        return y ? x % y : x;
    case IR_OP_irem:        return !y ? x : sy == -1 ? 0 : (uint64_t)(sx % sy);
    case IR_OP_ineg:        return -x;
    case IR_OP_iabs:        return sx < 0 ? -x : x;
    case IR_OP_imin:        return sx < sy ? x : y;
    case IR_OP_imax:        return sx > sy ? x : y;
    case IR_OP_umin:        return MIN(x, y);
    case IR_OP_umax:        return MAX(x, y);
    case IR_OP_iand:        return x & y;
    case IR_OP_ior:         return x | y;
    case IR_OP_ixor:        return x ^ y;
    case IR_OP_inot:        return ~x;
    case IR_OP_ishl:        return x << (y % bits);
    case IR_OP_ushr:        return x >> (y % bits);
    case IR_OP_ishr:        return (uint64_t)(sx >> (y % bits));
    case IR_OP_popcount:    return (uint64_t)__builtin_popcountll(x);
    case IR_OP_clz:         return x ? (uint32_t)__builtin_clzll(x) - (64 - bits) : bits;
    case IR_OP_ctz:         return x ? (uint32_t)__builtin_ctzll(x) : bits;
    case IR_OP_bit_reverse: return reverse_bits(x, bits);
    case IR_OP_ieq:         return x == y;
    case IR_OP_ine:         return x != y;
    case IR_OP_ilt:         return sx < sy;
    case IR_OP_ile:         return sx <= sy;
    case IR_OP_ult:         return x < y;
    case IR_OP_ule:         return x <= y;
    default:                return 0;
    }
    /* clang-format on */
}

/* A double has over twice a float's digits, so rounding twice gives what rounding once would, except in ffma. */
static uint64_t evaluate_float(enum ir_op op, uint32_t bits, const uint64_t operands[3])
{
    double x = ir_float_decode(operands[0], bits), y = ir_float_decode(operands[1], bits);
    double z = ir_float_decode(operands[2], bits);

    /* clang-format off */
    switch (op) {
    case IR_OP_fadd:   return ir_float_encode(x + y, bits);
    case IR_OP_fsub:   return ir_float_encode(x - y, bits);
    case IR_OP_fmul:   return ir_float_encode(x * y, bits);
    case IR_OP_fdiv:   return ir_float_encode(x / y, bits);
    case IR_OP_ffma:   return ir_float_encode(bits == 32 ? fmaf((float)x, (float)y, (float)z) : fma(x, y, z), bits);
    case IR_OP_fneg:   return operands[0] ^ ir_sign_bit(bits);
    case IR_OP_fabs:   return operands[0] & ~ir_sign_bit(bits);
    case IR_OP_fmin:   return x < y ? operands[0] : operands[1];
    case IR_OP_fmax:   return x > y ? operands[0] : operands[1];
    case IR_OP_fsqrt:  return ir_float_encode(sqrt(x), bits);
    case IR_OP_ffloor: return ir_float_encode(floor(x), bits);
    case IR_OP_fceil:  return ir_float_encode(ceil(x), bits);
    case IR_OP_ftrunc: return ir_float_encode(trunc(x), bits);
    case IR_OP_fround: return ir_float_encode(nearbyint(x), bits);
    case IR_OP_feq:    return x == y;
    case IR_OP_fne:    return x != y;
    case IR_OP_flt:    return x < y;
    case IR_OP_fle:    return x <= y;
    default:           return 0;
    }
    /* clang-format on */
}

static uint64_t whole_to_signed(double whole, uint32_t bits)
{
    double limit = (double)ir_sign_bit(bits);

    return whole >= -limit && whole < limit ? (uint64_t)(int64_t)whole : ir_sign_bit(bits);
}

static uint64_t float_to_unsigned(double value, uint32_t bits)
{
    if (value >= 2 * (double)ir_sign_bit(bits))
        return UINT64_MAX;
    return value > 0 ? (uint64_t)value : 0;
}

static uint64_t evaluate_conversion(enum ir_op op, uint32_t bits, uint32_t operand_bits, uint64_t x)
{
    int64_t sx = ir_sign_extend(x, operand_bits);

    /* clang-format off */
    switch (op) {
    case IR_OP_sext:      return (uint64_t)sx;
    case IR_OP_i2f:       return bits == 32 ? float_to_bits((float)sx) : ir_float_encode((double)sx, bits);
    case IR_OP_u2f:       return bits == 32 ? float_to_bits((float)x) : ir_float_encode((double)x, bits);
    case IR_OP_f2i:       return whole_to_signed(trunc(ir_float_decode(x, operand_bits)), bits);
    case IR_OP_f2i_round: return whole_to_signed(nearbyint(ir_float_decode(x, operand_bits)), bits);
    case IR_OP_f2u:       return float_to_unsigned(ir_float_decode(x, operand_bits), bits);
    case IR_OP_f2f:       return ir_float_encode(ir_float_decode(x, operand_bits), bits);
    default:              return x;
    }
    /* clang-format on */
}

uint64_t ir_evaluate(enum ir_op op, uint32_t bits, uint32_t operand_bits, const uint64_t operands[3])
{
    uint32_t traits = ir_op_infos[op].traits;
    uint64_t result;

    if (op == IR_OP_select)
        result = operands[0] ? operands[1] : operands[2];
    else if (traits & IR_TRAIT_CONVERTS)
        result = evaluate_conversion(op, bits, operand_bits, operands[0]);
    else if (traits & FLOAT)
        result = evaluate_float(op, operand_bits, operands);
    else
        result = evaluate_integer(op, operand_bits, operands[0], operands[1]);
    return result & ir_width_mask(bits);
}
