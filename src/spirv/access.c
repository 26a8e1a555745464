/* Loads, stores and copies through any kind of pointer. */
#include "translator.h"

#define SHARED_WITH_OTHERS \
    (SpvMemoryAccessVolatileMask | SpvMemoryAccessMakePointerAvailableMask | SpvMemoryAccessMakePointerVisibleMask)

static void load_handles(struct translator *t, const struct pointer *pointer, struct ir_value **scalars)
{
    const struct type *leaf = type_without_arrays(pointer->pointee);

    REQUIRE(t, leaf->kind >= TYPE_IMAGE && leaf->kind <= TYPE_SAMPLED_IMAGE, "these descriptors cannot be loaded");
    for (uint32_t i = 0; i < pointer->pointee->scalar_count; i += HANDLE_SCALARS) {
        scalars[i + HANDLE_VARIABLE] = pointer->variable_id;
        scalars[i + HANDLE_INDEX] = ir_iadd_imm(t->b, pointer->element, i / leaf->scalar_count);
    }
}

static struct pointer vertex_pointer(struct translator *t, const struct pointer *array, uint32_t vertex)
{
    struct pointer pointer = *array;

    pointer.kind = POINTER_SLOTS;
    pointer.pointee = array->pointee->element;
    pointer.element = ir_u32(t->b, vertex);
    return pointer;
}

struct ir_value **pointer_load(struct translator *t, const struct pointer *pointer)
{
    uint32_t count = type_value_scalars(t, pointer->pointee);
    struct ir_value **scalars = scalars_alloc(t, count);
    struct pointer opened = pointer_opened(t, pointer);

    switch (opened.kind) {
    case POINTER_SLOTS:
        slots_load(t, &opened, NULL, scalars);
        break;
    case POINTER_VERTICES:
        for (uint32_t vertex = 0, i = 0; i < count; vertex++, i += opened.pointee->element->scalar_count) {
            struct pointer one = vertex_pointer(t, &opened, vertex);

            slots_load(t, &one, NULL, scalars + i);
        }
        break;
    case POINTER_DESCRIPTORS:
        load_handles(t, &opened, scalars);
        break;
    case POINTER_TEXEL:
        spirv_fail(t, "a texel pointer is for atomics only");
    default:
        buffer_load(t, &opened, scalars);
    }
    return scalars;
}

static void store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars, uint32_t count,
                  uint32_t value_id)
{
    struct pointer opened = pointer_opened(t, pointer);

    REQUIRE(t, count == opened.pointee->scalar_count, "the value is not of the type that is pointed to");
    spirv_charge(t, count);
    for (uint32_t i = 0; i < count && t->is_trial; i++)
        REQUIRE(t, ir_bits(scalars[i]) == type_scalar_bits(opened.pointee, i),
                "the value is not of the type that is pointed to");
    switch (opened.kind) {
    case POINTER_SLOTS:
        slots_note_store(t, &opened, value_id);
        slots_store(t, &opened, scalars);
        break;
    case POINTER_VERTICES:
        for (uint32_t vertex = 0, i = 0; i < count; vertex++, i += opened.pointee->element->scalar_count) {
            struct pointer one = vertex_pointer(t, &opened, vertex);

            slots_store(t, &one, scalars + i);
        }
        break;
    case POINTER_RANGE:
    case POINTER_ADDRESS:
        buffer_store(t, &opened, scalars);
        break;
    default:
        spirv_fail(t, "nothing can be stored through this pointer");
    }
}

void pointer_store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars, uint32_t count)
{
    store(t, pointer, scalars, count, 0);
}

void pointer_store_id(struct translator *t, const struct pointer *pointer, uint32_t value_id)
{
    const struct value *value = value_of_id(t, value_id);
    uint32_t count = value->type->scalar_count;

    REQUIRE(t, pointer->pointee->kind == value->type->kind, "the value is not of the type that is pointed to");
    store(t, pointer, value_scalars(t, value, count), count, value_id);
}

/* The pointer, with the optional memory operands at `mask_index` applied. */
static struct pointer qualified_pointer(struct translator *t, uint32_t index, uint32_t mask_index)
{
    struct pointer pointer = *operand_pointer(t, index);

    if (mask_index < t->operand_count && (t->operands[mask_index] & SHARED_WITH_OTHERS))
        pointer.decorations |= DECORATION_BIT(Volatile);
    return pointer;
}

void translate_load(struct translator *t)
{
    struct pointer pointer = qualified_pointer(t, 0, 1);

    REQUIRE(t, pointer.pointee->kind == t->result_type->kind, "the result is not of the type that is pointed to");
    result_define(t, pointer_load(t, &pointer), pointer.pointee->scalar_count);
}

void translate_store(struct translator *t)
{
    struct pointer pointer = qualified_pointer(t, 0, 2);

    pointer_store_id(t, &pointer, operand_word(t, 1));
}

void translate_copy_memory(struct translator *t)
{
    struct pointer target = *operand_pointer(t, 0);
    struct pointer source = *operand_pointer(t, 1);

    /* Memory operands are rare here, and come in one set or two. Any at all get the strictest treatment. */
    if (t->operand_count > 2) {
        target.decorations |= DECORATION_BIT(Volatile);
        source.decorations |= DECORATION_BIT(Volatile);
    }
    pointer_store(t, &target, pointer_load(t, &source), source.pointee->scalar_count);
}
