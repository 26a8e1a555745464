/* Which bits of an arithmetic result may be set. Read as a number, they also bound it from above. */
#include "function.h"

static uint64_t all_up_to(uint64_t largest)
{
    return largest ? UINT64_MAX >> __builtin_clzll(largest) : 0;
}

static uint64_t lowest_and_above(uint64_t bits)
{
    return bits | -bits;
}

/* The top bit is reported whenever a sum may wrap: memory.c relies on that. */
static uint64_t bits_of_sum(uint64_t x, uint64_t y)
{
    uint64_t largest;

    if (!(x & y))
        return x | y;
    return (__builtin_add_overflow(x, y, &largest) ? UINT64_MAX : all_up_to(largest)) & lowest_and_above(x | y);
}

static uint64_t bits_of_product(uint64_t x, uint64_t y)
{
    uint64_t largest;

    return (__builtin_mul_overflow(x, y, &largest) ? UINT64_MAX : all_up_to(largest)) &
           lowest_and_above((x & -x) * (y & -y));
}

static uint64_t bits_of_result(enum ir_op op, uint32_t bits, struct ir_value *const *operands)
{
    const struct ir_value *second = operands[ir_op_infos[op].operand_count > 1];
    uint64_t x = operands[0]->possible_bits, y = second->possible_bits;
    bool by_constant = ir_is_const(second) && y;

    /* clang-format off */
    switch (op) {
    case IR_OP_iadd:     return bits_of_sum(x, y);
    case IR_OP_isub:     return lowest_and_above(x | y);
    case IR_OP_imul:     return bits_of_product(x, y);
    case IR_OP_udiv:     return by_constant ? all_up_to(x / y) : UINT64_MAX;
    case IR_OP_urem:     return all_up_to(by_constant ? MIN(x, y - 1) : x);
    case IR_OP_umin:     return all_up_to(MIN(x, y)) & (x | y);
    case IR_OP_imax:     return (x | y) & (MIN(x, y) < ir_sign_bit(bits) ? ~ir_sign_bit(bits) : UINT64_MAX);
    case IR_OP_imin:
    case IR_OP_umax:
    case IR_OP_ior:
    case IR_OP_ixor:     return x | y;
    case IR_OP_iand:     return x & y;
    case IR_OP_ishl:     return by_constant ? x << (y % bits) : lowest_and_above(x);
    case IR_OP_ushr:     return by_constant ? x >> (y % bits) : all_up_to(x);
    case IR_OP_popcount:
    case IR_OP_clz:
    case IR_OP_ctz:      return all_up_to(bits);
    case IR_OP_select:   return y | operands[2]->possible_bits;
    case IR_OP_zext:
    case IR_OP_trunc:    return x;
    default:             return UINT64_MAX;
    }
    /* clang-format on */
}

uint64_t ir_possible_bits(enum ir_op op, uint32_t bits, struct ir_value *const *operands)
{
    return bits_of_result(op, bits, operands) & ir_width_mask(bits);
}
