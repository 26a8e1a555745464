/* Finds the loops that are worth unrolling, or testing once before they start.
 *
 * The trip count is only a guess, from the stores that come nearest in the list. That is enough, because promotion
 * peels an iteration off only when the test folds to a constant, and builds whatever is left as a loop. */
#include "promote.h"

#define MAX_HEADER_LENGTH 24
#define MAX_UNROLL_COUNT 32
#define MAX_UNROLLED_SIZE 768

/* An open loop, whose test may compare a counter with a bound. */
struct survey {
    struct survey *outer;
    struct ir_loop_plan plan;
    uint64_t size; /* with the loops in it unrolled; too large if one is not */
    const struct ir_value *comparison;
    const struct ir_var *counter;
    uint32_t counter_operand;
    uint64_t operands[3];
};

static void find_test(struct ir_loop_plan *plan)
{
    struct ir_value *value = plan->begin->next;

    for (uint32_t length = 0; length < MAX_HEADER_LENGTH; length++, value = value->next) {
        if (value->op == IR_OP_break && value->block->depth < plan->begin->block->depth)
            plan->test = value;
        if (value->op == IR_OP_var_store)
            plan->header_stores = true;
        else if (value->op >= IR_ARITHMETIC_COUNT && value->op != IR_OP_var_load && value->op != IR_OP_element &&
                 value->op != IR_OP_block_begin && !ir_is_constant_load(value))
            return;
    }
}

static bool guess(const struct ir_value *value, uint64_t *constant)
{
    return ir_as_const(value->op == IR_OP_var_load ? value->var->known : value, constant);
}

static void find_counter(struct survey *loop)
{
    const struct ir_value *test = loop->plan.test->operands[0];

    test = test->op == IR_OP_inot ? test->operands[0] : test;
    if (test->op < IR_OP_ieq || test->op > IR_OP_ule || !guess(test->operands[0], &loop->operands[0]) ||
        !guess(test->operands[1], &loop->operands[1]))
        return;
    loop->comparison = test;
    loop->counter_operand = test->operands[0]->op != IR_OP_var_load;
    if (test->operands[loop->counter_operand]->op == IR_OP_var_load)
        loop->counter = test->operands[loop->counter_operand]->var;
}

/* At the loop's end. 0 if the guess is that it does not stop soon. */
static uint32_t count_trips(struct survey *loop)
{
    const struct ir_value *next = loop->counter->known;
    bool inverted = loop->plan.test->operands[0] != loop->comparison;
    uint64_t *count = &loop->operands[loop->counter_operand];

    if (next->op > IR_OP_ishr || next->operand_count != 2 || !ir_is_const(next->operands[1]) ||
        next->operands[0]->op != IR_OP_var_load || next->operands[0]->var != loop->counter)
        return 0;
    for (uint32_t trips = 0; trips <= MAX_UNROLL_COUNT; trips++) {
        if (ir_evaluate(loop->comparison->op, 1, next->bits, loop->operands) != inverted)
            return trips;
        *count = ir_evaluate(next->op, next->bits, next->bits, (uint64_t[3]){*count, next->operands[1]->imm});
    }
    return 0;
}

static struct survey *begin_survey(struct ir_builder *b, struct survey *outer, struct ir_value *begin)
{
    struct survey *loop = ir_builder_alloc(b, sizeof(*loop));

    if (!loop)
        return NULL;
    loop->outer = outer;
    loop->plan.begin = begin;
    find_test(&loop->plan);
    if (loop->plan.test) {
        begin->block->plan = &loop->plan;
        find_counter(loop);
    }
    return loop;
}

static struct survey *end_survey(struct survey *loop)
{
    uint64_t trips = loop->counter ? count_trips(loop) : 0;

    loop->plan.unroll_count = trips * loop->size <= MAX_UNROLLED_SIZE ? (uint32_t)trips : 0;
    loop->outer->size += loop->plan.unroll_count ? trips * loop->size : MAX_UNROLLED_SIZE;
    loop->outer->plan.loads_constants |= loop->plan.loads_constants;
    return loop->outer;
}

void ir_plan_loops(struct ir_builder *b, struct ir_value *first)
{
    struct survey function = {0}, *loop = &function;

    for (struct ir_value *value = first; value && loop; value = value->next) {
        /* Copies of a yield would each need an entry point, and their own places in the frame. */
        loop->size += value->op == IR_OP_yield ? MAX_UNROLLED_SIZE : 1;
        loop->plan.loads_constants |= ir_is_constant_load(value) && !(value->flags & IR_ACCESS_ANYWHERE);
        if (value->op == IR_OP_var_store)
            value->var->known = value->operands[0];
        else if (value->op == IR_OP_loop_begin && value->block->repeats)
            loop = begin_survey(b, loop, value);
        else if (value->op == IR_OP_loop_end && value->block->repeats && loop->outer)
            loop = end_survey(loop);
    }
}
