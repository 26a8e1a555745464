/* A program's life, and the variants of its kernels. */
#include <stdlib.h>

#include "linked.h"

/* A shader with more image operations than this calls routines for them, which keeps its kernels quick to build. */
#define MAX_INLINE_IMAGE_OPS 40

static const char *const stage_names[KERNEL_STAGE_COUNT] = {
    "vertex", "tessellation-control", "tessellation-evaluation", "geometry", "fragment", "compute",
};

const struct kernel_binding *kernel_find_binding(const struct kernel_program *program, uint32_t set, uint32_t binding)
{
    if (set >= KERNEL_MAX_SETS)
        return NULL;

    const struct kernel_set_layout *layout = &program->sets[set];

    for (uint32_t low = 0, high = layout->binding_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;

        if (layout->bindings[middle].binding == binding)
            return &layout->bindings[middle];
        if (layout->bindings[middle].binding < binding)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

static struct kernel_site find_site(const struct kernel_program *program, uint32_t set, uint32_t number, uint32_t index,
                                    bool sampler)
{
    const struct kernel_binding *binding = kernel_find_binding(program, set, number);

    if (!binding || index >= binding->count || binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return (struct kernel_site){0, UINT32_MAX};
    return (struct kernel_site){set, binding->offset_bytes + index * binding->stride_bytes +
                                         (sampler ? binding->sampler_offset_bytes : 0)};
}

static bool find_sites(struct kernel_program *program, struct kernel_linked_stage *stage)
{
    uint32_t count = stage->info->image_use_count;

    if (!count || stage->info->image_op_count > MAX_INLINE_IMAGE_OPS)
        return true;
    stage->sites = arena_calloc(&program->arena, count, sizeof(*stage->sites));
    stage->variants = arena_calloc(&program->arena, (size_t)count * KERNEL_IMAGE_VARIANTS, sizeof(*stage->variants));
    if (!stage->sites || !stage->variants)
        return false;
    stage->site_count = count;
    for (uint32_t i = 0; i < count; i++) {
        const struct spirv_image_use *use = &stage->info->image_uses[i];

        stage->sites[i][0] = find_site(program, use->image_set, use->image_binding, use->image_index, false);
        stage->sites[i][1] = use->has_sampler
                                 ? find_site(program, use->sampler_set, use->sampler_binding, use->sampler_index, true)
                                 : (struct kernel_site){0, UINT32_MAX};
    }
    return true;
}

static bool take_parts(struct kernel_program *program, const struct kernel_program_info *info)
{
    bool tessellates = info->shaders[KERNEL_TESS_CONTROL] && info->shaders[KERNEL_TESS_EVALUATION];

    for (uint32_t i = 0; i < KERNEL_MAX_SETS; i++) {
        const struct kernel_set_layout *set = &info->sets[i];

        if (!set->binding_count)
            continue;
        program->sets[i].bindings =
            arena_copy(&program->arena, set->bindings, set->binding_count * sizeof(*set->bindings));
        if (!program->sets[i].bindings)
            return false;
        program->sets[i].binding_count = set->binding_count;
    }
    for (uint32_t i = 0; i < KERNEL_STAGE_COUNT; i++) {
        struct kernel_linked_stage *stage = &program->stages[i];

        if (!info->shaders[i] || (!tessellates && (i == KERNEL_TESS_CONTROL || i == KERNEL_TESS_EVALUATION)))
            continue;
        stage->shader = spirv_shader_retain(info->shaders[i]);
        stage->info = spirv_shader_info(stage->shader);
        if (!find_sites(program, stage))
            return false;
    }
    return true;
}

struct kernel_program *kernel_program_create(const struct kernel_program_info *info)
{
    struct kernel_program *program = malloc(sizeof(*program));

    if (!program)
        return NULL;
    *program = (struct kernel_program){
        .samples_own_depth = info->samples_own_depth,
        .view_index_is_device_index = info->view_index_is_device_index,
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    if (!take_parts(program, info)) {
        kernel_program_destroy(program);
        return NULL;
    }
    kernel_link_records(program);
    kernel_link_tessellation(program);

    uint64_t hash = 0;

    for (uint32_t i = 0; i < KERNEL_STAGE_COUNT; i++)
        hash = hash * 31 + (program->stages[i].info ? program->stages[i].info->hash : 0);
    snprintf(program->name, sizeof(program->name), "pipeline-%08x", (uint32_t)hash);
    return program;
}

void kernel_program_destroy(struct kernel_program *program)
{
    if (!program)
        return;
    map_finish(&program->fragments, free);
    kernel_codes_finish(&program->codes);
    for (uint32_t i = 0; i < KERNEL_STAGE_COUNT; i++) {
        if (program->stages[i].shader)
            spirv_shader_release(program->stages[i].shader);
    }
    arena_finish(&program->arena);
    pthread_mutex_destroy(&program->lock);
    free(program);
}

void kernel_program_set_name(struct kernel_program *program, const char *name)
{
    if (!name || !*name)
        return;
    pthread_mutex_lock(&program->lock);
    snprintf(program->name, sizeof(program->name), "%s", name);
    pthread_mutex_unlock(&program->lock);
}

const char *kernel_program_name(const struct kernel_program *program)
{
    return program->name;
}

const struct spirv_info *kernel_program_stage(const struct kernel_program *program, enum kernel_stage stage)
{
    return program->stages[stage].info;
}

uint32_t kernel_program_corner_count(const struct kernel_program *program)
{
    const struct spirv_info *geometry = program->stages[KERNEL_GEOMETRY].info;
    const struct kernel_tessellation *tessellation = kernel_program_tessellation(program);

    if (!geometry)
        return tessellation ? kernel_tessellation_corner_count(tessellation) : 0;
    if (geometry->output_primitive == SpvExecutionModeOutputPoints)
        return 1;
    return geometry->output_primitive == SpvExecutionModeOutputLineStrip ? 2 : 3;
}

struct tier_code *kernel_program_code(struct kernel_thread *thread, struct kernel_program *program,
                                      enum kernel_stage stage, struct kernel_recipe recipe)
{
    pthread_mutex_lock(&program->lock);

    struct tier_code *code = map_find(&program->codes, recipe.key, recipe.key_bytes);

    if (!code) {
        char name[2 * KERNEL_NAME_BYTES];

        snprintf(name, sizeof(name), "%s.%s", program->name, stage_names[stage]);
        if (program->stages[stage].shader)
            spirv_shader_dump(program->stages[stage].shader, name);
        recipe.name = name;
        recipe.context = program;
        code = kernel_find_or_build(thread, &program->codes, &recipe);
    }
    pthread_mutex_unlock(&program->lock);
    return code;
}

struct tier_code *kernel_plain_code(struct kernel_thread *thread, struct kernel_program *program,
                                    enum kernel_stage stage, uint8_t images,
                                    bool (*build)(struct ir_builder *b, const struct kernel_recipe *recipe))
{
    const struct kernel_plain_key key = {stage, images};

    return kernel_program_code(thread, program, stage,
                               (struct kernel_recipe){.key = &key, .key_bytes = sizeof(key), .build = build});
}

static uint32_t read_key(const struct kernel_resources *resources, struct kernel_site site, size_t size_bytes,
                         size_t key_offset_bytes)
{
    const struct kernel_set *set = &resources->sets[site.set];
    uint32_t key = 0;

    if ((uint64_t)site.offset_bytes + size_bytes <= set->size_bytes)
        memcpy(&key, set->descriptors + site.offset_bytes + key_offset_bytes, sizeof(key));
    return key;
}

static uint8_t find_variant(const struct kernel_linked_stage *stage, const struct kernel_image_keys *keys)
{
    uint32_t count = atomic_load_explicit(&stage->variant_count, memory_order_acquire);

    for (uint32_t i = 0; i < count; i++) {
        if (!memcmp(&stage->variants[(size_t)i * stage->site_count], keys, stage->site_count * sizeof(*keys)))
            return (uint8_t)(i + 1);
    }
    return 0;
}

uint8_t kernel_image_variant(struct kernel_program *program, enum kernel_stage stage_index,
                             const struct kernel_resources *resources)
{
    struct kernel_linked_stage *stage = &program->stages[stage_index];
    struct kernel_image_keys keys[SPIRV_MAX_IMAGE_USES];

    if (!stage->site_count)
        return 0;
    for (uint32_t i = 0; i < stage->site_count; i++) {
        keys[i].image =
            read_key(resources, stage->sites[i][0], sizeof(struct kernel_image), offsetof(struct kernel_image, key));
        keys[i].sampler = read_key(resources, stage->sites[i][1], sizeof(struct kernel_sampler),
                                   offsetof(struct kernel_sampler, key));
    }

    uint8_t variant = find_variant(stage, keys);

    if (variant || stage->variant_count == KERNEL_IMAGE_VARIANTS)
        return variant;
    pthread_mutex_lock(&program->lock);
    variant = find_variant(stage, keys);
    if (!variant && stage->variant_count < KERNEL_IMAGE_VARIANTS) {
        memcpy(&stage->variants[(size_t)stage->variant_count * stage->site_count], keys,
               stage->site_count * sizeof(*keys));
        variant = (uint8_t)++stage->variant_count;
    }
    pthread_mutex_unlock(&program->lock);
    return variant;
}
