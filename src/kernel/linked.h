/* A program as the kernels see it. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "build.h"
#include "scoria/base/arena.h"
#include "scoria/kernel/stages.h"

#define KERNEL_IMAGE_VARIANTS 8
#define KERNEL_NAME_BYTES 64

struct kernel_image_keys {
    uint32_t image, sampler;
};

/* A descriptor that a constant index names. One that the layout lacks lies past the end of every set. */
struct kernel_site {
    uint32_t set, offset_bytes;
};

struct kernel_linked_stage {
    struct spirv_shader *shader;
    const struct spirv_info *info;
    struct kernel_record record;

    /* For each of the shader's image uses, or for none if its kernels are not specialised on images. */
    uint32_t site_count;
    struct kernel_site (*sites)[2];     /* the image, then the sampler */
    struct kernel_image_keys *variants; /* site_count for each; only ever added to, under the lock */
    _Atomic uint32_t variant_count;
};

struct kernel_program {
    struct kernel_linked_stage stages[KERNEL_STAGE_COUNT];
    struct kernel_set_layout sets[KERNEL_MAX_SETS];
    struct kernel_tessellation tessellation;
    bool samples_own_depth;
    VkShaderStageFlags view_index_is_device_index;
    char name[KERNEL_NAME_BYTES];
    struct arena arena;

    pthread_mutex_t lock;
    struct map codes;     /* keys start with a byte for the stage */
    struct map fragments; /* of struct kernel_fragments, from malloc */
};

static inline bool kernel_has_built_in(const struct spirv_interface *interface, SpvBuiltIn built_in)
{
    return interface->built_ins >> built_in & 1;
}

/* Lays out the record of each stage before the rasterizer. */
void kernel_link_records(struct kernel_program *program);

/* Needs the records. */
void kernel_link_tessellation(struct kernel_program *program);

/* NULL if the layout lacks it. */
const struct kernel_binding *kernel_find_binding(const struct kernel_program *program, uint32_t set, uint32_t binding);

/* Finds or builds a kernel of a stage. The recipe's context becomes the program. On NULL the thread has failed. */
struct tier_code *kernel_program_code(struct kernel_thread *thread, struct kernel_program *program,
                                      enum kernel_stage stage, struct kernel_recipe recipe);

/* The same for a stage that is specialised on nothing but its images. */
struct kernel_plain_key {
    uint8_t stage, images;
};

struct tier_code *kernel_plain_code(struct kernel_thread *thread, struct kernel_program *program,
                                    enum kernel_stage stage, uint8_t images,
                                    bool (*build)(struct ir_builder *b, const struct kernel_recipe *recipe));
