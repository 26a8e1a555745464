/* A finished function, flattened for the tiers.
 *
 * Nothing is implicit here: lane masks are ordinary one-bit values, every branch is uniform, and a barrier is stores,
 * a return and loads. So a tier translates step by step, and all tiers compute the same bits.
 *
 * An operand is the index of the step that computes it. That step comes earlier in the list and dominates the use;
 * what flows along other paths goes through locals, which are always set before they are read. Control flow may be
 * irreducible. */
#pragma once

#include <stdio.h>

#include "scoria/ir/builder.h"

enum ir_op {
/* Operands vary exactly if the result does, except that a select's condition and a shift's count may be uniform. */
#define OP(name, ...) IR_OP_##name,
#define CONVERT(name) IR_OP_##name,
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT

    IR_OP_const,    /* uniform: imm, zero-extended */
    IR_OP_argument, /* uniform: argument number imm */
    IR_OP_frame,    /* uniform: the frame's address plus imm */
    IR_OP_resume,   /* uniform, 32 bits: 0 at the start, else what the function returned last time */

    IR_OP_splat, /* (uniform) in every lane */
    IR_OP_lane_id,
    IR_OP_ballot,   /* uniform, 32 bits: (varying bit) of all 16 lanes */
    IR_OP_lanes_of, /* varying bit: (uniform mask) */
    IR_OP_shuffle,  /* (varying value, lane); the result varies if the lane does */
    IR_OP_swizzle,  /* (varying value) by pattern imm */

    /* Operands are (base, offset, predicate, values...), and imm is the signed displacement. The predicate includes
     * the lane mask. If the step is uniform, so is each operand. If it varies, so do the offset and the values, while
     * the base and the predicate may be either. A store's `bits` are those of its elements. */
    IR_OP_load,    /* gives element 0; the steps that directly follow are `element`s for the other ones */
    IR_OP_element, /* element imm of (load) */
    IR_OP_store,
    IR_OP_atomic, /* always varies; its values are (value, expected), as far as it takes them */
    IR_OP_fence,
    IR_OP_call, /* the ir_callee at imm, with IR_ARGUMENTS uniform operands */

    IR_OP_local_get, /* local number imm */
    IR_OP_local_set, /* (value) to local imm; or (value, varying mask) to the mask's lanes only */

    IR_OP_label,  /* label number imm */
    IR_OP_jump,   /* to label imm */
    IR_OP_branch, /* to label imm if (uniform bit) is set, else on to the next step */
    IR_OP_return, /* imm: 0 when done, else the point to resume at */

    IR_OP_COUNT,
};

#define IR_MAX_OPERANDS (3 + IR_MAX_ELEMENTS)

struct ir_step {
    uint8_t op;   /* enum ir_op */
    uint8_t bits; /* of the result */
    bool varying;
    uint8_t operand_count;
    /* Memory steps: as in struct ir_access, but count and run_lanes are at least 1, and run_lanes includes what
     * analysis found. Only a uniform base has runs. A run is addressed by its first lane's offset, even if masked. */
    uint8_t count, run_lanes, flags;
    uint8_t atomic; /* enum ir_atomic */
    uint32_t operands[IR_MAX_OPERANDS];
    uint32_t unused; /* steps are hashed, so they have no padding */
    uint64_t imm;
};

struct ir_local {
    uint8_t bits;
    bool varying;
};

struct ir_program {
    struct ir_step *steps;
    struct ir_local *locals;
    uint32_t step_count, local_count, label_count;
    uint32_t frame_bytes; /* a multiple of 64 */
    bool yields;
};

void ir_program_destroy(struct ir_program *program);
void ir_program_print(const struct ir_program *program, FILE *file);

/* The first rule above that the program breaks, or NULL. */
const char *ir_program_check(const struct ir_program *program);
