/* What each arithmetic opcode computes, in plain scalar C: the definition that the folder and the tiers' tests use. */
#pragma once

#include "scoria/ir/program.h"

/* The opcodes of opcodes.def come first in enum ir_op. */
#define IR_ARITHMETIC_COUNT IR_OP_const

enum ir_op_traits {
    IR_TRAIT_COMMUTES = 1 << 0,
    IR_TRAIT_FLOAT = 1 << 1,    /* an OP that reads floats */
    IR_TRAIT_BOOL = 1 << 2,     /* the result is one bit */
    IR_TRAIT_CONVERTS = 1 << 3, /* a CONVERT */
};

struct ir_op_info {
    const char *name;
    uint8_t operand_count;
    uint8_t traits; /* enum ir_op_traits */
};

extern const struct ir_op_info ir_op_infos[IR_ARITHMETIC_COUNT];

/* Whether a step may have this opcode, with a result of `bits` and a last operand of `operand_bits`. */
bool ir_op_takes(enum ir_op op, uint32_t bits, uint32_t operand_bits);

/* One lane of such a step. Operands and result are zero-extended. The thread is in the driver's floating-point mode. */
uint64_t ir_evaluate(enum ir_op op, uint32_t bits, uint32_t operand_bits, const uint64_t operands[3]);

/* Between a double and a float of 16, 32 or 64 bits. Encoding rounds to nearest even in any floating-point mode. */
uint64_t ir_float_encode(double value, uint32_t bits);
double ir_float_decode(uint64_t value, uint32_t bits);

static inline uint64_t ir_width_mask(uint32_t bits)
{
    return bits < 64 ? ((uint64_t)1 << bits) - 1 : UINT64_MAX;
}

static inline uint64_t ir_sign_bit(uint32_t bits)
{
    return (uint64_t)1 << (bits - 1);
}

static inline int64_t ir_sign_extend(uint64_t value, uint32_t bits)
{
    return (int64_t)((value ^ ir_sign_bit(bits)) - ir_sign_bit(bits));
}
