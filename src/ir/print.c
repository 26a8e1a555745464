/* Prints a program, a step on each line: `%7 = fmul v32 %5, %6`, where v marks a varying step and u a uniform one. */
#include <inttypes.h>

#include "function.h"

#define NAME(name) [IR_OP_##name] = #name
static const char *const step_names[IR_OP_COUNT] = {
    NAME(const),  NAME(argument), NAME(frame),   NAME(resume),  NAME(splat),     NAME(lane_id),
    NAME(ballot), NAME(lanes_of), NAME(shuffle), NAME(swizzle), NAME(load),      NAME(element),
    NAME(store),  NAME(atomic),   NAME(fence),   NAME(call),    NAME(local_get), NAME(local_set),
    NAME(label),  NAME(jump),     NAME(branch),  NAME(return ),
};
#undef NAME

static const char *const atomic_names[] = {
    [IR_ATOMIC_LOAD] = "load", [IR_ATOMIC_EXCHANGE] = "exchange", [IR_ATOMIC_COMPARE_EXCHANGE] = "compare_exchange",
    [IR_ATOMIC_IADD] = "iadd", [IR_ATOMIC_IMIN] = "imin",         [IR_ATOMIC_IMAX] = "imax",
    [IR_ATOMIC_UMIN] = "umin", [IR_ATOMIC_UMAX] = "umax",         [IR_ATOMIC_AND] = "and",
    [IR_ATOMIC_OR] = "or",     [IR_ATOMIC_XOR] = "xor",           [IR_ATOMIC_FADD] = "fadd",
};

static void print_access(const struct ir_step *step, FILE *file)
{
    if (step->imm)
        fprintf(file, " %+" PRId64, (int64_t)step->imm);
    if (step->op == IR_OP_atomic)
        fprintf(file, " %s", atomic_names[step->atomic]);
    if (step->count > 1)
        fprintf(file, " count=%u", step->count);
    if (step->run_lanes > 1)
        fprintf(file, " run=%u", step->run_lanes);
    fprintf(file, "%s%s%s%s", step->flags & IR_ACCESS_CONSTANT ? " constant" : "",
            step->flags & IR_ACCESS_ALL_LANES ? " all_lanes" : "", step->flags & IR_ACCESS_VOLATILE ? " volatile" : "",
            step->flags & IR_ACCESS_NEAR ? " near" : "");
}

static void print_immediate(const struct ir_step *step, FILE *file)
{
    switch (step->op) {
    case IR_OP_const:
    case IR_OP_swizzle:
    case IR_OP_call:
        fprintf(file, " 0x%" PRIx64, step->imm);
        break;
    case IR_OP_argument:
    case IR_OP_frame:
    case IR_OP_element:
    case IR_OP_return:
        fprintf(file, " %" PRIu64, step->imm);
        break;
    case IR_OP_local_get:
    case IR_OP_local_set:
        fprintf(file, " $%" PRIu64, step->imm);
        break;
    case IR_OP_jump:
    case IR_OP_branch:
        fprintf(file, " L%" PRIu64, step->imm);
        break;
    case IR_OP_load:
    case IR_OP_store:
    case IR_OP_atomic:
        print_access(step, file);
        break;
    default:
        break;
    }
}

void ir_program_print(const struct ir_program *program, FILE *file)
{
    fprintf(file, "; %u steps, %u locals, %u bytes of frame\n", program->step_count, program->local_count,
            program->frame_bytes);
    for (uint32_t i = 0; i < program->step_count; i++) {
        const struct ir_step *step = &program->steps[i];

        if (step->op == IR_OP_label) {
            fprintf(file, "L%" PRIu64 ":\n", step->imm);
            continue;
        }
        fputs("    ", file);
        if (ir_step_has_result(step))
            fprintf(file, "%%%u = ", i);
        fputs(step->op < IR_ARITHMETIC_COUNT ? ir_op_infos[step->op].name : step_names[step->op], file);
        if (step->bits)
            fprintf(file, " %c%u", step->varying ? 'v' : 'u', step->bits);
        for (uint32_t j = 0; j < step->operand_count; j++)
            fprintf(file, "%s %%%u", j ? "," : "", step->operands[j]);
        print_immediate(step, file);
        fputc('\n', file);
    }
}
