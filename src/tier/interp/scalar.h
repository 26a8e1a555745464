/* Every arithmetic opcode on one value. Callers that name the opcode and the width get just that case. */
#pragma once

#include "scoria/ir/program.h"
#include "soft_float.h"

#if defined(__FMA__) || defined(__aarch64__)
#define HAS_FMA 1
#else
#define HAS_FMA 0
#endif

/* For a switch over all opcodes, of which each handler keeps one case. A sanitizer instruments the cases before they
 * are dropped, which takes minutes, and without optimisation none is dropped. */
#if defined(__OPTIMIZE__) && !SANITIZED
#define SPECIALISED ALWAYS_INLINE
#else
#define SPECIALISED __attribute__((noinline, unused))
#endif

static ALWAYS_INLINE uint64_t scalar_wrap(uint64_t value, uint32_t bits)
{
    return value & UINT64_MAX >> (64 - bits);
}

static ALWAYS_INLINE int64_t scalar_signed(uint64_t value, uint32_t bits)
{
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

static ALWAYS_INLINE double scalar_to_double(uint64_t value, uint32_t bits)
{
    return bits == 64 ? double_from_bits(value) : float_from_bits((uint32_t)value);
}

/* A double has over twice the digits of a float, so +, -, *, / and sqrt of floats may round to it first. */
static ALWAYS_INLINE uint64_t scalar_from_double(double value, uint32_t bits)
{
    return bits == 64 ? double_to_bits(value) : float_to_bits((float)value);
}

static ALWAYS_INLINE uint64_t scalar_mask(bool condition)
{
    return condition ? IR_ALL_LANES : 0;
}

static inline uint64_t scalar_reverse(uint64_t x)
{
    x = (x >> 1 & 0x5555555555555555U) | (x & 0x5555555555555555U) << 1;
    x = (x >> 2 & 0x3333333333333333U) | (x & 0x3333333333333333U) << 2;
    return __builtin_bswap64((x >> 4 & 0x0f0f0f0f0f0f0f0fU) | (x & 0x0f0f0f0f0f0f0f0fU) << 4);
}

static inline double scalar_round(enum ir_op op, double x)
{
    double magnitude = __builtin_fabs(x);

    if (!(magnitude < 0x1p52))
        return x;

    double whole = magnitude + 0x1p52 - 0x1p52;
    bool outward = op == (x < 0 ? IR_OP_ffloor : IR_OP_fceil);

    if (op != IR_OP_fround)
        whole += outward ? whole < magnitude : -(whole > magnitude);
    return __builtin_copysign(whole, x);
}

static inline uint64_t scalar_fma(uint64_t a, uint64_t b, uint64_t c, uint32_t bits)
{
    double x = scalar_to_double(a, bits), y = scalar_to_double(b, bits), z = scalar_to_double(c, bits);

#if HAS_FMA
    return bits == 64 ? double_to_bits(__builtin_fma(x, y, z))
                      : float_to_bits(__builtin_fmaf((float)x, (float)y, (float)z));
#else
    return bits == 64 ? soft_fma_64(a, b, c)
                      : float_to_bits((float)soft_fma_32((soft_doubles){x}, (soft_doubles){y}, (soft_doubles){z})[0]);
#endif
}

static inline uint64_t scalar_to_signed(double x, uint32_t bits)
{
    double limit = bits == 64 ? 0x1p63 : 0x1p31;

    return __builtin_fabs(x) < limit ? (uint64_t)(int64_t)x : 1ULL << (bits - 1);
}

static inline uint64_t scalar_to_unsigned(double x, uint32_t bits)
{
    if (x >= (bits == 64 ? 0x1p64 : 0x1p32))
        return UINT64_MAX;
    return x > 0 ? (uint64_t)x : 0;
}

static inline uint64_t scalar_float_to_float(uint64_t a, uint32_t bits, uint32_t result_bits)
{
    if (bits == 16)
        return soft_float_from_half((uint32_t)a);
    if (result_bits == 16)
        return soft_half_from_float((uint32_t)a);
    return scalar_from_double(scalar_to_double(a, bits), result_bits);
}

/* The result may have bits set above its width. */
static ALWAYS_INLINE uint64_t scalar_unwrapped(enum ir_op op, uint32_t bits, uint32_t to, uint64_t a, uint64_t b,
                                               uint64_t c)
{
    int64_t i = scalar_signed(a, bits), j = scalar_signed(b, bits);
    double x = scalar_to_double(a, bits), y = scalar_to_double(b, bits);
    uint64_t sign = 1ULL << (bits - 1);

    /* clang-format off */
    switch (op) {
    case IR_OP_iadd:        return a + b;
    case IR_OP_isub:        return a - b;
    case IR_OP_imul:        return a * b;
    case IR_OP_umul_high:   return (uint64_t)((unsigned __int128)a * b >> bits);
    case IR_OP_imul_high:   return (uint64_t)((__int128)i * j >> bits);
    case IR_OP_umul_halves: return (a >> 16) * (b >> 16) >> 16 << 16 | (a & 0xffff) * (b & 0xffff) >> 16;
    case IR_OP_udiv:        return b ? a / b : UINT64_MAX;
    case IR_OP_idiv:        return j == 0 ? UINT64_MAX : j == -1 ? -a : (uint64_t)(i / j);
    case IR_OP_urem:        return b ? a % b : a;
    case IR_OP_irem:        return j == 0 ? a : j == -1 ? 0 : (uint64_t)(i % j);
    case IR_OP_ineg:        return -a;
    case IR_OP_iabs:        return i < 0 ? -a : a;
    case IR_OP_imin:        return i < j ? a : b;
    case IR_OP_imax:        return i > j ? a : b;
    case IR_OP_umin:        return MIN(a, b);
    case IR_OP_umax:        return MAX(a, b);
    case IR_OP_iand:        return a & b;
    case IR_OP_ior:         return a | b;
    case IR_OP_ixor:        return a ^ b;
    case IR_OP_inot:        return ~a;
    case IR_OP_ishl:        return a << (b & (bits - 1));
    case IR_OP_ushr:        return a >> (b & (bits - 1));
    case IR_OP_ishr:        return (uint64_t)(i >> (b & (bits - 1)));
    case IR_OP_popcount:    return (uint64_t)__builtin_popcountll(a);
    case IR_OP_clz:         return a ? (uint64_t)__builtin_clzll(a) - (64 - bits) : bits;
    case IR_OP_ctz:         return a ? (uint64_t)__builtin_ctzll(a) : bits;
    case IR_OP_bit_reverse: return scalar_reverse(a) >> (64 - bits);
    case IR_OP_ieq:         return scalar_mask(a == b);
    case IR_OP_ine:         return scalar_mask(a != b);
    case IR_OP_ilt:         return scalar_mask(i < j);
    case IR_OP_ile:         return scalar_mask(i <= j);
    case IR_OP_ult:         return scalar_mask(a < b);
    case IR_OP_ule:         return scalar_mask(a <= b);
    case IR_OP_select:      return a ? b : c;
    case IR_OP_fadd:        return scalar_from_double(x + y, bits);
    case IR_OP_fsub:        return scalar_from_double(x - y, bits);
    case IR_OP_fmul:        return scalar_from_double(x * y, bits);
    case IR_OP_fdiv:        return scalar_from_double(x / y, bits);
    case IR_OP_ffma:        return scalar_fma(a, b, c, bits);
    case IR_OP_fneg:        return a ^ sign;
    case IR_OP_fabs:        return a & ~sign;
    case IR_OP_fmin:        return x < y ? a : b;
    case IR_OP_fmax:        return x > y ? a : b;
    case IR_OP_fsqrt:       return scalar_from_double(__builtin_sqrt(x), bits);
    case IR_OP_ffloor:
    case IR_OP_fceil:
    case IR_OP_ftrunc:
    case IR_OP_fround:      return scalar_from_double(scalar_round(op, x), bits);
    case IR_OP_feq:         return scalar_mask(x == y);
    case IR_OP_fne:         return scalar_mask(x != y);
    case IR_OP_flt:         return scalar_mask(x < y);
    case IR_OP_fle:         return scalar_mask(x <= y);
    case IR_OP_zext:        return scalar_wrap(a, bits);
    case IR_OP_sext:        return (uint64_t)i;
    case IR_OP_i2f:         return to == 64 ? double_to_bits((double)i) : float_to_bits((float)i);
    case IR_OP_u2f:         return to == 64 ? double_to_bits((double)a) : float_to_bits((float)a);
    case IR_OP_f2i:         return scalar_to_signed(x, to);
    case IR_OP_f2i_round:   return scalar_to_signed(scalar_round(IR_OP_fround, x), to);
    case IR_OP_f2u:         return scalar_to_unsigned(x, to);
    case IR_OP_f2f:         return scalar_float_to_float(a, bits, to);
    case IR_OP_trunc:
    default:                return a;
    }
    /* clang-format on */
}

static ALWAYS_INLINE bool scalar_compares(enum ir_op op)
{
    enum {
        SAME,
        BOOL
    };
    static const bool compares[IR_OP_COUNT] = {
#define OP(name, operands, result, traits) [IR_OP_##name] = (result),
#define CONVERT(name)
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT
    };

    return compares[op];
}

/* `bits` is the operands' width. A comparison gives a mask, whatever `result_bits` says. */
static SPECIALISED uint64_t scalar_op(enum ir_op op, uint32_t bits, uint32_t result_bits, uint64_t a, uint64_t b,
                                      uint64_t c)
{
    uint64_t result = scalar_unwrapped(op, bits, result_bits, a, b, c);

    return scalar_compares(op) ? result : scalar_wrap(result, result_bits);
}
