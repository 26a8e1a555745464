/* The arithmetic opcodes on varying values. Included once for each LANE_BITS, 32 and 64, which ends its names. */
#include "chunk.h"
#include "code.h"

#define WIDE(name) WIDE_EXPAND(name, LANE_BITS)
#define WIDE_EXPAND(name, bits) WIDE_JOIN(name, bits)
#define WIDE_JOIN(name, bits) name##bits

#define UNSIGNED WIDE(chunk_u)
#define SIGNED WIDE(chunk_i)
#define REAL WIDE(chunk_f)
#define CHUNK_LANES (CHUNK_BYTES * 8 / LANE_BITS)

#if LANE_BITS == 32
#define LANE uint32_t
#define ALL_WHOLE 0x1p23F /* from here up, every float is an integer */
#define SIGNED_LIMIT 0x1p31F
#else
#define LANE uint64_t
#define ALL_WHOLE 0x1p52
#define SIGNED_LIMIT 0x1p63
#endif

#define SIGN_BIT ((LANE)1 << (LANE_BITS - 1))

/* All ones in the lanes of the chunk whose bits are set in the 16-bit mask. */
static ALWAYS_INLINE UNSIGNED WIDE(lanes_from_mask_)(uint64_t mask, uint32_t chunk)
{
    static const _Alignas(CHUNK_BYTES)
        LANE lane_bits[IR_LANES] = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    UNSIGNED bits = ((const UNSIGNED *)lane_bits)[chunk];

    return (UNSIGNED)((bits & (LANE)mask) == bits);
}

static ALWAYS_INLINE UNSIGNED WIDE(lanes_pick_)(SIGNED condition, UNSIGNED if_set, UNSIGNED if_clear)
{
    return (if_set & (UNSIGNED)condition) | (if_clear & ~(UNSIGNED)condition);
}

static ALWAYS_INLINE REAL WIDE(lanes_round_)(enum ir_op op, REAL x)
{
    UNSIGNED sign = (UNSIGNED)x & SIGN_BIT, one = (UNSIGNED)((REAL){0} + 1);
    REAL magnitude = (REAL)((UNSIGNED)x ^ sign), whole = magnitude + ALL_WHOLE - ALL_WHOLE;

    if (op == IR_OP_ftrunc)
        whole -= (REAL)(one & (UNSIGNED)(whole > magnitude));
    whole = (REAL)((UNSIGNED)whole | sign);
    if (op == IR_OP_ffloor)
        whole -= (REAL)(one & (UNSIGNED)(whole > x));
    if (op == IR_OP_fceil)
        whole += (REAL)(one & (UNSIGNED)(whole < x));
    return (REAL)WIDE(lanes_pick_)(magnitude < ALL_WHOLE, (UNSIGNED)whole | sign, (UNSIGNED)x);
}

static ALWAYS_INLINE UNSIGNED WIDE(lanes_to_signed_)(REAL x)
{
    SIGNED fits = (REAL)((UNSIGNED)x & ~SIGN_BIT) < SIGNED_LIMIT;

    return (UNSIGNED) __builtin_convertvector((REAL)((SIGNED)x & fits), SIGNED) | (~(UNSIGNED)fits & SIGN_BIT);
}

static ALWAYS_INLINE UNSIGNED WIDE(lanes_to_unsigned_)(REAL x)
{
    SIGNED too_large = x >= 2 * SIGNED_LIMIT, fits = (x > 0) & ~too_large;

    return __builtin_convertvector((REAL)((SIGNED)x & fits), UNSIGNED) | (UNSIGNED)too_large;
}

/* A comparison gives all ones or zero. Other results may have bits set above their width. */
static ALWAYS_INLINE UNSIGNED WIDE(lanes_chunk_)(enum ir_op op, uint32_t bits, UNSIGNED a, UNSIGNED b, UNSIGNED c)
{
    uint32_t padding = LANE_BITS - bits;
    SIGNED i = (SIGNED)(a << padding) >> padding, j = (SIGNED)(b << padding) >> padding;
    REAL x = (REAL)a, y = (REAL)b;

#if LANE_BITS == 32 && defined(__AVX2__)
    if (bits == 32 && chunk_instruction(op, a, b, &c))
        return c;
#endif
    /* clang-format off */
    switch (op) {
    case IR_OP_iadd:      return a + b;
    case IR_OP_isub:      return a - b;
    case IR_OP_imul:      return a * b;
    case IR_OP_ineg:      return -a;
    case IR_OP_iabs:      return WIDE(lanes_pick_)(i < 0, -a, a);
    case IR_OP_imin:      return WIDE(lanes_pick_)(i < j, a, b);
    case IR_OP_imax:      return WIDE(lanes_pick_)(i > j, a, b);
    case IR_OP_umin:      return WIDE(lanes_pick_)(a < b, a, b);
    case IR_OP_umax:      return WIDE(lanes_pick_)(a > b, a, b);
    case IR_OP_iand:      return a & b;
    case IR_OP_ior:       return a | b;
    case IR_OP_ixor:      return a ^ b;
    case IR_OP_inot:      return ~a;
    case IR_OP_ishl:      return a << (b & (bits - 1));
    case IR_OP_ushr:      return a >> (b & (bits - 1));
    case IR_OP_ishr:      return (UNSIGNED)(i >> (SIGNED)(b & (bits - 1)));
    case IR_OP_ieq:       return (UNSIGNED)(a == b);
    case IR_OP_ine:       return (UNSIGNED)(a != b);
    case IR_OP_ilt:       return (UNSIGNED)(i < j);
    case IR_OP_ile:       return (UNSIGNED)(i <= j);
    case IR_OP_ult:       return (UNSIGNED)(a < b);
    case IR_OP_ule:       return (UNSIGNED)(a <= b);
    case IR_OP_select:    return WIDE(lanes_pick_)((SIGNED)a, b, c);
    case IR_OP_fadd:      return (UNSIGNED)(x + y);
    case IR_OP_fsub:      return (UNSIGNED)(x - y);
    case IR_OP_fmul:      return (UNSIGNED)(x * y);
    case IR_OP_fdiv:      return (UNSIGNED)(x / y);
    case IR_OP_ffma:      return (UNSIGNED)WIDE(chunk_fma_)(x, y, (REAL)c);
    case IR_OP_fneg:      return a ^ SIGN_BIT;
    case IR_OP_fabs:      return a & ~SIGN_BIT;
    case IR_OP_fmin:      return WIDE(lanes_pick_)(x < y, a, b);
    case IR_OP_fmax:      return WIDE(lanes_pick_)(x > y, a, b);
    case IR_OP_fsqrt:     return (UNSIGNED)WIDE(chunk_sqrt_)(x);
    case IR_OP_ffloor:
    case IR_OP_fceil:
    case IR_OP_ftrunc:
    case IR_OP_fround:    return (UNSIGNED)WIDE(lanes_round_)(op, x);
    case IR_OP_feq:       return (UNSIGNED)(x == y);
    case IR_OP_fne:       return (UNSIGNED)(x != y);
    case IR_OP_flt:       return (UNSIGNED)(x < y);
    case IR_OP_fle:       return (UNSIGNED)(x <= y);
    case IR_OP_sext:      return (UNSIGNED)i;
    case IR_OP_i2f:       return (UNSIGNED)__builtin_convertvector(i, REAL);
    case IR_OP_u2f:       return (UNSIGNED)__builtin_convertvector(a, REAL);
    case IR_OP_f2i:       return WIDE(lanes_to_signed_)(x);
    case IR_OP_f2i_round: return WIDE(lanes_to_signed_)(WIDE(lanes_round_)(IR_OP_fround, x));
    case IR_OP_f2u:       return WIDE(lanes_to_unsigned_)(x);
#if LANE_BITS == 32
    case IR_OP_umul_halves: return chunk_umul_halves(a, b);
    case IR_OP_f2f:       return bits == 16 ? chunk_float_from_half(a) : chunk_half_from_float(a);
#endif
    default:              return a;
    }
    /* clang-format on */
}

/* Runs an instruction whose operands and result have lanes of LANE_BITS, or are masks. */
static SPECIALISED void WIDE(lanes_op_)(enum ir_op op, uint32_t bits, uint32_t result_bits,
                                        const struct interp_instruction *instruction, uint8_t *registers)
{
    const UNSIGNED *a = (UNSIGNED *)(registers + instruction->a), *b = (UNSIGNED *)(registers + instruction->b);
    const UNSIGNED *c = (UNSIGNED *)(registers + instruction->c);
    UNSIGNED *d = (UNSIGNED *)(registers + instruction->d);
    uint64_t condition = op == IR_OP_select ? *interp_uniform(registers, instruction->a) : 0, mask = 0;

    FOR_EACH_CHUNK (k, LANE_BITS) {
        UNSIGNED first = op == IR_OP_select ? WIDE(lanes_from_mask_)(condition, k) : a[k];
        UNSIGNED result = WIDE(lanes_chunk_)(op, bits, first, b[k], c[k]);

        if (scalar_compares(op))
            mask |= WIDE(chunk_to_mask_)(result) << k * CHUNK_LANES;
        else
            d[k] = result & (LANE)scalar_wrap(UINT64_MAX, result_bits);
    }
    if (scalar_compares(op))
        *interp_uniform(registers, instruction->d) = mask;
}

#undef WIDE
#undef WIDE_EXPAND
#undef WIDE_JOIN
#undef UNSIGNED
#undef SIGNED
#undef REAL
#undef CHUNK_LANES
#undef LANE
#undef ALL_WHOLE
#undef SIGNED_LIMIT
#undef SIGN_BIT
#undef LANE_BITS
