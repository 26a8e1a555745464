/* Types, with their layouts in memory and as lists of scalars.
 *
 * A matrix's layout is a decoration of the member that holds it. Such a member gets its own copy of the type, so that
 * whoever walks through memory needs only an element and a stride at each level. */
#include "translator.h"

#define BOOL_BYTES 4

static uint32_t saturate(uint64_t value)
{
    return (uint32_t)MIN(value, UINT32_MAX);
}

const struct type *type_of_id(struct translator *t, uint32_t id)
{
    const struct definition *definition = module_lookup(t, id);

    REQUIRE(t, definition->kind == DEFINITION_TYPE, "id %u is not a type", id);
    return definition->type;
}

uint32_t type_value_scalars(struct translator *t, const struct type *type)
{
    REQUIRE(t, type->scalar_count <= LIMIT_VALUE_SCALARS,
            "a value or variable is unsized or passes the limit of %u scalars", LIMIT_VALUE_SCALARS);
    return type->scalar_count;
}

uint32_t type_natural_stride_bytes(const struct type *type)
{
    return saturate(align_up(type->size_bytes, type->alignment_bytes));
}

const struct type *type_without_arrays(const struct type *type)
{
    while (type->kind == TYPE_ARRAY)
        type = type->element;
    return type;
}

const struct type *type_child(struct translator *t, const struct type *type, uint64_t index, uint32_t *first_scalar)
{
    REQUIRE(t, index < type->length, "index %llu is outside a composite of %u", (unsigned long long)index,
            type->length);
    if (type->kind == TYPE_STRUCT) {
        *first_scalar += type->members[index].first_scalar;
        return type->members[index].type;
    }
    *first_scalar += (uint32_t)index * type->element->scalar_count;
    return type->element;
}

static const struct member *member_with_scalar(const struct type *type, uint32_t scalar)
{
    uint32_t low = 0;
    uint32_t high = type->length;

    while (high - low > 1) {
        uint32_t middle = (low + high) / 2;

        if (type->members[middle].first_scalar <= scalar)
            low = middle;
        else
            high = middle;
    }
    return &type->members[low];
}

uint32_t type_scalar_bits(const struct type *type, uint32_t scalar)
{
    while (!type->bits) {
        if (type->kind == TYPE_POINTER)
            return scalar == RANGE_BASE ? 64 : 32;
        if (type->kind == TYPE_ARRAY) {
            type = type->element;
            scalar %= type->scalar_count;
        } else {
            const struct member *member = member_with_scalar(type, scalar);

            type = member->type;
            scalar -= member->first_scalar;
        }
    }
    return type->bits;
}

static struct type scalars_type(enum type_kind kind, uint32_t bits, uint32_t count)
{
    uint32_t size_bytes = bits == 1 ? BOOL_BYTES : bits / 8;

    return (struct type){
        .kind = kind,
        .number = kind <= TYPE_FLOAT ? kind : TYPE_VOID,
        .scalar_count = count,
        .size_bytes = size_bytes * count,
        .alignment_bytes = (uint8_t)size_bytes,
        .bits = (uint8_t)bits,
        .widest_bits = (uint8_t)bits,
    };
}

static struct type parse_number(struct translator *t)
{
    bool is_int = t->op == SpvOpTypeInt;
    uint32_t bits = operand_word(t, 1);

    REQUIRE(t, bits == 16 || bits == 32 || bits == 64 || (is_int && bits == 8), "a width of %u is not supported", bits);

    struct type type = scalars_type(is_int ? TYPE_INT : TYPE_FLOAT, bits, 1);

    type.is_signed = is_int && operand_word(t, 2);
    t->module->has_64_bit_integers |= is_int && bits == 64;
    return type;
}

static struct type sequence_type(enum type_kind kind, const struct type *element, uint32_t length,
                                 uint32_t stride_bytes)
{
    if (!stride_bytes)
        stride_bytes = type_natural_stride_bytes(element);
    return (struct type){
        .kind = kind,
        .number = kind == TYPE_ARRAY ? TYPE_VOID : element->number,
        .element = element,
        .length = length,
        .scalar_count = length ? saturate((uint64_t)length * element->scalar_count) : UINT32_MAX,
        .depth = element->depth + 1,
        .size_bytes = saturate((uint64_t)length * stride_bytes),
        .stride_bytes = stride_bytes,
        .alignment_bytes = element->alignment_bytes,
        .bits = element->bits,
        .widest_bits = element->widest_bits,
        .is_signed = element->is_signed,
    };
}

static struct type parse_vector_or_matrix(struct translator *t)
{
    bool is_vector = t->op == SpvOpTypeVector;
    const struct type *element = type_of_id(t, operand_word(t, 1));
    uint32_t length = operand_word(t, 2);

    if (is_vector)
        REQUIRE(t, element->number && element->kind == element->number, "a vector's components must be scalars");
    else
        REQUIRE(t, element->kind == TYPE_VECTOR && element->number == TYPE_FLOAT, "a column must be a float vector");
    REQUIRE(t, length >= 2 && length <= 4, "a length of %u is not between 2 and 4", length);
    return sequence_type(is_vector ? TYPE_VECTOR : TYPE_MATRIX, element, length, 0);
}

static struct type parse_array(struct translator *t, const struct decorations *decorations)
{
    uint32_t length = t->op == SpvOpTypeArray ? saturate(operand_constant(t, 2)) : 0;

    REQUIRE(t, length || t->op == SpvOpTypeRuntimeArray, "an array has a length of 0");
    return sequence_type(TYPE_ARRAY, type_of_id(t, operand_word(t, 1)), length, DECORATION(decorations, ArrayStride));
}

static const struct type *keep(struct translator *t, struct type type)
{
    struct type *kept = module_alloc(t, 1, sizeof(*kept));

    *kept = type;
    return kept;
}

static const struct type *with_matrix_layout(struct translator *t, const struct type *type,
                                             const struct decorations *decorations)
{
    const struct type *element = type->element;
    uint32_t stride_bytes = DECORATION(decorations, MatrixStride);

    if (type->kind == TYPE_ARRAY)
        return keep(t, sequence_type(TYPE_ARRAY, with_matrix_layout(t, element, decorations), type->length,
                                     type->stride_bytes));
    if (!DECORATED(decorations, RowMajor))
        return keep(t, sequence_type(TYPE_MATRIX, element, type->length, stride_bytes));

    const struct type *column = keep(t, sequence_type(TYPE_VECTOR, element->element, element->length, stride_bytes));
    struct type matrix = sequence_type(TYPE_MATRIX, column, type->length, element->element->size_bytes);

    matrix.size_bytes = column->size_bytes;
    return keep(t, matrix);
}

static void append_member(struct type *type, struct member *member, bool heeds_offset)
{
    const struct type *part = member->type;

    member->first_scalar = type->scalar_count;
    member->offset_bytes = heeds_offset && DECORATED(member->decorations, Offset)
                               ? DECORATION(member->decorations, Offset)
                               : saturate(align_up(type->size_bytes, part->alignment_bytes));
    type->bits = !type->length || type->bits == part->bits ? part->bits : 0;
    type->widest_bits = MAX(type->widest_bits, part->widest_bits);
    type->scalar_count = saturate((uint64_t)type->scalar_count + part->scalar_count);
    type->size_bytes = MAX(type->size_bytes, saturate((uint64_t)member->offset_bytes + part->size_bytes));
    type->alignment_bytes = MAX(type->alignment_bytes, part->alignment_bytes);
    type->depth = MAX(type->depth, part->depth + 1);
    type->length++;
}

static struct type parse_struct(struct translator *t, const struct decorations *decorations)
{
    uint32_t member_count = t->operand_count - 1;
    struct member *members = module_alloc(t, member_count, sizeof(*members));
    struct type type = {
        .kind = TYPE_STRUCT,
        .members = members,
        .alignment_bytes = 1,
        .is_block = DECORATED(decorations, Block),
        .is_buffer_block = DECORATED(decorations, BufferBlock),
    };

    decorations_give_to_members(t, t->operands[0], members, member_count);
    for (uint32_t i = 0; i < member_count; i++) {
        struct member *member = &members[i];

        member->type = type_of_id(t, t->operands[1 + i]);
        if (DECORATED(member->decorations, MatrixStride) && type_without_arrays(member->type)->kind == TYPE_MATRIX)
            member->type = with_matrix_layout(t, member->type, member->decorations);
        append_member(&type, member, true);
    }
    return type;
}

/* Workgroup memory ignores the layout of a type that is also used in a buffer. */
static const struct type *without_layout(struct translator *t, const struct type *type)
{
    if (type->natural || type->kind < TYPE_VECTOR || type->kind > TYPE_STRUCT)
        return type->natural ? type->natural : type;

    struct type natural = {.kind = TYPE_STRUCT, .alignment_bytes = 1};

    if (type->kind == TYPE_STRUCT) {
        struct member *members = module_alloc(t, type->length, sizeof(*members));

        natural.members = members;
        for (uint32_t i = 0; i < type->length; i++) {
            members[i] = (struct member){without_layout(t, type->members[i].type), type->members[i].decorations};
            append_member(&natural, &members[i], false);
        }
    } else {
        natural = sequence_type(type->kind, without_layout(t, type->element), type->length, 0);
    }
    /* Remembered, since types that share their parts can double at each level. */
    return ((struct type *)type)->natural = keep(t, natural);
}

static struct type parse_pointer(struct translator *t, const struct decorations *decorations)
{
    SpvStorageClass storage_class = (SpvStorageClass)operand_word(t, 1);
    struct type type;

    if (storage_class == SpvStorageClassPhysicalStorageBuffer) {
        type = scalars_type(TYPE_POINTER, 64, 1);
    } else if (storage_class == SpvStorageClassUniformConstant) {
        type = scalars_type(TYPE_POINTER, 32, HANDLE_SCALARS);
    } else {
        type = scalars_type(TYPE_POINTER, 64, RANGE_SCALARS);
        type.bits = 0;
    }
    type.storage_class = storage_class;
    type.stride_bytes = DECORATION(decorations, ArrayStride);
    if (t->op == SpvOpTypeForwardPointer)
        return type;
    type.element = type_of_id(t, operand_word(t, 2));
    if (storage_class == SpvStorageClassWorkgroup && !t->module->has_workgroup_layout) {
        type.element = without_layout(t, type.element);
        type.stride_bytes = 0;
    }
    return type;
}

static struct type parse_image(struct translator *t)
{
    struct type type = scalars_type(TYPE_IMAGE, 32, HANDLE_SCALARS);

    type.element = type_of_id(t, operand_word(t, 1));
    type.dim = (SpvDim)operand_word(t, 2);
    type.arrayed = operand_word(t, 4);
    type.multisampled = operand_word(t, 5);
    REQUIRE(t, (uint32_t)type.dim <= SpvDimSubpassData, "dimensionality %u is not supported", type.dim);
    return type;
}

static struct type parse_sampled_image(struct translator *t)
{
    struct type type = scalars_type(TYPE_SAMPLED_IMAGE, 32, 2 * HANDLE_SCALARS);

    type.element = type_of_id(t, operand_word(t, 1));
    REQUIRE(t, type.element->kind == TYPE_IMAGE, "id %u is not an image type", t->operands[1]);
    return type;
}

static struct type parse(struct translator *t, const struct decorations *decorations)
{
    switch (t->op) {
    case SpvOpTypeVoid:
        return scalars_type(TYPE_VOID, 8, 0);
    case SpvOpTypeFunction:
        return scalars_type(TYPE_FUNCTION, 8, 0);
    case SpvOpTypeBool:
        return scalars_type(TYPE_BOOL, 1, 1);
    case SpvOpTypeInt:
    case SpvOpTypeFloat:
        return parse_number(t);
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
        return parse_vector_or_matrix(t);
    case SpvOpTypeArray:
    case SpvOpTypeRuntimeArray:
        return parse_array(t, decorations);
    case SpvOpTypeStruct:
        return parse_struct(t, decorations);
    case SpvOpTypePointer:
    case SpvOpTypeForwardPointer:
        return parse_pointer(t, decorations);
    case SpvOpTypeImage:
        return parse_image(t);
    case SpvOpTypeSampler:
        return scalars_type(TYPE_SAMPLER, 32, HANDLE_SCALARS);
    case SpvOpTypeSampledImage:
        return parse_sampled_image(t);
    default:
        spirv_fail(t, "the type is not supported");
    }
}

static bool completes_forward_pointer(const struct definition *definition, const struct type *type)
{
    return definition->kind == DEFINITION_TYPE && definition->type->kind == TYPE_POINTER &&
           !definition->type->element && type->kind == TYPE_POINTER &&
           type->storage_class == definition->type->storage_class;
}

void type_parse(struct translator *t)
{
    uint32_t id = operand_word(t, 0);
    struct definition *definition = module_lookup(t, id);
    struct type type = parse(t, decorations_of(t, id));

    REQUIRE(t, type.depth <= LIMIT_TYPE_DEPTH, "types pass the nesting limit of %u", LIMIT_TYPE_DEPTH);
    if (!completes_forward_pointer(definition, &type))
        module_define(t, id, DEFINITION_TYPE)->type = module_alloc(t, 1, sizeof(type));
    *definition->type = type;
}
