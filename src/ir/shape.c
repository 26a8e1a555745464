/* How a value changes from lane to lane, given how its operands do: see struct ir_shape.
 *
 * This is what finds consecutive addresses, and indices such as (16 * n + lane) / 16 that are uniform after all. */
#include "function.h"

static const struct ir_shape varying = {0};
static const struct ir_shape uniform = {.group_log2 = IR_LANES_LOG2};

static uint32_t trailing_zeros(uint32_t value)
{
    return value ? (uint32_t)__builtin_ctz(value) : 32;
}

static struct ir_shape narrow(struct ir_shape shape, uint32_t group_log2)
{
    if (group_log2 >= shape.group_log2)
        return shape;
    return (struct ir_shape){group_log2 ? shape.stride : 0, group_log2,
                             MIN(shape.zeros, trailing_zeros(shape.stride << group_log2))};
}

struct ir_shape ir_shape_meet(struct ir_shape x, struct ir_shape y)
{
    uint32_t group_log2 = x.stride == y.stride ? MIN(x.group_log2, y.group_log2) : 0;

    x = narrow(x, group_log2);
    x.zeros = MIN(x.zeros, narrow(y, group_log2).zeros);
    return x;
}

static struct ir_shape add(struct ir_shape x, struct ir_shape y, bool subtracts)
{
    x = narrow(x, y.group_log2);
    y = narrow(y, x.group_log2);
    return (struct ir_shape){subtracts ? x.stride - y.stride : x.stride + y.stride, x.group_log2,
                             MIN(x.zeros, y.zeros)};
}

static struct ir_shape scale(struct ir_shape x, uint32_t factor)
{
    return (struct ir_shape){x.stride * factor, x.group_log2, MIN(32, x.zeros + trailing_zeros(factor))};
}

/* Narrows a shape to groups in which a lane's index is a field of the value, at the stride's bit and below the sign. */
static struct ir_shape as_field(struct ir_shape x)
{
    uint32_t position = trailing_zeros(x.stride), end = MIN(x.zeros, 31U);

    return narrow(x, (x.stride & (x.stride - 1)) || end < position ? 0 : end - position);
}

static struct ir_shape shift_right(struct ir_shape x, uint32_t count)
{
    x = x.stride ? as_field(x) : x;

    uint32_t position = trailing_zeros(x.stride);

    if (count > position)
        return (struct ir_shape){.group_log2 = MIN(x.group_log2, count - position)};
    return (struct ir_shape){x.stride >> count, x.group_log2, x.zeros - MIN(x.zeros, count)};
}

static struct ir_shape keep_bits(struct ir_shape x, uint32_t mask)
{
    x = x.stride ? as_field(x) : x;
    if (!x.stride)
        return x;

    uint32_t field_mask = mask >> trailing_zeros(x.stride);

    if (field_mask & 1)
        return narrow(x, trailing_zeros(~field_mask));
    return (struct ir_shape){.group_log2 = MIN(x.group_log2, trailing_zeros(field_mask))};
}

/* Consecutive numbers have one quotient as long as their group, and the divisor, are multiples of the group's size. */
static struct ir_shape divide(struct ir_shape x, uint32_t divisor, bool remainder)
{
    uint32_t group_log2 = MIN(as_field(x).group_log2, trailing_zeros(divisor));

    if (!remainder || !group_log2)
        return (struct ir_shape){.group_log2 = group_log2};
    return (struct ir_shape){1, group_log2, group_log2};
}

/* Any function of values that are the same throughout a group is the same throughout it. */
static struct ir_shape any_function(const struct ir_value *value)
{
    struct ir_shape shape = uniform;

    for (uint32_t i = 0; i < value->operand_count; i++) {
        struct ir_shape operand = value->operands[i]->shape;

        shape.group_log2 = operand.stride ? 0 : MIN(shape.group_log2, operand.group_log2);
    }
    return shape;
}

static struct ir_shape with_constant(const struct ir_value *value, struct ir_shape x, uint32_t constant)
{
    switch (value->op) {
    case IR_OP_imul:
        return scale(x, constant);
    case IR_OP_ishl:
        return scale(x, 1U << constant % 32);
    case IR_OP_ushr:
    case IR_OP_ishr:
        return shift_right(x, constant % 32);
    case IR_OP_iand:
        return keep_bits(x, constant);
    case IR_OP_udiv:
    case IR_OP_urem:
        return x.stride == 1 && constant ? divide(x, constant, value->op == IR_OP_urem) : any_function(value);
    default:
        return any_function(value);
    }
}

static struct ir_shape word_arithmetic(const struct ir_value *value)
{
    const struct ir_value *x = value->operands[0], *y = value->operands[1];
    bool disjoint = (value->op == IR_OP_ior || value->op == IR_OP_ixor) && !(x->possible_bits & y->possible_bits);

    if (value->op == IR_OP_iadd || value->op == IR_OP_isub || disjoint)
        return add(x->shape, y->shape, value->op == IR_OP_isub);
    if (value->op == IR_OP_select && ir_shape_is_uniform(x->shape))
        return ir_shape_meet(y->shape, value->operands[2]->shape);
    return ir_is_const(y) ? with_constant(value, x->shape, (uint32_t)y->imm) : any_function(value);
}

static struct ir_shape shape_by_opcode(const struct ir_value *value)
{
    switch (value->op) {
    case IR_OP_lane_id:
        return (struct ir_shape){1, IR_LANES_LOG2, 32};
    case IR_OP_ballot:
    case IR_OP_read_first:
        return uniform;
    case IR_OP_shuffle:
        if (ir_shape_is_uniform(value->operands[1]->shape))
            return uniform;
        return ir_shape_is_uniform(value->operands[0]->shape) ? uniform : varying;
    case IR_OP_swizzle:
    case IR_OP_element:
    case IR_OP_load:
        /* A varying load leaves inactive lanes out, so its groups are not alike. */
        return ir_shape_is_uniform(any_function(value)) ? uniform : varying;
    case IR_OP_active:
    case IR_OP_lanes_of:
    case IR_OP_atomic:
        return varying;
    default:
        if (value->op < IR_ARITHMETIC_COUNT && value->bits == 32 && value->operand_count > 1)
            return word_arithmetic(value);
        return any_function(value);
    }
}

struct ir_shape ir_shape_of(const struct ir_value *value)
{
    struct ir_shape shape = shape_by_opcode(value);

    if (value->bits == 32)
        shape.zeros = MAX(shape.zeros, trailing_zeros((uint32_t)value->possible_bits));
    return shape;
}
