/* Builds a function in the IR.
 *
 * A function runs 16 lanes, all active at its start. Control flow switches lanes off. Arithmetic and lane operations
 * ignore that and compute every lane; memory operations, variable stores and breaks heed it. What a load from memory
 * or from a variable gives an inactive lane is repeatable but unspecified. Whether a value is the same in all lanes
 * (uniform) is worked out later: the author of a function never says.
 *
 * No call here fails. When memory runs out or a call is ill-formed, the builder remembers, hands out placeholder
 * values, and ir_builder_finish reports it. Constants are folded and equal expressions shared as they are built. */
#pragma once

#include "scoria/base/macros.h"

#define IR_LANES 16
#define IR_ALL_LANES 0xffffU
#define IR_ARGUMENTS 4
#define IR_MAX_ELEMENTS 4

struct ir_builder;
struct ir_value;
struct ir_var;
struct ir_block;
struct ir_program;

/* NULL when memory runs out. */
struct ir_builder *ir_builder_create(void);
void ir_builder_destroy(struct ir_builder *b);

/* What has gone wrong so far, or NULL. The text is static; lack of memory is ir_out_of_memory itself. */
const char *ir_builder_error(const struct ir_builder *b);
extern const char ir_out_of_memory[];

/* Instructions so far, for those who limit a function's size. */
uint32_t ir_builder_size(const struct ir_builder *b);

enum ir_finish_flags {
    IR_FINISH_UNOPTIMISED = 1 << 0, /* run only the passes that a correct program needs */
};

/* Optimises the function and flattens it for the tiers. On NULL, ir_builder_error says why. */
struct ir_program *ir_builder_finish(struct ir_builder *b, enum ir_finish_flags flags);

/* Zeroed memory that lives as long as the builder, or NULL (which the builder remembers). */
void *ir_builder_alloc(struct ir_builder *b, size_t size_bytes);

/* ---- Values. A value may be used wherever its definition is certain to have run, outside its block too. A constant
 * may be used anywhere. */

uint32_t ir_bits(const struct ir_value *value);
bool ir_as_const(const struct ir_value *value, uint64_t *constant);

struct ir_value *ir_const(struct ir_builder *b, uint32_t bits, uint64_t value);
struct ir_value *ir_float(struct ir_builder *b, uint32_t bits, double value);

static inline struct ir_value *ir_bool(struct ir_builder *b, bool value)
{
    return ir_const(b, 1, value);
}

static inline struct ir_value *ir_u32(struct ir_builder *b, uint32_t value)
{
    return ir_const(b, 32, value);
}

static inline struct ir_value *ir_f32(struct ir_builder *b, float value)
{
    return ir_const(b, 32, float_to_bits(value));
}

static inline struct ir_value *ir_pointer(struct ir_builder *b, const void *address)
{
    return ir_const(b, 64, (uintptr_t)address);
}

/* One of the function's IR_ARGUMENTS uniform 64-bit arguments. */
struct ir_value *ir_argument(struct ir_builder *b, uint32_t index);

/* The address of uninitialised memory in the function's frame, aligned to 64 bytes and shared by the lanes. */
struct ir_value *ir_frame_alloc(struct ir_builder *b, uint32_t size_bytes);

/* ---- Arithmetic: see opcodes.def. */

#define IR_OPERANDS_1 struct ir_value *x
#define IR_OPERANDS_2 IR_OPERANDS_1, struct ir_value *y
#define IR_OPERANDS_3 IR_OPERANDS_2, struct ir_value *z
#define OP(name, operands, result, traits) struct ir_value *ir_##name(struct ir_builder *b, IR_OPERANDS_##operands);
#define CONVERT(name) struct ir_value *ir_##name(struct ir_builder *b, struct ir_value *x, uint32_t bits);
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT

/* The same with a constant second operand of the first one's width. */
#define IR_WITH_CONSTANT(name, type, make) \
    static inline struct ir_value *ir_##name##_imm(struct ir_builder *b, struct ir_value *x, type y) \
    { \
        return ir_##name(b, x, make(b, ir_bits(x), y)); \
    }
IR_WITH_CONSTANT(iadd, uint64_t, ir_const)
IR_WITH_CONSTANT(imul, uint64_t, ir_const)
IR_WITH_CONSTANT(iand, uint64_t, ir_const)
IR_WITH_CONSTANT(ior, uint64_t, ir_const)
IR_WITH_CONSTANT(ishl, uint64_t, ir_const)
IR_WITH_CONSTANT(ushr, uint64_t, ir_const)
IR_WITH_CONSTANT(ishr, uint64_t, ir_const)
IR_WITH_CONSTANT(umin, uint64_t, ir_const)
IR_WITH_CONSTANT(ieq, uint64_t, ir_const)
IR_WITH_CONSTANT(ine, uint64_t, ir_const)
IR_WITH_CONSTANT(ult, uint64_t, ir_const)
IR_WITH_CONSTANT(fadd, double, ir_float)
IR_WITH_CONSTANT(fmul, double, ir_float)
#undef IR_WITH_CONSTANT

/* ---- Lanes. */

/* 0 to 15, 32 bits wide. */
struct ir_value *ir_lane_id(struct ir_builder *b);

/* One bit: whether the lane is active at this point. */
struct ir_value *ir_active(struct ir_builder *b);

/* Uniform, 32 bits: bit i is set if lane i is active and its condition holds. */
struct ir_value *ir_ballot(struct ir_builder *b, struct ir_value *condition);

/* One bit: lane i gets bit i of the uniform 32-bit `mask`. */
struct ir_value *ir_lanes_of(struct ir_builder *b, struct ir_value *mask);

/* Each lane gets the value of lane `lane` modulo 16, active or not. Uniform if `lane` is. Any width. */
struct ir_value *ir_shuffle(struct ir_builder *b, struct ir_value *value, struct ir_value *lane);

/* The same for a fixed pattern: lane i reads the lane named by hexadecimal digit i, counted from the right. */
struct ir_value *ir_swizzle(struct ir_builder *b, struct ir_value *value, uint64_t pattern);

/* Within each quad, lane i reads the quad's lane `li`. A quad's lanes are its pixels in reading order. */
struct ir_value *ir_quad_swizzle(struct ir_builder *b, struct ir_value *value, uint32_t l0, uint32_t l1, uint32_t l2,
                                 uint32_t l3);

/* Uniform: the value in the first active lane. */
struct ir_value *ir_read_first(struct ir_builder *b, struct ir_value *value);

/* ---- Variables: a scalar per lane, zero until it is stored to. A pass turns them into SSA values. */

struct ir_var *ir_var_create(struct ir_builder *b, uint32_t bits);
struct ir_value *ir_var_load(struct ir_builder *b, struct ir_var *var);
void ir_var_store(struct ir_builder *b, struct ir_var *var, struct ir_value *value);

/* ---- Control flow. There are two constructs, which nest. A lane that breaks out of a block waits at its end for the
 * others. A loop repeats until every lane has broken out of a block around it; "continue" is a break out of a block
 * inside it. Code after an unconditional break may be built, and never runs. */

struct ir_block *ir_block_begin(struct ir_builder *b);
void ir_block_end(struct ir_builder *b);
void ir_loop_begin(struct ir_builder *b);
void ir_loop_end(struct ir_builder *b);
void ir_break_if(struct ir_builder *b, struct ir_block *block, struct ir_value *condition);
void ir_break(struct ir_builder *b, struct ir_block *block);

/* Shorthand for blocks and breaks. */
void ir_if(struct ir_builder *b, struct ir_value *condition);
void ir_else(struct ir_builder *b);
void ir_endif(struct ir_builder *b);

/* ---- Memory. The IR checks no bounds: whoever builds an access proves it safe or gives it a predicate. */

enum ir_access_flags {
    /* Nothing writes this memory while the function runs, so loads of it may be shared and moved out of loops. They
     * are never moved to where they would not have run. */
    IR_ACCESS_CONSTANT = 1 << 0,
    /* The address is valid in every lane, whatever the mask and the predicate, and no other thread writes there. A
     * load then reads every lane, and a store may write back what it finds in the lanes that it skips. */
    IR_ACCESS_ALL_LANES = 1 << 1,
    /* Other threads may write this memory at any time: the access is never shared, moved or dropped. */
    IR_ACCESS_VOLATILE = 1 << 2,
    /* With CONSTANT: the load is safe wherever its operands are known, in every lane that passes the predicate, so it
     * may leave a loop even if control flow would have skipped it. */
    IR_ACCESS_ANYWHERE = 1 << 3,
    /* The upper lanes of the quads often load from close together, and so do the lower ones. IR_NEAR_BYTES may be read
     * from each address that a lane loads from. */
    IR_ACCESS_NEAR = 1 << 4,
};

#define IR_NEAR_BYTES 64

/* Each lane accesses `count` consecutive elements of `bits` at base + offset + displacement, at any alignment. */
struct ir_access {
    struct ir_value *base;      /* 64 bits */
    struct ir_value *offset;    /* 32 bits, signed; NULL is 0 */
    struct ir_value *predicate; /* NULL is true. A lane that fails it loads 0 and stores nothing. */
    int32_t displacement_bytes;
    uint8_t bits;  /* 8, 16, 32 or 64 */
    uint8_t count; /* up to IR_MAX_ELEMENTS; 0 is 1 */
    /* A promise, for where analysis cannot see it: in each aligned group of this many lanes (2, 4, 8 or 16), active
     * or not, a lane's elements directly follow those of the lane before. 0 promises nothing. */
    uint8_t run_lanes;
    uint8_t flags; /* enum ir_access_flags */
};

void ir_load_elements(struct ir_builder *b, const struct ir_access *access, struct ir_value **elements);

/* Where lanes collide, the highest one wins. */
void ir_store_elements(struct ir_builder *b, const struct ir_access *access, struct ir_value *const *elements);

/* The same for one element. */
struct ir_value *ir_load(struct ir_builder *b, const struct ir_access *access);
void ir_store(struct ir_builder *b, const struct ir_access *access, struct ir_value *value);

/* A field of a constant structure: IR_FIELD(b, pointer, struct kernel_image, width_texels). */
struct ir_value *ir_load_field(struct ir_builder *b, struct ir_value *base, size_t offset_bytes, size_t size_bytes);
#define IR_FIELD(b, base, type, field) ir_load_field(b, base, offsetof(type, field), sizeof(((type *)0)->field))

enum ir_atomic {
    IR_ATOMIC_LOAD, /* takes no value */
    IR_ATOMIC_EXCHANGE,
    IR_ATOMIC_COMPARE_EXCHANGE,
    IR_ATOMIC_IADD,
    IR_ATOMIC_IMIN,
    IR_ATOMIC_IMAX,
    IR_ATOMIC_UMIN,
    IR_ATOMIC_UMAX,
    IR_ATOMIC_AND,
    IR_ATOMIC_OR,
    IR_ATOMIC_XOR,
    IR_ATOMIC_FADD,
};

/* Sequentially consistent, lane after lane, on one aligned element of 32 or 64 bits. Returns what was there.
 * `expected` is for COMPARE_EXCHANGE only. */
struct ir_value *ir_atomic(struct ir_builder *b, const struct ir_access *access, enum ir_atomic operation,
                           struct ir_value *value, struct ir_value *expected);

/* Orders this thread's accesses before it against those after it, as other threads see them. */
void ir_fence(struct ir_builder *b);

/* ---- Leaving the function. */

/* Calls C once, if any lane is active, with the first active lane's arguments (64 bits each; NULL is 0). The callee
 * may read and write any memory that is not IR_ACCESS_CONSTANT, and may run other functions. */
typedef void ir_callee(void *a0, void *a1, void *a2, void *a3);
void ir_call(struct ir_builder *b, ir_callee *callee, struct ir_value *const arguments[IR_ARGUMENTS]);

/* A workgroup barrier: the function keeps its live values in its frame and returns, to be resumed here. */
void ir_yield(struct ir_builder *b);
