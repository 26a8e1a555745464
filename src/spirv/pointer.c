/* Pointers: access chains, comparisons, and the scalars that a variable pointer travels as.
 *
 * An index that is too large to scale without overflow clears `in_range`. That only makes the access fail where it
 * should: safety rests on the last comparison in buffer.c, and on the clamping of slots here. */
#include "translator.h"

#define OUT_OF_RANGE_OFFSET 0xc0000000U

struct index {
    struct ir_value *value;
    bool is_constant; /* one of the module's */
    int64_t constant;
};

struct ir_value *predicate_and(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return x && y ? ir_iand(b, x, y) : x ? x : y;
}

static struct ir_value *add_optional(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return x ? ir_iadd(b, x, y) : y;
}

static void limit(struct ir_builder *b, struct pointer *pointer, struct ir_value *condition)
{
    pointer->in_range = predicate_and(b, pointer->in_range, condition);
}

struct pointer pointer_opened(struct translator *t, const struct pointer *pointer)
{
    struct pointer opened = *pointer;

    if (pointer->kind == POINTER_DESCRIPTORS && pointer->pointee->kind == TYPE_STRUCT) {
        struct spirv_range range = descriptors_find_range(t, pointer);

        opened.kind = POINTER_RANGE;
        opened.base = range.base;
        opened.size_bytes = range.size_bytes;
    }
    return opened;
}

void pointer_fold_index(struct ir_builder *b, struct pointer *pointer)
{
    if (!pointer->index)
        return;
    limit(b, pointer, ir_ult_imm(b, pointer->index, (UINT64_C(1) << 31) / pointer->index_stride));
    pointer->offset = add_optional(b, pointer->offset, ir_imul_imm(b, pointer->index, pointer->index_stride));
    pointer->index = NULL;
    pointer->span = UINT32_MAX;
}

static struct ir_value *whole_offset(struct ir_builder *b, struct pointer pointer)
{
    if (pointer.displacement > INT32_MAX)
        return ir_u32(b, OUT_OF_RANGE_OFFSET);
    pointer_fold_index(b, &pointer);

    struct ir_value *offset = add_optional(b, pointer.offset, ir_u32(b, (uint32_t)pointer.displacement));

    return pointer.in_range ? ir_select(b, pointer.in_range, offset, ir_u32(b, OUT_OF_RANGE_OFFSET)) : offset;
}

static struct ir_value *address_of(struct translator *t, const struct pointer *pointer)
{
    struct ir_builder *b = t->b;
    struct pointer opened = pointer_opened(t, pointer);

    if (opened.kind == POINTER_RANGE)
        return ir_iadd(b, opened.base, ir_sext(b, whole_offset(b, opened), 64));
    REQUIRE(t, opened.kind == POINTER_ADDRESS, "the pointer has no address");

    struct ir_value *address = ir_iadd_imm(b, opened.base, opened.displacement);

    return opened.offset ? ir_iadd(b, address, ir_sext(b, opened.offset, 64)) : address;
}

/* A pointer to one has no range yet. It travels with its variable for a base and its index for an offset. */
static bool is_buffer_array(const struct type *type)
{
    return type->kind == TYPE_ARRAY && type_without_arrays(type)->is_block;
}

struct ir_value **pointer_to_scalars(struct translator *t, const struct pointer *pointer, uint32_t count)
{
    struct pointer opened = pointer_opened(t, pointer);
    struct ir_value **scalars = scalars_alloc(t, count);

    if (opened.kind == POINTER_ADDRESS && count == 1) {
        scalars[0] = address_of(t, &opened);
    } else if (opened.kind == POINTER_DESCRIPTORS && count == HANDLE_SCALARS) {
        scalars[HANDLE_VARIABLE] = opened.variable_id;
        scalars[HANDLE_INDEX] = opened.element;
    } else if (opened.kind == POINTER_DESCRIPTORS && count == RANGE_SCALARS && is_buffer_array(opened.pointee)) {
        scalars[RANGE_BASE] = ir_zext(t->b, opened.variable_id, 64);
        scalars[RANGE_SIZE] = ir_u32(t->b, 0);
        scalars[RANGE_OFFSET] = opened.element;
    } else {
        REQUIRE(t, opened.kind == POINTER_RANGE && count == RANGE_SCALARS,
                "a pointer of this storage class cannot be chosen at run time");
        scalars[RANGE_BASE] = opened.base;
        scalars[RANGE_SIZE] = opened.size_bytes;
        scalars[RANGE_OFFSET] = whole_offset(t->b, opened);
    }
    return scalars;
}

struct pointer pointer_from_scalars(struct translator *t, const struct type *type, struct ir_value *const *scalars)
{
    struct pointer pointer = {.pointee = type->element};

    REQUIRE(t, type->element, "a forward pointer is never completed");
    if (type->storage_class == SpvStorageClassPhysicalStorageBuffer) {
        pointer.kind = POINTER_ADDRESS;
        pointer.base = scalars[0];
    } else if (type->storage_class == SpvStorageClassUniformConstant) {
        pointer.kind = POINTER_DESCRIPTORS;
        pointer.variable_id = scalars[HANDLE_VARIABLE];
        pointer.element = scalars[HANDLE_INDEX];
    } else if (type->storage_class == SpvStorageClassStorageBuffer && is_buffer_array(type->element)) {
        pointer.kind = POINTER_DESCRIPTORS;
        pointer.variable_id = resize_unsigned(t->b, scalars[RANGE_BASE], 32);
        pointer.element = scalars[RANGE_OFFSET];
    } else {
        pointer.kind = POINTER_RANGE;
        pointer.base = scalars[RANGE_BASE];
        pointer.size_bytes = scalars[RANGE_SIZE];
        pointer.offset = scalars[RANGE_OFFSET];
        pointer.span = UINT32_MAX;
    }
    pointer.is_workgroup = type->storage_class == SpvStorageClassWorkgroup;
    return pointer;
}

/* ---- Access chains. Indices are signed. */

static struct index operand_index(struct translator *t, uint32_t operand)
{
    struct index index = {.value = operand_number(t, operand, TYPE_INT)};
    uint32_t spare_bits = 64 - ir_bits(index.value);
    uint64_t constant = 0;

    index.is_constant = constant_find_scalar(t, t->operands[operand], &constant);
    index.constant = (int64_t)(constant << spare_bits) >> spare_bits;
    return index;
}

/* Saturates, so that what was out of range stays so. */
static struct ir_value *index_32(struct ir_builder *b, struct ir_value *index)
{
    if (ir_bits(index) == 64)
        index = ir_imax(b, ir_imin(b, index, ir_const(b, 64, INT32_MAX)), ir_const(b, 64, (uint64_t)INT32_MIN));
    return resize_signed(b, index, 32);
}

static uint32_t common_divisor(uint32_t x, uint32_t y)
{
    while (y) {
        uint32_t rest = x % y;

        x = y;
        y = rest;
    }
    return x;
}

static void step_in_slots(struct translator *t, struct pointer *pointer, struct index index)
{
    struct ir_builder *b = t->b;
    uint32_t last = pointer->pointee->length - 1;
    uint32_t stride = pointer->pointee->element->scalar_count;

    if (index.is_constant) {
        pointer->displacement += MIN((uint64_t)index.constant, last) * stride;
        if ((uint64_t)index.constant > last)
            pointer->in_range = ir_bool(b, false);
        return;
    }

    struct ir_value *value = index_32(b, index.value);

    limit(b, pointer, ir_ult_imm(b, value, last + 1));
    if (!last || !stride)
        return;
    pointer->offset = add_optional(b, pointer->offset, ir_imul_imm(b, ir_umin_imm(b, value, last), stride));
    pointer->span += last * stride;
    pointer->step = common_divisor(pointer->step, stride);
}

static void step_in_range(struct ir_builder *b, struct pointer *pointer, struct index index, uint32_t stride_bytes)
{
    if (index.is_constant) {
        uint64_t distance_bytes = MIN((uint64_t)index.constant, UINT32_MAX) * stride_bytes;

        pointer->displacement += MIN(distance_bytes, UINT32_MAX);
        pointer->displacement = MIN(pointer->displacement, UINT32_MAX);
    } else if (pointer->is_workgroup && pointer->pointee->length) {
        /* Checked against the array's length, a loop counter or an invocation's id is often provably in range. */
        struct ir_value *value = index_32(b, index.value);

        pointer_fold_index(b, pointer);
        limit(b, pointer, ir_ult_imm(b, value, pointer->pointee->length));
        pointer->offset = add_optional(b, pointer->offset, ir_imul_imm(b, value, stride_bytes));
        pointer->span =
            (uint32_t)MIN(pointer->span + (pointer->pointee->length - UINT64_C(1)) * stride_bytes, UINT32_MAX);
    } else if (stride_bytes) {
        pointer_fold_index(b, pointer);
        pointer->index = index_32(b, index.value);
        pointer->index_stride = MIN(stride_bytes, INT32_MAX);
    }
}

/* A buffer may be larger than an offset reaches. The low bits of the last index still make an offset, and the high
 * ones, which the IR can often prove uniform, move the base. Consecutive lanes are then one access. */
static void step_in_addresses(struct ir_builder *b, struct pointer *pointer, struct index index, uint32_t stride_bytes)
{
    if (index.is_constant || !stride_bytes) {
        pointer->displacement += (uint64_t)index.constant * stride_bytes;
        return;
    }

    uint32_t low_mask = (uint32_t)(INT32_MAX >> (31 - __builtin_clz(stride_bytes)) >> 1);
    struct ir_value *value = resize_signed(b, index.value, MAX(ir_bits(index.value), 32));
    struct ir_value *low = ir_iand_imm(b, resize_unsigned(b, value, 32), low_mask);
    struct ir_value *high = resize_signed(b, ir_iand(b, value, ir_inot(b, ir_const(b, ir_bits(value), low_mask))), 64);

    if (pointer->offset)
        pointer->base = ir_iadd(b, pointer->base, ir_zext(b, pointer->offset, 64));
    pointer->base = ir_iadd(b, pointer->base, ir_imul_imm(b, high, stride_bytes));
    pointer->offset = ir_imul_imm(b, low, stride_bytes);
}

static void step_in_descriptors(struct ir_builder *b, struct pointer *pointer, struct index index,
                                const struct type *element)
{
    uint32_t stride = 1;

    for (; element->kind == TYPE_ARRAY; element = element->element)
        stride *= element->length;
    pointer->element = ir_iadd(b, pointer->element, ir_imul_imm(b, index_32(b, index.value), stride));
}

static void step_to_member(struct translator *t, struct pointer *pointer, struct index index)
{
    const struct type *type = pointer->pointee;
    uint32_t first_scalar = 0;

    REQUIRE(t, index.is_constant, "a structure's index is not a constant");
    *pointer = pointer_opened(t, pointer);
    pointer->pointee = type_child(t, type, (uint64_t)index.constant, &first_scalar);

    const struct member *member = &type->members[index.constant];

    pointer->displacement += pointer->kind == POINTER_SLOTS ? first_scalar : member->offset_bytes;
    pointer->decorations |= member->decorations->present;
}

static void step(struct translator *t, struct pointer *pointer, struct index index)
{
    const struct type *type = pointer->pointee;

    if (type->kind == TYPE_STRUCT) {
        step_to_member(t, pointer, index);
        return;
    }
    REQUIRE(t, type->kind >= TYPE_VECTOR && type->kind <= TYPE_ARRAY, "an index goes into what is not a composite");
    switch (pointer->kind) {
    case POINTER_SLOTS:
        step_in_slots(t, pointer, index);
        break;
    case POINTER_VERTICES:
        pointer->kind = POINTER_SLOTS;
        pointer->element = index_32(t->b, index.value);
        break;
    case POINTER_DESCRIPTORS:
        step_in_descriptors(t->b, pointer, index, type->element);
        break;
    case POINTER_RANGE:
        step_in_range(t->b, pointer, index, type->stride_bytes);
        break;
    case POINTER_ADDRESS:
        step_in_addresses(t->b, pointer, index, type->stride_bytes);
        break;
    default:
        spirv_fail(t, "a texel has no parts");
    }
    pointer->pointee = type->element;
}

static uint32_t pointer_stride_bytes(const struct type *type, const struct pointer *pointer)
{
    if (type->stride_bytes)
        return type->stride_bytes;
    return type_natural_stride_bytes(pointer->pointee);
}

/* OpPtrAccessChain's first index moves to a neighbour, in either direction. */
static void step_sideways(struct translator *t, struct pointer *pointer, struct index index, uint32_t stride_bytes)
{
    struct ir_builder *b = t->b;

    if (index.is_constant && !index.constant)
        return;
    if (pointer->kind == POINTER_ADDRESS) {
        step_in_addresses(b, pointer, index, stride_bytes);
    } else if (pointer->kind == POINTER_DESCRIPTORS) {
        step_in_descriptors(b, pointer, index, pointer->pointee);
    } else {
        REQUIRE(t, pointer->kind == POINTER_RANGE, "a pointer of this storage class has no neighbours");

        struct ir_value *value = index_32(b, index.value);

        pointer_fold_index(b, pointer);
        limit(b, pointer, ir_ult_imm(b, ir_iabs(b, value), (UINT64_C(1) << 31) / MAX(stride_bytes, 1)));
        pointer->offset = ir_iadd(b, whole_offset(b, *pointer), ir_imul_imm(b, value, stride_bytes));
        pointer->displacement = 0;
        pointer->span = UINT32_MAX;
    }
}

void translate_access_chain(struct translator *t)
{
    struct pointer pointer = *operand_pointer(t, 0);
    uint32_t next = 1;

    if (t->op == SpvOpPtrAccessChain || t->op == SpvOpInBoundsPtrAccessChain)
        step_sideways(t, &pointer, operand_index(t, next++), pointer_stride_bytes(operand_value(t, 0)->type, &pointer));
    for (; next < t->operand_count; next++)
        step(t, &pointer, operand_index(t, next));
    result_define_pointer(t, &pointer);
}

/* ---- Questions about pointers. */

void translate_array_length(struct translator *t)
{
    struct ir_builder *b = t->b;
    struct pointer pointer = *operand_pointer(t, 0);

    REQUIRE(t, pointer.pointee->kind == TYPE_STRUCT, "the pointer is not to a structure");
    step_to_member(t, &pointer, (struct index){.is_constant = true, .constant = operand_word(t, 1)});
    REQUIRE(t, pointer.kind == POINTER_RANGE && pointer.pointee->kind == TYPE_ARRAY && pointer.pointee->stride_bytes,
            "the member is not an array in a buffer");

    struct ir_value *start = whole_offset(b, pointer);
    struct ir_value *size_bytes = ir_isub(b, ir_umax(b, pointer.size_bytes, start), start);

    result_define_scalar(t, ir_udiv(b, size_bytes, ir_u32(b, pointer.pointee->stride_bytes)));
}

void translate_pointer_comparison(struct translator *t)
{
    struct ir_builder *b = t->b;
    const struct pointer *first = operand_pointer(t, 0);
    struct ir_value *x = address_of(t, first);
    struct ir_value *y = address_of(t, operand_pointer(t, 1));

    if (t->op != SpvOpPtrDiff) {
        result_define_scalar(t, t->op == SpvOpPtrEqual ? ir_ieq(b, x, y) : ir_ine(b, x, y));
        return;
    }
    REQUIRE(t, t->result_type->kind == TYPE_INT, "the result is not an integer");

    struct ir_value *stride_bytes = ir_const(b, 64, pointer_stride_bytes(operand_value(t, 0)->type, first));

    result_define_scalar(t, resize_signed(b, ir_idiv(b, ir_isub(b, x, y), stride_bytes), t->result_type->bits));
}
