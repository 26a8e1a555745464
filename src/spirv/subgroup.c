/* Subgroup operations. A subgroup is the 16 lanes of a function, so a ballot fits the first word of its vector. */
#include <math.h>

#include "translator.h"

#define BALLOT_WORDS 4
#define QUAD_LANES 4

/* The old forms have no scope before their operands. */
static void skip_scope(struct translator *t)
{
    if (t->op >= SpvOpSubgroupBallotKHR && t->op != SpvOpGroupNonUniformRotateKHR)
        return;
    REQUIRE(t, operand_constant(t, 0) == SpvScopeSubgroup, "the scope is not the subgroup");
    t->operands++;
    t->operand_count--;
}

static struct ir_value *in_all_lanes(struct ir_builder *b, struct ir_value *condition)
{
    return ir_ieq_imm(b, ir_ballot(b, ir_inot(b, condition)), 0);
}

static struct ir_value *all_equal(struct translator *t)
{
    struct ir_builder *b = t->b;
    uint32_t count = operand_components(t, 0);
    enum type_kind number = operand_value(t, 0)->type->number;
    struct ir_value **x = operand_numbers(t, 0, number, count);
    binary_builder *differs = number == TYPE_FLOAT ? ir_fne : number == TYPE_BOOL ? ir_ixor : ir_ine;
    struct ir_value *any_differs = ir_bool(b, false);

    for (uint32_t i = 0; i < count; i++)
        any_differs = ir_ior(b, any_differs, differs(b, x[i], ir_read_first(b, x[i])));
    return ir_ieq_imm(b, ir_ballot(b, any_differs), 0);
}

void translate_vote(struct translator *t)
{
    struct ir_builder *b = t->b;

    skip_scope(t);
    if (t->op == SpvOpGroupNonUniformElect)
        result_define_scalar(t, ir_ieq(b, ir_lane_id(b), ir_ctz(b, ir_ballot(b, ir_bool(b, true)))));
    else if (t->op == SpvOpGroupNonUniformAll || t->op == SpvOpSubgroupAllKHR)
        result_define_scalar(t, in_all_lanes(b, operand_number(t, 0, TYPE_BOOL)));
    else if (t->op == SpvOpGroupNonUniformAny || t->op == SpvOpSubgroupAnyKHR)
        result_define_scalar(t, ir_ine_imm(b, ir_ballot(b, operand_number(t, 0, TYPE_BOOL)), 0));
    else
        result_define_scalar(t, all_equal(t));
}

void translate_ballot(struct translator *t)
{
    struct ir_value *zero = ir_u32(t->b, 0);

    skip_scope(t);
    result_define(t, (struct ir_value *[]){ir_ballot(t->b, operand_number(t, 0, TYPE_BOOL)), zero, zero, zero},
                  BALLOT_WORDS);
}

static struct ir_value *bit_at(struct ir_builder *b, struct ir_value *mask, struct ir_value *position)
{
    return ir_ine_imm(b, ir_iand_imm(b, ir_ushr(b, mask, position), 1), 0);
}

static struct ir_value *count_lanes(struct translator *t, struct ir_value *mask)
{
    uint32_t operation = t->operands[0];
    struct spirv_io counted = {
        .built_in = operation == SpvGroupOperationInclusiveScan ? SpvBuiltInSubgroupLeMask : SpvBuiltInSubgroupLtMask,
    };

    if (operation != SpvGroupOperationReduce)
        mask = ir_iand(t->b, mask, built_in_load(t, &counted));
    return ir_popcount(t->b, mask);
}

void translate_ballot_query(struct translator *t)
{
    struct ir_builder *b = t->b;
    struct ir_value *result;

    skip_scope(t);

    struct ir_value **words = operand_numbers(t, t->op == SpvOpGroupNonUniformBallotBitCount, TYPE_INT, BALLOT_WORDS);
    struct ir_value *mask = ir_iand(b, words[0], ir_u32(b, IR_ALL_LANES));

    switch (t->op) {
    case SpvOpGroupNonUniformInverseBallot:
        result = bit_at(b, mask, ir_lane_id(b));
        break;
    case SpvOpGroupNonUniformBallotBitExtract:
        result = bit_at(b, mask, resize_unsigned(b, operand_number(t, 1, TYPE_INT), 32));
        break;
    case SpvOpGroupNonUniformBallotBitCount:
        result = count_lanes(t, mask);
        break;
    case SpvOpGroupNonUniformBallotFindLSB:
        result = ir_ctz(b, mask);
        break;
    default:
        result = ir_isub(b, ir_u32(b, 31), ir_clz(b, mask));
    }
    result_components(t);
    result_define_scalar(t, resize_unsigned(b, result, t->result_type->bits));
}

static uint32_t operand_cluster_lanes(struct translator *t, uint32_t index)
{
    uint64_t lanes = operand_constant(t, index);

    REQUIRE(t, lanes && !(lanes & (lanes - 1)), "the cluster size is not a power of two");
    return (uint32_t)MIN(lanes, IR_LANES);
}

/* Lane `position` of each lane's own cluster. */
static struct ir_value *within_cluster(struct ir_builder *b, struct ir_value *position, uint32_t cluster_lanes)
{
    return ir_ior(b, ir_iand_imm(b, ir_lane_id(b), IR_LANES - cluster_lanes),
                  ir_iand_imm(b, position, cluster_lanes - 1));
}

static struct ir_value *source_lane(struct translator *t)
{
    struct ir_builder *b = t->b;
    struct ir_value *own = ir_lane_id(b);

    if (t->op == SpvOpGroupNonUniformBroadcastFirst || t->op == SpvOpSubgroupFirstInvocationKHR)
        return ir_read_first(b, own);

    struct ir_value *operand = resize_unsigned(b, operand_number(t, 1, TYPE_INT), 32);

    switch (t->op) {
    case SpvOpGroupNonUniformShuffleXor:
        return ir_ixor(b, own, operand);
    case SpvOpGroupNonUniformShuffleUp:
        return ir_isub(b, own, operand);
    case SpvOpGroupNonUniformShuffleDown:
        return ir_iadd(b, own, operand);
    case SpvOpGroupNonUniformQuadBroadcast:
        return within_cluster(b, operand, QUAD_LANES);
    case SpvOpGroupNonUniformQuadSwap: /* horizontal, vertical, diagonal */
        return ir_ixor(b, own, ir_iadd_imm(b, operand, 1));
    case SpvOpGroupNonUniformRotateKHR:
        return within_cluster(b, ir_iadd(b, own, operand),
                              t->operand_count > 2 ? operand_cluster_lanes(t, 2) : IR_LANES);
    default:
        return operand;
    }
}

void translate_lane_read(struct translator *t)
{
    skip_scope(t);

    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 0, TYPE_VOID, count);
    struct ir_value *lane = source_lane(t);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++)
        results[i] = ir_shuffle(t->b, x[i], lane);
    result_define(t, results, count);
}

enum identity {
    IDENTITY_ZERO,
    IDENTITY_ONE,
    IDENTITY_ALL_BITS,
    IDENTITY_HIGHEST,
    IDENTITY_LOWEST,
};

#define ROW(name) [SpvOpGroupNonUniform##name - SpvOpGroupNonUniformIAdd]
static const struct combiner {
    enum type_kind number;
    binary_builder *combine;
    enum identity identity;
} combiners[] = {
    ROW(IAdd) = {TYPE_INT, ir_iadd, IDENTITY_ZERO},
    ROW(FAdd) = {TYPE_FLOAT, ir_fadd, IDENTITY_ZERO},
    ROW(IMul) = {TYPE_INT, ir_imul, IDENTITY_ONE},
    ROW(FMul) = {TYPE_FLOAT, ir_fmul, IDENTITY_ONE},
    ROW(SMin) = {TYPE_INT, ir_imin, IDENTITY_HIGHEST},
    ROW(UMin) = {TYPE_INT, ir_umin, IDENTITY_ALL_BITS},
    ROW(FMin) = {TYPE_FLOAT, number_min, IDENTITY_HIGHEST},
    ROW(SMax) = {TYPE_INT, ir_imax, IDENTITY_LOWEST},
    ROW(UMax) = {TYPE_INT, ir_umax, IDENTITY_ZERO},
    ROW(FMax) = {TYPE_FLOAT, number_max, IDENTITY_LOWEST},
    ROW(BitwiseAnd) = {TYPE_INT, ir_iand, IDENTITY_ALL_BITS},
    ROW(BitwiseOr) = {TYPE_INT, ir_ior, IDENTITY_ZERO},
    ROW(BitwiseXor) = {TYPE_INT, ir_ixor, IDENTITY_ZERO},
    ROW(LogicalAnd) = {TYPE_BOOL, ir_iand, IDENTITY_ALL_BITS},
    ROW(LogicalOr) = {TYPE_BOOL, ir_ior, IDENTITY_ZERO},
    ROW(LogicalXor) = {TYPE_BOOL, ir_ixor, IDENTITY_ZERO},
};
#undef ROW

static struct ir_value *identity_of(struct ir_builder *b, const struct combiner *combiner, uint32_t bits)
{
    uint64_t ones = UINT64_MAX >> (64 - bits);
    const double floats[] = {0, 1, NAN, INFINITY, -INFINITY};
    const uint64_t integers[] = {0, 1, ones, ones >> 1, (ones >> 1) + 1};

    if (combiner->number == TYPE_FLOAT)
        return ir_float(b, bits, floats[combiner->identity]);
    return ir_const(b, bits, integers[combiner->identity]);
}

static struct ir_value *reduce(struct ir_builder *b, const struct combiner *combiner, struct ir_value *x,
                               uint32_t cluster_lanes)
{
    const uint64_t own_lanes = 0xfedcba9876543210;
    const uint64_t every_digit = 0x1111111111111111;

    for (uint32_t distance = 1; distance < cluster_lanes; distance *= 2)
        x = combiner->combine(b, x, ir_swizzle(b, x, own_lanes ^ (every_digit * distance)));
    return cluster_lanes == IR_LANES ? ir_shuffle(b, x, ir_u32(b, 0)) : x;
}

static struct ir_value *from_lower_lane(struct ir_builder *b, struct ir_value *x, uint32_t distance,
                                        struct ir_value *identity)
{
    struct ir_value *has_source = ir_lanes_of(b, ir_u32(b, (IR_ALL_LANES << distance) & IR_ALL_LANES));

    return ir_select(b, has_source, ir_swizzle(b, x, UINT64_C(0xfedcba9876543210) << (4 * distance)), identity);
}

static struct ir_value *scan(struct ir_builder *b, const struct combiner *combiner, struct ir_value *x,
                             struct ir_value *identity, bool is_exclusive)
{
    for (uint32_t distance = 1; distance < IR_LANES; distance *= 2)
        x = combiner->combine(b, from_lower_lane(b, x, distance, identity), x);
    return is_exclusive ? from_lower_lane(b, x, 1, identity) : x;
}

void translate_group_arithmetic(struct translator *t)
{
    struct ir_builder *b = t->b;
    const struct combiner *combiner = &combiners[t->op - SpvOpGroupNonUniformIAdd];

    skip_scope(t);

    uint32_t operation = operand_word(t, 0);
    uint32_t count = result_components(t);
    struct ir_value **x = operand_numbers(t, 1, combiner->number, count);
    struct ir_value *identity = identity_of(b, combiner, ir_bits(x[0]));
    struct ir_value *results[MAX_COMPONENTS];

    REQUIRE(t, operation <= SpvGroupOperationClusteredReduce, "group operation %u is not supported", operation);
    for (uint32_t i = 0; i < count; i++) {
        struct ir_value *own = ir_select(b, ir_active(b), x[i], identity);

        if (operation == SpvGroupOperationReduce)
            results[i] = reduce(b, combiner, own, IR_LANES);
        else if (operation == SpvGroupOperationClusteredReduce)
            results[i] = reduce(b, combiner, own, operand_cluster_lanes(t, 2));
        else
            results[i] = scan(b, combiner, own, identity, operation == SpvGroupOperationExclusiveScan);
    }
    result_define(t, results, count);
}
