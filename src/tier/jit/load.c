/* Loads. A gather instruction is as fast as separate loads only for single 32-bit elements; the other shapes are plain
 * loads and a transpose. There an inactive lane reads where an active one does, which needs no branch. */
#include "window.h"

static void load_uniform(const struct access *access, LLVMValueRef elements[IR_MAX_ELEMENTS])
{
    const struct emitter *e = access->e;
    const struct ir_step *step = access->step;
    LLVMValueRef pointer = emit_byte_offset(e, access->base, operand(e, step, 1));

    if (access->predicate)
        pointer = LLVMBuildSelect(e->b, access->predicate, pointer, e->zeros, "");
    for (uint32_t k = 0; k < step->count; k++)
        elements[k] = access_read(access, int_type(e, step->bits, 1),
                                  emit_byte_offset(e, pointer, const_int(e, 32, k * step->bits / 8)));
}

/* Three words are read as two and one: LLVM would take them through general registers. */
static LLVMValueRef read_record(const struct access *access, LLVMValueRef pointer)
{
    static const uint32_t padded[] = {0, 1, 2, 2};
    const struct emitter *e = access->e;
    uint32_t bits = access->step->bits;

    if (access->step->count == 4)
        return access_read(access, int_type(e, bits, 4), pointer);
    if (bits != 32)
        return emit_permute(e, access_read(access, int_type(e, bits, 3), pointer), NULL, padded, 4);

    LLVMValueRef pair = access_read(access, float_type(e, 64, 1), pointer);
    LLVMValueRef third = access_read(access, float_type(e, 32, 1), emit_byte_offset(e, pointer, const_int(e, 32, 8)));
    LLVMValueRef record =
        LLVMBuildInsertElement(e->b, LLVMGetUndef(float_type(e, 64, 2)), pair, const_int(e, 32, 0), "");

    record = LLVMBuildBitCast(e->b, record, float_type(e, 32, 4), "");
    record = LLVMBuildInsertElement(e->b, record, third, const_int(e, 32, 2), "");
    return LLVMBuildBitCast(e->b, record, int_type(e, 32, 4), "");
}

/* Lanes of three or four elements. */
static void read_records(const struct access *access, const LLVMValueRef *pointers, LLVMValueRef *elements)
{
    for (uint32_t row = 0; row < 4; row++) {
        LLVMValueRef records[4];

        for (uint32_t quad = 0; quad < 4; quad++)
            records[quad] = read_record(access, pointers[4 * quad + row]);
        elements[row] = emit_join(access->e, records, 4);
    }
    emit_transpose(access->e, elements);
}

/* Lanes of two elements, from lane `first` on. Each quad's first and last two lanes go to separate vectors, so that no
 * element then has to leave its 128 bits. */
static void read_some_pairs(const struct access *access, const LLVMValueRef *pointers, uint32_t first, uint32_t lanes,
                            LLVMValueRef *elements)
{
    const struct emitter *e = access->e;
    uint32_t indices[IR_LANES];
    LLVMTypeRef piece = access_piece_type(access);
    LLVMValueRef halves[2];

    for (uint32_t half = 0; half < 2; half++) {
        LLVMValueRef pieces[IR_LANES];
        uint32_t count = 0;

        for (uint32_t lane = first; lane < first + lanes; lane += access->piece_lanes)
            if (lane / 2 % 2 == half)
                pieces[count++] = access_read(access, piece, pointers[lane / access->piece_lanes]);
        halves[half] = LLVMBuildBitCast(e->b, emit_join(e, pieces, count), int_type(e, access->step->bits, lanes), "");
    }
    for (uint32_t k = 0; k < 2; k++) {
        for (uint32_t i = 0; i < lanes; i++)
            indices[i] = i / 2 % 2 * lanes + i / 4 * 4 + i % 2 * 2 + k;
        elements[k] = emit_permute(e, halves[0], halves[1], indices, lanes);
    }
}

/* A register's worth at a time, or the loose pieces would overflow the registers. */
static void read_pairs(const struct access *access, const LLVMValueRef *pointers, LLVMValueRef *elements)
{
    uint32_t lanes = register_lanes(access->e), count = IR_LANES / lanes;
    LLVMValueRef parts[2][IR_LANES / 4];

    for (uint32_t i = 0; i < count; i++) {
        read_some_pairs(access, pointers, i * lanes, lanes, elements);
        parts[0][i] = elements[0];
        parts[1][i] = elements[1];
    }
    for (uint32_t k = 0; k < 2; k++)
        elements[k] = emit_join(access->e, parts[k], count);
}

static LLVMValueRef read_runs(const struct access *access, const LLVMValueRef *pointers)
{
    const struct emitter *e = access->e;
    uint32_t bits = access->step->bits;
    LLVMTypeRef piece = access_piece_type(access);
    LLVMValueRef pieces[IR_LANES];

    for (uint32_t i = 0; i < access->piece_count; i++)
        pieces[i] = access_read(access, piece, pointers[i]);
    return LLVMBuildBitCast(e->b, emit_join(e, pieces, access->piece_count), int_type(e, bits, IR_LANES), "");
}

static void read_pieces(const struct access *access, const LLVMValueRef *pointers, LLVMValueRef *elements)
{
    if (access->step->count == 1)
        elements[0] = read_runs(access, pointers);
    else if (access->step->count == 2)
        read_pairs(access, pointers, elements);
    else
        read_records(access, pointers, elements);
}

static void piece_pointers(const struct access *access, LLVMValueRef pointers[IR_LANES])
{
    struct piece_walk walk = piece_walk_begin(access);

    for (uint32_t i = 0; i < access->piece_count; i++)
        pointers[i] = piece_walk_next(&walk);
}

static bool can_gather(const struct access *access)
{
    const struct ir_step *step = access->step;

    return access->e->target->has_masked_memory && step->count == 1 && step->bits == 32 &&
           lane_count(access->base) == 1 && !(step->flags & IR_ACCESS_VOLATILE);
}

static LLVMValueRef gather(const struct access *access, LLVMValueRef condition)
{
    const struct emitter *e = access->e;
    LLVMValueRef pointers = emit_byte_offset(e, access->base, access_offsets(access));
    LLVMTypeRef type = int_type(e, 32, IR_LANES);

    return emit_intrinsic(e, "llvm.masked.gather", TYPES(type, LLVMTypeOf(pointers)),
                          VALUES(pointers, const_int(e, 32, 1), condition, LLVMConstNull(type)));
}

/* Lanes that sweep over a texture go on much as they went across their last two quads, in a direction that the
 * processor does not foresee. A prefetch of any address is harmless. */
static void prefetch_ahead(const struct access *access, const LLVMValueRef *pointers)
{
    const struct emitter *e = access->e;
    LLVMTypeRef address = int_type(e, 64, 1);
    LLVMValueRef last = pointers[IR_LANES - 1];
    LLVMValueRef step = LLVMBuildSub(e->b, LLVMBuildPtrToInt(e->b, last, address, ""),
                                     LLVMBuildPtrToInt(e->b, pointers[IR_LANES / 2], address, ""), "");

    for (uint32_t steps = 2; steps <= 4; steps += 2) {
        LLVMValueRef ahead = emit_byte_offset(e, last, LLVMBuildMul(e->b, step, const_int(e, 64, steps), ""));

        emit_intrinsic(e, "llvm.prefetch", TYPES(pointer_type(e)),
                       VALUES(ahead, const_int(e, 32, 0), const_int(e, 32, 3), const_int(e, 32, 1)));
    }
}

static void load_every_lane(const struct access *access, LLVMValueRef *elements)
{
    const struct ir_step *step = access->step;
    LLVMValueRef pointers[IR_LANES] = {0};

    if (access->piece_lanes == 1 && can_gather(access)) {
        elements[0] = gather(access, LLVMConstAllOnes(int_type(access->e, 1, IR_LANES)));
        return;
    }
    piece_pointers(access, pointers);
    read_pieces(access, pointers, elements);
    if (step->run_lanes == 1 && step->count == 2 && step->flags & IR_ACCESS_CONSTANT)
        prefetch_ahead(access, pointers);
}

static LLVMValueRef load_masked_runs(const struct access *access)
{
    const struct emitter *e = access->e;
    LLVMTypeRef type = int_type(e, access->step->bits, access->piece_lanes);
    LLVMValueRef pieces[IR_LANES];

    piece_pointers(access, pieces);
    for (uint32_t i = 0; i < access->piece_count; i++) {
        LLVMValueRef mask = emit_slice(e, access->predicate, i * access->piece_lanes, access->piece_lanes);

        pieces[i] =
            emit_intrinsic(e, "llvm.masked.load", TYPES(type, pointer_type(e)),
                           VALUES(pieces[i], const_int(e, 32, 1), emit_condition(e, mask), LLVMConstNull(type)));
    }
    return emit_join(e, pieces, access->piece_count);
}

/* Inactive lanes point where the first active lane does, or at the zeros if there is none. */
static void safe_pointers(const struct access *access, LLVMValueRef condition, LLVMValueRef pointers[IR_LANES])
{
    const struct emitter *e = access->e;
    LLVMValueRef offsets = access_offsets(access), bits = emit_ballot(e, access->predicate), zero = const_int(e, 32, 0);
    LLVMValueRef any = LLVMBuildICmp(e->b, LLVMIntNE, bits, zero, "");
    LLVMValueRef ended = LLVMBuildOr(e->b, bits, const_int(e, 32, 1U << (IR_LANES - 1)), "");
    LLVMValueRef first = emit_intrinsic(e, "llvm.cttz", TYPES(LLVMTypeOf(bits)), VALUES(ended, const_int(e, 1, true)));
    LLVMValueRef safe = LLVMBuildSelect(e->b, any, emit_spilled_lane(e, emit_spill(e, offsets), first), zero, "");
    LLVMValueRef base = LLVMBuildSelect(e->b, any, access->base, e->zeros, "");
    struct spill spill = emit_spill(e, LLVMBuildSelect(e->b, condition, offsets, emit_splat(e, safe, IR_LANES), ""));

    for (uint32_t i = 0; i < IR_LANES; i++)
        pointers[i] = emit_byte_offset(e, base, emit_spilled_lane(e, spill, const_int(e, 32, i)));
}

static void load_active_lanes(const struct access *access, LLVMValueRef *elements)
{
    const struct emitter *e = access->e;
    LLVMValueRef condition = emit_condition(e, access->predicate), pointers[IR_LANES];
    struct access single = *access;

    single.piece_lanes = 1;
    single.piece_count = IR_LANES;
    if (lane_count(access->base) == 1) {
        safe_pointers(access, condition, pointers);
        read_pieces(&single, pointers, elements);
        for (uint32_t k = 0; k < access->step->count; k++)
            elements[k] = LLVMBuildSelect(e->b, condition, elements[k], int_like(e, elements[k], 0), "");
        return;
    }

    LLVMValueRef zeros = emit_splat(e, LLVMBuildPtrToInt(e->b, e->zeros, int_type(e, 64, 1), ""), IR_LANES);
    struct spill spill = emit_spill(e, LLVMBuildSelect(e->b, condition, access_addresses(access), zeros, ""));

    for (uint32_t i = 0; i < IR_LANES; i++)
        pointers[i] = LLVMBuildIntToPtr(e->b, emit_spilled_lane(e, spill, const_int(e, 32, i)), pointer_type(e), "");
    read_pieces(&single, pointers, elements);
}

/* `elements` come from the first way and `others` from the second, where NULL is zero. */
static void join_ways(const struct access *access, LLVMBasicBlockRef ways[2], LLVMValueRef *elements,
                      const LLVMValueRef *others)
{
    LLVMTypeRef type = int_type(access->e, access->step->bits, IR_LANES);

    for (uint32_t k = 0; k < access->step->count; k++) {
        LLVMValueRef incoming[2] = {elements[k], others[k] ? others[k] : LLVMConstNull(type)};

        elements[k] = LLVMBuildPhi(access->e->b, type, "");
        LLVMAddIncoming(elements[k], incoming, ways, 2);
    }
}

/* Takes the short way when every lane is active. */
static void load_by_fullness(const struct access *access, LLVMValueRef *elements)
{
    const struct emitter *e = access->e;
    LLVMBasicBlockRef ways[2] = {emit_block(e), emit_block(e)}, end = emit_block(e);
    LLVMValueRef partial[IR_MAX_ELEMENTS] = {0};

    emit_likely_branch(e, access_is_full(access), ways[0], ways[1]);
    LLVMPositionBuilderAtEnd(e->b, ways[0]);
    load_every_lane(access, elements);
    LLVMBuildBr(e->b, end);
    LLVMPositionBuilderAtEnd(e->b, ways[1]);
    if (lane_count(access->predicate) > 1)
        load_active_lanes(access, partial);
    LLVMBuildBr(e->b, end);
    LLVMPositionBuilderAtEnd(e->b, end);
    join_ways(access, ways, elements, partial);
}

static void load_varying(const struct access *access, LLVMValueRef *elements)
{
    bool masked = access->predicate && lane_count(access->predicate) > 1;

    if (!access->predicate)
        load_every_lane(access, elements);
    else if (masked && access_can_mask_pieces(access))
        elements[0] = load_masked_runs(access);
    else if (masked && can_gather(access))
        elements[0] = gather(access, emit_condition(access->e, access->predicate));
    else if (masked && access->step->run_lanes == 1)
        load_active_lanes(access, elements);
    else
        load_by_fullness(access, elements);
}

static void load_by_nearness(const struct access *access, LLVMValueRef *elements)
{
    const struct emitter *e = access->e;
    LLVMBasicBlockRef ways[2] = {emit_block(e), emit_block(e)}, end = emit_block(e);
    const struct windows windows = windows_of(access);
    LLVMValueRef scattered[IR_MAX_ELEMENTS] = {0};

    LLVMBuildCondBr(e->b, windows.suffice, ways[0], ways[1]);
    LLVMPositionBuilderAtEnd(e->b, ways[0]);
    windows_load(access, &windows, elements);
    LLVMBuildBr(e->b, end);
    LLVMPositionBuilderAtEnd(e->b, ways[1]);
    load_varying(access, scattered);
    ways[1] = LLVMGetInsertBlock(e->b);
    LLVMBuildBr(e->b, end);
    LLVMPositionBuilderAtEnd(e->b, end);
    join_ways(access, ways, elements, scattered);
}

void emit_load(struct emitter *e, const struct ir_step *step, LLVMValueRef elements[IR_MAX_ELEMENTS])
{
    const struct access access = access_begin(e, step);

    if (!step->varying)
        load_uniform(&access, elements);
    else if (windows_may_serve(&access))
        load_by_nearness(&access, elements);
    else
        load_varying(&access, elements);
}
