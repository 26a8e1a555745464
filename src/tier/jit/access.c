/* Addresses and control flow for memory steps. */
#include "access.h"

#define OFFSET_DEPTH 4
#define LEAST_UNSPILLED_RUN 4

static void set_metadata(const struct emitter *e, LLVMValueRef instruction, const char *kind, LLVMMetadataRef *items,
                         size_t count)
{
    LLVMSetMetadata(instruction, LLVMGetMDKindIDInContext(e->context, kind, (unsigned)strlen(kind)),
                    LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, items, count)));
}

static bool is_always_true(const struct emitter *e, const struct ir_step *predicate)
{
    if (predicate->op == IR_OP_splat)
        predicate = operand_step(e, predicate, 0);
    return predicate->op == IR_OP_const && predicate->imm;
}

static LLVMValueRef displacement(const struct emitter *e, const struct ir_step *step)
{
    return const_int(e, 64, (uint64_t)(int64_t)(int32_t)step->imm);
}

struct access access_begin(struct emitter *e, const struct ir_step *step)
{
    struct access access = {e, step, operand(e, step, 0), operand(e, step, 2), .piece_lanes = 1};

    if (lane_count(access.base) == 1)
        access.base =
            emit_byte_offset(e, LLVMBuildIntToPtr(e->b, access.base, pointer_type(e), ""), displacement(e, step));
    if (is_always_true(e, operand_step(e, step, 2)) || (step->op == IR_OP_load && step->flags & IR_ACCESS_ALL_LANES))
        access.predicate = NULL;

    /* Longer pieces of several elements would only have to be taken apart again. */
    if (step->count <= 2)
        access.piece_lanes = step->count == 1 ? step->run_lanes : MIN(step->run_lanes, 2U);
    access.piece_count = IR_LANES / access.piece_lanes;
    return access;
}

static uint32_t bytes_into_run(const struct ir_step *step, uint32_t lane)
{
    return lane % step->run_lanes * step->count * step->bits / 8;
}

LLVMValueRef access_offsets(const struct access *access)
{
    const struct emitter *e = access->e;
    const struct ir_step *step = access->step;
    uint32_t firsts[IR_LANES], distances[IR_LANES];

    if (step->run_lanes == 1)
        return operand(e, step, 1);
    for (uint32_t i = 0; i < IR_LANES; i++) {
        firsts[i] = i - i % step->run_lanes;
        distances[i] = bytes_into_run(step, i);
    }
    return LLVMBuildAdd(e->b, emit_permute(e, operand(e, step, 1), NULL, firsts, IR_LANES),
                        const_lanes(e, distances, IR_LANES), "");
}

LLVMValueRef access_addresses(const struct access *access)
{
    const struct emitter *e = access->e;
    LLVMValueRef bases = access->base;

    if (lane_count(bases) == 1)
        bases = emit_splat(e, LLVMBuildPtrToInt(e->b, bases, int_type(e, 64, 1), ""), IR_LANES);
    else
        bases = LLVMBuildAdd(e->b, bases, emit_splat(e, displacement(e, access->step), IR_LANES), "");
    return LLVMBuildAdd(e->b, bases, LLVMBuildSExt(e->b, access_offsets(access), LLVMTypeOf(bases), ""), "");
}

static const LLVMOpcode scalar_opcodes[IR_OP_const] = {
    [IR_OP_iadd] = LLVMAdd, [IR_OP_isub] = LLVMSub, [IR_OP_imul] = LLVMMul,  [IR_OP_iand] = LLVMAnd,
    [IR_OP_ior] = LLVMOr,   [IR_OP_ishl] = LLVMShl, [IR_OP_ushr] = LLVMLShr,
};

/* One lane of such a load may as well be read again, on its own. */
static bool can_reread(const struct ir_step *step)
{
    const uint32_t flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES;

    return step->op == IR_OP_load && step->count == 1 && step->run_lanes >= LEAST_UNSPILLED_RUN &&
           (step->flags & flags) == flags;
}

/* Whether one lane of a 32-bit value is a little arithmetic on uniform values and memory, and needs no vector. */
static bool has_scalar_lanes(const struct emitter *e, const struct ir_step *step, uint32_t depth)
{
    if (!step->varying || step->op == IR_OP_splat || step->op == IR_OP_lane_id || can_reread(step))
        return true;
    if (depth && step->op == IR_OP_swizzle)
        return has_scalar_lanes(e, operand_step(e, step, 0), depth - 1);
    return depth && step->op < IR_OP_const && scalar_opcodes[step->op] &&
           has_scalar_lanes(e, operand_step(e, step, 0), depth - 1) &&
           has_scalar_lanes(e, operand_step(e, step, 1), depth - 1);
}

static LLVMValueRef scalar_lane(struct emitter *e, const struct ir_step *step, uint32_t lane)
{
    if (!step->varying)
        return e->values[step - e->request->program->steps];
    if (step->op == IR_OP_lane_id)
        return const_int(e, 32, lane);
    if (step->op == IR_OP_splat)
        return operand(e, step, 0);
    if (step->op == IR_OP_swizzle)
        return scalar_lane(e, operand_step(e, step, 0), step->imm >> 4 * lane & 15);
    if (step->op == IR_OP_load) {
        const struct access access = access_begin(e, step);
        LLVMValueRef run =
            emit_byte_offset(e, access.base, emit_lane(e, operand(e, step, 1), lane - lane % step->run_lanes));

        return access_read(&access, int_type(e, 32, 1),
                           emit_byte_offset(e, run, const_int(e, 32, bytes_into_run(step, lane))));
    }

    LLVMValueRef x = scalar_lane(e, operand_step(e, step, 0), lane), y = scalar_lane(e, operand_step(e, step, 1), lane);

    if (step->op == IR_OP_ishl || step->op == IR_OP_ushr)
        y = LLVMBuildAnd(e->b, y, int_like(e, y, 31), "");
    return LLVMBuildBinOp(e->b, scalar_opcodes[step->op], x, y, "");
}

struct piece_walk piece_walk_begin(const struct access *access)
{
    const struct emitter *e = access->e;
    LLVMValueRef offsets = operand(e, access->step, 1);
    struct piece_walk walk = {access};

    if (lane_count(access->base) > 1)
        walk.places = emit_spill(e, access_addresses(access));
    else if (access->step->run_lanes < LEAST_UNSPILLED_RUN && !LLVMIsConstant(offsets))
        walk.places = emit_spill(e, offsets);
    return walk;
}

static LLVMValueRef place_pointer(const struct access *access, LLVMValueRef place)
{
    const struct emitter *e = access->e;

    if (lane_count(access->base) > 1)
        return LLVMBuildIntToPtr(e->b, place, pointer_type(e), "");
    return emit_byte_offset(e, access->base, place);
}

static LLVMValueRef run_place(const struct piece_walk *walk, uint32_t lane)
{
    struct emitter *e = walk->access->e;
    const struct ir_step *step = walk->access->step, *offset = operand_step(e, step, 1);

    if (walk->places.slot)
        return emit_spilled_lane(e, walk->places, const_int(e, 32, lane));
    if (has_scalar_lanes(e, offset, OFFSET_DEPTH))
        return scalar_lane(e, offset, lane);
    return emit_lane(e, operand(e, step, 1), lane);
}

LLVMValueRef piece_walk_next(struct piece_walk *walk)
{
    const struct access *access = walk->access;
    uint32_t lane = walk->lane, distance_bytes = bytes_into_run(access->step, lane);

    walk->lane += access->piece_lanes;
    if (distance_bytes)
        return emit_byte_offset(access->e, walk->run, const_int(access->e, 32, distance_bytes));
    walk->run = place_pointer(access, run_place(walk, lane));
    return walk->run;
}

LLVMTypeRef access_piece_type(const struct access *access)
{
    uint32_t bits = access->step->bits, piece_bits = bits * access->step->count * access->piece_lanes;

    /* A double goes straight between memory and either half of a vector register. */
    if (piece_bits == 64)
        return float_type(access->e, 64, 1);
    return piece_bits < 64 ? int_type(access->e, piece_bits, 1) : int_type(access->e, bits, piece_bits / bits);
}

LLVMValueRef access_read(const struct access *access, LLVMTypeRef type, LLVMValueRef pointer)
{
    LLVMValueRef load = LLVMBuildLoad2(access->e->b, type, pointer, "");

    LLVMSetAlignment(load, 1);
    if (access->step->flags & IR_ACCESS_VOLATILE)
        LLVMSetVolatile(load, true);
    else if (access->step->flags & IR_ACCESS_CONSTANT && access->step->op == IR_OP_load)
        set_metadata(access->e, load, "invariant.load", NULL, 0);
    return load;
}

void access_write(const struct access *access, LLVMValueRef value, LLVMValueRef pointer)
{
    LLVMValueRef store = LLVMBuildStore(access->e->b, value, pointer);

    LLVMSetAlignment(store, 1);
    LLVMSetVolatile(store, (access->step->flags & IR_ACCESS_VOLATILE) != 0);
}

bool access_can_mask_pieces(const struct access *access)
{
    const struct jit_target *target = access->e->target;
    const struct ir_step *step = access->step;

    return target->has_masked_memory && step->count == 1 && step->run_lanes >= 4 &&
           (step->bits >= 32 || target->has_mask_registers) && !(step->flags & IR_ACCESS_VOLATILE);
}

LLVMValueRef access_is_full(const struct access *access)
{
    const struct emitter *e = access->e;

    if (lane_count(access->predicate) == 1)
        return access->predicate;
    return LLVMBuildICmp(e->b, LLVMIntEQ, emit_ballot(e, access->predicate), const_int(e, 32, IR_ALL_LANES), "");
}

void emit_likely_branch(const struct emitter *e, LLVMValueRef condition, LLVMBasicBlockRef usual,
                        LLVMBasicBlockRef rare)
{
    LLVMMetadataRef weights[] = {LLVMMDStringInContext2(e->context, "branch_weights", strlen("branch_weights")),
                                 LLVMValueAsMetadata(const_int(e, 32, 200)), LLVMValueAsMetadata(const_int(e, 32, 1))};

    set_metadata(e, LLVMBuildCondBr(e->b, condition, usual, rare), "prof", weights, ARRAY_LENGTH(weights));
}

/* In each group of four lanes: the low or high half of `first` and of `second`, alternating every `width` lanes. */
static LLVMValueRef interleave(const struct emitter *e, LLVMValueRef first, LLVMValueRef second, uint32_t width,
                               uint32_t half)
{
    uint32_t indices[IR_LANES];

    for (uint32_t i = 0; i < IR_LANES; i++)
        indices[i] = i / 4 * 4 + 2 * half + (width == 1 ? i / 2 % 2 : i % 2) + i / width % 2 * IR_LANES;
    return emit_permute(e, first, second, indices, IR_LANES);
}

void emit_transpose(const struct emitter *e, LLVMValueRef rows[4])
{
    LLVMValueRef upper[2], lower[2];

    for (uint32_t half = 0; half < 2; half++) {
        upper[half] = interleave(e, rows[0], rows[1], 1, half);
        lower[half] = interleave(e, rows[2], rows[3], 1, half);
    }
    for (uint32_t k = 0; k < 4; k++)
        rows[k] = interleave(e, upper[k / 2], lower[k / 2], 2, k % 2);
}

static LLVMValueRef active_bits(const struct access *access)
{
    const struct emitter *e = access->e;
    LLVMValueRef all = const_int(e, 32, IR_ALL_LANES);

    if (!access->predicate)
        return all;
    if (lane_count(access->predicate) == 1)
        return LLVMBuildSelect(e->b, access->predicate, all, const_int(e, 32, 0), "");
    return emit_ballot(e, access->predicate);
}

static LLVMValueRef is_not_zero(const struct emitter *e, LLVMValueRef bits)
{
    return LLVMBuildICmp(e->b, LLVMIntNE, bits, int_like(e, bits, 0), "");
}

struct lane_loop lane_loop_begin(const struct access *access)
{
    const struct emitter *e = access->e;
    bool base_varies = lane_count(access->base) > 1;
    struct spill places = emit_spill(e, base_varies ? access_addresses(access) : access_offsets(access));
    struct lane_loop loop = {.body = emit_block(e), .end = emit_block(e)};
    LLVMValueRef bits = active_bits(access);
    LLVMBasicBlockRef before = LLVMGetInsertBlock(e->b);

    LLVMBuildCondBr(e->b, is_not_zero(e, bits), loop.body, loop.end);
    LLVMPositionBuilderAtEnd(e->b, loop.body);
    loop.left = LLVMBuildPhi(e->b, LLVMTypeOf(bits), "");
    LLVMAddIncoming(loop.left, &bits, &before, 1);
    loop.lane = emit_intrinsic(e, "llvm.cttz", TYPES(LLVMTypeOf(bits)), VALUES(loop.left, const_int(e, 1, true)));
    loop.pointer = place_pointer(access, emit_spilled_lane(e, places, loop.lane));
    return loop;
}

void lane_loop_end(const struct emitter *e, const struct lane_loop *loop)
{
    LLVMValueRef left = LLVMBuildAnd(e->b, loop->left, LLVMBuildSub(e->b, loop->left, const_int(e, 32, 1), ""), "");
    LLVMBasicBlockRef last = LLVMGetInsertBlock(e->b);

    LLVMAddIncoming(loop->left, &left, &last, 1);
    LLVMBuildCondBr(e->b, is_not_zero(e, left), loop->body, loop->end);
    LLVMPositionBuilderAtEnd(e->b, loop->end);
}
