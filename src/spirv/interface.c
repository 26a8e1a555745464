/* Inputs and outputs: finds the word of each scalar, and trades words with the host. */
#include <spirv/unified1/GLSL.std.450.h>

#include "translator.h"

#define WORDS_PER_LOCATION 4
#define MAX_WORDS (SPIRV_MAX_LOCATIONS * WORDS_PER_LOCATION)
#define MAX_SLOTS 1024

struct layout {
    struct io_slot *next;
    uint32_t location;
};

/* What a part inherits from the variable and the members around it. */
struct heritage {
    SpvBuiltIn built_in;
    uint32_t component;
    uint64_t decorations;
};

static bool is_output(const struct variable *variable)
{
    return variable->pointer_type->storage_class == SpvStorageClassOutput;
}

static void lay_out_built_in(struct translator *t, struct layout *layout, const struct type *type,
                             struct heritage heritage)
{
    const struct type *scalar = type_without_arrays(type);

    REQUIRE(t, scalar->number, "built-in %u does not consist of numbers", heritage.built_in);
    while (scalar->kind != scalar->number)
        scalar = scalar->element;
    for (uint32_t i = 0; i < type->scalar_count; i++)
        *layout->next++ =
            (struct io_slot){heritage.built_in, scalar->bits == 64 ? 2 * i : i, scalar, heritage.decorations};
}

static void lay_out_vector(struct translator *t, struct layout *layout, const struct type *type,
                           struct heritage heritage)
{
    bool is_address = type->kind == TYPE_POINTER && type->storage_class == SpvStorageClassPhysicalStorageBuffer;

    REQUIRE(t, type->number || is_address, "an input or output does not consist of numbers or addresses");

    const struct type *scalar = type->kind == TYPE_VECTOR ? type->element : type;
    uint32_t word = MIN(layout->location, SPIRV_MAX_LOCATIONS) * WORDS_PER_LOCATION + MIN(heritage.component, 3);

    for (uint32_t i = 0; i < type->scalar_count; i++) {
        *layout->next++ = (struct io_slot){SPIRV_NOT_BUILT_IN, word, scalar, heritage.decorations};
        word += scalar->bits == 64 ? 2 : 1;
    }
    REQUIRE(t, word <= MAX_WORDS, "an input or output passes the limit of %u locations", SPIRV_MAX_LOCATIONS);
    layout->location = (uint32_t)divide_up(word, WORDS_PER_LOCATION);
}

static void lay_out(struct translator *t, struct layout *layout, const struct type *type, struct heritage heritage,
                    const struct decorations *decorations)
{
    spirv_charge(t, 1);
    if (decorations) {
        heritage.decorations |= decorations->present;
        if (DECORATED(decorations, BuiltIn))
            heritage.built_in = (SpvBuiltIn)DECORATION(decorations, BuiltIn);
        if (DECORATED(decorations, Location))
            layout->location = DECORATION(decorations, Location);
        heritage.component = DECORATION(decorations, Component);
    }
    if (!type->scalar_count)
        return;
    if (heritage.built_in != SPIRV_NOT_BUILT_IN) {
        lay_out_built_in(t, layout, type, heritage);
    } else if (type->kind == TYPE_STRUCT) {
        for (uint32_t i = 0; i < type->length; i++)
            lay_out(t, layout, type->members[i].type, heritage, type->members[i].decorations);
    } else if (type->kind == TYPE_ARRAY || type->kind == TYPE_MATRIX) {
        for (uint32_t i = 0; i < type->length; i++)
            lay_out(t, layout, type->element, heritage, NULL);
    } else {
        lay_out_vector(t, layout, type, heritage);
    }
}

static bool is_per_vertex(const struct translator *t, const struct variable *variable)
{
    VkShaderStageFlags stages = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
    const struct type *type = variable->pointer_type->element;
    const struct type *inner = type_without_arrays(type);
    uint32_t built_in = DECORATION(variable->decorations, BuiltIn);

    if (!is_output(variable))
        stages |= VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT | VK_SHADER_STAGE_GEOMETRY_BIT;
    return (t->module->info.stage & stages) && type->kind == TYPE_ARRAY && !DECORATED(variable->decorations, Patch) &&
           built_in != SpvBuiltInTessLevelOuter && built_in != SpvBuiltInTessLevelInner &&
           !(inner->kind == TYPE_STRUCT && inner->length && DECORATED(inner->members[0].decorations, Patch));
}

void interface_lay_out(struct translator *t, struct variable *variable)
{
    const struct type *type = variable->pointer_type->element;

    variable->per_vertex = is_per_vertex(t, variable);
    if (variable->per_vertex)
        type = type->element;
    REQUIRE(t, type->scalar_count <= MAX_SLOTS, "an input or output passes the limit of %u locations",
            SPIRV_MAX_LOCATIONS);

    struct io_slot *slots = module_alloc(t, type->scalar_count, sizeof(*slots));

    lay_out(t, &(struct layout){slots}, type, (struct heritage){SPIRV_NOT_BUILT_IN}, variable->decorations);
    variable->slots = slots;
    variable->slot_count = type->scalar_count;
}

/* An interface may declare arrays of distances that it never uses, so their lengths count only from the first use. */
static void note_distances(struct translator *t, const struct variable *variable, SpvBuiltIn built_in)
{
    struct spirv_interface *interface = is_output(variable) ? &t->module->info.outputs : &t->module->info.inputs;
    uint32_t *length = built_in == SpvBuiltInClipDistance ? &interface->clip_distances : &interface->cull_distances;

    spirv_charge(t, variable->slot_count / 8);
    for (uint32_t i = 0; i < variable->slot_count; i++) {
        if (variable->slots[i].built_in == built_in)
            *length = MAX(*length, variable->slots[i].word + 1);
    }
    REQUIRE(t, interface->clip_distances + interface->cull_distances <= MAX_DISTANCES,
            "clip and cull distances pass the limit of %u", MAX_DISTANCES);
}

static struct spirv_io slot_io(struct translator *t, const struct pointer *pointer, const struct io_slot *slot)
{
    const struct variable *variable = pointer->variable;
    bool is_level = slot->built_in == SpvBuiltInTessLevelOuter || slot->built_in == SpvBuiltInTessLevelInner;
    struct spirv_io io = {
        .built_in = slot->built_in,
        .word = slot->word,
        .index = DECORATION(variable->decorations, Index) != 0,
        .patch = is_level || (slot->decorations & DECORATION_BIT(Patch)),
        .vertex = pointer->element,
    };

    if ((slot->decorations & DECORATION_BIT(Flat)) || slot->type->kind != TYPE_FLOAT || slot->type->bits == 64)
        io.interpolation = SPIRV_FLAT;
    else if (slot->decorations & DECORATION_BIT(NoPerspective))
        io.interpolation = SPIRV_NO_PERSPECTIVE;
    if (slot->decorations & DECORATION_BIT(Sample))
        io.position = SPIRV_AT_OWN_SAMPLE;
    else if (slot->decorations & DECORATION_BIT(Centroid))
        io.position = SPIRV_AT_CENTROID;
    REQUIRE(t, io.built_in != SPIRV_NOT_BUILT_IN || t->module->info.stage != VK_SHADER_STAGE_COMPUTE_BIT,
            "a compute shader has only built-in inputs");
    if (t->is_trial && (io.built_in == SpvBuiltInClipDistance || io.built_in == SpvBuiltInCullDistance))
        note_distances(t, variable, io.built_in);
    return io;
}

/* SampleMask may be declared longer than it is. */
static bool word_exists(struct translator *t, const struct spirv_io *io, bool of_output)
{
    return io->built_in == SPIRV_NOT_BUILT_IN || io->word < built_in_words(t, io->built_in, of_output);
}

static struct ir_value *load_word(struct translator *t, const struct spirv_io *io, bool of_output)
{
    if (!word_exists(t, io, of_output))
        return ir_u32(t->b, 0);
    if (of_output)
        return t->host->load_output(t->host, io);
    return io->built_in == SPIRV_NOT_BUILT_IN ? t->host->load_input(t->host, io) : built_in_load(t, io);
}

struct ir_value *interface_load(struct translator *t, const struct pointer *pointer, uint32_t slot,
                                const struct spirv_io *where)
{
    const struct type *type = pointer->variable->slots[slot].type;
    struct spirv_io io = slot_io(t, pointer, &pointer->variable->slots[slot]);
    struct ir_value *words[2];
    struct ir_value *whole;

    if (where) {
        io.position = where->position;
        memcpy(io.at, where->at, sizeof(io.at));
    }
    words[0] = load_word(t, &io, is_output(pointer->variable));
    if (type->bits < 64)
        return (type->kind == TYPE_FLOAT ? resize_float : resize_unsigned)(t->b, words[0], type->bits);
    io.word++;
    words[1] = load_word(t, &io, is_output(pointer->variable));
    spirv_check_builder(t);
    scalars_repack(t->b, words, &whole, 1, 64);
    return whole;
}

void interface_store(struct translator *t, const struct pointer *pointer, uint32_t slot, struct ir_value *value)
{
    const struct type *type = pointer->variable->slots[slot].type;
    struct spirv_io io = slot_io(t, pointer, &pointer->variable->slots[slot]);
    struct ir_value *words[2] = {0};

    REQUIRE(t, is_output(pointer->variable), "an input cannot be written");
    if (type->bits == 64)
        scalars_repack(t->b, &value, words, 2, 32);
    else if (type->kind == TYPE_FLOAT)
        words[0] = resize_float(t->b, value, 32);
    else
        words[0] = (type->is_signed ? resize_signed : resize_unsigned)(t->b, value, 32);
    for (uint32_t i = 0; i < ARRAY_LENGTH(words) && words[i]; i++, io.word++) {
        if (word_exists(t, &io, true))
            t->host->store_output(t->host, &io, words[i]);
    }
}

void glsl_translate_interpolation(struct translator *t, uint32_t number)
{
    const struct pointer *pointer = operand_pointer(t, 0);
    struct spirv_io where = {.position = SPIRV_AT_CENTROID};
    struct ir_value *results[MAX_COMPONENTS];

    stage_require(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    REQUIRE(t, pointer->kind == POINTER_SLOTS && pointer->pointee->number, "the interpolant is not an input");
    if (number == GLSLstd450InterpolateAtSample) {
        where.position = SPIRV_AT_SAMPLE;
        where.at[0] = resize_unsigned(t->b, operand_number(t, 1, TYPE_INT), 32);
    } else if (number == GLSLstd450InterpolateAtOffset) {
        where.position = SPIRV_AT_OFFSET;
        for (uint32_t i = 0; i < 2; i++)
            where.at[i] = resize_float(t->b, operand_numbers(t, 1, TYPE_FLOAT, 2)[i], 32);
    }
    slots_load(t, pointer, &where, results);
    result_define(t, results, pointer->pointee->scalar_count);
}

static bool asks_for_samples(const struct variable *variable)
{
    for (uint32_t i = 0; i < variable->slot_count; i++) {
        const struct io_slot *slot = &variable->slots[i];

        if (slot->built_in == SpvBuiltInSampleId || slot->built_in == SpvBuiltInSamplePosition ||
            (slot->decorations & DECORATION_BIT(Sample)))
            return true;
    }
    return false;
}

/* What follows from a variable's place in the entry point's interface, whether or not code reaches it. */
void interface_describe(struct translator *t)
{
    struct spirv_info *info = &t->module->info;

    for (struct variable *variable = t->module->variables; variable; variable = variable->next) {
        if (!variable->in_interface)
            continue;
        if (is_output(variable)) {
            variable->used = variable->initializer_id;
        } else if (variable->pointer_type->storage_class == SpvStorageClassInput &&
                   info->stage == VK_SHADER_STAGE_FRAGMENT_BIT) {
            interface_lay_out(t, variable);
            info->per_sample |= asks_for_samples(variable);
        }
    }
}
