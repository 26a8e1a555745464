/* Creates shaders and emits them: the two ways into a translation. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "scoria/base/cpu.h"
#include "scoria/base/log.h"
#include "scoria/base/map.h"
#include "scoria/base/settings.h"
#include "tools.h"
#include "translator.h"
#include "trial.h"

struct spirv_shader {
    atomic_uint references;
    struct module module;
};

static uint64_t hash_source(const struct spirv_source *source)
{
    uint64_t parts[] = {
        hash_bytes(source->words, source->word_count * sizeof(uint32_t)),
        hash_bytes(source->entry_point, strlen(source->entry_point)),
        source->stage,
    };

    return hash_bytes(parts, sizeof(parts));
}

static void forget_values(struct translator *t)
{
    memset(t->values, 0, t->module->bound * sizeof(struct value *));
    t->instruction_count = 0;
    t->variable_scalars = 0;
    t->module->info.image_op_count = 0;
}

static void try_module(struct translator *t, const struct spirv_source *source)
{
    module_parse(t, source);
    interface_describe(t);
    captures_describe(t);
    flow_translate_entry_point(t);
    /* The choice will be among all the variables that are used, and that too must stay within the limits. */
    if (t->chose_descriptors) {
        forget_values(t);
        flow_translate_entry_point(t);
    }
    t->module->info.instruction_count = t->instruction_count;
}

static void emit_module(struct translator *t, const struct spirv_source *unused)
{
    t->values = calloc(t->module->bound, sizeof(struct value *));
    if (!t->values)
        spirv_fail_memory(t);
    flow_translate_entry_point(t);
}

static VkResult run(struct translator *t, void (*translate)(struct translator *t, const struct spirv_source *source),
                    const struct spirv_source *source)
{
    if (!setjmp(t->on_error))
        translate(t, source);
    free(t->values);
    arena_finish(&t->arena);
    return t->status;
}

static VkResult describe(struct module *module, const struct spirv_source *source, char error[SPIRV_ERROR_BYTES])
{
    struct ir_builder *b = ir_builder_create();
    struct trial_host trial;

    if (!b)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    module->info = (struct spirv_info){
        .stage = source->stage,
        .hash = hash_source(source),
        .input_primitive = SpvExecutionModeMax,
        .output_primitive = SpvExecutionModeMax,
        .spacing = SpvExecutionModeMax,
        .vertex_order = SpvExecutionModeMax,
        .invocations = 1,
    };
    trial_host_init(&trial, b, &module->info);

    struct translator t = {.module = module, .host = &trial.host, .b = b, .is_trial = true};
    uint64_t float_mode = cpu_float_mode_enter();
    VkResult result = run(&t, try_module, source);

    cpu_float_mode_leave(float_mode);
    if (result != VK_SUCCESS)
        memcpy(error, t.error, SPIRV_ERROR_BYTES);
    ir_builder_destroy(b);
    return result;
}

VkResult spirv_shader_create(const struct spirv_source *source, struct spirv_shader **shader,
                             char error[SPIRV_ERROR_BYTES])
{
    struct spirv_shader *created = calloc(1, sizeof(*created));

    *shader = NULL;
    snprintf(error, SPIRV_ERROR_BYTES, "%s", ir_out_of_memory);
    if (!created)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    atomic_init(&created->references, 1);

    VkResult result = describe(&created->module, source, error);

    tools_dump(source, created->module.info.hash);
    if (result == VK_SUCCESS)
        error[0] = '\0';
    if (result != VK_ERROR_OUT_OF_HOST_MEMORY && settings()->validate && !tools_validate(source, error))
        result = VK_ERROR_UNKNOWN;
    if (result == VK_SUCCESS)
        *shader = created;
    else
        spirv_shader_release(created);
    return result;
}

void spirv_shader_dump(const struct spirv_shader *shader, const char *name)
{
    const struct module *module = &shader->module;

    tools_dump(&(struct spirv_source){.words = module->words, .word_count = module->word_count, .name = name},
               module->info.hash);
}

struct spirv_shader *spirv_shader_retain(struct spirv_shader *shader)
{
    atomic_fetch_add_explicit(&shader->references, 1, memory_order_relaxed);
    return shader;
}

void spirv_shader_release(struct spirv_shader *shader)
{
    if (!shader || atomic_fetch_sub_explicit(&shader->references, 1, memory_order_acq_rel) != 1)
        return;
    free(shader->module.definitions);
    arena_finish(&shader->module.arena);
    free(shader);
}

const struct spirv_info *spirv_shader_info(const struct spirv_shader *shader)
{
    return &shader->module.info;
}

bool spirv_shader_emit(const struct spirv_shader *shader, struct spirv_host *host)
{
    /* Only a trial changes the module. */
    struct translator t = {.module = (struct module *)&shader->module, .host = host, .b = host->b};
    VkResult result = run(&t, emit_module, NULL);

    if (result == VK_ERROR_UNKNOWN)
        log_message(LOG_ERROR, "a shader that was accepted could not be built into a kernel: %s", t.error);
    return result == VK_SUCCESS;
}
