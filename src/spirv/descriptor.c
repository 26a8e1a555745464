/* Turns handles into the descriptors that they name.
 *
 * A handle names its variable, nearly always by a constant. If it came through a select, a phi or a local, the
 * operation is built once for each variable that it could name, under a test. */
#include "translator.h"

#define RESULT_COUNT 4

struct choice {
    struct spirv_image_op *op;
    struct ir_value *const *image, *const *sampler;
    struct ir_var *results[RESULT_COUNT];
};

static bool suits(const struct variable *variable, const struct spirv_image_op *op, bool as_sampler)
{
    const struct type *type = type_without_arrays(variable->pointer_type->element);

    if (!variable->used || variable->pointer_type->storage_class != SpvStorageClassUniformConstant)
        return false;
    if (as_sampler)
        return type->kind == TYPE_SAMPLER || type->kind == TYPE_SAMPLED_IMAGE;
    if (type->kind == TYPE_SAMPLED_IMAGE)
        type = type->element;
    return type->kind == TYPE_IMAGE && type->dim == op->dim && type->arrayed == op->arrayed &&
           type->multisampled == op->multisampled;
}

static bool is_constant(struct ir_value *const *handle)
{
    uint64_t id;

    return ir_as_const(handle[HANDLE_VARIABLE], &id);
}

/* NULL if it is not known, or if the handle is undefined. */
static const struct variable *named_variable(const struct translator *t, struct ir_value *const *handle,
                                             const struct spirv_image_op *op, bool as_sampler)
{
    uint64_t id;

    if (!ir_as_const(handle[HANDLE_VARIABLE], &id) || id >= t->module->bound)
        return NULL;

    const struct definition *definition = &t->module->definitions[id];

    return definition->kind == DEFINITION_VARIABLE && suits(definition->variable, op, as_sampler) ? definition->variable
                                                                                                  : NULL;
}

static struct spirv_resource resource_of(const struct variable *variable, struct ir_value *index)
{
    return (struct spirv_resource){DECORATION(variable->decorations, DescriptorSet),
                                   DECORATION(variable->decorations, Binding), index};
}

static struct spirv_range range_of(struct translator *t, const struct variable *variable, struct ir_value *index)
{
    struct spirv_resource resource = resource_of(variable, index);

    return t->host->buffer(t->host, &resource);
}

struct spirv_range descriptors_find_range(struct translator *t, const struct pointer *pointer)
{
    struct ir_builder *b = t->b;

    if (pointer->variable) {
        REQUIRE(t, pointer->variable->pointer_type->storage_class != SpvStorageClassUniformConstant,
                "the structure is not a buffer");
        return range_of(t, pointer->variable, pointer->element);
    }

    struct spirv_range chosen = {ir_const(b, 64, 0), ir_u32(b, 0)};

    t->chose_descriptors = true;
    for (const struct variable *variable = t->module->variables; variable; variable = variable->next) {
        spirv_charge(t, 1);
        if (!variable->used || variable->pointer_type->storage_class != SpvStorageClassStorageBuffer ||
            type_without_arrays(variable->pointer_type->element) != pointer->pointee)
            continue;

        struct ir_value *is_named = ir_ieq_imm(b, pointer->variable_id, variable->id);
        struct spirv_range range = range_of(t, variable, pointer->element);

        chosen.base = ir_select(b, is_named, range.base, chosen.base);
        chosen.size_bytes = ir_select(b, is_named, range.size_bytes, chosen.size_bytes);
    }
    return chosen;
}

static void run(struct translator *t, const struct choice *choice, const struct variable *image,
                const struct variable *sampler, struct ir_value **results)
{
    struct spirv_image_op op = *choice->op;

    op.image = resource_of(image, choice->image[HANDLE_INDEX]);
    op.sampler = sampler ? resource_of(sampler, choice->sampler[HANDLE_INDEX]) : op.image;
    op.is_volatile |= DECORATED(image->decorations, Volatile) || DECORATED(image->decorations, Coherent);
    memset(results, 0, RESULT_COUNT * sizeof(struct ir_value *));
    t->host->image(t->host, &op, results);
    spirv_check_builder(t);
}

static void run_if_named(struct translator *t, struct choice *choice, const struct variable *image,
                         const struct variable *sampler)
{
    struct ir_builder *b = t->b;
    struct ir_value *is_named = ir_ieq_imm(b, choice->image[HANDLE_VARIABLE], image->id);
    struct ir_value *results[RESULT_COUNT];

    if (sampler)
        is_named = ir_iand(b, is_named, ir_ieq_imm(b, choice->sampler[HANDLE_VARIABLE], sampler->id));
    ir_if(b, is_named);
    run(t, choice, image, sampler, results);
    for (uint32_t i = 0; i < RESULT_COUNT && results[i]; i++)
        ir_var_store(b, choice->results[i], resize_unsigned(b, results[i], choice->op->texel_bits));
    ir_endif(b);
}

static void choose_sampler(struct translator *t, struct choice *choice, const struct variable *image)
{
    const struct variable *known = choice->sampler ? named_variable(t, choice->sampler, choice->op, true) : NULL;

    if (known || !choice->sampler) {
        run_if_named(t, choice, image, known);
        return;
    }
    for (const struct variable *variable = t->module->variables; variable; variable = variable->next) {
        /* A combined descriptor's sampler cannot be taken from its image. */
        bool is_combined = type_without_arrays(variable->pointer_type->element)->kind == TYPE_SAMPLED_IMAGE;

        spirv_charge(t, 1);
        if (suits(variable, choice->op, true) && (!is_combined || variable == image))
            run_if_named(t, choice, image, variable);
    }
}

void descriptors_run_image_op(struct translator *t, struct spirv_image_op *op, struct ir_value *const *image,
                              struct ir_value *const *sampler, struct ir_value *results[RESULT_COUNT])
{
    struct choice choice = {op, image, sampler};
    const struct variable *known_image = named_variable(t, image, op, false);
    const struct variable *known_sampler = sampler ? named_variable(t, sampler, op, true) : NULL;

    if (known_image && (known_sampler || !sampler)) {
        run(t, &choice, known_image, known_sampler, results);
        return;
    }
    if ((!known_image && is_constant(image)) || (sampler && !known_sampler && is_constant(sampler))) {
        for (uint32_t i = 0; i < RESULT_COUNT; i++)
            results[i] = ir_const(t->b, op->texel_bits, 0);
        return;
    }
    t->chose_descriptors = true;
    for (uint32_t i = 0; i < RESULT_COUNT; i++)
        choice.results[i] = ir_var_create(t->b, op->texel_bits);
    for (const struct variable *variable = t->module->variables; variable; variable = variable->next) {
        spirv_charge(t, 1);
        if (known_image ? variable == known_image : suits(variable, op, false))
            choose_sampler(t, &choice, variable);
    }
    for (uint32_t i = 0; i < RESULT_COUNT; i++)
        results[i] = ir_var_load(t->b, choice.results[i]);
}
