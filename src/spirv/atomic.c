/* Atomics and barriers.
 *
 * Every atomic of the IR is sequentially consistent, which covers any semantics. One thread runs a whole workgroup, so
 * only barriers of a wider scope need a fence. */
#include "translator.h"

#define MEMORY_OF_OTHER_THREADS (SpvMemorySemanticsUniformMemoryMask | SpvMemorySemanticsImageMemoryMask)

static struct pointer operand_atom(struct translator *t)
{
    struct pointer pointer = *operand_pointer(t, 0);
    const struct type *type = pointer.pointee;

    REQUIRE(t, pointer.kind == POINTER_RANGE || pointer.kind == POINTER_ADDRESS || pointer.kind == POINTER_TEXEL,
            "atomics work on buffers, images and workgroup memory");
    REQUIRE(t, type->number == type->kind && type->bits >= 32, "atomics take numbers of 32 or 64 bits");
    return pointer;
}

static struct ir_value *operand_like_atom(struct translator *t, uint32_t index, const struct pointer *pointer)
{
    struct ir_value *value = operand_number(t, index, TYPE_VOID);

    REQUIRE(t, ir_bits(value) == pointer->pointee->bits, "the value is not of the type that is pointed to");
    return value;
}

static struct ir_value *perform(struct translator *t, const struct pointer *pointer, enum ir_atomic operation,
                                struct ir_value *value, struct ir_value *expected)
{
    struct ir_builder *b = t->b;

    if (pointer->kind == POINTER_TEXEL)
        return texel_atomic(t, pointer, operation, value, expected);

    uint32_t bits = pointer->pointee->bits;
    struct ir_access access = buffer_access(t, pointer, 0, bits, 1);
    struct ir_value *offset_bytes = ir_u32(b, (uint32_t)access.displacement_bytes);

    /* A layout may put the number where the processor cannot change it atomically. */
    if (access.offset)
        offset_bytes = ir_iadd(b, offset_bytes, access.offset);
    if (pointer->kind == POINTER_RANGE)
        access.predicate =
            predicate_and(b, access.predicate, ir_ieq_imm(b, ir_iand_imm(b, offset_bytes, bits / 8 - 1), 0));
    if (operation != IR_ATOMIC_LOAD) {
        buffer_note_write(t, pointer);
        access.predicate = predicate_and(b, access.predicate, buffer_writing_lanes(t));
    }
    access.flags = 0;
    return ir_atomic(b, &access, operation, value, expected);
}

static enum ir_atomic atomic_of(SpvOp op)
{
    static const enum ir_atomic atomics[] = {
        [SpvOpAtomicLoad] = IR_ATOMIC_LOAD,
        [SpvOpAtomicExchange] = IR_ATOMIC_EXCHANGE,
        [SpvOpAtomicCompareExchange... SpvOpAtomicCompareExchangeWeak] = IR_ATOMIC_COMPARE_EXCHANGE,
        [SpvOpAtomicIIncrement... SpvOpAtomicISub] = IR_ATOMIC_IADD,
        [SpvOpAtomicSMin] = IR_ATOMIC_IMIN,
        [SpvOpAtomicUMin] = IR_ATOMIC_UMIN,
        [SpvOpAtomicSMax] = IR_ATOMIC_IMAX,
        [SpvOpAtomicUMax] = IR_ATOMIC_UMAX,
        [SpvOpAtomicAnd] = IR_ATOMIC_AND,
        [SpvOpAtomicOr] = IR_ATOMIC_OR,
        [SpvOpAtomicXor] = IR_ATOMIC_XOR,
    };

    return op == SpvOpAtomicFAddEXT ? IR_ATOMIC_FADD : atomics[op];
}

void translate_atomic(struct translator *t)
{
    struct pointer pointer = operand_atom(t);
    enum ir_atomic operation = atomic_of(t->op);
    struct ir_value *value = NULL;
    struct ir_value *expected = NULL;

    if (t->op == SpvOpAtomicIIncrement || t->op == SpvOpAtomicIDecrement) {
        value = ir_const(t->b, pointer.pointee->bits, 1);
    } else if (operation == IR_ATOMIC_COMPARE_EXCHANGE) {
        value = operand_like_atom(t, 4, &pointer);
        expected = operand_like_atom(t, 5, &pointer);
    } else if (operation != IR_ATOMIC_LOAD) {
        value = operand_like_atom(t, 3, &pointer);
    }
    if (t->op == SpvOpAtomicIDecrement || t->op == SpvOpAtomicISub)
        value = ir_ineg(t->b, value);
    result_define_scalar(t, perform(t, &pointer, operation, value, expected));
}

void translate_atomic_store(struct translator *t)
{
    struct pointer pointer = operand_atom(t);

    perform(t, &pointer, IR_ATOMIC_EXCHANGE, operand_like_atom(t, 3, &pointer), NULL);
}

/* Guesses the old value, starting from 0. A lane that may not write reads 0, and so leaves at once. */
void translate_atomic_float_bound(struct translator *t)
{
    struct ir_builder *b = t->b;
    struct pointer pointer = operand_atom(t);
    struct ir_value *value = operand_like_atom(t, 3, &pointer);
    struct ir_var *seen = ir_var_create(b, ir_bits(value));

    ir_var_store(b, seen, ir_const(b, ir_bits(value), 0));

    struct ir_block *done = ir_block_begin(b);

    ir_loop_begin(b);

    struct ir_value *guess = ir_var_load(b, seen);
    struct ir_value *bound = (t->op == SpvOpAtomicFMinEXT ? number_min : number_max)(b, guess, value);
    struct ir_value *old = perform(t, &pointer, IR_ATOMIC_COMPARE_EXCHANGE, bound, guess);

    ir_var_store(b, seen, old);
    ir_break_if(b, done, ir_ieq(b, old, guess));
    ir_loop_end(b);
    ir_block_end(b);
    result_define_scalar(t, ir_var_load(b, seen));
}

static void fence(struct translator *t, uint32_t first_operand)
{
    uint64_t scope = operand_constant(t, first_operand);

    if ((operand_constant(t, first_operand + 1) & MEMORY_OF_OTHER_THREADS) &&
        (scope < SpvScopeWorkgroup || scope > SpvScopeInvocation))
        ir_fence(t->b);
}

void translate_memory_barrier(struct translator *t)
{
    fence(t, 0);
}

static bool group_spans_subgroups(const struct spirv_info *info)
{
    const uint32_t *size = info->workgroup_size;

    if (info->stage == VK_SHADER_STAGE_COMPUTE_BIT)
        return size[0] * size[1] * size[2] > IR_LANES;
    return info->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
}

void translate_control_barrier(struct translator *t)
{
    fence(t, 1);
    if (operand_constant(t, 0) > SpvScopeWorkgroup || !group_spans_subgroups(&t->module->info))
        return;
    if (t->is_trial)
        t->module->info.has_barriers = true;
    ir_yield(t->b);
}
