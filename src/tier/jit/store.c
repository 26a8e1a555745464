/* Stores and atomics. Pieces are written in the order of their lanes, so the highest wins a collision. Scatter
 * instructions are not used, and AVX2's masked stores only as a last resort: AMD's processors take long over both. */
#include "access.h"

static LLVMValueRef stored_value(const struct access *access, uint32_t k)
{
    return operand(access->e, access->step, 3 + MIN(k, access->step->count - 1U));
}

static void write_uniform(const struct access *access)
{
    const struct emitter *e = access->e;
    const struct ir_step *step = access->step;
    LLVMValueRef pointer = emit_byte_offset(e, access->base, operand(e, step, 1));

    for (uint32_t k = 0; k < step->count; k++)
        access_write(access, stored_value(access, k),
                     emit_byte_offset(e, pointer, const_int(e, 32, k * step->bits / 8)));
}

static void write_records(const struct access *access, struct piece_walk *walk)
{
    LLVMValueRef rows[4];

    for (uint32_t k = 0; k < 4; k++)
        rows[k] = stored_value(access, k);
    emit_transpose(access->e, rows);
    for (uint32_t i = 0; i < IR_LANES; i++)
        access_write(access, emit_slice(access->e, rows[i % 4], i / 4 * 4, access->step->count), piece_walk_next(walk));
}

static void write_every_lane(const struct access *access)
{
    const struct emitter *e = access->e;
    LLVMValueRef elements = stored_value(access, 0);
    struct piece_walk walk = piece_walk_begin(access);

    if (access->step->count > 2) {
        write_records(access, &walk);
        return;
    }
    if (access->step->count == 2) {
        uint32_t indices[2 * IR_LANES];

        for (uint32_t i = 0; i < 2 * IR_LANES; i++)
            indices[i] = i / 2 + i % 2 * IR_LANES;
        elements = emit_permute(e, elements, stored_value(access, 1), indices, 2 * IR_LANES);
    }

    LLVMTypeRef piece = access_piece_type(access);

    if (LLVMGetTypeKind(piece) != LLVMVectorTypeKind)
        elements = LLVMBuildBitCast(e->b, elements, vector_type(piece, access->piece_count), "");

    uint32_t length = lane_count(elements) / access->piece_count;

    for (uint32_t i = 0; i < access->piece_count; i++)
        access_write(access, emit_slice(e, elements, i * length, length), piece_walk_next(&walk));
}

/* Without masked instructions, each piece is read only after those before it are written: they may overlap. */
static void write_masked_runs(const struct access *access, bool by_merging)
{
    const struct emitter *e = access->e;
    uint32_t lanes = access->piece_lanes;
    LLVMTypeRef type = int_type(e, access->step->bits, lanes);
    struct piece_walk walk = piece_walk_begin(access);

    for (uint32_t i = 0; i < access->piece_count; i++) {
        LLVMValueRef pointer = piece_walk_next(&walk);
        LLVMValueRef piece = emit_slice(e, stored_value(access, 0), i * lanes, lanes);
        LLVMValueRef condition = emit_condition(e, emit_slice(e, access->predicate, i * lanes, lanes));

        if (by_merging)
            access_write(access, LLVMBuildSelect(e->b, condition, piece, access_read(access, type, pointer), ""),
                         pointer);
        else
            emit_intrinsic(e, "llvm.masked.store", TYPES(type, pointer_type(e)),
                           VALUES(piece, pointer, const_int(e, 32, 1), condition));
    }
}

static void write_active_lanes(const struct access *access)
{
    const struct emitter *e = access->e;
    const struct ir_step *step = access->step;
    struct spill values[IR_MAX_ELEMENTS];

    if (access_can_mask_pieces(access)) {
        write_masked_runs(access, false);
        return;
    }
    for (uint32_t k = 0; k < step->count; k++)
        values[k] = emit_spill(e, stored_value(access, k));

    struct lane_loop loop = lane_loop_begin(access);

    for (uint32_t k = 0; k < step->count; k++)
        access_write(access, emit_spilled_lane(e, values[k], loop.lane),
                     emit_byte_offset(e, loop.pointer, const_int(e, 32, k * step->bits / 8)));
    lane_loop_end(e, &loop);
}

static void write_all(const struct access *access)
{
    if (access->step->varying)
        write_every_lane(access);
    else
        write_uniform(access);
}

static void store_by_fullness(const struct access *access)
{
    const struct emitter *e = access->e;
    LLVMBasicBlockRef full = emit_block(e), partial = emit_block(e), end = emit_block(e);

    emit_likely_branch(e, access_is_full(access), full, partial);
    LLVMPositionBuilderAtEnd(e->b, full);
    write_all(access);
    LLVMBuildBr(e->b, end);
    LLVMPositionBuilderAtEnd(e->b, partial);
    if (lane_count(access->predicate) > 1)
        write_active_lanes(access);
    LLVMBuildBr(e->b, end);
    LLVMPositionBuilderAtEnd(e->b, end);
}

void emit_store(struct emitter *e, const struct ir_step *step)
{
    const struct access access = access_begin(e, step);
    bool masked = access.predicate && lane_count(access.predicate) > 1;

    if (!access.predicate)
        write_all(&access);
    else if (masked && e->target->has_mask_registers && access_can_mask_pieces(&access))
        write_masked_runs(&access, false);
    else if (masked && step->flags & IR_ACCESS_ALL_LANES && step->count == 1 && step->run_lanes > 1)
        write_masked_runs(&access, true);
    else
        store_by_fullness(&access);
}

static LLVMValueRef atomic_lane(const struct emitter *e, const struct ir_step *step, LLVMValueRef pointer,
                                const LLVMValueRef values[2])
{
    static const LLVMAtomicRMWBinOp operations[] = {
        [IR_ATOMIC_EXCHANGE] = LLVMAtomicRMWBinOpXchg, [IR_ATOMIC_IADD] = LLVMAtomicRMWBinOpAdd,
        [IR_ATOMIC_IMIN] = LLVMAtomicRMWBinOpMin,      [IR_ATOMIC_IMAX] = LLVMAtomicRMWBinOpMax,
        [IR_ATOMIC_UMIN] = LLVMAtomicRMWBinOpUMin,     [IR_ATOMIC_UMAX] = LLVMAtomicRMWBinOpUMax,
        [IR_ATOMIC_AND] = LLVMAtomicRMWBinOpAnd,       [IR_ATOMIC_OR] = LLVMAtomicRMWBinOpOr,
        [IR_ATOMIC_XOR] = LLVMAtomicRMWBinOpXor,       [IR_ATOMIC_FADD] = LLVMAtomicRMWBinOpFAdd,
    };
    const LLVMAtomicOrdering order = LLVMAtomicOrderingSequentiallyConsistent;
    LLVMTypeRef type = int_type(e, step->bits, 1);
    LLVMValueRef value = values[0];

    if (step->atomic == IR_ATOMIC_LOAD) {
        LLVMValueRef load = LLVMBuildLoad2(e->b, type, pointer, "");

        LLVMSetAlignment(load, step->bits / 8);
        LLVMSetOrdering(load, order);
        return load;
    }
    if (step->atomic == IR_ATOMIC_COMPARE_EXCHANGE)
        return LLVMBuildExtractValue(e->b, LLVMBuildAtomicCmpXchg(e->b, pointer, values[1], value, order, order, false),
                                     0, "");
    if (step->atomic == IR_ATOMIC_FADD)
        value = LLVMBuildBitCast(e->b, value, float_type(e, step->bits, 1), "");
    return LLVMBuildBitCast(e->b, LLVMBuildAtomicRMW(e->b, operations[step->atomic], pointer, value, order, false),
                            type, "");
}

LLVMValueRef emit_atomic(struct emitter *e, const struct ir_step *step)
{
    const struct access access = access_begin(e, step);
    LLVMTypeRef type = int_type(e, step->bits, IR_LANES);
    struct spill results = emit_spill(e, LLVMConstNull(type)), spills[2];
    uint32_t value_count = step->operand_count - 3U;
    LLVMValueRef values[2] = {0};

    for (uint32_t k = 0; k < value_count; k++)
        spills[k] = emit_spill(e, operand(e, step, 3 + k));

    struct lane_loop loop = lane_loop_begin(&access);

    for (uint32_t k = 0; k < value_count; k++)
        values[k] = emit_spilled_lane(e, spills[k], loop.lane);

    LLVMValueRef old = atomic_lane(e, step, loop.pointer, values);

    LLVMBuildStore(e->b, old, emit_spill_address(e, results, loop.lane));
    lane_loop_end(e, &loop);

    LLVMValueRef result = LLVMBuildLoad2(e->b, type, results.slot, "");

    LLVMSetAlignment(result, CACHE_LINE_BYTES);
    return result;
}
