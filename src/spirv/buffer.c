/* Accesses to memory with a layout: buffers, push constants, workgroup memory and device addresses.
 *
 * A vector is one access, and is in range or out of it as a whole. What depends on the size of the range is kept apart
 * from what depends on the lane, so that an indexed access costs each lane one comparison. */
#include "translator.h"

#define LARGEST_ACCESS_BYTES 16 /* robustBufferAccess lets this much fail together */

struct ir_value *buffer_writing_lanes(struct translator *t)
{
    return t->host->may_write ? t->host->may_write(t->host) : NULL;
}

static bool is_read_only(const struct pointer *pointer)
{
    const struct variable *variable = pointer->variable;

    if (!variable)
        return false;

    const struct type *type = variable->pointer_type;

    return type->storage_class == SpvStorageClassPushConstant ||
           (type->storage_class == SpvStorageClassUniform && !type_without_arrays(type->element)->is_buffer_block);
}

/* Programs bind one buffer both read-only and writable without saying Aliased, so NonWritable alone proves little. */
static uint8_t access_flags(const struct translator *t, const struct pointer *pointer)
{
    /* A descriptor may be stale where the shader does not reach it, but the push constants are always there. */
    if (is_read_only(pointer))
        return IR_ACCESS_CONSTANT |
               (pointer->variable->pointer_type->storage_class == SpvStorageClassPushConstant ? IR_ACCESS_ANYWHERE : 0);
    if (pointer->decorations & (DECORATION_BIT(Volatile) | DECORATION_BIT(Coherent)))
        return pointer->is_workgroup ? 0 : IR_ACCESS_VOLATILE;
    if ((pointer->decorations & DECORATION_BIT(NonWritable)) && !t->is_trial &&
        ((pointer->decorations & DECORATION_BIT(Restrict)) || !t->module->info.writes_memory))
        return IR_ACCESS_CONSTANT;
    return 0;
}

/* How many of 0, stride, 2 * stride and so on leave room for `end_bytes` within the size. */
static struct ir_value *count_fitting(struct ir_builder *b, struct ir_value *size_bytes, uint32_t stride_bytes,
                                      uint32_t end_bytes)
{
    struct ir_value *room = size_bytes;

    if (end_bytes > stride_bytes)
        room = ir_umax(b, room, ir_u32(b, end_bytes - stride_bytes));
    room = ir_iadd_imm(b, room, stride_bytes - end_bytes);
    return stride_bytes == 1 ? room : ir_udiv(b, room, ir_u32(b, stride_bytes));
}

static void bound(struct ir_builder *b, struct pointer pointer, uint32_t end_bytes, struct ir_access *access)
{
    struct ir_value *fits;
    uint64_t size_bytes;

    if (!pointer.index && ir_as_const(pointer.size_bytes, &size_bytes) &&
        (uint64_t)pointer.span + end_bytes <= size_bytes) {
        access->offset = pointer.offset;
        fits = NULL;
    } else if (pointer.index && !pointer.offset) {
        access->offset = ir_imul_imm(b, pointer.index, pointer.index_stride);
        fits = ir_ult(b, pointer.index, count_fitting(b, pointer.size_bytes, pointer.index_stride, end_bytes));
    } else if (pointer.offset) {
        pointer_fold_index(b, &pointer);
        access->offset = pointer.offset;
        fits = ir_ult(b, pointer.offset, count_fitting(b, pointer.size_bytes, 1, end_bytes));
    } else {
        fits = ir_ule(b, ir_u32(b, end_bytes), pointer.size_bytes);
    }
    access->predicate = predicate_and(b, pointer.in_range, fits);
}

struct ir_access buffer_access(struct translator *t, const struct pointer *pointer, uint64_t offset_bytes,
                               uint32_t bits, uint32_t count)
{
    uint64_t start_bytes = pointer->displacement + offset_bytes;
    uint64_t end_bytes = start_bytes + count * bits / 8;
    bool is_near = start_bytes < end_bytes && end_bytes <= INT32_MAX;
    struct ir_access access = {
        .base = pointer->base,
        .displacement_bytes = is_near ? (int32_t)start_bytes : 0,
        .bits = (uint8_t)bits,
        .count = (uint8_t)count,
        .flags = access_flags(t, pointer),
    };

    if (pointer->kind == POINTER_ADDRESS) {
        access.offset = pointer->offset;
        if (!is_near)
            access.base = ir_iadd_imm(t->b, access.base, start_bytes);
    } else if (is_near) {
        bound(t->b, *pointer, (uint32_t)end_bytes, &access);
    } else {
        access.predicate = ir_bool(t->b, false);
    }
    return access;
}

void buffer_note_write(struct translator *t, const struct pointer *pointer)
{
    REQUIRE(t, !is_read_only(pointer), "uniform buffers and push constants cannot be written");
    if (t->is_trial && !pointer->is_workgroup)
        t->module->info.writes_memory = true;
}

struct transfer {
    const struct pointer *pointer;
    struct ir_value **loaded;       /* or */
    struct ir_value *const *stored; /* with */
    struct ir_value *writing_lanes;
    uint32_t done_count;
};

static void transfer_elements(struct translator *t, struct transfer *transfer, uint64_t offset_bytes, uint32_t bits,
                              uint32_t count)
{
    uint32_t memory_bits = bits == 1 ? 32 : bits;
    struct ir_access access = buffer_access(t, transfer->pointer, offset_bytes, memory_bits, count);
    struct ir_value *elements[IR_MAX_ELEMENTS];

    if (transfer->loaded) {
        ir_load_elements(t->b, &access, elements);
        for (uint32_t i = 0; i < count; i++)
            transfer->loaded[transfer->done_count + i] = resize_unsigned(t->b, elements[i], bits);
    } else {
        for (uint32_t i = 0; i < count; i++)
            elements[i] = resize_unsigned(t->b, transfer->stored[transfer->done_count + i], memory_bits);
        access.predicate = predicate_and(t->b, access.predicate, transfer->writing_lanes);
        access.flags &= (uint8_t)~IR_ACCESS_CONSTANT;
        ir_store_elements(t->b, &access, elements);
    }
    transfer->done_count += count;
    spirv_check_builder(t);
}

static void transfer_part(struct translator *t, struct transfer *transfer, const struct type *type,
                          uint64_t offset_bytes)
{
    spirv_charge(t, 1);
    if (!type->scalar_count)
        return;
    if (type->kind == TYPE_STRUCT) {
        for (uint32_t i = 0; i < type->length; i++)
            transfer_part(t, transfer, type->members[i].type, offset_bytes + type->members[i].offset_bytes);
    } else if (type->kind == TYPE_VECTOR && type->stride_bytes == type->element->size_bytes) {
        uint32_t most = LARGEST_ACCESS_BYTES / type->stride_bytes;

        for (uint32_t i = 0; i < type->length; i += most)
            transfer_elements(t, transfer, offset_bytes + (uint64_t)i * type->stride_bytes, type->bits,
                              MIN(most, type->length - i));
    } else if (type->length) {
        for (uint32_t i = 0; i < type->length; i++)
            transfer_part(t, transfer, type->element, offset_bytes + (uint64_t)i * type->stride_bytes);
    } else {
        REQUIRE(t, type->scalar_count == 1, "handles and logical pointers cannot be kept in memory");
        transfer_elements(t, transfer, offset_bytes, type->bits, 1);
    }
}

void buffer_load(struct translator *t, const struct pointer *pointer, struct ir_value **scalars)
{
    transfer_part(t, &(struct transfer){pointer, .loaded = scalars}, pointer->pointee, 0);
}

void buffer_store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars)
{
    buffer_note_write(t, pointer);
    transfer_part(t, &(struct transfer){pointer, .stored = scalars, .writing_lanes = buffer_writing_lanes(t)},
                  pointer->pointee, 0);
}
