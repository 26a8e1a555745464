/* The builder's loads, stores, atomics and calls. */
#include "function.h"

static bool add_displacement(struct ir_value *access, int64_t addend_bytes)
{
    int32_t sum_bytes;

    if (__builtin_add_overflow((int64_t)access->imm, addend_bytes, &sum_bytes))
        return false;
    access->imm = (uint64_t)(int64_t)sum_bytes;
    return true;
}

static bool adds_constant(const struct ir_value *value)
{
    return value->op == IR_OP_iadd && ir_is_const(value->operands[1]);
}

/* Moves the constant parts of an address into its displacement. An offset's sum must be known not to wrap. */
static void gather_displacement(struct ir_builder *b, struct ir_value *access, struct ir_value **operands)
{
    struct ir_value *base = operands[IR_BASE], *offset = operands[IR_OFFSET];

    if (adds_constant(base) && add_displacement(access, (int64_t)base->operands[1]->imm))
        operands[IR_BASE] = base->operands[0];
    if (ir_is_const(offset) && add_displacement(access, ir_sign_extend(offset->imm, 32)))
        operands[IR_OFFSET] = b->zeros[32];
    else if (adds_constant(offset) && offset->possible_bits <= INT32_MAX &&
             add_displacement(access, (int64_t)offset->operands[1]->imm))
        operands[IR_OFFSET] = offset->operands[0];
}

struct ir_value *ir_access_memory(struct ir_builder *b, const struct ir_value *like, struct ir_value *const *operands)
{
    struct ir_value access = *like, *own[IR_MAX_OPERANDS] = {operands[IR_BASE], operands[IR_OFFSET]};
    bool loads = like->op == IR_OP_load;

    own[IR_PREDICATE] = loads && (like->flags & IR_ACCESS_ALL_LANES) ? ir_bool(b, true) : operands[IR_PREDICATE];
    if (own[IR_PREDICATE] == b->zeros[1])
        return b->zeros[like->bits];
    for (uint32_t i = IR_FIRST_VALUE; i < like->operand_count; i++)
        own[i] = operands[i];
    gather_displacement(b, &access, own);
    if (ir_is_constant_load(like))
        return ir_share(b, &access, own);
    return ir_append(b, &access, own);
}

struct ir_value *ir_element(struct ir_builder *b, struct ir_value *load, uint32_t index)
{
    if (!index || ir_is_const(load))
        return load;
    return ir_share(b, &(struct ir_value){IR_OP_element, load->bits, 1, .imm = index}, &load);
}

static uint32_t element_count(const struct ir_access *access)
{
    return CLAMP(access->count, 1, IR_MAX_ELEMENTS);
}

static const char *check_access(const struct ir_access *access)
{
    if (!access->base || access->base->bits != 64)
        return "the base of an access is not 64 bits wide";
    if (access->offset && access->offset->bits != 32)
        return "the offset of an access is not 32 bits wide";
    if (access->predicate && access->predicate->bits != 1)
        return "the predicate of an access is not one bit wide";
    if (access->bits == 1 || !ir_is_width(access->bits))
        return "the elements of an access are not 8, 16, 32 or 64 bits wide";
    if (access->count > IR_MAX_ELEMENTS)
        return "an access has too many elements";
    if (access->run_lanes > IR_LANES || (access->run_lanes & (access->run_lanes - 1)))
        return "the runs of an access are not 2, 4, 8 or 16 lanes long";
    return NULL;
}

static struct ir_value *build_access(struct ir_builder *b, struct ir_value like, const struct ir_access *access,
                                     struct ir_value *const *values, uint32_t value_count)
{
    const char *error = check_access(access);

    if (error)
        return ir_fail(b, error, access->bits);

    struct ir_value *operands[IR_MAX_OPERANDS];

    operands[IR_BASE] = ir_use(b, access->base);
    operands[IR_OFFSET] = access->offset ? ir_use(b, access->offset) : b->zeros[32];
    operands[IR_PREDICATE] = access->predicate ? ir_use(b, access->predicate) : ir_bool(b, true);
    for (uint32_t i = 0; i < value_count; i++) {
        operands[IR_FIRST_VALUE + i] = ir_use(b, values[i]);
        if (operands[IR_FIRST_VALUE + i]->bits != access->bits)
            return ir_fail(b, "a value is not as wide as the elements that it is written to", access->bits);
    }
    like.bits = access->bits;
    like.operand_count = IR_FIRST_VALUE + value_count;
    like.count = element_count(access);
    like.run_lanes = MAX(access->run_lanes, 1);
    like.flags = access->flags;
    like.imm = (uint64_t)(int64_t)access->displacement_bytes;
    return ir_access_memory(b, &like, operands);
}

void ir_load_elements(struct ir_builder *b, const struct ir_access *access, struct ir_value **elements)
{
    struct ir_value *load = build_access(b, (struct ir_value){IR_OP_load}, access, NULL, 0);

    for (uint32_t i = 0; i < element_count(access); i++)
        elements[i] = ir_element(b, load, i);
}

void ir_store_elements(struct ir_builder *b, const struct ir_access *access, struct ir_value *const *elements)
{
    build_access(b, (struct ir_value){IR_OP_store}, access, elements, element_count(access));
}

struct ir_value *ir_load(struct ir_builder *b, const struct ir_access *access)
{
    return build_access(b, (struct ir_value){IR_OP_load}, access, NULL, 0);
}

void ir_store(struct ir_builder *b, const struct ir_access *access, struct ir_value *value)
{
    if (access->count > 1)
        ir_fail(b, "one value is stored to several elements", 0);
    else
        ir_store_elements(b, access, &value);
}

struct ir_value *ir_load_field(struct ir_builder *b, struct ir_value *base, size_t offset_bytes, size_t size_bytes)
{
    if (offset_bytes > INT32_MAX || size_bytes > sizeof(uint64_t))
        return ir_fail(b, "a field is too large, or too far into its structure", 32);
    return ir_load(b, &(struct ir_access){.base = base,
                                          .displacement_bytes = (int32_t)offset_bytes,
                                          .bits = 8 * size_bytes,
                                          .flags = IR_ACCESS_CONSTANT});
}

struct ir_value *ir_atomic(struct ir_builder *b, const struct ir_access *access, enum ir_atomic operation,
                           struct ir_value *value, struct ir_value *expected)
{
    if (access->bits < 32 || access->count > 1 || operation > IR_ATOMIC_FADD)
        return ir_fail(b, "an atomic is not a known operation on one element of 32 or 64 bits", access->bits);
    return build_access(b, (struct ir_value){IR_OP_atomic, .atomic = operation}, access,
                        (struct ir_value *[]){value, expected}, ir_atomic_value_count(operation));
}

void ir_fence(struct ir_builder *b)
{
    ir_append(b, &(struct ir_value){IR_OP_fence}, NULL);
}

void ir_call(struct ir_builder *b, ir_callee *callee, struct ir_value *const arguments[IR_ARGUMENTS])
{
    struct ir_value *operands[IR_ARGUMENTS];

    for (uint32_t i = 0; i < IR_ARGUMENTS; i++) {
        operands[i] = arguments[i] ? ir_read_first(b, arguments[i]) : b->zeros[64];
        if (operands[i]->bits != 64)
            ir_fail(b, "an argument of a call is not 64 bits wide", 0);
    }
    ir_append(b, &(struct ir_value){IR_OP_call, .operand_count = IR_ARGUMENTS, .imm = (uintptr_t)callee}, operands);
}
