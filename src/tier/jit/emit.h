/* The state of one translation to LLVM's IR, and shorthand for building it.
 *
 * Every value is kept as an integer, or as a vector of 16. A varying bit is a "mask": 16 bits where the processor has
 * mask registers, and otherwise 16 words of all ones or zero, which LLVM would else pack and unpack at every turn. */
#pragma once

#include <llvm-c/Core.h>

#include "jit.h"

struct jit_target {
    const char *triple, *cpu, *features;
    uint32_t vector_bytes;
    bool x86;
    bool has_float_extras;  /* FMA, rounding and 16-bit floats */
    bool has_masked_memory; /* gathers, and masked loads and stores, of 32 bits or more */
    bool has_mask_registers;
};

struct emitter {
    const struct jit_request *request;
    const struct jit_target *target;
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef b;
    LLVMBuilderRef allocas; /* at the function's start */
    LLVMValueRef function;
    LLVMValueRef zeros; /* what inactive lanes read */
    LLVMValueRef evaluator_values;
    LLVMValueRef *values, *locals;
    LLVMBasicBlockRef *labels;
};

/* ---- Steps. */

/* Adds the request's program to the module. Returns false when memory runs out. */
bool emit_function(struct emitter *e);

/* The indices of all steps, in the order of translation. The caller frees them. NULL when memory runs out. */
uint32_t *schedule_steps(const struct emitter *e);

LLVMValueRef emit_arithmetic(struct emitter *e, const struct ir_step *step);
LLVMValueRef emit_shuffle(struct emitter *e, const struct ir_step *step);
void emit_load(struct emitter *e, const struct ir_step *step, LLVMValueRef elements[IR_MAX_ELEMENTS]);
void emit_store(struct emitter *e, const struct ir_step *step);
LLVMValueRef emit_atomic(struct emitter *e, const struct ir_step *step);

static inline const struct ir_step *operand_step(const struct emitter *e, const struct ir_step *step, uint32_t k)
{
    return &e->request->program->steps[step->operands[k]];
}

static inline LLVMValueRef operand(const struct emitter *e, const struct ir_step *step, uint32_t k)
{
    return k < step->operand_count ? e->values[step->operands[k]] : NULL;
}

/* ---- Types and constants. */

/* With one lane, the element itself. */
LLVMTypeRef vector_type(LLVMTypeRef element, uint32_t lanes);
LLVMTypeRef int_type(const struct emitter *e, uint32_t bits, uint32_t lanes);
LLVMTypeRef float_type(const struct emitter *e, uint32_t bits, uint32_t lanes);
LLVMTypeRef pointer_type(const struct emitter *e);
LLVMTypeRef value_type(const struct emitter *e, uint32_t bits, bool varying);
uint32_t lane_count(LLVMValueRef value);

LLVMValueRef const_int(const struct emitter *e, uint32_t bits, uint64_t value);
LLVMValueRef const_lanes(const struct emitter *e, const uint32_t *values, uint32_t count);

/* A constant of the same type as `model`, in every lane. */
LLVMValueRef int_like(const struct emitter *e, LLVMValueRef model, uint64_t value);
LLVMValueRef float_like(const struct emitter *e, LLVMValueRef model, double value);

/* ---- Vectors. */

/* How many 32-bit lanes one register holds. */
static inline uint32_t register_lanes(const struct emitter *e)
{
    return e->target->vector_bytes / sizeof(uint32_t);
}

LLVMValueRef emit_splat(const struct emitter *e, LLVMValueRef value, uint32_t lanes);
LLVMValueRef emit_lane(const struct emitter *e, LLVMValueRef vector, uint32_t lane);

/* Lane i is lane indices[i] of `first` followed by `second`, which may be NULL. */
LLVMValueRef emit_permute(const struct emitter *e, LLVMValueRef first, LLVMValueRef second, const uint32_t *indices,
                          uint32_t count);

/* One lane gives a scalar. */
LLVMValueRef emit_slice(const struct emitter *e, LLVMValueRef vector, uint32_t first, uint32_t count);

/* Joins a power of two of vectors or scalars of one type, and clobbers the array. */
LLVMValueRef emit_join(const struct emitter *e, LLVMValueRef *parts, uint32_t count);

/* ---- Masks. A condition is what LLVM compares to and selects by. These leave a uniform bit as it is. */

LLVMValueRef emit_mask(const struct emitter *e, LLVMValueRef condition);
LLVMValueRef emit_condition(const struct emitter *e, LLVMValueRef mask);

/* Between a mask and 32 bits. */
LLVMValueRef emit_ballot(const struct emitter *e, LLVMValueRef mask);
LLVMValueRef emit_lanes_of(const struct emitter *e, LLVMValueRef bits);

/* 32 bits that are not zero if the mask has a lane. */
LLVMValueRef emit_any_lane(const struct emitter *e, LLVMValueRef mask);

/* ---- Calls and the stack. */

/* `overloads` are the types that are part of the intrinsic's full name. Both lists end with NULL. */
LLVMValueRef emit_intrinsic(const struct emitter *e, const char *name, LLVMTypeRef *overloads, LLVMValueRef *arguments);
#define TYPES(...) ((LLVMTypeRef[]){__VA_ARGS__, NULL})
#define VALUES(...) ((LLVMValueRef[]){__VA_ARGS__, NULL})

/* Calls a C function that returns nothing. */
void emit_c_call(const struct emitter *e, uint64_t address, LLVMValueRef *arguments);

LLVMBasicBlockRef emit_block(const struct emitter *e);
LLVMValueRef emit_alloca(const struct emitter *e, LLVMTypeRef type);
LLVMValueRef emit_byte_offset(const struct emitter *e, LLVMValueRef pointer, LLVMValueRef offset_bytes);

/* A vector on the stack: reading a lane from there is one instruction, where extracting it takes up to three. */
struct spill {
    LLVMValueRef slot;
    LLVMTypeRef element;
};

struct spill emit_spill(const struct emitter *e, LLVMValueRef vector);
LLVMValueRef emit_spill_address(const struct emitter *e, struct spill spill, LLVMValueRef lane);
LLVMValueRef emit_spilled_lane(const struct emitter *e, struct spill spill, LLVMValueRef lane);
