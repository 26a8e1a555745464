/* The state of one translation, and the calls that its parts make on each other.
 *
 * A shader is first translated on trial, against a host that only takes notes. The trial makes every check and
 * enforces the limits. Later translations take the same path, because the only values that steer it are the module's
 * own constants. An error leaves by longjmp, and all memory is in arenas. */
#pragma once

#include <setjmp.h>

#include "bounds.h"
#include "module.h"

#define MAX_COMPONENTS 16 /* of a scalar, vector or matrix */
#define MAX_DISTANCES 8   /* for clipping and culling together */
#define MAX_STREAMS 4

enum pointer_kind {
    POINTER_SLOTS,       /* to scalars of a function, private, input or output variable */
    POINTER_VERTICES,    /* to a whole per-vertex array */
    POINTER_DESCRIPTORS, /* to a descriptor or an array of them */
    POINTER_RANGE,       /* into a buffer, the push constants or workgroup memory */
    POINTER_ADDRESS,     /* a device address */
    POINTER_TEXEL,
};

struct pointer {
    enum pointer_kind kind;
    const struct type *pointee;
    const struct variable *variable; /* NULL in a function's variable, and if it is only known at run time */
    struct storage *storage;         /* of slots */
    uint64_t decorations;            /* those present on the way to it */
    const struct type *image_type;   /* of a texel */
    bool is_workgroup;
    /* The place is displacement + offset + index * index_stride: in slots, or else in bytes. The last term stands
     * apart because it can be bounded with one comparison. While `in_range` holds, the offset is at most
     * `span`, which is UINT32_MAX if nothing is known. A slot's offset always is, and is a multiple of `step`. */
    uint64_t displacement;
    uint32_t index_stride, step, span;
    struct ir_value *base, *size_bytes, *offset, *index;
    struct ir_value *in_range; /* NULL is true */
    struct ir_value *variable_id;
    struct ir_value *element; /* which descriptor or vertex */
    struct ir_value *sample, *coordinates[4];
};

struct value {
    const struct type *type;
    struct ir_value **scalars; /* NULL for a pointer */
    const struct pointer *pointer;
    struct ir_value **factors; /* of a product that may be fused: a pair for each scalar */
    const struct call *call;   /* NULL outside functions */
};

/* One inlined call. */
struct call {
    const struct function *function;
    const struct call *caller;
    struct block_state *blocks;
    const struct block *block; /* the current one */
    struct ir_block *exit;
    uint32_t depth;
    struct ir_var **result_vars;
    const struct value *result; /* if the only return is the last thing that the function does */
};

struct translator {
    struct module *module;
    struct spirv_host *host;
    struct ir_builder *b;
    struct arena arena;
    struct value **values; /* by id */
    struct call *call;
    struct ir_block *exit; /* around the whole shader */

    /* The current instruction. Its operands start after the result's type and id. */
    const uint32_t *instruction, *operands;
    uint32_t operand_count, result_id;
    SpvOp op;
    const struct type *result_type;

    bool is_trial;
    bool chose_descriptors; /* a handle had to be looked for among the variables used so far */
    uint32_t depth, instruction_count, variable_scalars;
    uint64_t work_steps;

    jmp_buf on_error;
    VkResult status;
    char error[SPIRV_ERROR_BYTES];
};

typedef struct ir_value *unary_builder(struct ir_builder *b, IR_OPERANDS_1);
typedef struct ir_value *binary_builder(struct ir_builder *b, IR_OPERANDS_2);
typedef struct ir_value *ternary_builder(struct ir_builder *b, IR_OPERANDS_3);

#define RESULT(first, last, handler) void handler(struct translator *t);
#define EFFECT RESULT
#include "instructions.def"
#undef RESULT
#undef EFFECT

/* ---- translator.c: errors, limits and memory. */

_Noreturn void spirv_fail(struct translator *t, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void spirv_fail_memory(struct translator *t);
void spirv_check_builder(struct translator *t);
void spirv_charge(struct translator *t, uint64_t work_steps);
void spirv_enter(struct translator *t);
void spirv_leave(struct translator *t);

/* Zeroed memory that lasts for the translation, or for the life of the module. */
void *spirv_alloc(struct translator *t, size_t count, size_t size_bytes);
void *module_alloc(struct translator *t, size_t count, size_t size_bytes);

#define REQUIRE(t, condition, ...) (LIKELY(condition) ? (void)0 : spirv_fail(t, __VA_ARGS__))

/* ---- instruction.c */

void instruction_begin(struct translator *t, const uint32_t *instruction);
void instruction_take_result(struct translator *t);
void instruction_translate(struct translator *t, const uint32_t *instruction);
void instruction_translate_operation(struct translator *t);

static inline uint32_t operand_word(struct translator *t, uint32_t index)
{
    REQUIRE(t, index < t->operand_count, "the instruction has too few operands");
    return t->operands[index];
}

/* ---- module.c, mode.c, decoration.c, type.c, constant.c: what precedes the functions. */

void module_parse(struct translator *t, const struct spirv_source *source);
struct definition *module_lookup(struct translator *t, uint32_t id);
struct definition *module_define(struct translator *t, uint32_t id, enum definition_kind kind);

void mode_parse(struct translator *t);
void mode_check(struct translator *t);

void decoration_parse(struct translator *t);
const struct decorations *decorations_of(struct translator *t, uint32_t id);
void decorations_give_to_members(struct translator *t, uint32_t id, struct member *members, uint32_t member_count);

void type_parse(struct translator *t);
const struct type *type_of_id(struct translator *t, uint32_t id);
uint32_t type_scalar_bits(const struct type *type, uint32_t scalar);
uint32_t type_natural_stride_bytes(const struct type *type);
const struct type *type_without_arrays(const struct type *type);

/* The type of one element or member, which must exist. Adds the scalars that precede it to `first_scalar`. */
const struct type *type_child(struct translator *t, const struct type *type, uint64_t index, uint32_t *first_scalar);

/* The scalar count, which must be small enough for a value. */
uint32_t type_value_scalars(struct translator *t, const struct type *type);

void constant_parse(struct translator *t, const VkSpecializationInfo *specialization);
bool constant_find_scalar(struct translator *t, uint32_t id, uint64_t *scalar);
uint64_t constant_scalar(struct translator *t, uint32_t id);

/* ---- value.c */

const struct value *value_of_id(struct translator *t, uint32_t id);
struct ir_value **value_scalars(struct translator *t, const struct value *value, uint32_t count);
struct ir_value **scalars_alloc(struct translator *t, uint32_t count);
struct ir_var **vars_create(struct translator *t, const struct type *type);
void vars_store(struct translator *t, struct ir_var **vars, const struct type *type, const struct value *value);
struct ir_value **vars_load(struct translator *t, struct ir_var **vars, uint32_t count);

const struct value *operand_value(struct translator *t, uint32_t index);
const struct pointer *operand_pointer(struct translator *t, uint32_t index);
uint64_t operand_constant(struct translator *t, uint32_t index);

/* Of a scalar, vector or matrix, whose numbers must be of the given kind, unless that is void. */
uint32_t operand_components(struct translator *t, uint32_t index);
struct ir_value **operand_numbers(struct translator *t, uint32_t index, enum type_kind number, uint32_t count);
struct ir_value *operand_number(struct translator *t, uint32_t index, enum type_kind number);
uint32_t result_components(struct translator *t);

bool result_may_fuse(struct translator *t);

/* These copy what they are given, and check it against the result's type. */
struct value *result_define(struct translator *t, struct ir_value *const *scalars, uint32_t count);
void result_define_scalar(struct translator *t, struct ir_value *scalar);
void result_define_pointer(struct translator *t, const struct pointer *pointer);
void result_define_copy(struct translator *t, const struct value *value);

/* ---- convert.c, arithmetic.c, matrix.c */

struct ir_value *resize_unsigned(struct ir_builder *b, struct ir_value *x, uint32_t bits);
struct ir_value *resize_signed(struct ir_builder *b, struct ir_value *x, uint32_t bits);
struct ir_value *resize_float(struct ir_builder *b, struct ir_value *x, uint32_t bits);

/* The same bits in `count` scalars of another width, the lowest first. */
void scalars_repack(struct ir_builder *b, struct ir_value *const *from, struct ir_value **to, uint32_t count,
                    uint32_t bits);

/* Formulas of several steps take 16-bit floats through 32 bits, and round once. */
struct ir_value **operand_widened(struct translator *t, uint32_t index, uint32_t count);
void result_define_narrowed(struct translator *t, struct ir_value **scalars, uint32_t count);

/* The other operand, if one is NaN. */
binary_builder number_min, number_max;

void componentwise_translate(struct translator *t, enum type_kind number, unary_builder *unary, binary_builder *binary,
                             ternary_builder *ternary);

struct ir_value *vector_dot(struct translator *t, struct ir_value *const *x, struct ir_value *const *y, uint32_t count);

/* ---- Parts of GLSL.std.450. The operands start after the instruction's number. */

void glsl_translate_geometric(struct translator *t, uint32_t number);
void glsl_translate_packing(struct translator *t, uint32_t number);
void glsl_translate_determinant(struct translator *t);
void glsl_translate_inverse(struct translator *t);
void glsl_translate_interpolation(struct translator *t, uint32_t number);

/* ---- structure.c, flow.c */

void function_find_structure(struct translator *t, struct function *function);
void flow_translate_entry_point(struct translator *t);

/* ---- pointer.c, access.c */

struct ir_value *predicate_and(struct ir_builder *b, struct ir_value *x, struct ir_value *y);
void pointer_fold_index(struct ir_builder *b, struct pointer *pointer);
struct pointer pointer_from_scalars(struct translator *t, const struct type *type, struct ir_value *const *scalars);
struct ir_value **pointer_to_scalars(struct translator *t, const struct pointer *pointer, uint32_t count);

/* A pointer to a buffer's descriptor becomes one to its memory. Others stay as they are. */
struct pointer pointer_opened(struct translator *t, const struct pointer *pointer);

struct ir_value **pointer_load(struct translator *t, const struct pointer *pointer);
void pointer_store_id(struct translator *t, const struct pointer *pointer, uint32_t value_id);
void pointer_store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars,
                   uint32_t count);

/* ---- buffer.c: ranges and addresses. */

/* The lanes whose writes count; NULL is all. */
struct ir_value *buffer_writing_lanes(struct translator *t);

/* The bounded access to `count` elements that lie `offset_bytes` past the pointer. */
struct ir_access buffer_access(struct translator *t, const struct pointer *pointer, uint64_t offset_bytes,
                               uint32_t bits, uint32_t count);
void buffer_note_write(struct translator *t, const struct pointer *pointer);
void buffer_load(struct translator *t, const struct pointer *pointer, struct ir_value **scalars);
void buffer_store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars);

/* ---- variable.c, slots.c, interface.c */

void variable_parse(struct translator *t);
const struct value *variable_instantiate(struct translator *t, struct variable *variable);

struct storage *slots_create(struct translator *t, uint32_t id, const struct type *type, bool is_initialised);

/* `where` may ask for a position at which to interpolate an input. */
void slots_load(struct translator *t, const struct pointer *pointer, const struct spirv_io *where,
                struct ir_value **scalars);

/* `value_id` names the value that is stored, or is 0. */
void slots_note_store(struct translator *t, const struct pointer *pointer, uint32_t value_id);
void slots_store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars);

void interface_describe(struct translator *t);
void interface_lay_out(struct translator *t, struct variable *variable);
struct ir_value *interface_load(struct translator *t, const struct pointer *pointer, uint32_t slot,
                                const struct spirv_io *where);
void interface_store(struct translator *t, const struct pointer *pointer, uint32_t slot, struct ir_value *value);

/* ---- stage.c, built_in.c, capture.c */

void stage_require(struct translator *t, VkShaderStageFlags stages);

/* How many words the built-in has. The stage must have it. */
uint32_t built_in_words(struct translator *t, SpvBuiltIn built_in, bool is_output);
struct ir_value *built_in_load(struct translator *t, const struct spirv_io *io);

void captures_describe(struct translator *t);

/* ---- image.c, descriptor.c */

struct ir_value *texel_atomic(struct translator *t, const struct pointer *pointer, enum ir_atomic operation,
                              struct ir_value *value, struct ir_value *expected);

/* The memory of the buffer whose descriptor is pointed to. */
struct spirv_range descriptors_find_range(struct translator *t, const struct pointer *pointer);

/* Has the host perform the operation on the descriptors that the handles name. `sampler` may be NULL. */
void descriptors_run_image_op(struct translator *t, struct spirv_image_op *op, struct ir_value *const *image,
                              struct ir_value *const *sampler, struct ir_value *results[4]);
