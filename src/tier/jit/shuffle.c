/* Shuffles by lanes that are known only at run time, for which LLVM has no operation. */
#include "emit.h"

static LLVMValueRef shuffle_avx2(const struct emitter *e, LLVMValueRef value, LLVMValueRef lanes)
{
    const uint32_t half = IR_LANES / 2;
    LLVMValueRef from[2];

    for (uint32_t source = 0; source < 2; source++) {
        LLVMValueRef table = emit_slice(e, value, source * half, half), parts[2];

        for (uint32_t i = 0; i < 2; i++)
            parts[i] = emit_intrinsic(e, "llvm.x86.avx2.permd", TYPES(NULL),
                                      VALUES(table, emit_slice(e, lanes, i * half, half)));
        from[source] = emit_join(e, parts, 2);
    }
    return LLVMBuildSelect(e->b, emit_condition(e, LLVMBuildShl(e->b, lanes, int_like(e, lanes, 28), "")), from[1],
                           from[0], "");
}

/* The instructions ignore the upper bits of a lane's number. */
static LLVMValueRef shuffle_x86(const struct emitter *e, LLVMValueRef value, LLVMValueRef lanes)
{
    LLVMValueRef words = LLVMBuildZExtOrBitCast(e->b, value, LLVMTypeOf(lanes), "");

    if (e->target->vector_bytes == 64)
        words = emit_intrinsic(e, "llvm.x86.avx512.permvar.si.512", TYPES(NULL), VALUES(words, lanes));
    else
        words = shuffle_avx2(e, words, lanes);
    return LLVMBuildTruncOrBitCast(e->b, words, LLVMTypeOf(value), "");
}

LLVMValueRef emit_shuffle(struct emitter *e, const struct ir_step *step)
{
    LLVMValueRef value = operand(e, step, 0), lanes = operand(e, step, 1), parts[IR_LANES];
    uint32_t count = lane_count(lanes);

    if (count > 1 && step->bits > 1 && step->bits <= 32 && e->target->x86 && e->target->vector_bytes >= 32)
        return shuffle_x86(e, value, lanes);
    lanes = LLVMBuildAnd(e->b, lanes, int_like(e, lanes, IR_LANES - 1), "");
    if (step->bits == 1) {
        LLVMValueRef bits = LLVMBuildLShr(e->b, emit_splat(e, emit_ballot(e, value), count), lanes, "");

        return emit_mask(e, LLVMBuildTrunc(e->b, bits, int_type(e, 1, count), ""));
    }
    if (count == 1)
        return LLVMBuildExtractElement(e->b, value, lanes, "");

    struct spill table = emit_spill(e, value), indices = emit_spill(e, lanes);

    for (uint32_t i = 0; i < IR_LANES; i++)
        parts[i] = emit_spilled_lane(e, table, emit_spilled_lane(e, indices, const_int(e, 32, i)));
    return emit_join(e, parts, IR_LANES);
}
