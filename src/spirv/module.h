/* A parsed SPIR-V module, specialised and narrowed to one entry point.
 *
 * Every value is seen as a flat list of scalars. The module changes only during the trial translation on creation,
 * which fills in what depends on use; after that it is shared between threads. */
#pragma once

#include "scoria/base/arena.h"
#include "scoria/spirv/spirv.h"

#define HEADER_WORDS 5
#define KEPT_DECORATIONS (SpvDecorationNoContraction + 1)
#define DECORATION_BIT(name) (UINT64_C(1) << SpvDecoration##name)
#define DECORATED(decorations, name) (((decorations)->present & DECORATION_BIT(name)) != 0)
#define DECORATION(decorations, name) ((decorations)->operands[SpvDecoration##name])

struct decorations {
    uint64_t present;
    uint32_t operands[KEPT_DECORATIONS]; /* 0 where absent */
};

enum type_kind {
    TYPE_VOID,
    TYPE_BOOL,
    TYPE_INT,
    TYPE_FLOAT,
    TYPE_VECTOR,
    TYPE_MATRIX,
    TYPE_ARRAY,
    TYPE_STRUCT,
    TYPE_POINTER,
    TYPE_IMAGE,
    TYPE_SAMPLER,
    TYPE_SAMPLED_IMAGE,
    TYPE_FUNCTION,
};

/* An image or a sampler is two scalars, so that it can pass wherever numbers can. A sampled image is both in turn. */
enum handle_scalar {
    HANDLE_VARIABLE, /* its id */
    HANDLE_INDEX,
    HANDLE_SCALARS,
};

/* Likewise a variable pointer into a buffer or workgroup memory. */
enum range_scalar {
    RANGE_BASE,
    RANGE_SIZE,
    RANGE_OFFSET,
    RANGE_SCALARS,
};

struct member {
    const struct type *type; /* with the member's matrix layout applied */
    const struct decorations *decorations;
    uint32_t offset_bytes, first_scalar;
};

/* Sizes saturate at UINT32_MAX, which is also the scalar count of a runtime array. The layout is the decorated one,
 * or else the tightest. */
struct type {
    enum type_kind kind;
    enum type_kind number;      /* bool, int or float, for those and their vectors and matrices; else void */
    const struct type *element; /* also what a pointer points to, an image's texel, a sampled image's image */
    const struct member *members;
    const struct type *natural; /* the same with the tightest layout, once that is needed */
    uint32_t length;            /* elements or members; 0 for a runtime array */
    uint32_t scalar_count, depth;
    uint32_t size_bytes, stride_bytes;
    uint8_t alignment_bytes;
    uint8_t bits; /* of every scalar, or 0 if they differ */
    uint8_t widest_bits;
    bool is_signed, is_block, is_buffer_block;
    SpvStorageClass storage_class;
    SpvDim dim;
    bool arrayed, multisampled;
};

struct constant {
    const struct type *type;
    const uint64_t *scalars; /* NULL if all are zero */
};

/* Where one scalar of an input or output lives. */
struct io_slot {
    SpvBuiltIn built_in;
    uint32_t word;
    const struct type *type;
    uint64_t decorations; /* those present on the way to it */
};

struct variable {
    uint32_t id, initializer_id;
    const struct type *pointer_type;
    const struct decorations *decorations;
    bool used, in_interface;
    bool per_vertex; /* then the slots describe one element */
    const struct io_slot *slots;
    uint32_t slot_count;
    bool is_placed; /* in workgroup memory, at */
    uint32_t shared_offset_bytes;
    struct variable *next;
};

/* A basic block, placed in the tree of dominators. The tree is the nesting of the IR: see structure.c. */
struct block {
    uint32_t id, index;
    const uint32_t *body, *terminator; /* the body ends at the terminator */
    const uint32_t **phis;
    uint32_t phi_count;
    struct block **successors; /* distinct */
    uint32_t successor_count;
    uint32_t literal_words; /* of each case, if it ends in a switch */
    struct block *merge;    /* as declared */
    bool is_loop, is_join;
    struct block **joins; /* those that it dominates immediately, in order; the first few are inside its loop */
    uint32_t join_count, inner_join_count;
    uint32_t position, scope_end; /* it encloses the blocks from the one up to the other */
};

struct function {
    const uint32_t *start, *end; /* from after OpFunction up to OpFunctionEnd */
    const struct type *result_type;
    struct block *blocks; /* NULL until the first call; the first is the entry */
    uint32_t block_count;
};

enum definition_kind {
    DEFINITION_NONE, /* or a value inside a function */
    DEFINITION_TYPE,
    DEFINITION_CONSTANT,
    DEFINITION_VARIABLE,
    DEFINITION_FUNCTION,
    DEFINITION_BLOCK,
    DEFINITION_GLSL_SET,
    DEFINITION_IGNORED_SET,
};

struct definition {
    uint8_t kind; /* enum definition_kind */
    /* Of a function's or private variable. */
    bool is_indexed;      /* too widely to stay in registers */
    bool is_mutable;      /* else all that is ever stored to it is */
    uint32_t constant_id; /* or nothing, if that is 0 */
    struct decorations *decorations;
    struct member_decoration *member_decorations;
    union {
        struct type *type;
        struct constant *constant;
        struct variable *variable;
        struct function *function;
        struct block *block;
    };
};

struct module {
    struct arena arena;
    const uint32_t *words;
    size_t word_count;
    uint32_t bound, entry_id;
    struct definition *definitions;
    struct variable *variables;
    bool captures_outputs, has_64_bit_integers, has_workgroup_layout;
    struct spirv_info info;
};

static inline SpvOp instruction_opcode(const uint32_t *instruction)
{
    return (SpvOp)(instruction[0] & SpvOpCodeMask);
}

static inline uint32_t instruction_words(const uint32_t *instruction)
{
    return instruction[0] >> SpvWordCountShift;
}
