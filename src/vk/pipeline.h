/* Pipelines: linked shaders and, for graphics, the state that goes with them. */
#pragma once

#include "device.h"
#include "graphics_state.h"

/* What a program is made from. It holds a reference to each shader and layout. */
struct pipeline_parts {
    struct kernel_program_info info;
    struct descriptor_layout *layouts[KERNEL_MAX_SETS];
};

/* A library with all the shaders lends its program to the pipelines that are linked from it, so that they share
 * kernels. */
struct shared_program {
    _Atomic uint32_t references;
    struct kernel_program *program;
};

struct pipeline {
    struct object base;
    struct kernel_program *program; /* NULL in a library */
    VkPipelineBindPoint bind_point;
    uint32_t traits;    /* enum command_buffer_trait, for each draw or dispatch */
    uint32_t set_count; /* that the program may look at */
    uint32_t workgroup_invocations;
    struct shared_program *shared; /* if set, it owns the program */
    struct pipeline_parts parts;   /* empty but in a library */
};

struct graphics_pipeline {
    struct pipeline pipeline;
    VkFlags subsets;
    struct graphics_template state;
};

DEFINE_HANDLE_CASTS(pipeline, VkPipeline)
DEFINE_HANDLE_CASTS(graphics_pipeline, VkPipeline)

/* False for a null handle, a library, and a pipeline of the other kind. */
static inline bool pipeline_runs_at(const struct pipeline *pipeline, VkPipelineBindPoint bind_point)
{
    return pipeline && pipeline->program && pipeline->bind_point == bind_point;
}

/* Gives the program the pipeline's debug name, for the messages of the layers below. */
void pipeline_pass_name_on(struct pipeline *pipeline);
