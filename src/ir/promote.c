/* Turns variables into SSA values and unrolls small loops, by building the function again.
 *
 * Going through the builder folds, shares and hoists all that the variables had hidden. */
#include "promote.h"

/* Unrolling stops once the rebuilt function has this many instructions more than twice the old one. */
#define UNROLL_ALLOWANCE 8192

static struct ir_value *copy_of(struct ir_value *old)
{
    return ir_op_is_leaf(old->op) ? old : old->copy;
}

static struct ir_value *rebuild(struct ir_builder *b, const struct ir_value *old)
{
    struct ir_value *operands[IR_MAX_OPERANDS] = {0};

    for (uint32_t i = 0; i < old->operand_count; i++)
        operands[i] = copy_of(old->operands[i]);

    struct ir_value *x = operands[0];

    if (old->op < IR_ARITHMETIC_COUNT)
        return ir_simplify(b, old->op, old->bits, x, operands[1], operands[2]);

    switch (old->op) {
    case IR_OP_var_load:
        return old->var->promoted ? old->var->known : ir_var_load(b, old->var->copy);
    case IR_OP_var_store:
        if (old->var->promoted)
            old->var->known = x;
        else
            ir_var_store(b, old->var->copy, x);
        return NULL;
    case IR_OP_load:
    case IR_OP_store:
    case IR_OP_atomic:
        return ir_access_memory(b, old, operands);
    case IR_OP_element:
        return ir_element(b, x, (uint32_t)old->imm);
    case IR_OP_active:
        return ir_active(b);
    case IR_OP_ballot:
        return ir_ballot(b, x);
    case IR_OP_lanes_of:
        return ir_lanes_of(b, x);
    case IR_OP_shuffle:
        return ir_shuffle(b, x, operands[1]);
    case IR_OP_swizzle:
        return ir_swizzle(b, x, old->imm);
    case IR_OP_read_first:
        return ir_read_first(b, x);
    case IR_OP_break:
        ir_phis_break_if(b, old->block, x);
        return NULL;
    default:
        return ir_append(b, old, operands);
    }
}

/* Whether the next iteration leaves at its test. The header loads no variable that it has stored to. */
static struct ir_value *look_ahead(struct ir_builder *b, const struct ir_loop_plan *plan)
{
    for (struct ir_value *old = plan->begin->next; old != plan->test; old = old->next) {
        if (old->op != IR_OP_var_store && !ir_is_marker(old))
            old->copy = rebuild(b, old);
    }
    return copy_of(plan->test->operands[0]);
}

/* Peels the next iteration off, or else builds the rest of the loop, behind a test if that lets loads out of it. */
static void begin_planned_loop(struct ir_builder *b, struct ir_block *loop, uint64_t size_limit)
{
    struct ir_loop_plan *plan = loop->plan;
    struct ir_value *leaves = ir_is_idle(b) ? ir_bool(b, true) : look_ahead(b, plan);
    bool may_unroll = plan->unrolled_count < plan->unroll_count && b->size < size_limit;

    plan->unrolling = ir_is_const(leaves) && (leaves->imm || may_unroll);
    plan->passes_first_time = ir_is_const(leaves) || (plan->loads_constants && !plan->header_stores);
    if (plan->unrolling)
        return;
    if (plan->passes_first_time)
        ir_phis_break_if(b, plan->test->block, leaves);
    ir_phis_begin_loop(b, loop);
}

/* Returns the instruction to go on with. */
static struct ir_value *rebuild_loop_marker(struct ir_builder *b, const struct ir_value *old, uint64_t size_limit)
{
    struct ir_block *loop = old->block;
    struct ir_loop_plan *plan = loop->plan;

    if (old->op == IR_OP_loop_begin) {
        if (plan)
            begin_planned_loop(b, loop, size_limit);
        else
            ir_phis_begin_loop(b, loop);
        return old->next;
    }
    if (!plan || !plan->unrolling) {
        ir_phis_end_loop(b, loop);
    } else if (!b->unreachable) {
        plan->unrolled_count++;
        return plan->begin;
    }
    if (plan)
        plan->unrolled_count = 0;
    return old->next;
}

static bool is_passed_test(const struct ir_block *loop, const struct ir_value *old)
{
    return loop && loop->plan && old == loop->plan->test && !loop->plan->unrolling && loop->plan->passes_first_time;
}

static void clear_vars(struct ir_builder *b, struct ir_var *vars)
{
    for (struct ir_var *var = vars; var; var = var->next)
        var->known = b->zeros[var->bits];
}

void ir_promote(struct ir_builder *b)
{
    struct ir_value *old = b->head->next;
    struct ir_var *vars = b->vars;
    uint64_t size_limit = 3 * (uint64_t)b->size + UNROLL_ALLOWANCE;
    const struct ir_block *latest_loop = NULL;

    ir_restart(b);
    b->hoists = true;
    ir_plan_phis(b, vars);
    clear_vars(b, vars);
    ir_plan_loops(b, old);
    clear_vars(b, vars);
    while (old && !b->error) {
        if ((old->op == IR_OP_loop_begin || old->op == IR_OP_loop_end) && old->block->repeats) {
            latest_loop = old->block;
            old = rebuild_loop_marker(b, old, size_limit);
            continue;
        }
        if (old->op == IR_OP_block_begin)
            ir_phis_begin_block(b, old->block);
        else if (old->op == IR_OP_block_end)
            ir_phis_end_block(b, old->block);
        else if (!ir_is_marker(old) && !b->unreachable)
            old->copy = rebuild(b, old);
        if (is_passed_test(latest_loop, old))
            ir_hoist_note_first_pass(latest_loop->copy);
        old = old->next;
    }
}
