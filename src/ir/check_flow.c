/* Checks that labels are placed once, that operands dominate their uses, and that locals are set before they are read.
 *
 * It works from the jumps alone and assumes nothing of how lowering arranges them. */
#include "function.h"

#define NONE UINT32_MAX

struct edge {
    struct basic_block *from;
    struct edge *next;
};

struct basic_block {
    uint32_t first_step, end_step;
    struct basic_block *successors[2];
    struct edge edges[2], *predecessors;
    uint32_t finish_order; /* in a depth-first search, from 1; 0 if it is unreachable */
    uint32_t tried_successors;
    struct basic_block *link; /* in a search's stack */
    struct basic_block *dominator;
    uint32_t tree_first, tree_size, tree_used; /* its subtree of the dominator tree, as a range */
    uint32_t sets_local, needs_local;          /* the local being checked, plus one */
};

struct flow {
    const struct ir_program *program;
    struct arena arena;
    struct basic_block *blocks, **block_of_step, **by_finish_order;
    uint32_t block_count, reachable_count;
};

static bool ends_block(const struct ir_step *step)
{
    return step->op == IR_OP_jump || step->op == IR_OP_branch || step->op == IR_OP_return;
}

static bool starts_block(const struct ir_program *program, uint32_t index)
{
    return !index || program->steps[index].op == IR_OP_label || ends_block(&program->steps[index - 1]);
}

static void connect(struct basic_block *from, uint32_t which, struct basic_block *to)
{
    from->successors[which] = to;
    from->edges[which] = (struct edge){from, to->predecessors};
    to->predecessors = &from->edges[which];
}

static const char *find_blocks(struct flow *flow, struct basic_block **labels)
{
    const struct ir_step *steps = flow->program->steps;
    struct basic_block *block = flow->blocks;

    for (uint32_t i = 0; i < flow->program->step_count; i++) {
        if (i && starts_block(flow->program, i))
            (++block)->first_step = i;
        block->end_step = i + 1;
        flow->block_of_step[i] = block;
        if (steps[i].op == IR_OP_label && labels[steps[i].imm])
            return "a label is placed twice";
        if (steps[i].op == IR_OP_label)
            labels[steps[i].imm] = block;
    }
    for (block = flow->blocks; block < flow->blocks + flow->block_count; block++) {
        const struct ir_step *last = &steps[block->end_step - 1];

        if (last->op == IR_OP_jump || last->op == IR_OP_branch) {
            if (!labels[last->imm])
                return "a jump's label is never placed";
            connect(block, 0, labels[last->imm]);
        }
        if (last->op != IR_OP_jump && last->op != IR_OP_return)
            connect(block, 1, block + 1);
    }
    return NULL;
}

static void order_blocks(struct flow *flow)
{
    for (struct basic_block *top = flow->blocks; top;) {
        if (top->tried_successors == 2) {
            flow->by_finish_order[flow->reachable_count++] = top;
            top->finish_order = flow->reachable_count;
            top = top->link;
            continue;
        }

        struct basic_block *next = top->successors[top->tried_successors++];

        if (next && !next->tried_successors) {
            next->link = top;
            top = next;
        }
    }
}

static struct basic_block *common_dominator(struct basic_block *x, struct basic_block *y)
{
    while (x != y) {
        if (x->finish_order < y->finish_order)
            x = x->dominator;
        else
            y = y->dominator;
    }
    return x;
}

static void find_dominators(struct flow *flow)
{
    flow->blocks->dominator = flow->blocks;
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = flow->reachable_count - 1; i-- > 0;) {
            struct basic_block *block = flow->by_finish_order[i], *dominator = NULL;

            for (const struct edge *edge = block->predecessors; edge; edge = edge->next) {
                if (edge->from->dominator)
                    dominator = dominator ? common_dominator(dominator, edge->from) : edge->from;
            }
            changed |= dominator != block->dominator;
            block->dominator = dominator;
        }
    }
    for (uint32_t i = 0; i < flow->reachable_count; i++) {
        struct basic_block *block = flow->by_finish_order[i];

        block->tree_size++;
        if (block != flow->blocks)
            block->dominator->tree_size += block->tree_size;
    }
    for (uint32_t i = flow->reachable_count - 1; i-- > 0;) {
        struct basic_block *block = flow->by_finish_order[i];

        block->tree_first = block->dominator->tree_first + 1 + block->dominator->tree_used;
        block->dominator->tree_used += block->tree_size;
    }
}

static bool dominates(const struct basic_block *x, const struct basic_block *y)
{
    return y->tree_first - x->tree_first < x->tree_size;
}

static bool operands_dominate(const struct flow *flow)
{
    for (uint32_t i = 0; i < flow->program->step_count; i++) {
        const struct ir_step *step = &flow->program->steps[i];

        for (uint32_t j = 0; j < step->operand_count && flow->block_of_step[i]->finish_order; j++) {
            if (!dominates(flow->block_of_step[step->operands[j]], flow->block_of_step[i]))
                return false;
        }
    }
    return true;
}

/* Searches back from the local's reads, stopping at its sets, for a way to the entry. */
static bool is_set_before_read(const struct flow *flow, uint32_t local, uint32_t access, const uint32_t *next_access)
{
    struct basic_block *stack = NULL, *first_set = NULL;

    for (; access != NONE; access = next_access[access]) {
        const struct ir_step *step = &flow->program->steps[access];
        struct basic_block *block = flow->block_of_step[access];

        if (step->op == IR_OP_local_set && step->operand_count == 1) {
            block->sets_local = local + 1;
            first_set = first_set || !block->finish_order ? first_set : block;
        } else if (block->sets_local != local + 1 && block->needs_local != local + 1 &&
                   !(first_set && dominates(first_set, block))) {
            block->needs_local = local + 1;
            block->link = stack;
            stack = block;
        }
    }
    while (stack && stack != flow->blocks) {
        const struct edge *edge = stack->predecessors;

        for (stack = stack->link; edge; edge = edge->next) {
            if (edge->from->sets_local != local + 1 && edge->from->needs_local != local + 1) {
                edge->from->needs_local = local + 1;
                edge->from->link = stack;
                stack = edge->from;
            }
        }
    }
    return !stack;
}

static const char *check_locals(struct flow *flow)
{
    const struct ir_program *program = flow->program;
    uint32_t *first_access = arena_calloc(&flow->arena, program->local_count + 1, sizeof(uint32_t));
    uint32_t *next_access = arena_calloc(&flow->arena, program->step_count, sizeof(uint32_t));

    if (!first_access || !next_access)
        return ir_out_of_memory;
    for (uint32_t i = 0; i < program->local_count; i++)
        first_access[i] = NONE;
    for (uint32_t i = program->step_count; i-- > 0;) {
        const struct ir_step *step = &program->steps[i];

        if (step->op == IR_OP_local_get || step->op == IR_OP_local_set) {
            next_access[i] = first_access[step->imm];
            first_access[step->imm] = i;
        }
    }
    for (uint32_t i = 0; i < program->local_count; i++) {
        if (!is_set_before_read(flow, i, first_access[i], next_access))
            return "a local may be read before it is set";
    }
    return NULL;
}

static const char *check(struct flow *flow)
{
    const struct ir_program *program = flow->program;
    struct basic_block **labels = arena_calloc(&flow->arena, program->label_count + 1, sizeof(struct basic_block *));

    for (uint32_t i = 0; i < program->step_count; i++)
        flow->block_count += starts_block(program, i);
    flow->blocks = arena_calloc(&flow->arena, flow->block_count, sizeof(struct basic_block));
    flow->by_finish_order = arena_calloc(&flow->arena, flow->block_count, sizeof(struct basic_block *));
    flow->block_of_step = arena_calloc(&flow->arena, program->step_count, sizeof(struct basic_block *));
    if (!labels || !flow->blocks || !flow->by_finish_order || !flow->block_of_step)
        return ir_out_of_memory;

    const char *error = find_blocks(flow, labels);

    if (error)
        return error;
    order_blocks(flow);
    find_dominators(flow);
    return operands_dominate(flow) ? check_locals(flow) : "an operand does not dominate its use";
}

const char *ir_check_flow(const struct ir_program *program)
{
    struct flow flow = {.program = program};
    const char *error = check(&flow);

    arena_finish(&flow.arena);
    return error;
}
