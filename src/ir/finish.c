/* The order of the passes that turn a function into a program. */
#include <stdlib.h>

#include "function.h"

void ir_program_destroy(struct ir_program *program)
{
    if (!program)
        return;
    free(program->steps);
    free(program->locals);
    free(program);
}

/* Building the function again pays only if there is a variable to promote or a loop to hoist from. */
static bool gains_from_promotion(const struct ir_builder *b)
{
    return b->vars || b->loops;
}

struct ir_program *ir_builder_finish(struct ir_builder *b, enum ir_finish_flags flags)
{
    if (b->finished)
        ir_fail(b, "the function is already finished", 0);
    if (b->innermost != &b->root)
        ir_fail(b, "a block, loop or if is never ended", 0);
    b->finished = true;
    if (b->error)
        return NULL;

    ir_prune(b);
    if (!(flags & IR_FINISH_UNOPTIMISED) && gains_from_promotion(b)) {
        ir_promote(b);
        if (b->error)
            return NULL;
        ir_prune(b);
    }
    ir_find_uniformity(b);

    struct ir_program *program = ir_lower(b);

    if (!program)
        b->error = ir_out_of_memory;
    else if (program->yields)
        b->error = ir_split_at_yields(program, &b->arena);
#ifndef NDEBUG
    if (!b->error)
        b->error = ir_program_check(program);
#endif
    if (!b->error)
        return program;
    ir_program_destroy(program);
    return NULL;
}
