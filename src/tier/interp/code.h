/* The instructions that preparation writes and the interpreter runs.
 *
 * An operand is a byte offset into the register file. A uniform value is zero-extended to 64 bits. A varying one has 16
 * lanes of 64 bits, or of 32 bits into which narrower values are zero-extended. A one-bit value is a uniform mask of 16
 * bits, all alike if it is uniform, so that the same instructions serve both kinds. */
#pragma once

#include "interp.h"

/* What every register file starts with. */
struct interp_header {
    uint8_t scratch[INTERP_WIDEST_BYTES]; /* takes unwanted results, and values that last for one instruction */
    const void *arguments[IR_ARGUMENTS];
    void *frame;
    uint64_t resume;
};

/* Each arithmetic opcode has an instruction for each of these. Rarer widths go through any_uniform and any_varying. */
enum interp_form {
    INTERP_UNIFORM_32,
    INTERP_UNIFORM_64,
    INTERP_VARYING_32,
    INTERP_FORM_COUNT,
};

#define INTERP_ARITHMETIC(op, form) ((op)*INTERP_FORM_COUNT + (form))

/* clang-format off */
#define INTERP_CODES(X) \
    X(any_uniform)    /* `op` from `bits` to imm bits */ \
    X(any_varying)    \
    X(shift_left)     /* 32-bit lanes by the uniform b */ \
    X(shift_right)    \
    X(shift_signed)   \
    X(select_mask)    \
    X(widen_mask)     /* imm in the 32-bit lanes that are set */ \
    X(copy_uniform)   \
    X(copy_32)        \
    X(copy_64)        \
    X(splat_32)       \
    X(splat_64)       \
    X(read_lane)      /* of `bits` */ \
    X(shuffle_32)     \
    X(shuffle_any)    \
    X(load_uniform_32) /* at a + b + imm, if c */ \
    X(load_uniform_64) \
    X(load_volatile_32) \
    X(load_uniform)   /* of `bits` */ \
    X(store_uniform)  /* d is the value */ \
    X(load)           /* access number imm */ \
    X(store)          \
    X(atomic)         \
    X(fence)          \
    X(call)           /* the function in register imm, with a, b, c and d */ \
    X(jump)           /* to instruction number imm */ \
    X(branch)         \
    X(leave)
/* clang-format on */

enum interp_code {
    INTERP_LAST_ARITHMETIC = INTERP_ARITHMETIC(IR_OP_const, 0) - 1,
#define X(name) INTERP_##name,
    INTERP_CODES(X)
#undef X
    INTERP_CODE_COUNT,
};

struct interp_instruction {
    uint16_t code;    /* enum interp_code */
    uint8_t op, bits; /* enum ir_op, and the width of its operands */
    uint32_t d;       /* the result, which shares no register with an operand unless the lanes are independent */
    uint32_t a, b, c;
    uint32_t imm;
};

/* A varying load, store or atomic. */
struct interp_access {
    uint32_t base, offset, predicate;
    uint32_t values[IR_MAX_ELEMENTS];
    int32_t displacement_bytes;
    uint8_t element_bytes, count, run_lanes;
    uint8_t atomic; /* enum ir_atomic */
    bool base_varies, all_lanes;
};

enum interp_constant_kind {
    INTERP_CONSTANT_UNIFORM,
    INTERP_CONSTANT_SPLAT_32,
    INTERP_CONSTANT_SPLAT_64,
    INTERP_CONSTANT_DIGITS, /* lane i holds hexadecimal digit i */
};

struct interp_constant {
    uint64_t value;
    uint32_t place;
    enum interp_constant_kind kind;
};

static inline uint64_t *interp_uniform(uint8_t *registers, uint32_t place)
{
    return (uint64_t *)(registers + place);
}

static inline uint64_t interp_lane(const uint8_t *value, uint32_t bits, uint64_t lane)
{
    return bits == 64 ? ((const uint64_t *)value)[lane] : ((const uint32_t *)value)[lane];
}

static inline void interp_set_lane(uint8_t *value, uint32_t bits, uint64_t lane, uint64_t x)
{
    if (bits == 64)
        ((uint64_t *)value)[lane] = x;
    else
        ((uint32_t *)value)[lane] = (uint32_t)x;
}

void CPU_VARIANT(interp_load)(const struct interp_access *access, uint8_t *registers);
void CPU_VARIANT(interp_store)(const struct interp_access *access, uint8_t *registers);
void interp_atomic(const struct interp_access *access, uint8_t *registers, uint8_t *result);
