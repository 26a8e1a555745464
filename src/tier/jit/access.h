/* What loads, stores and atomics share: addresses, and the moving of elements between lanes and records.
 *
 * A varying access moves in "pieces": the elements of as many lanes as are known to be adjacent in memory. */
#pragma once

#include "emit.h"

struct access {
    struct emitter *e;
    const struct ir_step *step;
    LLVMValueRef base;      /* a pointer with the displacement added; 16 integers without it if the base varies */
    LLVMValueRef predicate; /* NULL if every lane takes part */
    uint32_t piece_lanes, piece_count;
};

struct access access_begin(struct emitter *e, const struct ir_step *step);

/* Each lane's offset, with runs followed from their first lane. Only for a uniform base. */
LLVMValueRef access_offsets(const struct access *access);

/* Each lane's whole address, as an integer. */
LLVMValueRef access_addresses(const struct access *access);

/* Gives a pointer to each piece in turn. A store asks only when it needs one, or 16 would overflow the registers. */
struct piece_walk {
    const struct access *access;
    struct spill places; /* offsets or addresses, if there are many */
    LLVMValueRef run;
    uint32_t lane;
};

struct piece_walk piece_walk_begin(const struct access *access);
LLVMValueRef piece_walk_next(struct piece_walk *walk);

/* The type in which a piece of one or two elements a lane moves best. */
LLVMTypeRef access_piece_type(const struct access *access);

/* Of one piece, or of a uniform access's element. */
LLVMValueRef access_read(const struct access *access, LLVMTypeRef type, LLVMValueRef pointer);
void access_write(const struct access *access, LLVMValueRef value, LLVMValueRef pointer);

/* Whether masked vector instructions can move the pieces. */
bool access_can_mask_pieces(const struct access *access);

/* One bit: whether the predicate holds in every lane. */
LLVMValueRef access_is_full(const struct access *access);

/* Branches on a condition that is nearly always true. */
void emit_likely_branch(const struct emitter *e, LLVMValueRef condition, LLVMBasicBlockRef usual,
                        LLVMBasicBlockRef rare);

/* Exchanges rows and columns within each group of four lanes. */
void emit_transpose(const struct emitter *e, LLVMValueRef rows[4]);

/* A loop over the lanes for which the predicate holds, lowest first. */
struct lane_loop {
    LLVMValueRef lane, pointer;
    LLVMValueRef left;
    LLVMBasicBlockRef body, end;
};

struct lane_loop lane_loop_begin(const struct access *access);
void lane_loop_end(const struct emitter *e, const struct lane_loop *loop);
