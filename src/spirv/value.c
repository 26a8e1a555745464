/* What ids stand for during a translation: operands are looked up and checked here, and results defined. */
#include "translator.h"

struct ir_value **scalars_alloc(struct translator *t, uint32_t count)
{
    return spirv_alloc(t, count, sizeof(struct ir_value *));
}

struct ir_var **vars_create(struct translator *t, const struct type *type)
{
    struct ir_var **vars = spirv_alloc(t, type_value_scalars(t, type), sizeof(struct ir_var *));

    for (uint32_t i = 0; i < type->scalar_count; i++)
        vars[i] = ir_var_create(t->b, type_scalar_bits(type, i));
    return vars;
}

void vars_store(struct translator *t, struct ir_var **vars, const struct type *type, const struct value *value)
{
    struct ir_value **scalars = value_scalars(t, value, type->scalar_count);

    spirv_charge(t, type->scalar_count);
    for (uint32_t i = 0; i < type->scalar_count; i++)
        ir_var_store(t->b, vars[i], scalars[i]);
    spirv_check_builder(t);
}

struct ir_value **vars_load(struct translator *t, struct ir_var **vars, uint32_t count)
{
    struct ir_value **scalars = scalars_alloc(t, count);

    for (uint32_t i = 0; i < count; i++)
        scalars[i] = ir_var_load(t->b, vars[i]);
    spirv_check_builder(t);
    return scalars;
}

static const struct pointer *keep_pointer(struct translator *t, struct pointer pointer)
{
    struct pointer *kept = spirv_alloc(t, 1, sizeof(*kept));

    *kept = pointer;
    return kept;
}

static struct value *value_create(struct translator *t, const struct type *type, struct ir_value **scalars)
{
    struct value *value = spirv_alloc(t, 1, sizeof(*value));

    value->type = type;
    if (type->kind == TYPE_POINTER)
        value->pointer = keep_pointer(t, pointer_from_scalars(t, type, scalars));
    else
        value->scalars = scalars;
    return value;
}

static struct value *value_of_constant(struct translator *t, const struct constant *constant)
{
    struct ir_value **scalars = scalars_alloc(t, type_value_scalars(t, constant->type));

    for (uint32_t i = 0; i < constant->type->scalar_count; i++)
        scalars[i] = ir_const(t->b, type_scalar_bits(constant->type, i), constant->scalars ? constant->scalars[i] : 0);
    return value_create(t, constant->type, scalars);
}

const struct value *value_of_id(struct translator *t, uint32_t id)
{
    const struct definition *definition = module_lookup(t, id);
    const struct value *value = t->values[id];

    if (!value && definition->kind == DEFINITION_CONSTANT)
        return t->values[id] = value_of_constant(t, definition->constant);
    if (!value && definition->kind == DEFINITION_VARIABLE) {
        REQUIRE(t, t->call, "a constant cannot depend on variable %u", id);
        return variable_instantiate(t, definition->variable);
    }
    REQUIRE(t, value && (!value->call || value->call == t->call), "id %u is not a value at this point", id);
    return value;
}

struct ir_value **value_scalars(struct translator *t, const struct value *value, uint32_t count)
{
    REQUIRE(t, value->type->scalar_count == count, "an operand has %u components where %u are needed",
            value->type->scalar_count, count);
    return value->pointer ? pointer_to_scalars(t, value->pointer, count) : value->scalars;
}

const struct value *operand_value(struct translator *t, uint32_t index)
{
    return value_of_id(t, operand_word(t, index));
}

const struct pointer *operand_pointer(struct translator *t, uint32_t index)
{
    const struct value *value = operand_value(t, index);

    REQUIRE(t, value->pointer, "id %u is not a pointer", t->operands[index]);
    return value->pointer;
}

uint64_t operand_constant(struct translator *t, uint32_t index)
{
    return constant_scalar(t, operand_word(t, index));
}

uint32_t operand_components(struct translator *t, uint32_t index)
{
    const struct type *type = operand_value(t, index)->type;

    REQUIRE(t, type->number, "id %u is not a scalar, vector or matrix", t->operands[index]);
    return type->scalar_count;
}

struct ir_value **operand_numbers(struct translator *t, uint32_t index, enum type_kind number, uint32_t count)
{
    static const char *const names[] = {"numbers", "booleans", "integers", "floats"};
    const struct value *value = operand_value(t, index);

    REQUIRE(t, value->type->number && (!number || value->type->number == number), "id %u does not consist of %s",
            t->operands[index], names[number]);
    return value_scalars(t, value, count);
}

struct ir_value *operand_number(struct translator *t, uint32_t index, enum type_kind number)
{
    return operand_numbers(t, index, number, 1)[0];
}

uint32_t result_components(struct translator *t)
{
    REQUIRE(t, t->result_type->number, "the result is not a scalar, vector or matrix");
    return t->result_type->scalar_count;
}

bool result_may_fuse(struct translator *t)
{
    return !DECORATED(decorations_of(t, t->result_id), NoContraction);
}

static struct value *publish(struct translator *t, struct value *value)
{
    value->call = t->call;
    return t->values[t->result_id] = value;
}

struct value *result_define(struct translator *t, struct ir_value *const *scalars, uint32_t count)
{
    const struct type *type = t->result_type;
    struct ir_value **kept = scalars_alloc(t, count);

    REQUIRE(t, count == type->scalar_count, "the result has %u components, and its type %u", count, type->scalar_count);
    for (uint32_t i = 0; i < count; i++) {
        if (UNLIKELY(ir_bits(scalars[i]) != type_scalar_bits(type, i))) {
            spirv_check_builder(t);
            spirv_fail(t, "the result has %u bits, and its type %u", ir_bits(scalars[i]), type_scalar_bits(type, i));
        }
        kept[i] = scalars[i];
    }
    return publish(t, value_create(t, type, kept));
}

void result_define_scalar(struct translator *t, struct ir_value *scalar)
{
    result_define(t, &scalar, 1);
}

void result_define_pointer(struct translator *t, const struct pointer *pointer)
{
    struct value *value = spirv_alloc(t, 1, sizeof(*value));

    REQUIRE(t, t->result_type->kind == TYPE_POINTER, "the result's type is not a pointer");
    value->type = t->result_type;
    value->pointer = keep_pointer(t, *pointer);
    publish(t, value);
}

void result_define_copy(struct translator *t, const struct value *value)
{
    if (value->pointer) {
        result_define_pointer(t, value->pointer);
    } else {
        REQUIRE(t, t->result_type->kind == value->type->kind, "the value is not of the result's type");
        result_define(t, value->scalars, value->type->scalar_count);
    }
}

void translate_undef(struct translator *t)
{
    /* One of an unsized type may be declared, but has no use. */
    if (t->result_type->scalar_count != UINT32_MAX)
        publish(t, value_of_constant(t, &(struct constant){t->result_type}));
}
