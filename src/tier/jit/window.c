/* Loads texels that lie close together with two vector loads and a permutation, which is quicker than a gather.
 *
 * The lanes of a register share two windows, each a register wide. One starts where the first quad's upper left lane
 * loads, and serves the upper lanes of every quad. The other does the same for the lower ones. */
#include "window.h"

#define WORD_SHIFT 2
#define LOWER_ROW 2 /* the bit of a lane's number */

bool windows_may_serve(const struct access *access)
{
    const struct jit_target *target = access->e->target;
    const struct ir_step *step = access->step;
    /* With AVX2, the permutations for a second element take as long as loading lane by lane. */
    uint32_t most_elements = target->x86 ? target->vector_bytes / 32 : 0;

    return step->flags & IR_ACCESS_NEAR && step->bits == 32 && step->count <= most_elements && step->run_lanes == 1 &&
           lane_count(access->base) == 1;
}

struct windows windows_of(const struct access *access)
{
    const struct emitter *e = access->e;
    uint32_t lanes = register_lanes(e), leaders[IR_LANES];
    LLVMValueRef offsets = access_offsets(access);

    for (uint32_t i = 0; i < IR_LANES; i++)
        leaders[i] = i - i % lanes + (i & LOWER_ROW);

    LLVMValueRef first = LLVMBuildSub(e->b, offsets, emit_permute(e, offsets, NULL, leaders, IR_LANES), "");
    LLVMValueRef last = LLVMBuildAdd(e->b, first, int_like(e, first, (access->step->count - 1U) << WORD_SHIFT), "");
    /* Any bit is left if an element is before the window, past it, or not a whole number of words into it. */
    LLVMValueRef excess =
        LLVMBuildAnd(e->b, LLVMBuildOr(e->b, first, last, ""), int_like(e, first, ~((lanes - 1) << WORD_SHIFT)), "");
    LLVMValueRef within =
        LLVMBuildIsNull(e->b, emit_any_lane(e, emit_mask(e, LLVMBuildIsNotNull(e->b, excess, ""))), "");

    return (struct windows){
        .suffice = access->predicate ? LLVMBuildAnd(e->b, within, access_is_full(access), "") : within,
        .words = LLVMBuildLShr(e->b, first, int_like(e, first, WORD_SHIFT), ""),
    };
}

static LLVMValueRef pick(const struct emitter *e, const LLVMValueRef rows[2], LLVMValueRef words)
{
    uint32_t lanes = lane_count(words), choices[IR_LANES];

    if (lanes == IR_LANES) {
        for (uint32_t i = 0; i < lanes; i++)
            choices[i] = i & LOWER_ROW ? lanes : 0;
        words = LLVMBuildAdd(e->b, words, const_lanes(e, choices, lanes), "");
        return emit_intrinsic(e, "llvm.x86.avx512.vpermi2var.d.512", TYPES(NULL), VALUES(rows[0], words, rows[1]));
    }

    LLVMValueRef picked[2];

    for (uint32_t row = 0; row < 2; row++)
        picked[row] = emit_intrinsic(e, "llvm.x86.avx2.permd", TYPES(NULL), VALUES(rows[row], words));
    for (uint32_t i = 0; i < lanes; i++)
        choices[i] = i & LOWER_ROW ? lanes + i : i;
    return emit_permute(e, picked[0], picked[1], choices, lanes);
}

void windows_load(const struct access *access, const struct windows *windows, LLVMValueRef *elements)
{
    const struct emitter *e = access->e;
    uint32_t lanes = register_lanes(e), count = IR_LANES / lanes;
    LLVMValueRef parts[2][2];

    for (uint32_t i = 0; i < count; i++) {
        LLVMValueRef words = emit_slice(e, windows->words, i * lanes, lanes), rows[2];

        for (uint32_t row = 0; row < 2; row++) {
            LLVMValueRef offset = emit_lane(e, access_offsets(access), i * lanes + row * LOWER_ROW);

            rows[row] = access_read(access, int_type(e, 32, lanes), emit_byte_offset(e, access->base, offset));
        }
        for (uint32_t k = 0; k < access->step->count; k++)
            parts[k][i] = pick(e, rows, LLVMBuildAdd(e->b, words, int_like(e, words, k), ""));
    }
    for (uint32_t k = 0; k < access->step->count; k++)
        elements[k] = emit_join(e, parts[k], count);
}
