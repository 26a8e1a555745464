/* Creates pipelines from defaults that a caller may change. */
#include "client/pipeline.h"

#include "pipeline.shaders.h"

/* glsl fullscreen.vert
layout(location = 0) out vec2 uv;

void main()
{
    uv = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
    gl_Position = vec4(uv * 2 - 1, 0, 1);
}
*/
const struct gpu_shader *const gpu_fullscreen_vert = &fullscreen_vert;

VkShaderModule gpu_shader_module(struct gpu *gpu, const struct gpu_shader *shader)
{
    VkShaderModuleCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = shader->size_bytes,
        .pCode = shader->words,
    };
    VkShaderModule module;

    GPU_CHECK(vkCreateShaderModule(gpu->device, &info, NULL, &module));
    gpu_own(gpu, VK_OBJECT_TYPE_SHADER_MODULE, module);
    return module;
}

VkPipelineLayout gpu_pipeline_layout(struct gpu *gpu, const VkDescriptorSetLayout *sets, uint32_t set_count)
{
    VkPushConstantRange push = {VK_SHADER_STAGE_ALL, 0, gpu->properties.limits.maxPushConstantsSize};
    VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = set_count,
        .pSetLayouts = sets,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &push,
    };
    VkPipelineLayout layout;

    GPU_CHECK(vkCreatePipelineLayout(gpu->device, &info, NULL, &layout));
    gpu_own(gpu, VK_OBJECT_TYPE_PIPELINE_LAYOUT, layout);
    return layout;
}

static VkPipelineShaderStageCreateInfo stage_info(struct gpu *gpu, const struct gpu_shader *shader)
{
    return (VkPipelineShaderStageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = shader->stage,
        .module = gpu_shader_module(gpu, shader),
        .pName = "main",
    };
}

struct gpu_pipeline gpu_compute_pipeline(struct gpu *gpu, VkPipelineLayout layout, const struct gpu_shader *shader,
                                         const VkSpecializationInfo *specialization)
{
    struct gpu_pipeline pipeline = {.layout = layout, .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage_info(gpu, shader),
        .layout = layout,
    };

    info.stage.pSpecializationInfo = specialization;
    GPU_CHECK(vkCreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline.handle));
    gpu_own(gpu, VK_OBJECT_TYPE_PIPELINE, pipeline.handle);
    return pipeline;
}

static void set_attachments(struct gpu_graphics *graphics, const struct gpu_pass *pass)
{
    const struct gpu_image *depth_stencil = pass->depth_stencil;
    uint32_t color_count = gpu_pass_color_count(pass);

    graphics->blend.attachmentCount = color_count;
    graphics->rendering.colorAttachmentCount = color_count;
    for (uint32_t i = 0; i < color_count; i++) {
        graphics->color_formats[i] = pass->colors[i]->info.format;
        graphics->multisample.rasterizationSamples = pass->colors[i]->info.samples;
        graphics->blends[i].colorWriteMask =
            VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT;
    }
    if (!depth_stencil)
        return;
    graphics->multisample.rasterizationSamples = depth_stencil->info.samples;
    if (depth_stencil->aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        graphics->rendering.stencilAttachmentFormat = depth_stencil->info.format;
    if (depth_stencil->aspects & VK_IMAGE_ASPECT_DEPTH_BIT) {
        graphics->rendering.depthAttachmentFormat = depth_stencil->info.format;
        graphics->depth_stencil.depthTestEnable = VK_TRUE;
        graphics->depth_stencil.depthWriteEnable = VK_TRUE;
    }
}

void gpu_graphics_init(struct gpu *gpu, struct gpu_graphics *graphics, VkPipelineLayout layout,
                       const struct gpu_pass *pass, const struct gpu_shader *vertex, const struct gpu_shader *fragment)
{
    *graphics = (struct gpu_graphics){
        .info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, &graphics->rendering, .pStages = graphics->stages,
                 .pVertexInputState = &graphics->vertex_input, .pInputAssemblyState = &graphics->assembly,
                 .pViewportState = &graphics->viewport, .pRasterizationState = &graphics->raster,
                 .pMultisampleState = &graphics->multisample, .pDepthStencilState = &graphics->depth_stencil,
                 .pColorBlendState = &graphics->blend, .pDynamicState = &graphics->dynamic, .layout = layout},
        .vertex_input = {VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                         .pVertexBindingDescriptions = graphics->vertex_bindings,
                         .pVertexAttributeDescriptions = graphics->attributes},
        .assembly = {VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                     .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .viewport = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1},
        .raster = {VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1},
        .multisample = {VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT},
        .depth_stencil = {VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                          .depthCompareOp = VK_COMPARE_OP_LESS},
        .blend = {VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .pAttachments = graphics->blends},
        .dynamic = {VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, .pDynamicStates = graphics->dynamic_states},
        .rendering = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                      .pColorAttachmentFormats = graphics->color_formats},
    };
    set_attachments(graphics, pass);
    gpu_graphics_add_dynamic(graphics, VK_DYNAMIC_STATE_VIEWPORT);
    gpu_graphics_add_dynamic(graphics, VK_DYNAMIC_STATE_SCISSOR);
    gpu_graphics_add_stage(gpu, graphics, vertex);
    if (fragment)
        gpu_graphics_add_stage(gpu, graphics, fragment);
}

void gpu_graphics_add_stage(struct gpu *gpu, struct gpu_graphics *graphics, const struct gpu_shader *shader)
{
    if (graphics->info.stageCount == ARRAY_LENGTH(graphics->stages))
        gpu_fail("a pipeline has too many stages");
    graphics->stages[graphics->info.stageCount++] = stage_info(gpu, shader);
}

void gpu_graphics_add_dynamic(struct gpu_graphics *graphics, VkDynamicState state)
{
    if (graphics->dynamic.dynamicStateCount == GPU_MAX_DYNAMIC_STATES)
        gpu_fail("a pipeline has more than %d dynamic states", GPU_MAX_DYNAMIC_STATES);
    graphics->dynamic_states[graphics->dynamic.dynamicStateCount++] = state;
}

void gpu_graphics_add_attribute(struct gpu_graphics *graphics, VkFormat format, uint32_t offset_bytes,
                                uint32_t stride_bytes)
{
    uint32_t location = graphics->vertex_input.vertexAttributeDescriptionCount++;

    if (location == GPU_MAX_VERTEX_INPUTS)
        gpu_fail("a pipeline has more than %d attributes", GPU_MAX_VERTEX_INPUTS);
    graphics->attributes[location] = (VkVertexInputAttributeDescription){location, 0, format, offset_bytes};
    graphics->vertex_bindings[0].stride = stride_bytes;
    graphics->vertex_input.vertexBindingDescriptionCount = 1;
}

void gpu_graphics_blend_over(struct gpu_graphics *graphics)
{
    VkPipelineColorBlendAttachmentState *blend = &graphics->blends[0];

    blend->blendEnable = VK_TRUE;
    blend->srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
    blend->dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
    blend->srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE;
    blend->dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
}

struct gpu_pipeline gpu_graphics_pipeline(struct gpu *gpu, const struct gpu_graphics *graphics)
{
    struct gpu_pipeline pipeline = {.layout = graphics->info.layout, .bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS};

    GPU_CHECK(vkCreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &graphics->info, NULL, &pipeline.handle));
    gpu_own(gpu, VK_OBJECT_TYPE_PIPELINE, pipeline.handle);
    return pipeline;
}
