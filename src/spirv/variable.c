/* OpVariable: gives each storage class its kind of pointer, and runs initialisers. */
#include "translator.h"

static const struct type *result_pointee(struct translator *t)
{
    REQUIRE(t, t->result_type->kind == TYPE_POINTER && t->result_type->element, "a variable's type is not a pointer");
    REQUIRE(t, operand_word(t, 0) == t->result_type->storage_class, "the storage class is not that of the type");
    return t->result_type->element;
}

void variable_parse(struct translator *t)
{
    struct variable *variable = module_alloc(t, 1, sizeof(*variable));

    instruction_take_result(t);
    result_pointee(t);
    variable->id = t->result_id;
    variable->initializer_id = t->operand_count > 1 ? t->operands[1] : 0;
    variable->pointer_type = t->result_type;
    variable->decorations = decorations_of(t, variable->id);
    variable->next = t->module->variables;
    t->module->variables = variable;
    module_define(t, variable->id, DEFINITION_VARIABLE)->variable = variable;
}

/* The invocations of a patch share their outputs, and do not all start together. So each initialises its own vertex,
 * and the first one the patch. */
static void initialise_control_output(struct translator *t, struct pointer pointer)
{
    const struct variable *variable = pointer.variable;
    struct ir_value *invocation = built_in_load(t, &(struct spirv_io){.built_in = SpvBuiltInInvocationId});
    struct ir_value **scalars =
        value_scalars(t, value_of_id(t, variable->initializer_id), pointer.pointee->scalar_count);
    uint32_t vertex_count = variable->per_vertex ? MIN(pointer.pointee->length, t->module->info.output_vertices) : 1;

    if (variable->per_vertex) {
        pointer.kind = POINTER_SLOTS;
        pointer.pointee = pointer.pointee->element;
        pointer.element = invocation;
    }
    for (size_t vertex = 0; vertex < vertex_count; vertex++) {
        ir_if(t->b, ir_ieq_imm(t->b, invocation, vertex));
        pointer_store(t, &pointer, scalars + vertex * pointer.pointee->scalar_count, pointer.pointee->scalar_count);
        ir_endif(t->b);
    }
}

/* Blocks have an explicit layout, and all start at the same address. */
static void place_in_workgroup(struct translator *t, struct variable *variable)
{
    struct spirv_info *info = &t->module->info;
    const struct type *type = variable->pointer_type->element;
    uint64_t start_bytes = type->is_block ? 0 : align_up(info->shared_bytes, type->alignment_bytes);
    uint64_t end_bytes = start_bytes + type->size_bytes;

    REQUIRE(t, info->stage == VK_SHADER_STAGE_COMPUTE_BIT, "only compute shaders have workgroup memory");
    REQUIRE(t, end_bytes <= SPIRV_MAX_SHARED_BYTES, "workgroup memory passes the limit of %u bytes",
            SPIRV_MAX_SHARED_BYTES);
    variable->shared_offset_bytes = (uint32_t)start_bytes;
    variable->is_placed = true;
    info->shared_bytes = MAX(info->shared_bytes, (uint32_t)end_bytes);
}

static struct pointer variable_pointer(struct translator *t, struct variable *variable)
{
    const struct type *pointee = variable->pointer_type->element;
    struct pointer pointer = {.pointee = pointee, .variable = variable, .decorations = variable->decorations->present};

    switch (variable->pointer_type->storage_class) {
    case SpvStorageClassPrivate:
        pointer.kind = POINTER_SLOTS;
        pointer.storage = slots_create(t, variable->id, pointee, variable->initializer_id);
        break;
    case SpvStorageClassInput:
    case SpvStorageClassOutput:
        if (!variable->slots)
            interface_lay_out(t, variable);
        pointer.kind = variable->per_vertex ? POINTER_VERTICES : POINTER_SLOTS;
        break;
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer:
        pointer.kind = POINTER_DESCRIPTORS;
        pointer.variable_id = ir_u32(t->b, variable->id);
        pointer.element = ir_u32(t->b, 0);
        break;
    case SpvStorageClassPushConstant:
        pointer.kind = POINTER_RANGE;
        pointer.base = t->host->push_constants ? t->host->push_constants : ir_const(t->b, 64, 0);
        pointer.size_bytes = ir_u32(t->b, t->host->push_constants ? t->host->push_constant_bytes : 0);
        break;
    case SpvStorageClassWorkgroup:
        if (!variable->is_placed)
            place_in_workgroup(t, variable);
        pointer.kind = POINTER_RANGE;
        pointer.is_workgroup = true;
        pointer.base = t->host->shared_memory ? t->host->shared_memory : ir_const(t->b, 64, 0);
        pointer.displacement = variable->shared_offset_bytes;
        pointer.size_bytes = ir_u32(t->b, variable->shared_offset_bytes + pointee->size_bytes);
        break;
    default:
        spirv_fail(t, "variable %u has the unsupported storage class %u", variable->id,
                   variable->pointer_type->storage_class);
    }
    return pointer;
}

/* The trial does this at the first use. Later translations do it first of all, for the variables that are used. */
const struct value *variable_instantiate(struct translator *t, struct variable *variable)
{
    SpvStorageClass storage_class = variable->pointer_type->storage_class;
    struct value *value = spirv_alloc(t, 1, sizeof(*value));
    struct pointer *pointer = spirv_alloc(t, 1, sizeof(*pointer));

    *pointer = variable_pointer(t, variable);
    value->type = variable->pointer_type;
    value->pointer = pointer;
    t->values[variable->id] = value;
    if (t->is_trial)
        variable->used = true;
    /* The only initialiser of workgroup memory is zero, which the host provides. */
    if (!variable->initializer_id || storage_class == SpvStorageClassWorkgroup)
        return value;

    enum definition_kind kind = module_lookup(t, variable->initializer_id)->kind;

    REQUIRE(t, kind == DEFINITION_CONSTANT || kind == DEFINITION_VARIABLE, "the initialiser of %u is not constant",
            variable->id);
    spirv_enter(t);
    if (storage_class == SpvStorageClassOutput && t->module->info.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
        initialise_control_output(t, *pointer);
    else
        pointer_store_id(t, pointer, variable->initializer_id);
    spirv_leave(t);
    return value;
}

void translate_variable(struct translator *t)
{
    struct pointer pointer = {.kind = POINTER_SLOTS, .pointee = result_pointee(t)};
    bool is_initialised = t->operand_count > 1;

    REQUIRE(t, t->result_type->storage_class == SpvStorageClassFunction && !t->call->block->index,
            "only a function's own variables may stand in it, and only in its first block");
    pointer.storage = slots_create(t, t->result_id, pointer.pointee, is_initialised);
    if (is_initialised)
        pointer_store_id(t, &pointer, t->operands[1]);
    result_define_pointer(t, &pointer);
}
