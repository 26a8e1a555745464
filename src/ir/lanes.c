/* The builder's operations across lanes. */
#include "function.h"

#define IDENTITY_PATTERN 0xfedcba9876543210U
#define ONE_IN_EACH_DIGIT 0x1111111111111111U

/* Lanes are switched off only by breaks, and the root is the scope only while no break is in force. */
static bool all_lanes_are_active(const struct ir_builder *b)
{
    return b->scope == &b->root;
}

static bool is_evidently_uniform(const struct ir_value *value)
{
    return ir_shape_is_uniform(value->shape) || value->op == IR_OP_read_first || value->op == IR_OP_ballot;
}

/* An instruction whose result is made of its first operand's lanes. */
static struct ir_value moved_lanes(uint32_t op, uint32_t operand_count, const struct ir_value *value)
{
    return (struct ir_value){op, value->bits, operand_count, .possible_bits = value->possible_bits};
}

struct ir_value *ir_active(struct ir_builder *b)
{
    return all_lanes_are_active(b) ? ir_bool(b, true) : ir_append(b, &(struct ir_value){IR_OP_active, 1}, NULL);
}

struct ir_value *ir_ballot(struct ir_builder *b, struct ir_value *condition)
{
    condition = ir_use(b, condition);
    if (condition->bits != 1)
        return ir_fail(b, "the condition of a ballot is not one bit wide", 32);
    if (ir_is_const(condition) && (!condition->imm || all_lanes_are_active(b)))
        return ir_u32(b, condition->imm ? IR_ALL_LANES : 0);
    return ir_append(b, &(struct ir_value){IR_OP_ballot, 32, 1, .possible_bits = IR_ALL_LANES}, &condition);
}

struct ir_value *ir_lanes_of(struct ir_builder *b, struct ir_value *mask)
{
    mask = ir_use(b, mask);
    if (mask->bits != 32)
        return ir_fail(b, "a lane mask is not 32 bits wide", 1);
    if (!(mask->possible_bits & IR_ALL_LANES))
        return ir_bool(b, false);
    if (ir_is_const(mask) && (mask->imm & IR_ALL_LANES) == IR_ALL_LANES)
        return ir_bool(b, true);
    return ir_share(b, &(struct ir_value){IR_OP_lanes_of, 1, 1}, &mask);
}

struct ir_value *ir_shuffle(struct ir_builder *b, struct ir_value *value, struct ir_value *lane)
{
    value = ir_use(b, value);
    lane = ir_zext(b, lane, 32);
    if (is_evidently_uniform(value) || lane->op == IR_OP_lane_id)
        return value;
    if (value->op == IR_OP_lane_id)
        return ir_iand_imm(b, lane, IR_LANES - 1);

    const struct ir_value like = moved_lanes(IR_OP_shuffle, 2, value);

    return ir_share(b, &like, (struct ir_value *[]){value, lane});
}

static uint64_t compose_patterns(uint64_t first, uint64_t second)
{
    uint64_t pattern = 0;

    for (uint32_t digit = 0; digit < 4 * IR_LANES; digit += 4)
        pattern |= (first >> 4 * (second >> digit & 15) & 15) << digit;
    return pattern;
}

struct ir_value *ir_swizzle(struct ir_builder *b, struct ir_value *value, uint64_t pattern)
{
    value = ir_use(b, value);
    if (value->op == IR_OP_swizzle) {
        pattern = compose_patterns(value->imm, pattern);
        value = value->operands[0];
    }
    if (is_evidently_uniform(value) || pattern == IDENTITY_PATTERN)
        return value;
    if (pattern == (pattern & 15) * ONE_IN_EACH_DIGIT)
        return ir_shuffle(b, value, ir_u32(b, pattern & 15));

    struct ir_value like = moved_lanes(IR_OP_swizzle, 1, value);

    like.imm = pattern;
    return ir_share(b, &like, &value);
}

struct ir_value *ir_quad_swizzle(struct ir_builder *b, struct ir_value *value, uint32_t l0, uint32_t l1, uint32_t l2,
                                 uint32_t l3)
{
    if ((l0 | l1 | l2 | l3) > 3)
        return ir_fail(b, "a quad has only four lanes", ir_bits(value));

    uint64_t quad = l0 | l1 << 4 | l2 << 8 | l3 << 12;

    return ir_swizzle(b, value, quad * 0x0001000100010001U + 0xcccc888844440000U);
}

struct ir_value *ir_read_first(struct ir_builder *b, struct ir_value *value)
{
    value = ir_use(b, value);
    if (is_evidently_uniform(value) || all_lanes_are_active(b))
        return ir_shuffle(b, value, ir_u32(b, 0));

    const struct ir_value like = moved_lanes(IR_OP_read_first, 1, value);

    return ir_append(b, &like, &value);
}
