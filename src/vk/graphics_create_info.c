/* Reads the fixed-function state out of a VkGraphicsPipelineCreateInfo.
 *
 * A pointer that the specification calls ignored may be garbage, not just NULL. So none is followed unless its subset
 * is included, its state is static, and the attachments or stages that it is about exist. */
#include "graphics_create_info.h"

#include "render_pass.h"

static bool has_stage(const VkGraphicsPipelineCreateInfo *info, VkShaderStageFlagBits stage)
{
    for (uint32_t i = 0; i < info->stageCount; i++) {
        if (info->pStages[i].stage == stage)
            return true;
    }
    return false;
}

/* The aspects that the pipeline draws to. Without a render pass, only the output subset knows them. */
static VkImageAspectFlags attachment_aspects(const VkGraphicsPipelineCreateInfo *info, VkFlags subsets)
{
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);
    const VkPipelineRenderingCreateInfo *rendering = CHAIN_FIND(info->pNext, PIPELINE_RENDERING_CREATE_INFO);
    VkImageAspectFlags aspects = 0;

    if (pass)
        return info->subpass < pass->subpass_count ? pass->subpasses[info->subpass].aspects : 0;
    if (!(subsets & SUBSET_OUTPUT))
        return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    if (!rendering)
        return 0;
    for (uint32_t i = 0; i < rendering->colorAttachmentCount; i++) {
        if (rendering->pColorAttachmentFormats[i] != VK_FORMAT_UNDEFINED)
            aspects |= VK_IMAGE_ASPECT_COLOR_BIT;
    }
    if (rendering->depthAttachmentFormat != VK_FORMAT_UNDEFINED)
        aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
    if (rendering->stencilAttachmentFormat != VK_FORMAT_UNDEFINED)
        aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
    return aspects;
}

static uint32_t find_divisor(const VkPipelineVertexInputDivisorStateCreateInfoEXT *info, uint32_t binding)
{
    for (uint32_t i = 0; info && i < info->vertexBindingDivisorCount; i++) {
        if (info->pVertexBindingDivisors[i].binding == binding)
            return info->pVertexBindingDivisors[i].divisor;
    }
    return 1;
}

static void read_vertex_input(struct kernel_vertex_input *input, const VkPipelineVertexInputStateCreateInfo *info)
{
    const void *divisors = CHAIN_FIND(info->pNext, PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT);

    for (uint32_t i = 0; i < info->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription *binding = &info->pVertexBindingDescriptions[i];

        graphics_set_vertex_binding(input, binding->binding, binding->stride, binding->inputRate,
                                    find_divisor(divisors, binding->binding));
    }
    for (uint32_t i = 0; i < info->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription *attribute = &info->pVertexAttributeDescriptions[i];

        graphics_set_vertex_attribute(input, attribute->location, attribute->binding, attribute->format,
                                      attribute->offset);
    }
}

static void read_vertex_input_subset(struct graphics_template *state, const VkGraphicsPipelineCreateInfo *info)
{
    struct raster_state *raster = &state->values.fixed.raster;

    if (!GRAPHICS_IS_DYNAMIC(state, vertex_input.attributes) && info->pVertexInputState)
        read_vertex_input(&state->values.vertex_input, info->pVertexInputState);
    if (info->pInputAssemblyState) {
        raster->topology = info->pInputAssemblyState->topology;
        raster->primitive_restart = info->pInputAssemblyState->primitiveRestartEnable;
    }
}

static void read_rasterization_chain(struct graphics_state *values, const void *chain)
{
    const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip =
        CHAIN_FIND(chain, PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT *provoking =
        CHAIN_FIND(chain, PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT);
    const VkPipelineRasterizationStateStreamCreateInfoEXT *stream =
        CHAIN_FIND(chain, PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT);
    const VkPipelineRasterizationLineStateCreateInfoEXT *line =
        CHAIN_FIND(chain, PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT);
    struct raster_state *raster = &values->fixed.raster;

    values->has_depth_clip = clip != NULL;
    raster->depth_clip = clip && clip->depthClipEnable;
    raster->provoking_last = provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    raster->stream = stream ? stream->rasterizationStream : 0;
    if (line) {
        raster->line_mode = line->lineRasterizationMode;
        raster->line_stipple = line->stippledLineEnable;
        raster->line_stipple_factor = line->lineStippleFactor;
        raster->line_stipple_pattern = line->lineStipplePattern;
    }
}

static void read_rasterization(struct graphics_state *values, const VkPipelineRasterizationStateCreateInfo *info)
{
    struct raster_state *raster = &values->fixed.raster;

    raster->depth_clamp = info->depthClampEnable;
    raster->discard = info->rasterizerDiscardEnable;
    raster->polygon_mode = info->polygonMode;
    raster->cull_mode = info->cullMode;
    raster->front_face = info->frontFace;
    raster->depth_bias = info->depthBiasEnable;
    raster->depth_bias_constant = info->depthBiasConstantFactor;
    raster->depth_bias_clamp = info->depthBiasClamp;
    raster->depth_bias_slope = info->depthBiasSlopeFactor;
    raster->line_width = info->lineWidth;
    read_rasterization_chain(values, info->pNext);
}

static void read_viewports(struct graphics_template *state, const VkPipelineViewportStateCreateInfo *info)
{
    const VkPipelineViewportDepthClipControlCreateInfoEXT *control =
        CHAIN_FIND(info->pNext, PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT);
    struct raster_viewports *viewports = &state->values.viewports;

    state->values.fixed.raster.depth_from_minus_one = control && control->negativeOneToOne;
    viewports->count = MIN(info->viewportCount, RASTER_MAX_VIEWPORTS);
    if (!GRAPHICS_IS_DYNAMIC(state, viewports.viewports) && info->pViewports)
        graphics_set_viewports(viewports, 0, info->viewportCount, info->pViewports);
    if (!GRAPHICS_IS_DYNAMIC(state, viewports.scissors) && info->pScissors)
        graphics_set_scissors(viewports, 0, info->scissorCount, info->pScissors);
}

static void read_tessellation(struct raster_state *raster, const VkPipelineTessellationStateCreateInfo *info)
{
    const VkPipelineTessellationDomainOriginStateCreateInfo *origin =
        CHAIN_FIND(info->pNext, PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO);

    raster->patch_control_points = info->patchControlPoints;
    raster->tess_origin_lower_left = origin && origin->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

static bool never_rasterizes(const struct graphics_template *state)
{
    return state->values.fixed.raster.discard && !GRAPHICS_IS_DYNAMIC(state, fixed.raster.discard);
}

static void read_pre_raster_subset(struct graphics_template *state, const VkGraphicsPipelineCreateInfo *info)
{
    if (info->pRasterizationState)
        read_rasterization(&state->values, info->pRasterizationState);
    if (!never_rasterizes(state) && info->pViewportState)
        read_viewports(state, info->pViewportState);
    if (has_stage(info, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) && info->pTessellationState)
        read_tessellation(&state->values.fixed.raster, info->pTessellationState);
}

static void read_depth_stencil(struct kernel_depth_stencil *state, const VkPipelineDepthStencilStateCreateInfo *info)
{
    state->depth_test = info->depthTestEnable;
    state->depth_write = info->depthWriteEnable;
    state->depth_compare = info->depthCompareOp;
    state->bounds_test = info->depthBoundsTestEnable;
    state->min_bound = info->minDepthBounds;
    state->max_bound = info->maxDepthBounds;
    state->stencil_test = info->stencilTestEnable;
    for (uint32_t i = 0; i < 2; i++) {
        const VkStencilOpState *face = i ? &info->back : &info->front;

        state->stencil_ops[i] =
            (struct kernel_stencil_ops){face->failOp, face->passOp, face->depthFailOp, face->compareOp};
        state->stencil_values[i] = (struct kernel_stencil_values){face->compareMask, face->writeMask, face->reference};
    }
}

static void read_fragment_subset(struct graphics_template *state, const VkGraphicsPipelineCreateInfo *info,
                                 VkImageAspectFlags aspects)
{
    if (info->pMultisampleState && info->pMultisampleState->sampleShadingEnable)
        state->values.min_sample_shading = info->pMultisampleState->minSampleShading;
    if ((aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) && info->pDepthStencilState)
        read_depth_stencil(&state->values.fixed.depth_stencil, info->pDepthStencilState);
}

static void read_multisample(struct graphics_template *state, const VkPipelineMultisampleStateCreateInfo *info)
{
    struct kernel_multisample *multisample = &state->values.fixed.multisample;

    multisample->samples = graphics_samples(info->rasterizationSamples);
    multisample->alpha_to_coverage = info->alphaToCoverageEnable;
    multisample->alpha_to_one = info->alphaToOneEnable;
    if (!GRAPHICS_IS_DYNAMIC(state, fixed.multisample.sample_mask) && info->pSampleMask)
        multisample->sample_mask = (uint8_t)info->pSampleMask[0];
}

static struct kernel_blend_target blend_target(const VkPipelineColorBlendAttachmentState *info)
{
    return (struct kernel_blend_target){
        .enable = info->blendEnable,
        .write_mask = info->colorWriteMask,
        .colour = {info->srcColorBlendFactor, info->dstColorBlendFactor, info->colorBlendOp},
        .alpha = {info->srcAlphaBlendFactor, info->dstAlphaBlendFactor, info->alphaBlendOp},
    };
}

static void read_blend(struct graphics_template *state, const VkPipelineColorBlendStateCreateInfo *info)
{
    const VkPipelineColorWriteCreateInfoEXT *write = CHAIN_FIND(info->pNext, PIPELINE_COLOR_WRITE_CREATE_INFO_EXT);
    struct kernel_blend *blend = &state->values.fixed.blend;
    bool targets_are_dynamic = GRAPHICS_IS_DYNAMIC(state, fixed.blend.targets[0].enable) &&
                               GRAPHICS_IS_DYNAMIC(state, fixed.blend.targets[0].colour) &&
                               GRAPHICS_IS_DYNAMIC(state, fixed.blend.targets[0].write_mask);

    blend->logic_op_enable = info->logicOpEnable;
    blend->logic_op = info->logicOp;
    memcpy(blend->constants, info->blendConstants, sizeof(blend->constants));
    if (!targets_are_dynamic && info->pAttachments) {
        for (uint32_t i = 0; i < MIN(info->attachmentCount, KERNEL_MAX_COLOURS); i++)
            blend->targets[i] = blend_target(&info->pAttachments[i]);
    }
    if (!GRAPHICS_IS_DYNAMIC(state, fixed.blend.write_enables) && write)
        graphics_set_write_enables(blend, write->attachmentCount, write->pColorWriteEnables);
}

static void read_output_subset(struct graphics_template *state, const VkGraphicsPipelineCreateInfo *info,
                               VkImageAspectFlags aspects)
{
    if (info->pMultisampleState)
        read_multisample(state, info->pMultisampleState);
    if ((aspects & VK_IMAGE_ASPECT_COLOR_BIT) && info->pColorBlendState)
        read_blend(state, info->pColorBlendState);
}

VkFlags graphics_template_read(struct graphics_template *state, const VkGraphicsPipelineCreateInfo *info,
                               VkFlags subsets)
{
    for (uint32_t i = 0; subsets && info->pDynamicState && i < info->pDynamicState->dynamicStateCount; i++)
        graphics_template_make_dynamic(state, info->pDynamicState->pDynamicStates[i], subsets);
    if (subsets & SUBSET_VERTEX_INPUT)
        read_vertex_input_subset(state, info);
    if (subsets & SUBSET_PRE_RASTER)
        read_pre_raster_subset(state, info);
    if (never_rasterizes(state))
        return subsets & ~(VkFlags)(SUBSET_FRAGMENT | SUBSET_OUTPUT);
    if (subsets & SUBSET_FRAGMENT)
        read_fragment_subset(state, info, attachment_aspects(info, subsets));
    if (subsets & SUBSET_OUTPUT)
        read_output_subset(state, info, attachment_aspects(info, subsets));
    return subsets;
}
