/* Pipelines: linked shaders and, for graphics, the state that goes with them. */
#pragma once

#include "device.h"
#include "graphics_state.h"

/* What a program is made from. It holds a reference to each shader and layout. */
struct pipeline_parts {
    struct kernel_program_info info;
    struct descriptor_layout *layouts[KERNEL_MAX_SETS];
};

struct pipeline {
    struct object base;
    struct kernel_program *program; /* NULL in a library */
    struct pipeline_parts parts;    /* empty once there is a program */
    uint32_t traits;                /* enum command_buffer_trait, for each draw or dispatch */
    uint32_t workgroup_invocations;
};

struct graphics_pipeline {
    struct pipeline pipeline;
    VkFlags subsets;
    struct graphics_template state;
};

DEFINE_HANDLE_CASTS(pipeline, VkPipeline)
DEFINE_HANDLE_CASTS(graphics_pipeline, VkPipeline)

/* Gives the program the pipeline's debug name, for the messages of the layers below. */
void pipeline_pass_name_on(struct pipeline *pipeline);
