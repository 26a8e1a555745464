/* Creates compute and graphics pipelines and pipeline libraries.
 *
 * Creation checks and links the shaders and builds no code: kernels are made at the first draw, from the state then in
 * force. So no creation ever requires a compile, and a pipeline linked from libraries is as fast as any other. */
#include "pipeline.h"

#include <stdlib.h>

#include "command_buffer.h"
#include "graphics_create_info.h"
#include "pipeline_layout.h"
#include "scoria/base/thread.h"
#include "shader_module.h"

/* What the two kinds of create info have in common, and how to finish a pipeline from either. */
struct request {
    struct device *device;
    const void *info, *chain;
    VkPipelineCreateFlags flags;
    VkPipelineLayout layout;
    const VkPipelineShaderStageCreateInfo *stages;
    uint32_t stage_count;
    size_t pipeline_bytes;
    VkResult (*gather)(struct pipeline *pipeline, const struct request *request);
};

static void release_parts(struct pipeline_parts *parts)
{
    for (size_t i = 0; i < KERNEL_STAGE_COUNT; i++) {
        if (parts->info.shaders[i])
            spirv_shader_release(parts->info.shaders[i]);
    }
    for (size_t i = 0; i < KERNEL_MAX_SETS; i++) {
        if (parts->layouts[i])
            descriptor_layout_release(parts->layouts[i]);
    }
    *parts = (struct pipeline_parts){0};
}

/* A library may leave a set out, or empty, where another has it. */
static void add_sets(struct pipeline_parts *parts, struct descriptor_layout *const *layouts,
                     const struct kernel_set_layout *sets)
{
    for (size_t i = 0; i < KERNEL_MAX_SETS; i++) {
        if (!parts->layouts[i] && sets[i].binding_count) {
            parts->layouts[i] = descriptor_layout_retain(layouts[i]);
            parts->info.sets[i] = sets[i];
        }
    }
}

static void add_layout(struct pipeline_parts *parts, VkPipelineLayout handle)
{
    const struct pipeline_layout *layout = pipeline_layout_from_handle(handle);

    if (layout)
        add_sets(parts, layout->layouts, layout->sets);
}

static void give_feedback(VkPipelineCreationFeedback *feedback, uint64_t start_ns)
{
    *feedback = (VkPipelineCreationFeedback){VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, clock_now_ns() - start_ns};
}

static VkResult add_stages(struct pipeline_parts *parts, const struct request *request, VkShaderStageFlags wanted)
{
    const VkPipelineCreationFeedbackCreateInfo *feedback =
        CHAIN_FIND(request->chain, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);

    for (uint32_t i = 0; wanted && i < request->stage_count; i++) {
        const VkPipelineShaderStageCreateInfo *stage = &request->stages[i];
        uint64_t start_ns = clock_now_ns();
        struct spirv_shader *shader;

        if (!(stage->stage & wanted))
            continue;

        VkResult result = shader_create_for_stage(request->device, stage, &shader);

        if (result != VK_SUCCESS)
            return result;

        struct spirv_shader **place = &parts->info.shaders[__builtin_ctz(stage->stage)];

        if (*place)
            spirv_shader_release(*place);
        *place = shader;
        if (request->flags & VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT)
            parts->info.view_index_is_device_index |= stage->stage;
        if (feedback && i < feedback->pipelineStageCreationFeedbackCount)
            give_feedback(&feedback->pPipelineStageCreationFeedbacks[i], start_ns);
    }
    return VK_SUCCESS;
}

static VkResult gather_compute(struct pipeline *pipeline, const struct request *request)
{
    VkResult result = add_stages(&pipeline->parts, request, VK_SHADER_STAGE_COMPUTE_BIT);
    const struct spirv_shader *shader = pipeline->parts.info.shaders[KERNEL_COMPUTE];

    if (result != VK_SUCCESS)
        return result;
    if (!shader)
        return device_error(request->device, NULL, VK_ERROR_UNKNOWN, "a compute pipeline needs a compute shader.");

    const uint32_t *size = spirv_shader_info(shader)->workgroup_size;

    pipeline->bind_point = VK_PIPELINE_BIND_POINT_COMPUTE;
    pipeline->workgroup_invocations = size[0] * size[1] * size[2];
    add_layout(&pipeline->parts, request->layout);
    return VK_SUCCESS;
}

static void link_library(struct graphics_pipeline *graphics, const struct graphics_pipeline *library)
{
    struct kernel_program_info *into = &graphics->pipeline.parts.info;
    const struct kernel_program_info *from = &library->pipeline.parts.info;

    for (size_t i = 0; i < KERNEL_STAGE_COUNT; i++) {
        if (from->shaders[i] && !into->shaders[i])
            into->shaders[i] = spirv_shader_retain(from->shaders[i]);
    }
    add_sets(&graphics->pipeline.parts, library->pipeline.parts.layouts, from->sets);
    into->samples_own_depth |= from->samples_own_depth;
    into->view_index_is_device_index |= from->view_index_is_device_index;
    graphics_template_link(&graphics->state, &library->state, library->subsets);
    graphics->subsets |= library->subsets;
}

/* The subsets that the create info itself describes. */
static VkFlags own_subsets(const VkGraphicsPipelineCreateInfo *info, uint32_t library_count)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *own =
        CHAIN_FIND(info->pNext, GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);

    if (own)
        return own->flags;
    return library_count || (info->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) ? 0 : SUBSET_ALL;
}

static VkShaderStageFlags stages_of(VkFlags subsets)
{
    VkShaderStageFlags pre_raster = VK_SHADER_STAGE_ALL_GRAPHICS & ~VK_SHADER_STAGE_FRAGMENT_BIT;

    return (subsets & SUBSET_PRE_RASTER ? pre_raster : 0) |
           (subsets & SUBSET_FRAGMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : 0);
}

static bool same_program(const struct kernel_program_info *a, const struct kernel_program_info *b)
{
    for (size_t i = 0; i < KERNEL_MAX_SETS; i++) {
        const struct kernel_set_layout *left = &a->sets[i], *right = &b->sets[i];

        if (left->binding_count != right->binding_count ||
            (left->bindings != right->bindings &&
             memcmp(left->bindings, right->bindings, left->binding_count * sizeof(*left->bindings)) != 0))
            return false;
    }
    return memcmp(a->shaders, b->shaders, sizeof(a->shaders)) == 0 && a->samples_own_depth == b->samples_own_depth &&
           a->view_index_is_device_index == b->view_index_is_device_index;
}

static void borrow_program(struct pipeline *pipeline, const struct pipeline *library)
{
    if (!pipeline->shared && library->shared && same_program(&pipeline->parts.info, &library->parts.info)) {
        pipeline->shared = library->shared;
        atomic_fetch_add_explicit(&pipeline->shared->references, 1, memory_order_relaxed);
    }
}

/* From malloc, since it may outlive the library and its allocator. */
static VkResult create_shared_program(struct device *device, struct pipeline *library)
{
    struct kernel_program *program = kernel_program_create(&library->parts.info);

    library->shared = program ? malloc(sizeof(*library->shared)) : NULL;
    if (!library->shared) {
        kernel_program_destroy(program);
        return device_out_of_memory(device, "a pipeline library");
    }
    *library->shared = (struct shared_program){1, program};
    return VK_SUCCESS;
}

static void release_program(struct pipeline *pipeline)
{
    struct shared_program *shared = pipeline->shared;

    if (!shared) {
        kernel_program_destroy(pipeline->program);
    } else if (atomic_fetch_sub_explicit(&shared->references, 1, memory_order_acq_rel) == 1) {
        kernel_program_destroy(shared->program);
        free(shared);
    }
}

static VkResult gather_graphics(struct pipeline *pipeline, const struct request *request)
{
    struct graphics_pipeline *graphics = CONTAINER_OF(pipeline, struct graphics_pipeline, pipeline);
    struct pipeline_parts *parts = &pipeline->parts;
    const VkGraphicsPipelineCreateInfo *info = request->info;
    const VkPipelineLibraryCreateInfoKHR *libraries = CHAIN_FIND(info->pNext, PIPELINE_LIBRARY_CREATE_INFO_KHR);
    uint32_t library_count = libraries ? libraries->libraryCount : 0;
    VkFlags subsets = own_subsets(info, library_count);
    bool is_library = info->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;

    /* The layout is ignored in a library without shaders of its own. */
    if (stages_of(subsets) || !is_library)
        add_layout(parts, request->layout);
    graphics_template_init(&graphics->state);
    for (uint32_t i = 0; i < library_count; i++)
        link_library(graphics, graphics_pipeline_from_handle(libraries->pLibraries[i]));
    subsets = graphics_template_read(&graphics->state, info, subsets);
    graphics_template_seal(&graphics->state);
    graphics->subsets |= subsets;

    VkResult result = add_stages(parts, request, stages_of(subsets));

    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < library_count; i++)
        borrow_program(pipeline, pipeline_from_handle(libraries->pLibraries[i]));
    if (!is_library && !parts->info.shaders[KERNEL_VERTEX])
        return device_error(request->device, NULL, VK_ERROR_UNKNOWN, "a graphics pipeline needs a vertex shader.");
    if (is_library && !pipeline->shared && parts->info.shaders[KERNEL_VERTEX] && (graphics->subsets & SUBSET_FRAGMENT))
        return create_shared_program(request->device, pipeline);
    return VK_SUCCESS;
}

static VkResult link_program(struct device *device, struct pipeline *pipeline)
{
    const struct kernel_program_info *info = &pipeline->parts.info;

    for (size_t i = 0; i < KERNEL_STAGE_COUNT; i++) {
        if (info->shaders[i] && spirv_shader_info(info->shaders[i])->has_loops)
            pipeline->traits |= COMMAND_BUFFER_UNBOUNDED;
    }
    pipeline->set_count = KERNEL_MAX_SETS;
    while (pipeline->set_count > 1 && !info->sets[pipeline->set_count - 1].binding_count)
        pipeline->set_count--;
    pipeline->program = pipeline->shared ? pipeline->shared->program : kernel_program_create(info);
    release_parts(&pipeline->parts);
    return pipeline->program ? VK_SUCCESS : device_out_of_memory(device, "a pipeline");
}

static void pipeline_destroy(struct device *device, const VkAllocationCallbacks *callbacks, struct pipeline *pipeline)
{
    release_program(pipeline);
    release_parts(&pipeline->parts);
    object_destroy(device, callbacks, pipeline);
}

static VkResult pipeline_create(const struct request *request, const VkAllocationCallbacks *callbacks,
                                VkPipeline *handle)
{
    const VkPipelineCreationFeedbackCreateInfo *feedback =
        CHAIN_FIND(request->chain, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    uint64_t start_ns = feedback ? clock_now_ns() : 0;

    if (feedback) {
        *feedback->pPipelineCreationFeedback = (VkPipelineCreationFeedback){0};
        for (uint32_t i = 0; i < feedback->pipelineStageCreationFeedbackCount; i++)
            feedback->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
    }

    struct pipeline *pipeline =
        object_create(request->device, callbacks, request->pipeline_bytes, VK_OBJECT_TYPE_PIPELINE);

    if (!pipeline)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pipeline->parts.info.samples_own_depth =
        request->flags & VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;

    VkResult result = request->gather(pipeline, request);

    if (result == VK_SUCCESS && !(request->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR))
        result = link_program(request->device, pipeline);
    if (result != VK_SUCCESS) {
        pipeline_destroy(request->device, callbacks, pipeline);
        return result;
    }
    if (feedback)
        give_feedback(feedback->pPipelineCreationFeedback, start_ns);
    *handle = pipeline_to_handle(pipeline);
    return VK_SUCCESS;
}

static struct request compute_request(struct device *device, const void *infos, uint32_t index)
{
    const VkComputePipelineCreateInfo *info = (const VkComputePipelineCreateInfo *)infos + index;

    return (struct request){
        device, info, info->pNext, info->flags, info->layout, &info->stage, 1, sizeof(struct pipeline), gather_compute};
}

static struct request graphics_request(struct device *device, const void *infos, uint32_t index)
{
    const VkGraphicsPipelineCreateInfo *info = (const VkGraphicsPipelineCreateInfo *)infos + index;

    return (struct request){device,         info,          info->pNext,      info->flags,
                            info->layout,   info->pStages, info->stageCount, sizeof(struct graphics_pipeline),
                            gather_graphics};
}

/* A failure leaves its handle null and, unless it asks otherwise, does not keep the later pipelines from being made. */
static VkResult create_each(struct device *device,
                            struct request (*request_at)(struct device *, const void *, uint32_t), const void *infos,
                            uint32_t count, const VkAllocationCallbacks *callbacks, VkPipeline *handles)
{
    VkResult first_failure = VK_SUCCESS;

    for (uint32_t i = 0; i < count; i++)
        handles[i] = VK_NULL_HANDLE;
    for (uint32_t i = 0; i < count; i++) {
        struct request request = request_at(device, infos, i);
        VkResult result = pipeline_create(&request, callbacks, &handles[i]);

        if (first_failure == VK_SUCCESS)
            first_failure = result;
        if (result != VK_SUCCESS && (request.flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT))
            break;
    }
    return first_failure;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                             const VkComputePipelineCreateInfo *infos,
                                                             const VkAllocationCallbacks *callbacks,
                                                             VkPipeline *handles)
{
    return create_each(device_from_handle(device), compute_request, infos, count, callbacks, handles);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                              const VkGraphicsPipelineCreateInfo *infos,
                                                              const VkAllocationCallbacks *callbacks,
                                                              VkPipeline *handles)
{
    return create_each(device_from_handle(device), graphics_request, infos, count, callbacks, handles);
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyPipeline(VkDevice device, VkPipeline handle,
                                                  const VkAllocationCallbacks *callbacks)
{
    if (handle)
        pipeline_destroy(device_from_handle(device), callbacks, pipeline_from_handle(handle));
}

void pipeline_pass_name_on(struct pipeline *pipeline)
{
    const char *name = object_name(&pipeline->base);

    if (pipeline->program)
        kernel_program_set_name(pipeline->program, name ? name : "");
}
