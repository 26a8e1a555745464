/* Types, constants, vectors and calls in LLVM's IR. */
#include "emit.h"

#define MAX_LANES (IR_LANES * IR_MAX_ELEMENTS)
#define MAX_ARGUMENTS 8

LLVMTypeRef vector_type(LLVMTypeRef element, uint32_t lanes)
{
    return lanes == 1 ? element : LLVMVectorType(element, lanes);
}

LLVMTypeRef int_type(const struct emitter *e, uint32_t bits, uint32_t lanes)
{
    return vector_type(LLVMIntTypeInContext(e->context, bits), lanes);
}

LLVMTypeRef float_type(const struct emitter *e, uint32_t bits, uint32_t lanes)
{
    if (bits == 16)
        return vector_type(LLVMHalfTypeInContext(e->context), lanes);
    return vector_type(bits == 32 ? LLVMFloatTypeInContext(e->context) : LLVMDoubleTypeInContext(e->context), lanes);
}

LLVMTypeRef pointer_type(const struct emitter *e)
{
    return LLVMPointerTypeInContext(e->context, 0);
}

LLVMTypeRef value_type(const struct emitter *e, uint32_t bits, bool varying)
{
    if (!varying)
        return int_type(e, bits, 1);
    return int_type(e, bits == 1 && !e->target->has_mask_registers ? 32 : bits, IR_LANES);
}

uint32_t lane_count(LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);

    return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? LLVMGetVectorSize(type) : 1;
}

static LLVMTypeRef element_type(LLVMValueRef value)
{
    return lane_count(value) > 1 ? LLVMGetElementType(LLVMTypeOf(value)) : LLVMTypeOf(value);
}

LLVMValueRef const_int(const struct emitter *e, uint32_t bits, uint64_t value)
{
    return LLVMConstInt(int_type(e, bits, 1), bits < 64 ? value & ((1ULL << bits) - 1) : value, false);
}

LLVMValueRef const_lanes(const struct emitter *e, const uint32_t *values, uint32_t count)
{
    LLVMValueRef lanes[MAX_LANES];

    for (uint32_t i = 0; i < count; i++)
        lanes[i] = const_int(e, 32, values[i]);
    return LLVMConstVector(lanes, count);
}

LLVMValueRef int_like(const struct emitter *e, LLVMValueRef model, uint64_t value)
{
    return emit_splat(e, const_int(e, LLVMGetIntTypeWidth(element_type(model)), value), lane_count(model));
}

LLVMValueRef float_like(const struct emitter *e, LLVMValueRef model, double value)
{
    return emit_splat(e, LLVMConstReal(element_type(model), value), lane_count(model));
}

LLVMValueRef emit_splat(const struct emitter *e, LLVMValueRef value, uint32_t lanes)
{
    if (lanes == 1)
        return value;

    LLVMValueRef unset = LLVMGetUndef(vector_type(LLVMTypeOf(value), lanes));

    return LLVMBuildShuffleVector(e->b, LLVMBuildInsertElement(e->b, unset, value, const_int(e, 32, 0), ""), unset,
                                  LLVMConstNull(int_type(e, 32, lanes)), "");
}

LLVMValueRef emit_lane(const struct emitter *e, LLVMValueRef vector, uint32_t lane)
{
    return LLVMBuildExtractElement(e->b, vector, const_int(e, 32, lane), "");
}

LLVMValueRef emit_permute(const struct emitter *e, LLVMValueRef first, LLVMValueRef second, const uint32_t *indices,
                          uint32_t count)
{
    return LLVMBuildShuffleVector(e->b, first, second ? second : LLVMGetUndef(LLVMTypeOf(first)),
                                  const_lanes(e, indices, count), "");
}

static LLVMValueRef consecutive_lanes(const struct emitter *e, LLVMValueRef low, LLVMValueRef high, uint32_t first,
                                      uint32_t count)
{
    uint32_t indices[MAX_LANES];

    for (uint32_t i = 0; i < count; i++)
        indices[i] = first + i;
    return emit_permute(e, low, high, indices, count);
}

LLVMValueRef emit_slice(const struct emitter *e, LLVMValueRef vector, uint32_t first, uint32_t count)
{
    if (count == lane_count(vector))
        return vector;
    return count == 1 ? emit_lane(e, vector, first) : consecutive_lanes(e, vector, NULL, first, count);
}

LLVMValueRef emit_join(const struct emitter *e, LLVMValueRef *parts, uint32_t count)
{
    if (count > 1 && lane_count(parts[0]) == 1) {
        LLVMValueRef vector = LLVMGetUndef(vector_type(LLVMTypeOf(parts[0]), count));

        for (uint32_t i = 0; i < count; i++)
            vector = LLVMBuildInsertElement(e->b, vector, parts[i], const_int(e, 32, i), "");
        return vector;
    }
    for (; count > 1; count /= 2)
        for (size_t i = 0; i < count / 2; i++)
            parts[i] = consecutive_lanes(e, parts[2 * i], parts[2 * i + 1], 0, 2 * lane_count(parts[2 * i]));
    return parts[0];
}

LLVMValueRef emit_mask(const struct emitter *e, LLVMValueRef condition)
{
    if (lane_count(condition) == 1 || e->target->has_mask_registers)
        return condition;
    return LLVMBuildSExt(e->b, condition, int_type(e, 32, IR_LANES), "");
}

LLVMValueRef emit_condition(const struct emitter *e, LLVMValueRef mask)
{
    if (lane_count(mask) == 1 || e->target->has_mask_registers)
        return mask;
    /* Or LLVM reaches back to the comparison, and carries its result between the blocks packed into bytes. */
    if (LLVMIsAInstruction(mask) && LLVMGetInstructionParent(mask) != LLVMGetInsertBlock(e->b))
        mask = LLVMBuildFreeze(e->b, mask, "");
    return LLVMBuildICmp(e->b, LLVMIntSLT, mask, int_like(e, mask, 0), "");
}

static LLVMValueRef bits_of(const struct emitter *e, LLVMValueRef mask)
{
    LLVMValueRef bits = LLVMBuildBitCast(e->b, emit_condition(e, mask), int_type(e, lane_count(mask), 1), "");

    return LLVMBuildZExt(e->b, bits, int_type(e, 32, 1), "");
}

static LLVMValueRef half_of(const struct emitter *e, LLVMValueRef mask, uint32_t half)
{
    return emit_slice(e, mask, half * IR_LANES / 2, IR_LANES / 2);
}

LLVMValueRef emit_ballot(const struct emitter *e, LLVMValueRef mask)
{
    /* Whole, AVX2's masks would be compared again and packed. */
    if (e->target->vector_bytes != 32)
        return bits_of(e, mask);

    LLVMValueRef low = bits_of(e, half_of(e, mask, 0)), high = bits_of(e, half_of(e, mask, 1));

    return LLVMBuildOr(e->b, low, LLVMBuildShl(e->b, high, const_int(e, 32, IR_LANES / 2), ""), "");
}

LLVMValueRef emit_any_lane(const struct emitter *e, LLVMValueRef mask)
{
    if (e->target->has_mask_registers)
        return bits_of(e, mask);

    LLVMValueRef low = half_of(e, mask, 0), high = half_of(e, mask, 1);

    return bits_of(e, LLVMBuildOr(e->b, low, high, ""));
}

LLVMValueRef emit_lanes_of(const struct emitter *e, LLVMValueRef bits)
{
    uint32_t powers[IR_LANES];

    if (e->target->has_mask_registers)
        return LLVMBuildBitCast(e->b, LLVMBuildTrunc(e->b, bits, int_type(e, IR_LANES, 1), ""),
                                int_type(e, 1, IR_LANES), "");
    for (uint32_t i = 0; i < IR_LANES; i++)
        powers[i] = 1U << i;

    LLVMValueRef own = const_lanes(e, powers, IR_LANES);
    LLVMValueRef found = LLVMBuildAnd(e->b, emit_splat(e, bits, IR_LANES), own, "");

    return emit_mask(e, LLVMBuildICmp(e->b, LLVMIntEQ, found, own, ""));
}

LLVMValueRef emit_intrinsic(const struct emitter *e, const char *name, LLVMTypeRef *overloads, LLVMValueRef *arguments)
{
    uint32_t overload_count = 0, argument_count = 0;

    while (overloads[overload_count])
        overload_count++;
    while (arguments[argument_count])
        argument_count++;

    LLVMValueRef function =
        LLVMGetIntrinsicDeclaration(e->module, LLVMLookupIntrinsicID(name, strlen(name)), overloads, overload_count);

    return LLVMBuildCall2(e->b, LLVMGlobalGetValueType(function), function, arguments, argument_count, "");
}

void emit_c_call(const struct emitter *e, uint64_t address, LLVMValueRef *arguments)
{
    LLVMTypeRef types[MAX_ARGUMENTS];
    uint32_t count = 0;

    for (; arguments[count]; count++)
        types[count] = LLVMTypeOf(arguments[count]);
    LLVMBuildCall2(e->b, LLVMFunctionType(LLVMVoidTypeInContext(e->context), types, count, false),
                   LLVMConstIntToPtr(const_int(e, 64, address), pointer_type(e)), arguments, count, "");
}

LLVMBasicBlockRef emit_block(const struct emitter *e)
{
    return LLVMAppendBasicBlockInContext(e->context, e->function, "");
}

LLVMValueRef emit_alloca(const struct emitter *e, LLVMTypeRef type)
{
    LLVMValueRef slot = LLVMBuildAlloca(e->allocas, type, "");

    LLVMSetAlignment(slot, CACHE_LINE_BYTES);
    return slot;
}

LLVMValueRef emit_byte_offset(const struct emitter *e, LLVMValueRef pointer, LLVMValueRef offset_bytes)
{
    return LLVMBuildGEP2(e->b, int_type(e, 8, 1), pointer, &offset_bytes, 1, "");
}

struct spill emit_spill(const struct emitter *e, LLVMValueRef vector)
{
    struct spill spill = {emit_alloca(e, LLVMTypeOf(vector)), element_type(vector)};
    LLVMValueRef store = LLVMBuildStore(e->b, vector, spill.slot);

    /* Or LLVM turns the loads back into extractions. */
    LLVMSetVolatile(store, true);
    LLVMSetAlignment(store, CACHE_LINE_BYTES);
    return spill;
}

LLVMValueRef emit_spill_address(const struct emitter *e, struct spill spill, LLVMValueRef lane)
{
    return LLVMBuildGEP2(e->b, spill.element, spill.slot, &lane, 1, "");
}

LLVMValueRef emit_spilled_lane(const struct emitter *e, struct spill spill, LLVMValueRef lane)
{
    return LLVMBuildLoad2(e->b, spill.element, emit_spill_address(e, spill, lane), "");
}
