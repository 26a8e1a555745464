/* Chooses the cheapest step for a load, a store or an atomic: one scalar access, runs of lanes, or a gather. */
#include "draft.h"

/* The steps of an address, and what is known of its offset. */
struct address {
    uint32_t base, offset;
    struct ir_shape offset_shape;
};

static bool varies(const struct ir_draft *draft, uint32_t step)
{
    return ir_draft_step(draft, step)->varying;
}

/* A pointer made of a uniform one and a 32-bit index is half as much to gather by, and may have runs. */
static void split_base(struct ir_draft *draft, const struct ir_value *base, struct address *address)
{
    for (uint32_t i = 0; i < 2 && base->op == IR_OP_iadd; i++) {
        struct ir_value *start = base->operands[i], *wide = base->operands[!i];

        if (!ir_shape_is_uniform(start->shape) || (wide->op != IR_OP_zext && wide->op != IR_OP_sext) ||
            wide->operands[0]->bits != 32)
            continue;

        struct ir_value *index = wide->operands[0];

        *address = (struct address){ir_draft_value(draft, start), ir_draft_value(draft, index), index->shape};
        if (wide->op == IR_OP_zext && index->possible_bits > INT32_MAX) {
            uint64_t bias = ir_sign_bit(32);

            address->base = ir_draft_op(draft, IR_OP_iadd, 64, address->base, ir_draft_const(draft, 64, bias));
            address->offset = ir_draft_op(draft, IR_OP_ixor, 32, address->offset, ir_draft_const(draft, 32, bias));
            address->offset_shape = (struct ir_shape){0};
        }
        return;
    }
}

static struct address find_address(struct ir_draft *draft, const struct ir_value *access)
{
    struct ir_value *base = access->operands[IR_BASE], *offset = access->operands[IR_OFFSET];
    struct address address = {ir_draft_value(draft, base), ir_draft_value(draft, offset), offset->shape};

    if (varies(draft, address.base) && offset == draft->b->zeros[32])
        split_base(draft, base, &address);
    return address;
}

static uint32_t add_with_elements(struct ir_draft *draft, const struct ir_step *step)
{
    uint32_t first = ir_draft_add(draft, step);

    for (uint32_t i = 1; i < step->count && step->op == IR_OP_load; i++)
        ir_draft_add(draft,
                     &(struct ir_step){IR_OP_element, step->bits, step->varying, 1, .operands = {first}, .imm = i});
    return first;
}

static uint32_t any_lane(struct ir_draft *draft, uint32_t ballot)
{
    return ir_draft_op(draft, IR_OP_ine, 1, ballot, ir_draft_const(draft, 32, 0));
}

static uint32_t lower_uniform_load(struct ir_draft *draft, struct ir_step *step, uint32_t mask)
{
    uint32_t predicate = step->operands[IR_PREDICATE], splats[IR_MAX_ELEMENTS];

    if (!varies(draft, predicate))
        return add_with_elements(draft, step);
    step->operands[IR_PREDICATE] = any_lane(draft, ir_draft_ballot(draft, ir_draft_and(draft, mask, predicate)));

    uint32_t zero = ir_draft_varying(draft, ir_draft_const(draft, step->bits, 0));
    uint32_t load = add_with_elements(draft, step);

    if (draft->list.failed)
        return 0;
    for (uint32_t i = 0; i < step->count; i++)
        splats[i] = ir_draft_varying(draft, load + i);

    uint32_t first = draft->list.count;

    for (uint32_t i = 0; i < step->count; i++)
        ir_draft_select(draft, predicate, splats[i], zero);
    return first;
}

/* All lanes collide, so the highest one that passes stores. */
static void lower_uniform_store(struct ir_draft *draft, struct ir_step *step, uint32_t mask)
{
    uint32_t predicate = step->operands[IR_PREDICATE];
    uint32_t ballot = ir_draft_ballot(draft, varies(draft, predicate) ? ir_draft_and(draft, mask, predicate) : mask);
    uint32_t highest = ir_draft_const(draft, 32, IR_LANES - 1);

    if (ir_draft_step(draft, ballot)->op != IR_OP_const)
        highest = ir_draft_op(draft, IR_OP_isub, 32, ir_draft_const(draft, 32, 31),
                              ir_draft_op(draft, IR_OP_clz, 32, ballot, 0));
    if (varies(draft, predicate))
        step->operands[IR_PREDICATE] = any_lane(draft, ballot);
    for (uint32_t i = IR_FIRST_VALUE; i < step->operand_count; i++)
        step->operands[i] = ir_draft_lane(draft, step->operands[i], highest);
    ir_draft_add(draft, step);
}

static uint32_t lower_varying(struct ir_draft *draft, struct ir_step *step, uint32_t mask)
{
    step->varying = true;
    step->operands[IR_OFFSET] = ir_draft_varying(draft, step->operands[IR_OFFSET]);
    if (mask != draft->all_lanes)
        step->operands[IR_PREDICATE] = ir_draft_and(draft, mask, ir_draft_varying(draft, step->operands[IR_PREDICATE]));
    for (uint32_t i = IR_FIRST_VALUE; i < step->operand_count; i++)
        step->operands[i] = ir_draft_varying(draft, step->operands[i]);
    return add_with_elements(draft, step);
}

uint32_t ir_lower_access(struct ir_draft *draft, const struct ir_value *access, uint32_t mask)
{
    struct address address = find_address(draft, access);
    struct ir_step step = {
        .op = access->op,
        .bits = access->bits,
        .operand_count = access->operand_count,
        .count = access->count,
        .run_lanes = 1,
        .flags = access->flags & ~IR_ACCESS_ANYWHERE,
        .atomic = access->atomic,
        .operands = {address.base, address.offset},
        .imm = access->imm,
    };
    bool loads = access->op == IR_OP_load, uniform_base = !varies(draft, address.base);

    for (uint32_t i = IR_PREDICATE; i < access->operand_count; i++)
        step.operands[i] = ir_draft_value(draft, access->operands[i]);
    if (uniform_base && varies(draft, address.offset) && access->op != IR_OP_atomic) {
        bool consecutive = address.offset_shape.stride == access->count * access->bits / 8U;

        step.run_lanes = MAX(access->run_lanes, consecutive ? 1 << address.offset_shape.group_log2 : 1);
    }
    if (loads && step.run_lanes == 1)
        step.count = MAX(access->used_count, 1);
    if (loads && (access->flags & IR_ACCESS_ALL_LANES))
        mask = draft->all_lanes;
    if (!uniform_base || varies(draft, address.offset) || access->op == IR_OP_atomic)
        return lower_varying(draft, &step, mask);
    if (loads)
        return lower_uniform_load(draft, &step, mask);
    lower_uniform_store(draft, &step, mask);
    return 0;
}
