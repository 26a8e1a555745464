/* Live ranges as intervals of the step list, in a few linear passes.
 *
 * A loop is the stretch from a label to the last jump back to it. Loops that overlap are stretched until they nest,
 * which makes irreducible flow no special case. A value that enters a loop lives to the loop's end. */
#include "live.h"

#include <stdlib.h>

struct analysis {
    const struct ir_program *program;
    struct live_range *ranges, *local_ranges;
    uint32_t *label_steps;
    uint32_t *loop_ends; /* by the step at which the loop starts, else 0 */
    uint32_t *stack;     /* of loop starts */
    uint32_t *next_sets; /* by local */
};

static void find_loops(const struct analysis *analysis)
{
    const struct ir_program *program = analysis->program;
    uint32_t *ends = analysis->loop_ends, *stack = analysis->stack, depth = 0;

    memset(analysis->label_steps, 0xff, program->label_count * sizeof(uint32_t));
    for (uint32_t i = 0; i < program->step_count; i++) {
        const struct ir_step *step = &program->steps[i];

        if (step->op == IR_OP_label)
            analysis->label_steps[step->imm] = i;
        else if ((step->op == IR_OP_jump || step->op == IR_OP_branch) && analysis->label_steps[step->imm] < i)
            ends[analysis->label_steps[step->imm]] = i;
    }
    for (uint32_t i = program->step_count; i--;) {
        if (!ends[i])
            continue;
        for (; depth && stack[depth - 1] <= ends[i]; depth--)
            ends[i] = MAX(ends[i], ends[stack[depth - 1]]);
        stack[depth++] = i;
    }
}

static void extend(struct live_range *range, uint32_t last)
{
    range->last = MAX(range->last, last);
}

/* The end of the outermost open loop that starts after `definition`, or `use` if there is none. */
static uint32_t needed_until(const struct analysis *analysis, uint32_t depth, uint32_t definition, uint32_t use)
{
    uint32_t low = 0, high = depth;

    while (low < high) {
        uint32_t middle = (low + high) / 2;

        if (analysis->stack[middle] > definition)
            high = middle;
        else
            low = middle + 1;
    }
    return low < depth ? analysis->loop_ends[analysis->stack[low]] : use;
}

static void find_uses(const struct analysis *analysis)
{
    const struct ir_program *program = analysis->program;
    uint32_t *stack = analysis->stack, depth = 0;

    for (uint32_t i = 0; i < program->local_count; i++)
        analysis->local_ranges[i] = (struct live_range){.first = UINT32_MAX};
    for (uint32_t i = 0; i < program->step_count; i++) {
        const struct ir_step *step = &program->steps[i];

        while (depth && analysis->loop_ends[stack[depth - 1]] < i)
            depth--;
        if (analysis->loop_ends[i])
            stack[depth++] = i;
        analysis->ranges[i] = (struct live_range){i, i};
        for (uint32_t k = 0; k < step->operand_count; k++)
            extend(&analysis->ranges[step->operands[k]], needed_until(analysis, depth, step->operands[k], i));

        /* A local may carry lanes from one round of any loop around it to the next. */
        if (step->op == IR_OP_local_get || step->op == IR_OP_local_set) {
            struct live_range *range = &analysis->local_ranges[step->imm];

            range->first = MIN(range->first, depth ? stack[0] : i);
            extend(range, depth ? analysis->loop_ends[stack[0]] : i);
        }
    }
}

/* Whether the result's register would hold just what the operand's does. */
static bool changes_nothing(const struct ir_program *program, const struct ir_step *step)
{
    switch (step->op) {
    case IR_OP_ballot:
        return true;
    case IR_OP_splat:
        return step->bits == 1;
    case IR_OP_zext:
        return program->steps[step->operands[0]].bits != 1 && (step->bits != 64 || !step->varying);
    default:
        return false;
    }
}

static void find_borrowers(const struct analysis *analysis)
{
    const struct ir_program *program = analysis->program;

    memset(analysis->next_sets, 0xff, program->local_count * sizeof(uint32_t));
    for (uint32_t i = program->step_count; i--;) {
        const struct ir_step *step = &program->steps[i];
        struct live_range *range = &analysis->ranges[i], *lender = NULL;

        if (step->op == IR_OP_local_set)
            analysis->next_sets[step->imm] = i;
        else if (step->op == IR_OP_local_get && range->last < analysis->next_sets[step->imm])
            lender = &analysis->local_ranges[step->imm];
        else if (changes_nothing(program, step))
            lender = &analysis->ranges[step->operands[0]];
        if (lender) {
            range->borrows = true;
            extend(lender, range->last);
        }
    }
}

struct live_range *live_ranges(const struct ir_program *program)
{
    size_t steps = program->step_count, labels = program->label_count, locals = program->local_count;
    struct live_range *ranges = calloc(steps + locals + 1, sizeof(*ranges));
    uint32_t *words = calloc(steps + 2 * labels + locals + 1, sizeof(*words));

    if (!ranges || !words) {
        free(ranges);
        free(words);
        return NULL;
    }

    const struct analysis analysis = {
        .program = program,
        .ranges = ranges,
        .local_ranges = ranges + steps,
        .loop_ends = words,
        .label_steps = words + steps,
        .stack = words + steps + labels,
        .next_sets = words + steps + 2 * labels,
    };

    find_loops(&analysis);
    find_uses(&analysis);
    find_borrowers(&analysis);
    free(words);
    return ranges;
}
