/* Reads a module's header and all that lies outside its functions. Of a function it only notes the extent. */
#include <stdlib.h>

#include "translator.h"

#define NEWEST_VERSION 0x00010600U

static const VkShaderStageFlagBits stages[] = {
    [SpvExecutionModelVertex] = VK_SHADER_STAGE_VERTEX_BIT,
    [SpvExecutionModelTessellationControl] = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
    [SpvExecutionModelTessellationEvaluation] = VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
    [SpvExecutionModelGeometry] = VK_SHADER_STAGE_GEOMETRY_BIT,
    [SpvExecutionModelFragment] = VK_SHADER_STAGE_FRAGMENT_BIT,
    [SpvExecutionModelGLCompute] = VK_SHADER_STAGE_COMPUTE_BIT,
};

/* Instructions that name ids which are defined after them. */
struct pending {
    const uint32_t *entry_point, *local_size;
    uint32_t first_interface_operand;
};

struct definition *module_lookup(struct translator *t, uint32_t id)
{
    REQUIRE(t, id && id < t->module->bound, "id %u is outside the module's bound of %u", id, t->module->bound);
    return &t->module->definitions[id];
}

struct definition *module_define(struct translator *t, uint32_t id, enum definition_kind kind)
{
    struct definition *definition = module_lookup(t, id);

    REQUIRE(t, definition->kind == DEFINITION_NONE, "id %u is defined twice", id);
    definition->kind = (uint8_t)kind;
    return definition;
}

static void parse_header(struct translator *t, const struct spirv_source *source)
{
    struct module *module = t->module;

    REQUIRE(t, source->word_count >= HEADER_WORDS, "%zu words are too few for a SPIR-V module", source->word_count);
    REQUIRE(t, source->word_count <= LIMIT_MODULE_WORDS, "the module passes the limit of %u words", LIMIT_MODULE_WORDS);

    const uint32_t *words = arena_copy(&module->arena, source->words, source->word_count * sizeof(uint32_t));

    if (!words)
        spirv_fail_memory(t);
    REQUIRE(t, words[0] == SpvMagicNumber, "the code starts with 0x%08x, not SPIR-V's magic number", words[0]);
    REQUIRE(t, words[1] <= NEWEST_VERSION, "SPIR-V %u.%u is newer than 1.6", words[1] >> 16, (words[1] >> 8) & 0xff);
    REQUIRE(t, words[3] <= LIMIT_ID_BOUND, "the id bound %u passes the limit of %u", words[3], LIMIT_ID_BOUND);
    module->words = words;
    module->word_count = source->word_count;
    module->bound = words[3];
    module->definitions = calloc(module->bound + 1, sizeof(struct definition));
    t->values = calloc(module->bound + 1, sizeof(struct value *));
    if (!module->definitions || !t->values)
        spirv_fail_memory(t);
}

static const char *operand_string(struct translator *t, uint32_t index)
{
    operand_word(t, index);

    const char *text = (const char *)&t->operands[index];

    REQUIRE(t, memchr(text, 0, (t->operand_count - index) * sizeof(uint32_t)), "a string has no end");
    return text;
}

static void parse_import(struct translator *t)
{
    static const char ignored_prefix[] = "NonSemantic.";
    const char *name = operand_string(t, 1);

    /* Another set is an error only if it is used. */
    if (!strcmp(name, "GLSL.std.450"))
        module_define(t, t->operands[0], DEFINITION_GLSL_SET);
    else if (!strncmp(name, ignored_prefix, strlen(ignored_prefix)))
        module_define(t, t->operands[0], DEFINITION_IGNORED_SET);
}

static void parse_entry_point(struct translator *t, const struct spirv_source *source, struct pending *pending)
{
    uint32_t model = operand_word(t, 0);
    const char *name = operand_string(t, 2);

    if (model >= ARRAY_LENGTH(stages) || stages[model] != source->stage || strcmp(name, source->entry_point) != 0)
        return;
    REQUIRE(t, !pending->entry_point, "the entry point is declared twice");
    pending->entry_point = t->instruction;
    pending->first_interface_operand = 3 + (uint32_t)(strlen(name) / sizeof(uint32_t));
    t->module->entry_id = t->operands[1];
}

static void parse_outside_function(struct translator *t, const struct spirv_source *source, struct pending *pending)
{
    switch (t->op) {
    case SpvOpNop:
    case SpvOpSourceContinued ... SpvOpLine:
    case SpvOpNoLine:
    case SpvOpModuleProcessed:
    case SpvOpExtension:
    case SpvOpExtInst:
    case SpvOpDecorateId:
    case SpvOpDecorateString:
    case SpvOpMemberDecorateString:
    case SpvOpDecorationGroup:
        break;
    case SpvOpCapability: /* what is not supported is refused where it is used */
        t->module->has_workgroup_layout |= operand_word(t, 0) >= SpvCapabilityWorkgroupMemoryExplicitLayoutKHR &&
                                           t->operands[0] <= SpvCapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR;
        break;
    case SpvOpExtInstImport:
        parse_import(t);
        break;
    case SpvOpMemoryModel:
        REQUIRE(t,
                operand_word(t, 0) == SpvAddressingModelLogical ||
                    t->operands[0] == SpvAddressingModelPhysicalStorageBuffer64,
                "addressing model %u is not one of Vulkan's", t->operands[0]);
        break;
    case SpvOpEntryPoint:
        parse_entry_point(t, source, pending);
        break;
    case SpvOpExecutionMode:
    case SpvOpExecutionModeId:
        if (operand_word(t, 0) != t->module->entry_id)
            break;
        if (operand_word(t, 1) == SpvExecutionModeLocalSizeId)
            pending->local_size = t->instruction;
        else
            mode_parse(t);
        break;
    case SpvOpDecorate:
    case SpvOpMemberDecorate:
    case SpvOpGroupDecorate:
    case SpvOpGroupMemberDecorate:
        decoration_parse(t);
        break;
    case SpvOpTypeVoid ... SpvOpTypeForwardPointer:
        type_parse(t);
        break;
    case SpvOpUndef:
    case SpvOpConstantTrue ... SpvOpSpecConstantOp:
        constant_parse(t, source->specialization);
        break;
    case SpvOpVariable:
        variable_parse(t);
        break;
    default:
        spirv_fail(t, "the instruction is not supported outside a function");
    }
}

static struct function *parse_function(struct translator *t)
{
    struct function *function = module_alloc(t, 1, sizeof(*function));

    instruction_take_result(t);
    function->start = t->instruction + instruction_words(t->instruction);
    function->result_type = t->result_type;
    module_define(t, t->result_id, DEFINITION_FUNCTION)->function = function;
    return function;
}

static void parse_instructions(struct translator *t, const struct spirv_source *source, struct pending *pending)
{
    const uint32_t *end = t->module->words + t->module->word_count;
    struct function *function = NULL;

    for (const uint32_t *at = t->module->words + HEADER_WORDS; at < end; at += instruction_words(at)) {
        instruction_begin(t, at);
        REQUIRE(t, instruction_words(at), "the instruction has a length of 0");
        REQUIRE(t, instruction_words(at) <= (size_t)(end - at), "the module ends inside the instruction");
        if (function && t->op == SpvOpFunctionEnd) {
            function->end = at;
            function = NULL;
        } else if (!function && t->op == SpvOpFunction) {
            function = parse_function(t);
        } else if (!function) {
            parse_outside_function(t, source, pending);
        }
    }
    t->instruction = NULL;
    REQUIRE(t, !function, "the module ends inside a function");
}

static void mark_interface(struct translator *t, const struct pending *pending)
{
    instruction_begin(t, pending->entry_point);
    for (uint32_t i = pending->first_interface_operand; i < t->operand_count; i++) {
        const struct definition *definition = module_lookup(t, t->operands[i]);

        REQUIRE(t, definition->kind == DEFINITION_VARIABLE, "id %u is not a variable", t->operands[i]);
        definition->variable->in_interface = true;
    }
}

void module_parse(struct translator *t, const struct spirv_source *source)
{
    struct pending pending = {0};

    parse_header(t, source);
    parse_instructions(t, source, &pending);
    REQUIRE(t, pending.entry_point, "the module has no entry point \"%s\" for this stage", source->entry_point);
    if (pending.local_size) {
        instruction_begin(t, pending.local_size);
        mode_parse(t);
    }
    mark_interface(t, &pending);
    mode_check(t);
}
