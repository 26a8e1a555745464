/* The shaders of a pipeline, linked, with the kernels that have been specialised from them. */
#pragma once

#include "scoria/kernel/descriptor.h"
#include "scoria/spirv/spirv.h"

/* In the order of VkShaderStageFlagBits. */
enum kernel_stage {
    KERNEL_VERTEX,
    KERNEL_TESS_CONTROL,
    KERNEL_TESS_EVALUATION,
    KERNEL_GEOMETRY,
    KERNEL_FRAGMENT,
    KERNEL_COMPUTE,
    KERNEL_STAGE_COUNT,
};

struct kernel_program;

struct kernel_program_info {
    struct spirv_shader *shaders[KERNEL_STAGE_COUNT]; /* retained; NULL where there is none */
    struct kernel_set_layout sets[KERNEL_MAX_SETS];   /* copied */
    VkShaderStageFlags view_index_is_device_index;    /* in these stages: each library has its own say */
    bool samples_own_depth; /* the fragment shader may read the depth or stencil attachment as an image */
};

/* Builds no kernel yet. NULL when memory runs out. */
struct kernel_program *kernel_program_create(const struct kernel_program_info *info);
void kernel_program_destroy(struct kernel_program *program);

/* The name for messages and dumps. It is copied. */
void kernel_program_set_name(struct kernel_program *program, const char *name);
const char *kernel_program_name(const struct kernel_program *program);

/* NULL if the program lacks the stage. */
const struct spirv_info *kernel_program_stage(const struct kernel_program *program, enum kernel_stage stage);

/* Kernels are specialised on the kinds of image and sampler that a stage's descriptors hold. This numbers the
 * combination that is bound. Past the first few it gives 0, for kernels that serve any. */
uint8_t kernel_image_variant(struct kernel_program *program, enum kernel_stage stage,
                             const struct kernel_resources *resources);
