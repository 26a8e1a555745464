/* Floating point in integer arithmetic, rounded to nearest even. */
#include "soft_float.h"

#define FRACTION_BITS 52
#define LOWEST_EXPONENT (-1074) /* of a double's last place */
#define INFINITY_BITS 0x7ff0000000000000U

typedef unsigned __int128 uint128;

/* significand * 2^exponent */
struct unpacked {
    uint128 significand;
    int exponent;
    bool negative;
};

/* Of a finite value other than zero. The significand's top bit is bit 52, for denormals too. */
static struct unpacked unpack(uint64_t bits)
{
    uint64_t fraction = bits & ((1ULL << FRACTION_BITS) - 1);
    int field = (int)(bits >> FRACTION_BITS & 0x7ff);

    if (field)
        return (struct unpacked){fraction | 1ULL << FRACTION_BITS, field - 1 + LOWEST_EXPONENT, bits >> 63};

    int shift = __builtin_clzll(fraction) - (63 - FRACTION_BITS);

    return (struct unpacked){fraction << shift, LOWEST_EXPONENT - shift, bits >> 63};
}

/* The value is below 2^127, and the count is positive. */
static uint128 shift_right_rounding(uint128 value, int count)
{
    if (count >= 128)
        return 0;
    return (value + ((uint128)1 << (count - 1)) - 1 + (value >> count & 1)) >> count;
}

/* The lowest bit remembers whether any that was shifted out was set. */
static uint128 shift_right_sticky(uint128 value, int count)
{
    if (count >= 128)
        return value != 0;
    return value >> count | (value >> count << count != value);
}

static uint64_t pack(struct unpacked x)
{
    uint64_t high = (uint64_t)(x.significand >> 64), sign = (uint64_t)x.negative << 63;
    int top = high ? 127 - __builtin_clzll(high) : 63 - __builtin_clzll((uint64_t)x.significand);
    int shift = MAX(top - FRACTION_BITS, LOWEST_EXPONENT - x.exponent);
    uint128 significand = shift > 0 ? shift_right_rounding(x.significand, shift) : x.significand << -shift;
    uint64_t field = (uint64_t)(x.exponent + shift - LOWEST_EXPONENT);

    /* The significand's leading bit, and a carry out of it, add to the exponent's field. */
    return sign | (field >= 0x7fe ? INFINITY_BITS : (field << FRACTION_BITS) + (uint64_t)significand);
}

uint64_t soft_fma_64(uint64_t a, uint64_t b, uint64_t c)
{
    double x = double_from_bits(a), y = double_from_bits(b), z = double_from_bits(c);

    if (x == 0 || y == 0 || !__builtin_isfinite(x) || !__builtin_isfinite(y))
        return double_to_bits(x * y + z);
    if (!__builtin_isfinite(z))
        return double_to_bits(z + z);
    if (z == 0)
        return double_to_bits(x * y);

    /* Both terms end near bit 125, so bits are lost in aligning them only if they are too far apart to cancel. */
    struct unpacked first = unpack(a), second = unpack(b), addend = unpack(c);
    int product_exponent = first.exponent + second.exponent - 20, addend_exponent = addend.exponent - 73;
    int exponent = MAX(product_exponent, addend_exponent);
    uint128 product = shift_right_sticky(first.significand * second.significand << 20, exponent - product_exponent);
    uint128 term = shift_right_sticky(addend.significand << 73, exponent - addend_exponent);
    bool negative = first.negative != second.negative;

    if (negative == addend.negative)
        return pack((struct unpacked){product + term, exponent, negative});
    if (product == term)
        return 0;
    if (product > term)
        return pack((struct unpacked){product - term, exponent, negative});
    return pack((struct unpacked){term - product, exponent, addend.negative});
}

uint32_t soft_half_from_float(uint32_t value)
{
    uint32_t sign = value >> 16 & 0x8000, magnitude = value & INT32_MAX;
    int field = (int)(magnitude >> 23);

    if (magnitude > 0x7f800000)
        return sign | 0x7e00 | (magnitude >> 13 & 0x3ff);
    if (field > 127 + 15)
        return sign | 0x7c00;
    if (field > 127 - 15)
        return sign | (uint32_t)shift_right_rounding(magnitude - ((127 - 15) << 23), 13);
    return sign | (uint32_t)shift_right_rounding((magnitude & 0x7fffff) | 0x800000, 126 - field);
}

uint32_t soft_float_from_half(uint32_t value)
{
    uint32_t sign = (value & 0x8000) << 16, magnitude = value & 0x7fff;

    if (magnitude >= 0x7c00)
        return sign | (magnitude > 0x7c00 ? 0x7fc00000 : 0x7f800000) | magnitude << 13;
    if (magnitude >= 0x400)
        return sign | ((magnitude << 13) + ((127 - 15) << 23));
    return sign | float_to_bits((float)magnitude * 0x1p-24F);
}
