/* Decides how far out of the open loops an instruction can be built.
 *
 * Hoisting as the instruction is built lets it be shared with its twins from other branches. Arithmetic is total, so it
 * goes as far as its operands allow. A load goes only as far as it is sure to run: no break may lead past it. */
#include "function.h"

#define NO_OPEN_BREAK UINT32_MAX

void ir_hoist_note_loop_begin(struct ir_block *loop, const struct ir_block *outer_loop)
{
    bool sure = outer_loop && outer_loop->open_break_depth == NO_OPEN_BREAK;

    loop->open_break_depth = loop->late_break_depth = NO_OPEN_BREAK;
    loop->sure_floor = sure ? outer_loop->sure_floor : loop->loop_depth - 1;
}

void ir_hoist_note_break(struct ir_block *loop, const struct ir_block *target)
{
    if (loop)
        loop->open_break_depth = MIN(loop->open_break_depth, target->depth);
}

void ir_hoist_note_first_pass(struct ir_block *loop)
{
    loop->late_break_depth = loop->open_break_depth;
    loop->open_break_depth = NO_OPEN_BREAK;
}

void ir_hoist_note_end(struct ir_block *loop, const struct ir_block *construct)
{
    if (loop && construct->kind == IR_CONSTRUCT_LOOP)
        loop->open_break_depth =
            MIN(loop->open_break_depth, MIN(construct->open_break_depth, construct->late_break_depth));
    else if (loop && loop->open_break_depth == construct->depth)
        loop->open_break_depth = NO_OPEN_BREAK;
}

struct ir_block *ir_hoist_target(const struct ir_builder *b, const struct ir_value *like,
                                 struct ir_value *const *operands)
{
    uint32_t loop_depth = b->innermost->loop_depth;

    if (!loop_depth)
        return NULL;

    const struct ir_block *loop = b->loops[loop_depth - 1];
    uint32_t depth = 0;

    if (like->op == IR_OP_load && !(like->flags & IR_ACCESS_ANYWHERE)) {
        if (loop->open_break_depth != NO_OPEN_BREAK)
            return NULL;
        depth = loop->sure_floor;
    }
    for (uint32_t i = 0; i < like->operand_count; i++)
        depth = MAX(depth, operands[i]->scope->loop_depth);
    return depth < loop_depth ? b->loops[depth] : NULL;
}
