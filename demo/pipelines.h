/* The scene's shaders and pipelines. Set 0 is the frame's, and set 1 a material's. */
#pragma once

#include "client/pipeline.h"

struct pipelines {
    struct gpu_pipeline shadow, solid, sky, smoke;
};

struct pipelines pipelines_create(struct gpu *gpu, VkPipelineLayout layout, const struct gpu_pass *shadow_pass,
                                  const struct gpu_pass *main_pass);
