/* Shaders and pipelines. tools/embed_shaders.py makes a gpu_shader from GLSL in a C file's comment. */
#pragma once

#include "client/set.h"

#define GPU_MAX_COLORS 8
#define GPU_MAX_VERTEX_INPUTS 16
#define GPU_MAX_DYNAMIC_STATES 32

struct gpu_shader {
    VkShaderStageFlagBits stage;
    const uint32_t *words;
    size_t size_bytes;
};

struct gpu_pipeline {
    VkPipeline handle;
    VkPipelineLayout layout;
    VkPipelineBindPoint bind_point;
};

/* The state of a graphics pipeline. Change any of it between gpu_graphics_init and gpu_graphics_pipeline. The structs
 * point into it, so it must not be copied. */
struct gpu_graphics {
    VkGraphicsPipelineCreateInfo info;
    VkPipelineShaderStageCreateInfo stages[5];
    VkPipelineVertexInputStateCreateInfo vertex_input;
    VkVertexInputBindingDescription vertex_bindings[GPU_MAX_VERTEX_INPUTS];
    VkVertexInputAttributeDescription attributes[GPU_MAX_VERTEX_INPUTS];
    VkPipelineInputAssemblyStateCreateInfo assembly;
    VkPipelineViewportStateCreateInfo viewport;
    VkPipelineRasterizationStateCreateInfo raster;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineDepthStencilStateCreateInfo depth_stencil;
    VkPipelineColorBlendStateCreateInfo blend;
    VkPipelineColorBlendAttachmentState blends[GPU_MAX_COLORS];
    VkPipelineDynamicStateCreateInfo dynamic;
    VkDynamicState dynamic_states[GPU_MAX_DYNAMIC_STATES];
    VkPipelineRenderingCreateInfo rendering;
    VkFormat color_formats[GPU_MAX_COLORS];
};

/* The attachments of dynamic rendering, each of them optional. */
struct gpu_pass {
    const struct gpu_image *colors[GPU_MAX_COLORS];
    const struct gpu_image *depth_stencil;
    const struct gpu_image *resolve; /* gets the average of colors[0] */
    VkClearColorValue clear_color;   /* depth is cleared to 1 and stencil to 0 */
    bool load;                       /* keeps the contents instead of clearing */
    bool transient;                  /* stores nothing but the resolve or, without one, the colours */
};

/* One triangle that covers the viewport, from 3 vertices. Its output at location 0 is a vec2 that runs from 0 to 1. */
extern const struct gpu_shader *const gpu_fullscreen_vert;

static inline uint32_t gpu_pass_color_count(const struct gpu_pass *pass)
{
    uint32_t count = 0;

    while (count < GPU_MAX_COLORS && pass->colors[count])
        count++;
    return count;
}

VkShaderModule gpu_shader_module(struct gpu *gpu, const struct gpu_shader *shader);

/* Has as many bytes of push constants as the device allows, for all stages. */
VkPipelineLayout gpu_pipeline_layout(struct gpu *gpu, const VkDescriptorSetLayout *sets, uint32_t set_count);

/* `specialization` may be NULL. */
struct gpu_pipeline gpu_compute_pipeline(struct gpu *gpu, VkPipelineLayout layout, const struct gpu_shader *shader,
                                         const VkSpecializationInfo *specialization);

/* Sets the defaults for drawing in `pass`: a list of filled triangles, counter-clockwise in front, with no vertex
 * input, culling or blending, a LESS test that writes if there is depth, and a dynamic viewport and scissor. `fragment`
 * may be NULL. */
void gpu_graphics_init(struct gpu *gpu, struct gpu_graphics *graphics, VkPipelineLayout layout,
                       const struct gpu_pass *pass, const struct gpu_shader *vertex, const struct gpu_shader *fragment);
void gpu_graphics_add_stage(struct gpu *gpu, struct gpu_graphics *graphics, const struct gpu_shader *shader);
void gpu_graphics_add_dynamic(struct gpu_graphics *graphics, VkDynamicState state);

/* Adds the next location, read from vertex buffer 0. */
void gpu_graphics_add_attribute(struct gpu_graphics *graphics, VkFormat format, uint32_t offset_bytes,
                                uint32_t stride_bytes);

/* Blends colour attachment 0 over what is there, by the source's alpha. */
void gpu_graphics_blend_over(struct gpu_graphics *graphics);

struct gpu_pipeline gpu_graphics_pipeline(struct gpu *gpu, const struct gpu_graphics *graphics);
