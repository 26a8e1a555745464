/* Blocks, loops and breaks, and the scopes that follow from them. */
#include "function.h"

/* A skew heap: blocks gain their first break in any order, and a sorted list would be quadratic in a wide switch. */
static struct ir_block *merge_heaps(struct ir_block *x, struct ir_block *y)
{
    struct ir_block *top, **link = &top;

    while (x && y) {
        struct ir_block *deeper = x->depth > y->depth ? x : y;

        y = deeper == x ? y : x;
        x = deeper->heap[1];
        deeper->heap[1] = deeper->heap[0];
        *link = deeper;
        link = &deeper->heap[0];
    }
    *link = x ? x : y;
    return top;
}

struct ir_block *ir_heap_push(struct ir_block *top, struct ir_block *block)
{
    block->heap[0] = block->heap[1] = NULL;
    return merge_heaps(top, block);
}

struct ir_block *ir_heap_pop(struct ir_block *top)
{
    return merge_heaps(top->heap[0], top->heap[1]);
}

static struct ir_block *loop_around(const struct ir_builder *b, const struct ir_block *construct)
{
    return construct->loop_depth ? b->loops[construct->loop_depth - 1] : NULL;
}

static void append_marker(struct ir_builder *b, uint32_t op, struct ir_block *construct)
{
    if (construct->reached)
        ir_insert(b, b->last, b->scope, &(struct ir_value){.op = op, .block = construct}, NULL);
}

/* NULL after an error. */
static struct ir_block *open_construct(struct ir_builder *b, enum ir_construct kind)
{
    struct ir_block *construct = b->error ? NULL : ir_builder_alloc(b, sizeof(*construct));

    if (!construct)
        return NULL;
    construct->kind = kind;
    construct->parent = b->innermost;
    construct->depth = b->innermost->depth + 1;
    construct->loop_depth = b->innermost->loop_depth + (kind == IR_CONSTRUCT_LOOP);
    construct->reached = !b->unreachable;
    b->innermost = construct;
    return construct;
}

static void close_construct(struct ir_builder *b, enum ir_construct kind)
{
    struct ir_block *construct = b->innermost;

    if (construct == &b->root || construct->kind != kind)
        ir_fail(b, "an end does not match the innermost block, loop or if", 0);
    if (b->error)
        return;
    if (b->scope == construct)
        b->scope = ir_heap_pop(construct);
    construct->closed = true;
    construct->scope_after = b->scope;
    b->innermost = construct->parent;
    ir_hoist_note_end(loop_around(b, b->innermost), construct);
    if (kind == IR_CONSTRUCT_LOOP) {
        append_marker(b, IR_OP_loop_end, construct);
        construct->repeats = !b->unreachable;
        b->unreachable = true;
    } else {
        append_marker(b, IR_OP_block_end, construct);
        b->unreachable &= !construct->break_count;
    }
}

static struct ir_block *begin_block(struct ir_builder *b, enum ir_construct kind)
{
    struct ir_block *block = open_construct(b, kind);

    if (!block)
        return &b->root;
    append_marker(b, IR_OP_block_begin, block);
    return block;
}

struct ir_block *ir_block_begin(struct ir_builder *b)
{
    return begin_block(b, IR_CONSTRUCT_BLOCK);
}

void ir_block_end(struct ir_builder *b)
{
    close_construct(b, IR_CONSTRUCT_BLOCK);
}

static void make_room_for_loop(struct ir_builder *b)
{
    if (b->innermost->loop_depth < b->loop_capacity)
        return;

    uint32_t capacity = 2 * b->loop_capacity + 8;
    struct ir_block **loops = ir_builder_alloc(b, capacity * sizeof(struct ir_block *));

    if (!loops)
        return;
    for (uint32_t i = 0; i < b->loop_capacity; i++)
        loops[i] = b->loops[i];
    b->loops = loops;
    b->loop_capacity = capacity;
}

void ir_loop_begin(struct ir_builder *b)
{
    make_room_for_loop(b);

    struct ir_block *loop = open_construct(b, IR_CONSTRUCT_LOOP);

    if (!loop)
        return;
    loop->preheader = b->last;
    loop->scope_before = b->scope;
    ir_hoist_note_loop_begin(loop, loop_around(b, loop->parent));
    b->loops[loop->loop_depth - 1] = loop;
    b->scope = ir_heap_push(b->scope, loop);
    append_marker(b, IR_OP_loop_begin, loop);
}

void ir_loop_end(struct ir_builder *b)
{
    close_construct(b, IR_CONSTRUCT_LOOP);
}

static void note_first_break(struct ir_builder *b, struct ir_block *block)
{
    block->sure_break = b->scope->depth < block->depth;
    b->scope = ir_heap_push(b->scope, block);
    if (b->innermost->loop_depth > block->loop_depth) {
        struct ir_block *loop = b->loops[block->loop_depth];

        block->next_exit = loop->exits;
        loop->exits = block;
    }
}

void ir_break_if(struct ir_builder *b, struct ir_block *block, struct ir_value *condition)
{
    condition = ir_use(b, condition);
    if (!block || block->closed) {
        ir_fail(b, "a break is outside its block", 0);
        return;
    }
    if (condition->bits != 1)
        ir_fail(b, "the condition of a break or an if is not one bit wide", 0);
    if (ir_is_idle(b) || condition == b->zeros[1])
        return;

    const struct ir_value like = {.op = IR_OP_break, .operand_count = 1, .block = block};
    struct ir_value *jump = ir_insert(b, b->last, b->scope, &like, &condition);

    if (!jump)
        return;
    jump->sibling = block->last_break;
    block->last_break = jump;
    if (!block->break_count++)
        note_first_break(b, block);
    ir_hoist_note_break(loop_around(b, b->innermost), block);
    b->unreachable = ir_is_const(condition);
}

void ir_break(struct ir_builder *b, struct ir_block *block)
{
    ir_break_if(b, block, ir_bool(b, true));
}

void ir_if(struct ir_builder *b, struct ir_value *condition)
{
    begin_block(b, IR_CONSTRUCT_IF);

    struct ir_block *then = begin_block(b, IR_CONSTRUCT_THEN);

    ir_break_if(b, then, ir_inot(b, condition));
}

void ir_else(struct ir_builder *b)
{
    if (b->innermost->kind == IR_CONSTRUCT_THEN)
        ir_break(b, b->innermost->parent);
    close_construct(b, IR_CONSTRUCT_THEN);
}

void ir_endif(struct ir_builder *b)
{
    if (b->innermost->kind == IR_CONSTRUCT_THEN)
        close_construct(b, IR_CONSTRUCT_THEN);
    close_construct(b, IR_CONSTRUCT_IF);
}

void ir_yield(struct ir_builder *b)
{
    b->yields = true;
    ir_append(b, &(struct ir_value){.op = IR_OP_yield}, NULL);
}
