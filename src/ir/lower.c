/* Flattens a function: lane masks become values, and blocks and loops become labels.
 *
 * When the last active lane takes a break, control jumps to the end of the innermost block where lanes may be waiting.
 * So at least one lane is active wherever code runs, and uniform loads, stores and calls need no test. The exception is
 * a stretch of arithmetic so short that running it for nothing is cheaper than the branch. */
#include "draft.h"

/* The most that a stretch may cost, in simple operations, and the most instructions it may have, to need no branch. */
#define IDLE_RUN_COST 10
#define IDLE_RUN_LENGTH 48
#define DIVISION_COST 6

struct lowering {
    struct ir_draft draft;
    uint32_t mask;
    uint32_t yield_count;
    bool reachable;
    struct ir_block *waiting; /* a heap */
};

static struct ir_slot *create_slot(struct lowering *l, uint32_t bits, bool varying)
{
    struct ir_slot *slot = ir_builder_alloc(l->draft.b, sizeof(*slot));

    if (slot)
        *slot = (struct ir_slot){.bits = bits, .varying = varying};
    return slot;
}

/* Whether the instruction, which is in the block, runs once on every way to the block's end. */
static bool is_sure(const struct ir_value *value, const struct ir_block *block)
{
    return value->scope->depth < block->depth;
}

/* Whether no lane can be waiting at the block's end when this, the first write to one of its slots, runs. */
static bool comes_first(const struct ir_slot *slot, const struct ir_value *value, const struct ir_block *block)
{
    return !slot->write_count && value->scope->loop_depth <= block->loop_depth;
}

static uint32_t cost_when_idle(const struct ir_value *value)
{
    switch (value->op) {
    case IR_OP_udiv:
    case IR_OP_idiv:
    case IR_OP_urem:
    case IR_OP_irem:
    case IR_OP_fdiv:
    case IR_OP_fsqrt:
        return DIVISION_COST;
    case IR_OP_var_load:
    case IR_OP_element:
    case IR_OP_active:
    case IR_OP_block_begin:
    case IR_OP_block_end:
        return 0;
    case IR_OP_load:
    case IR_OP_store:
    case IR_OP_atomic:
    case IR_OP_fence:
    case IR_OP_call:
    case IR_OP_yield:
    case IR_OP_loop_begin:
    case IR_OP_loop_end:
        return IDLE_RUN_COST + 1;
    default:
        return 1;
    }
}

static bool ends(const struct ir_value *value, const struct ir_block *block)
{
    return value->op == IR_OP_block_end && value->block == block;
}

static void skip_if_idle(struct lowering *l, const struct ir_value *from)
{
    struct ir_draft *draft = &l->draft;
    const struct ir_value *value = from->next;

    for (uint32_t cost = 0, length = 0; cost <= IDLE_RUN_COST && length < IDLE_RUN_LENGTH; length++) {
        if (ends(value, l->waiting))
            return;
        cost += cost_when_idle(value);
        value = value->next;
    }

    uint32_t lanes = ir_draft_ballot(draft, l->mask);

    ir_draft_branch(draft, &l->waiting->label, ir_draft_op(draft, IR_OP_ieq, 1, lanes, ir_draft_const(draft, 32, 0)));
}

/* A divergent block's slots are written under a mask, or not at all if lanes are skipped, so they start cleared. */
static void begin_block(struct lowering *l, struct ir_block *block)
{
    block->entry_mask = l->mask;
    block->waiting = false;
    if (ir_block_loses_lanes(block)) {
        block->mask = create_slot(l, 1, true);
        if (block->mask && block->divergent && !block->sure_break)
            ir_slot_clear(&l->draft, block->mask);
    }
    for (struct ir_var *phi = block->phis; phi; phi = phi->next) {
        phi->slot = create_slot(l, phi->bits, !ir_shape_is_uniform(phi->shape));
        if (phi->slot && block->divergent && !is_sure(phi->first_store, block))
            ir_slot_clear(&l->draft, phi->slot);
    }
}

static void open_block(struct lowering *l, struct ir_block *block)
{
    if (block->divergent && !block->waiting) {
        block->waiting = true;
        l->waiting = ir_heap_push(l->waiting, block);
    }
}

/* Only a block that loses lanes keeps track of those that come to its end: any other gets back all that entered. */
static void arrive(struct lowering *l, struct ir_block *block, const struct ir_value *by, uint32_t condition)
{
    struct ir_draft *draft = &l->draft;

    if (!block->mask)
        return;
    if (!block->divergent) {
        ir_slot_write(draft, block->mask, l->mask, draft->all_lanes);
        return;
    }

    uint32_t lanes = ir_draft_and(draft, l->mask, ir_draft_varying(draft, condition));

    if (comes_first(block->mask, by, block))
        ir_slot_write(draft, block->mask, lanes, draft->all_lanes);
    else
        ir_slot_write(draft, block->mask, draft->all_lanes, lanes);
}

/* `sure` says whether the slot's first write dominates the block's end even if lanes are skipped. */
static uint32_t take_at_end(struct lowering *l, struct ir_slot *slot, const struct ir_block *block, bool sure)
{
    if (slot->write_count != 1 || (block->divergent && !sure))
        return ir_slot_take(&l->draft, slot);
    slot->pending = false;
    return slot->first_value;
}

static void end_block(struct lowering *l, const struct ir_value *end)
{
    struct ir_block *block = end->block;

    if (l->reachable)
        arrive(l, block, end, l->draft.all_lanes);
    if (block->label)
        ir_draft_label(&l->draft, &block->label);
    if (block->waiting)
        l->waiting = ir_heap_pop(block);
    l->reachable = true;
    l->mask = block->mask ? take_at_end(l, block->mask, block, block->sure_break) : block->entry_mask;
    if (block->mask && block->divergent)
        skip_if_idle(l, end);
}

static void lower_break(struct lowering *l, const struct ir_value *jump)
{
    struct ir_draft *draft = &l->draft;
    uint32_t condition = ir_draft_value(draft, jump->operands[0]);

    open_block(l, jump->block);
    arrive(l, jump->block, jump, condition);

    struct ir_block *next = jump->partial ? l->waiting : jump->block;

    if (!ir_shape_is_uniform(jump->operands[0]->shape)) {
        l->mask = ir_draft_and(draft, l->mask, ir_draft_not(draft, ir_draft_varying(draft, condition)));
        skip_if_idle(l, jump);
    } else if (!ir_is_const(jump->operands[0])) {
        ir_draft_branch(draft, &next->label, ir_draft_uniform(draft, condition));
    } else {
        if (!ends(jump->next, next))
            ir_draft_branch(draft, &next->label, 0);
        l->reachable = false;
    }
}

static void begin_loop(struct lowering *l, struct ir_block *loop)
{
    struct ir_draft *draft = &l->draft;

    for (struct ir_block *exit = loop->exits; exit; exit = exit->next_exit)
        open_block(l, exit);
    if (!loop->repeats)
        return;
    if (ir_block_loses_lanes(loop))
        loop->mask = create_slot(l, 1, true);
    if (loop->mask)
        ir_slot_write(draft, loop->mask, l->mask, draft->all_lanes);
    ir_draft_label(draft, &loop->label);
    if (loop->mask)
        l->mask = ir_slot_read(draft, loop->mask);
}

static void end_loop(struct lowering *l, struct ir_block *loop)
{
    if (l->reachable && loop->mask)
        ir_slot_write(&l->draft, loop->mask, l->mask, l->draft.all_lanes);
    if (l->reachable)
        ir_draft_branch(&l->draft, &loop->label, 0);
    l->reachable = false;
}

static void lower_var_store(struct lowering *l, const struct ir_value *store)
{
    struct ir_var *var = store->var;
    const struct ir_block *join = var->join;

    if (!var->slot)
        var->slot = create_slot(l, var->bits, !ir_shape_is_uniform(var->shape));
    if (!var->slot)
        return;

    bool masked = !join || (join->divergent && !comes_first(var->slot, store, join));

    ir_slot_write(&l->draft, var->slot, ir_draft_value(&l->draft, store->operands[0]),
                  masked ? l->mask : l->draft.all_lanes);
}

static uint32_t lower_var_load(struct lowering *l, const struct ir_var *var)
{
    if (!var->join)
        return ir_slot_read(&l->draft, var->slot);
    if (var->join->kind == IR_CONSTRUCT_LOOP)
        return ir_slot_take(&l->draft, var->slot);
    /* A value that crosses a yield is stored where it is computed, which had better not be in each iteration. */
    if (l->draft.b->yields && var->first_store->scope->loop_depth > var->join->loop_depth)
        return ir_slot_take(&l->draft, var->slot);
    return take_at_end(l, var->slot, var->join, is_sure(var->first_store, var->join));
}

/* An instruction that is one step, with the same operands. */
static uint32_t lower_plain(struct ir_draft *draft, const struct ir_value *value, bool varying)
{
    struct ir_step step = {value->op, value->bits, varying, value->operand_count, .imm = value->imm};

    for (uint32_t i = 0; i < value->operand_count; i++) {
        uint32_t operand = ir_draft_value(draft, value->operands[i]);

        if (!varying)
            operand = ir_draft_uniform(draft, operand);
        else if (!ir_operand_may_stay_uniform(value->op, i))
            operand = ir_draft_varying(draft, operand);
        step.operands[i] = operand;
    }
    return ir_draft_add(draft, &step);
}

/* A mask that has come out of a divergent block differs between lanes, and each lane tests its own. */
static uint32_t lower_lanes_of(struct ir_draft *draft, uint32_t mask)
{
    if (!ir_draft_step(draft, mask)->varying)
        return ir_draft_add(draft, &(struct ir_step){IR_OP_lanes_of, 1, true, 1, .operands = {mask}});

    uint32_t shifted = ir_draft_op(draft, IR_OP_ushr, 32, mask, ir_draft_value(draft, ir_lane_id(draft->b)));
    uint32_t bit = ir_draft_op(draft, IR_OP_iand, 32, shifted, ir_draft_const(draft, 32, 1));

    return ir_draft_op(draft, IR_OP_ine, 1, bit, ir_draft_const(draft, 32, 0));
}

static uint32_t lower_across_lanes(struct lowering *l, const struct ir_value *value)
{
    struct ir_draft *draft = &l->draft;
    uint32_t x = ir_draft_value(draft, value->operands[0]), lane;

    if (value->op == IR_OP_ballot)
        return ir_draft_ballot(draft, ir_draft_and(draft, l->mask, ir_draft_varying(draft, x)));
    if (value->op == IR_OP_lanes_of)
        return lower_lanes_of(draft, x);
    if (!ir_draft_step(draft, x)->varying)
        return x;
    if (value->op == IR_OP_swizzle)
        return lower_plain(draft, value, true);
    if (value->op == IR_OP_shuffle)
        lane = ir_draft_value(draft, value->operands[1]);
    else if (l->mask == draft->all_lanes)
        lane = ir_draft_const(draft, 32, 0);
    else
        lane = ir_draft_op(draft, IR_OP_ctz, 32, ir_draft_ballot(draft, l->mask), 0);
    return ir_draft_step(draft, lane)->varying ? lower_plain(draft, value, true) : ir_draft_lane(draft, x, lane);
}

static void lower_instruction(struct lowering *l, struct ir_value *value)
{
    struct ir_draft *draft = &l->draft;

    switch (value->op) {
    case IR_OP_block_begin:
        begin_block(l, value->block);
        break;
    case IR_OP_block_end:
        end_block(l, value);
        break;
    case IR_OP_loop_begin:
        begin_loop(l, value->block);
        break;
    case IR_OP_loop_end:
        end_loop(l, value->block);
        break;
    case IR_OP_break:
        lower_break(l, value);
        break;
    case IR_OP_yield:
        ir_draft_add(draft, &(struct ir_step){IR_OP_return, .imm = ++l->yield_count});
        break;
    case IR_OP_var_store:
        lower_var_store(l, value);
        break;
    case IR_OP_var_load:
        value->step = lower_var_load(l, value->var);
        break;
    case IR_OP_active:
        value->step = ir_shape_is_uniform(value->shape) ? ir_draft_const(draft, 1, 1) : l->mask;
        break;
    case IR_OP_ballot:
    case IR_OP_lanes_of:
    case IR_OP_shuffle:
    case IR_OP_swizzle:
    case IR_OP_read_first:
        value->step = lower_across_lanes(l, value);
        break;
    case IR_OP_load:
    case IR_OP_store:
    case IR_OP_atomic:
        value->step = ir_lower_access(draft, value, l->mask);
        break;
    case IR_OP_element:
        value->step = value->operands[0]->step + (uint32_t)value->imm;
        break;
    case IR_OP_call:
        lower_plain(draft, value, false);
        break;
    default:
        value->step = lower_plain(draft, value, !ir_shape_is_uniform(value->shape));
        break;
    }
}

/* A load that is not a run costs as much again for each element, so it drops the unused ones at its end. */
static void count_used_elements(struct ir_builder *b)
{
    IR_FOR_EACH (value, b) {
        if (value->op == IR_OP_element)
            value->operands[0]->used_count = MAX(value->operands[0]->used_count, value->imm + 1);
    }
}

struct ir_program *ir_lower(struct ir_builder *b)
{
    struct lowering l = {.reachable = true};

    if (!ir_draft_init(&l.draft, b))
        return NULL;
    l.mask = l.draft.all_lanes;
    count_used_elements(b);
    for (struct ir_var *var = b->vars; var; var = var->next) {
        var->slot = create_slot(&l, var->bits, true);
        if (var->slot)
            ir_slot_clear(&l.draft, var->slot);
    }
    for (struct ir_value *value = b->head->next; value && !b->error && !l.draft.list.failed; value = value->next)
        lower_instruction(&l, value);
    ir_draft_add(&l.draft, &(struct ir_step){IR_OP_return});
    return ir_draft_finish(&l.draft);
}
