/* Finds the shape of every value, and the blocks at whose end lanes may have to wait for each other.
 *
 * The two depend on each other. A break is partial if its condition varies, or if lanes are waiting at a block that it
 * leaves. A partial break makes its block divergent, and the phis of that block vary. A loop's own phis need not: the
 * lanes that are still in it have all come the same way.
 *
 * The walk starts from the best case and repeats while something that it has relied on gets worse. */
#include "function.h"

/* A round carries a change across only one back edge. After this many, every phi and block takes the worst case. */
#define MAX_HOPEFUL_ROUNDS 12

struct walk {
    struct ir_block *innermost;
    struct ir_block *waiting; /* a heap */
    bool hopeless, again;
};

static void begin_construct(struct walk *walk, struct ir_block *construct)
{
    construct->parent = walk->innermost;
    construct->opened = construct->waiting = false;
    construct->partial_exit_depth = UINT32_MAX;
    construct->divergent |= walk->hopeless && construct->kind != IR_CONSTRUCT_LOOP;
    walk->innermost = construct;
}

static void end_construct(struct walk *walk, struct ir_block *construct)
{
    if (construct->waiting)
        walk->waiting = ir_heap_pop(construct);
    walk->innermost = construct->parent;
    walk->innermost->partial_exit_depth = MIN(walk->innermost->partial_exit_depth, construct->partial_exit_depth);
}

static void open_block(struct walk *walk, struct ir_block *block)
{
    if (block->divergent && !block->waiting) {
        block->waiting = true;
        walk->waiting = ir_heap_push(walk->waiting, block);
    }
    block->opened = true;
}

static void visit_break(struct walk *walk, struct ir_value *jump)
{
    struct ir_block *target = jump->block;

    jump->partial =
        !ir_shape_is_uniform(jump->operands[0]->shape) || (walk->waiting && walk->waiting->depth > target->depth);
    if (jump->partial) {
        walk->again |= target->opened && !target->divergent;
        target->divergent = true;
        walk->innermost->partial_exit_depth = MIN(walk->innermost->partial_exit_depth, target->depth);
    }
    open_block(walk, target);
}

/* The low bits that a loop's phi keeps clear, if it starts with them clear. Rounds would find them one by one. */
static uint32_t zeros_kept_by_loop(const struct ir_var *phi)
{
    const struct ir_value *next = phi->last_store->operands[0];

    for (uint32_t i = 0; i < 2 && next->op == IR_OP_iadd; i++) {
        if (next->operands[i]->op == IR_OP_var_load && next->operands[i]->var == phi)
            return (uint32_t)__builtin_ctzll(next->operands[!i]->possible_bits | (uint64_t)1 << 32);
    }
    return 0;
}

static void visit_store(struct walk *walk, const struct ir_value *store)
{
    struct ir_var *var = store->var;
    struct ir_shape old = var->shape, shape = store->operands[0]->shape;
    bool of_loop = var->join && var->join->kind == IR_CONSTRUCT_LOOP;

    if (of_loop && store == var->first_store)
        shape.zeros = MIN(shape.zeros, zeros_kept_by_loop(var));
    if (!var->join || walk->hopeless)
        shape = (struct ir_shape){0};
    var->shape = shape = var->shaped ? ir_shape_meet(old, shape) : shape;
    var->shaped = true;
    if (of_loop && store != var->first_store)
        walk->again |= shape.group_log2 != old.group_log2 || shape.zeros != old.zeros;
}

static void visit(struct walk *walk, struct ir_value *value)
{
    switch (value->op) {
    case IR_OP_block_begin:
        begin_construct(walk, value->block);
        break;
    case IR_OP_loop_begin:
        begin_construct(walk, value->block);
        for (struct ir_block *exit = value->block->exits; exit; exit = exit->next_exit)
            open_block(walk, exit);
        break;
    case IR_OP_block_end:
    case IR_OP_loop_end:
        end_construct(walk, value->block);
        break;
    case IR_OP_break:
        visit_break(walk, value);
        break;
    case IR_OP_var_store:
        visit_store(walk, value);
        break;
    case IR_OP_var_load:
        if (value->var->join && value->var->join->divergent)
            value->var->shape = (struct ir_shape){0};
        value->shape = value->var->shape;
        break;
    case IR_OP_active:
        value->shape = (struct ir_shape){.group_log2 = walk->waiting ? 0 : IR_LANES_LOG2};
        break;
    default:
        value->shape = ir_shape_of(value);
        break;
    }
}

void ir_find_uniformity(struct ir_builder *b)
{
    struct walk walk = {.again = true};

    for (uint32_t round = 0; walk.again; round++) {
        walk = (struct walk){.innermost = &b->root, .hopeless = round >= MAX_HOPEFUL_ROUNDS};
        IR_FOR_EACH (value, b)
            visit(&walk, value);
    }
}
