/* Translates a program step by step. Locals are stack slots, which LLVM's first pass turns into SSA values. */
#include <stdlib.h>

#include "access.h"

#define FRAME_PARAMETER IR_ARGUMENTS
#define RESUME_PARAMETER (IR_ARGUMENTS + 1)

/* LLVM's time grows with the square of a basic block's length. */
#define MOST_BLOCK_STEPS 512

static void add_attribute(const struct emitter *e, const char *name, const char *value)
{
    LLVMAddAttributeAtIndex(
        e->function, LLVMAttributeFunctionIndex,
        LLVMCreateStringAttribute(e->context, name, (unsigned)strlen(name), value, (unsigned)strlen(value)));
}

static void add_enum_attribute(const struct emitter *e, const char *name, uint64_t value)
{
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));

    LLVMAddAttributeAtIndex(e->function, LLVMAttributeFunctionIndex, LLVMCreateEnumAttribute(e->context, kind, value));
}

static void declare(struct emitter *e)
{
    LLVMTypeRef address = int_type(e, 64, 1), word = int_type(e, 32, 1), zeros = int_type(e, 64, IR_MAX_ELEMENTS);
    LLVMTypeRef parameters[] = {address, address, address, address, address, word};

    e->function = LLVMAddFunction(e->module, JIT_FUNCTION_SYMBOL,
                                  LLVMFunctionType(word, parameters, ARRAY_LENGTH(parameters), false));
    add_enum_attribute(e, "nounwind", 0);
    /* Otherwise spilled vectors straddle cache lines. */
    add_enum_attribute(e, "alignstack", e->target->vector_bytes);
    add_attribute(e, "prefer-vector-width", "512");
    add_attribute(e, "min-legal-vector-width", "512");
    add_attribute(e, "probe-stack", "inline-asm");

    e->zeros = LLVMAddGlobal(e->module, zeros, "zeros");
    LLVMSetInitializer(e->zeros, LLVMConstNull(zeros));
    LLVMSetGlobalConstant(e->zeros, true);
    LLVMSetLinkage(e->zeros, LLVMPrivateLinkage);
}

static LLVMValueRef digits(const struct emitter *e, uint64_t pattern)
{
    uint32_t lanes[IR_LANES];

    for (uint32_t i = 0; i < IR_LANES; i++)
        lanes[i] = pattern >> 4 * i & 15;
    return const_lanes(e, lanes, IR_LANES);
}

static LLVMValueRef get_local(const struct emitter *e, uint64_t index)
{
    return LLVMBuildLoad2(e->b, LLVMGetAllocatedType(e->locals[index]), e->locals[index], "");
}

static void set_local(const struct emitter *e, const struct ir_step *step)
{
    LLVMValueRef value = operand(e, step, 0), mask = operand(e, step, 1);

    if (mask)
        value = LLVMBuildSelect(e->b, emit_condition(e, mask), value, get_local(e, step->imm), "");
    LLVMBuildStore(e->b, value, e->locals[step->imm]);
}

static void load(struct emitter *e, const struct ir_step *step)
{
    const struct ir_program *program = e->request->program;
    LLVMValueRef elements[IR_MAX_ELEMENTS];
    size_t i = (size_t)(step - program->steps);

    emit_load(e, step, elements);
    e->values[i] = elements[0];
    while (++i < program->step_count && program->steps[i].op == IR_OP_element)
        e->values[i] = elements[program->steps[i].imm];
}

/* The ballot that the step compares with zero, or NULL. */
static const struct ir_step *tested_ballot(const struct emitter *e, const struct ir_step *test)
{
    if (test->op != IR_OP_ine && test->op != IR_OP_ieq)
        return NULL;

    const struct ir_step *x = operand_step(e, test, 0), *y = operand_step(e, test, 1);
    const struct ir_step *ballot = x->op == IR_OP_ballot ? x : y, *other = ballot == x ? y : x;

    return ballot->op == IR_OP_ballot && other->op == IR_OP_const && !other->imm ? ballot : NULL;
}

/* Code that leaves its way if any lane at all is special does so rarely. LLVM would guess the opposite, and give the
 * rare way the registers. */
static bool asks_if_any_lane(const struct emitter *e, const struct ir_step *test)
{
    return test->op == IR_OP_ine && tested_ballot(e, test);
}

static LLVMValueRef emit_value(struct emitter *e, const struct ir_step *step)
{
    const struct ir_step *ballot = tested_ballot(e, step);
    LLVMValueRef x = operand(e, step, 0);

    if (ballot)
        return LLVMBuildICmp(e->b, step->op == IR_OP_ine ? LLVMIntNE : LLVMIntEQ,
                             emit_any_lane(e, operand(e, ballot, 0)), const_int(e, 32, 0), "");
    switch (step->op) {
    case IR_OP_const:
        return const_int(e, step->bits, step->imm);
    case IR_OP_argument:
        return LLVMGetParam(e->function, (unsigned)step->imm);
    case IR_OP_frame:
        return LLVMBuildAdd(e->b, LLVMGetParam(e->function, FRAME_PARAMETER), const_int(e, 64, step->imm), "");
    case IR_OP_resume:
        return LLVMGetParam(e->function, RESUME_PARAMETER);
    case IR_OP_splat:
        if (step->bits == 1 && !e->target->has_mask_registers)
            x = LLVMBuildSExt(e->b, x, int_type(e, 32, 1), "");
        return emit_splat(e, x, IR_LANES);
    case IR_OP_lane_id:
        return digits(e, 0xfedcba9876543210U);
    case IR_OP_ballot:
        return emit_ballot(e, x);
    case IR_OP_lanes_of:
        return emit_lanes_of(e, x);
    case IR_OP_shuffle:
        return emit_shuffle(e, step);
    case IR_OP_swizzle:
        return LLVMBuildShuffleVector(e->b, x, LLVMGetUndef(LLVMTypeOf(x)), digits(e, step->imm), "");
    case IR_OP_atomic:
        return emit_atomic(e, step);
    case IR_OP_local_get:
        return get_local(e, step->imm);
    default:
        return emit_arithmetic(e, step);
    }
}

static void emit_control(const struct emitter *e, const struct ir_step *step)
{
    LLVMBasicBlockRef next = step->op == IR_OP_label ? e->labels[step->imm] : emit_block(e);

    LLVMMoveBasicBlockAfter(next, LLVMGetInsertBlock(e->b));
    if (step->op == IR_OP_return)
        LLVMBuildRet(e->b, const_int(e, 32, step->imm));
    else if (step->op == IR_OP_branch && asks_if_any_lane(e, operand_step(e, step, 0)))
        emit_likely_branch(e, LLVMBuildNot(e->b, operand(e, step, 0), ""), next, e->labels[step->imm]);
    else if (step->op == IR_OP_branch)
        LLVMBuildCondBr(e->b, operand(e, step, 0), e->labels[step->imm], next);
    else
        LLVMBuildBr(e->b, e->labels[step->imm]);
    LLVMPositionBuilderAtEnd(e->b, next);
}

static void emit_step(struct emitter *e, const struct ir_step *step)
{
    switch (step->op) {
    case IR_OP_load:
        load(e, step);
        break;
    case IR_OP_element:
        break;
    case IR_OP_store:
        emit_store(e, step);
        break;
    case IR_OP_fence:
        LLVMBuildFence(e->b, LLVMAtomicOrderingSequentiallyConsistent, false, "");
        break;
    case IR_OP_call:
        emit_c_call(e, step->imm,
                    VALUES(operand(e, step, 0), operand(e, step, 1), operand(e, step, 2), operand(e, step, 3)));
        break;
    case IR_OP_local_set:
        set_local(e, step);
        break;
    case IR_OP_label:
    case IR_OP_jump:
    case IR_OP_branch:
    case IR_OP_return:
        emit_control(e, step);
        break;
    default:
        e->values[step - e->request->program->steps] = emit_value(e, step);
    }
}

/* Ends the block with a test that always holds, but that LLVM cannot remove. */
static void cut_block(const struct emitter *e)
{
    LLVMBasicBlockRef next = emit_block(e), never = emit_block(e);
    LLVMValueRef zero = LLVMBuildLoad2(e->b, int_type(e, 32, 1), e->zeros, "");

    LLVMSetVolatile(zero, true);
    LLVMMoveBasicBlockAfter(next, LLVMGetInsertBlock(e->b));
    emit_likely_branch(e, LLVMBuildIsNull(e->b, zero, ""), next, never);
    LLVMPositionBuilderAtEnd(e->b, never);
    LLVMBuildRet(e->b, const_int(e, 32, 0));
    LLVMPositionBuilderAtEnd(e->b, next);
}

static void emit_body(struct emitter *e, const uint32_t *order)
{
    const struct ir_program *program = e->request->program;
    LLVMBasicBlockRef entry = emit_block(e), body = emit_block(e);

    LLVMPositionBuilderAtEnd(e->allocas, entry);
    LLVMPositionBuilderAtEnd(e->b, body);

    /* A masked set reads the local, and LLVM must not take the lanes that it keeps for undefined. */
    for (uint32_t i = 0; i < program->local_count; i++) {
        LLVMTypeRef type = value_type(e, program->locals[i].bits, program->locals[i].varying);

        e->locals[i] = LLVMBuildAlloca(e->allocas, type, "");
        LLVMBuildStore(e->b, LLVMConstNull(type), e->locals[i]);
    }
    for (uint32_t i = 0; i < program->step_count; i++)
        if (program->steps[i].op == IR_OP_label)
            e->labels[program->steps[i].imm] = emit_block(e);
    for (uint32_t i = 0, block_steps = 0; i < program->step_count; i++) {
        const struct ir_step *step = &program->steps[order[i]];

        block_steps = step->op >= IR_OP_label ? 0 : block_steps + 1;
        if (block_steps == MOST_BLOCK_STEPS) {
            cut_block(e);
            block_steps = 0;
        }
        emit_step(e, step);
    }
    LLVMBuildRet(e->b, const_int(e, 32, 0));
    LLVMBuildBr(e->allocas, body);
}

bool emit_function(struct emitter *e)
{
    const struct ir_program *program = e->request->program;

    e->values = calloc((size_t)program->step_count + program->local_count + 1, sizeof(LLVMValueRef));
    e->labels = calloc((size_t)program->label_count + 1, sizeof(LLVMBasicBlockRef));

    uint32_t *order = schedule_steps(e);
    bool allocated = e->values && e->labels && order;

    if (allocated) {
        e->locals = e->values + program->step_count;
        e->b = LLVMCreateBuilderInContext(e->context);
        e->allocas = LLVMCreateBuilderInContext(e->context);
        declare(e);
        emit_body(e, order);
        LLVMDisposeBuilder(e->allocas);
        LLVMDisposeBuilder(e->b);
    }
    free(order);
    free(e->values);
    free(e->labels);
    return allocated;
}
