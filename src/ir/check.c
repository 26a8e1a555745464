/* Checks each step of a program against the rules in program.h. check_flow.c checks how the steps connect. */
#include "function.h"

enum variance {
    UNIFORM,
    VARYING,
    EITHER
};

static bool operand_is(const struct ir_program *program, const struct ir_step *step, uint32_t operand, uint32_t bits,
                       enum variance variance)
{
    if (operand >= step->operand_count)
        return false;

    const struct ir_step *source = &program->steps[step->operands[operand]];

    return source->bits == bits && (variance == EITHER || source->varying == (variance == VARYING));
}

static bool step_is(const struct ir_step *step, uint32_t operand_count, uint32_t bits, enum variance variance)
{
    return step->operand_count == operand_count && step->bits == bits &&
           (variance == EITHER || step->varying == (variance == VARYING));
}

static bool is_sound_arithmetic(const struct ir_program *program, const struct ir_step *step)
{
    if (step->operand_count != ir_op_infos[step->op].operand_count)
        return false;

    uint32_t operand_bits = program->steps[step->operands[step->operand_count - 1]].bits;

    for (uint32_t i = 0; i < step->operand_count; i++) {
        enum variance variance = !step->varying ? UNIFORM : ir_operand_may_stay_uniform(step->op, i) ? EITHER : VARYING;

        if (!operand_is(program, step, i, step->op == IR_OP_select && !i ? 1 : operand_bits, variance))
            return false;
    }
    return ir_op_takes(step->op, step->bits, operand_bits);
}

static uint32_t value_count_of(const struct ir_step *step)
{
    if (step->op == IR_OP_atomic)
        return ir_atomic_value_count(step->atomic);
    return step->op == IR_OP_store ? step->count : 0;
}

static bool is_sound_access(const struct ir_program *program, const struct ir_step *step)
{
    enum variance own = step->varying ? VARYING : UNIFORM, either = step->varying ? EITHER : UNIFORM;

    if (step->bits < 8 || !step->count || step->count > IR_MAX_ELEMENTS || (int64_t)step->imm != (int32_t)step->imm ||
        __builtin_popcount(step->run_lanes) != 1 || step->run_lanes > IR_LANES ||
        step->operand_count != IR_FIRST_VALUE + value_count_of(step))
        return false;
    if (step->op == IR_OP_atomic &&
        (!step->varying || step->bits < 32 || step->count > 1 || step->atomic > IR_ATOMIC_FADD))
        return false;
    for (uint32_t i = IR_FIRST_VALUE; i < step->operand_count; i++) {
        if (!operand_is(program, step, i, step->bits, own))
            return false;
    }
    for (uint32_t i = 1; i < step->count && step->op == IR_OP_load; i++) {
        if (step + i >= program->steps + program->step_count || step[i].op != IR_OP_element || step[i].imm != i)
            return false;
    }
    return operand_is(program, step, IR_BASE, 64, step->run_lanes > 1 ? UNIFORM : either) &&
           operand_is(program, step, IR_OFFSET, 32, own) && operand_is(program, step, IR_PREDICATE, 1, either);
}

static bool is_sound_element(const struct ir_program *program, const struct ir_step *step)
{
    if (step->operand_count != 1)
        return false;

    const struct ir_step *load = &program->steps[step->operands[0]];

    return load->op == IR_OP_load && step->imm < load->count && load + step->imm == step && step->bits == load->bits &&
           step->varying == load->varying;
}

static bool is_sound_local_access(const struct ir_program *program, const struct ir_step *step)
{
    if (step->imm >= program->local_count)
        return false;

    struct ir_local local = program->locals[step->imm];
    enum variance variance = local.varying ? VARYING : UNIFORM;

    if (step->op == IR_OP_local_get)
        return step_is(step, 0, local.bits, variance);
    return operand_is(program, step, 0, local.bits, variance) &&
           (step->operand_count == 1 ||
            (step->operand_count == 2 && local.varying && operand_is(program, step, 1, 1, VARYING)));
}

static bool is_sound_call(const struct ir_program *program, const struct ir_step *step)
{
    for (uint32_t i = 0; i < IR_ARGUMENTS; i++) {
        if (!operand_is(program, step, i, 64, UNIFORM))
            return false;
    }
    return step->operand_count == IR_ARGUMENTS && step->imm;
}

static bool is_sound(const struct ir_program *program, const struct ir_step *step)
{
    uint32_t bits = step->bits;

    switch (step->op) {
    case IR_OP_const:
        return step_is(step, 0, bits, UNIFORM) && step->imm <= ir_width_mask(bits);
    case IR_OP_argument:
        return step_is(step, 0, 64, UNIFORM) && step->imm < IR_ARGUMENTS;
    case IR_OP_frame:
        return step_is(step, 0, 64, UNIFORM) && step->imm <= program->frame_bytes;
    case IR_OP_resume:
        return step_is(step, 0, 32, UNIFORM);
    case IR_OP_lane_id:
        return step_is(step, 0, 32, VARYING);
    case IR_OP_splat:
        return step_is(step, 1, bits, VARYING) && operand_is(program, step, 0, bits, UNIFORM);
    case IR_OP_ballot:
        return step_is(step, 1, 32, UNIFORM) && operand_is(program, step, 0, 1, VARYING);
    case IR_OP_lanes_of:
        return step_is(step, 1, 1, VARYING) && operand_is(program, step, 0, 32, UNIFORM);
    case IR_OP_shuffle:
        return step->operand_count == 2 && operand_is(program, step, 0, bits, VARYING) &&
               operand_is(program, step, 1, 32, step->varying ? VARYING : UNIFORM);
    case IR_OP_swizzle:
        return step_is(step, 1, bits, VARYING) && operand_is(program, step, 0, bits, VARYING);
    case IR_OP_load:
    case IR_OP_store:
    case IR_OP_atomic:
        return is_sound_access(program, step);
    case IR_OP_element:
        return is_sound_element(program, step);
    case IR_OP_fence:
        return !step->operand_count;
    case IR_OP_call:
        return is_sound_call(program, step);
    case IR_OP_local_get:
    case IR_OP_local_set:
        return is_sound_local_access(program, step);
    case IR_OP_label:
    case IR_OP_jump:
        return !step->operand_count && step->imm < program->label_count;
    case IR_OP_branch:
        return step->operand_count == 1 && operand_is(program, step, 0, 1, UNIFORM) && step->imm < program->label_count;
    case IR_OP_return:
        return !step->operand_count && (!step->imm || program->yields);
    default:
        return is_sound_arithmetic(program, step);
    }
}

static const char *check_step(const struct ir_program *program, uint32_t index)
{
    const struct ir_step *step = &program->steps[index];

    if (step->op >= IR_OP_COUNT || step->operand_count > IR_MAX_OPERANDS)
        return "a step has an unknown opcode or too many operands";
    if (ir_step_has_result(step) && !ir_is_width(step->bits))
        return "a result is not 1, 8, 16, 32 or 64 bits wide";
    for (uint32_t i = 0; i < step->operand_count; i++) {
        if (step->operands[i] >= index || !ir_step_has_result(&program->steps[step->operands[i]]))
            return "an operand is not the result of an earlier step";
    }
    return is_sound(program, step) ? NULL : "a step's operands, width, variance or immediate do not suit its opcode";
}

const char *ir_program_check(const struct ir_program *program)
{
    if (program->frame_bytes % CACHE_LINE_BYTES)
        return "the frame's size is not a multiple of 64";
    for (uint32_t i = 0; i < program->step_count; i++) {
        const char *error = check_step(program, i);

        if (error)
            return error;
    }

    uint32_t last_op = program->step_count ? program->steps[program->step_count - 1].op : IR_OP_COUNT;

    if (last_op != IR_OP_return && last_op != IR_OP_jump)
        return "control runs off the program's end";
    return ir_check_flow(program);
}
