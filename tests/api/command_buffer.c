/* The forms of draws and dispatches, secondaries, and recording that goes wrong.
 *
 * A draw is of points, and each marks the element of its vertex index with its instance and draw index. */
#include "harness.h"

#include <stdlib.h>

#include "command_buffer.shaders.h"

#define MARK_COUNT 8
#define MARK(instance, draw) (100 + 10 * (instance) + (draw))
#define EXPECT_MARKS(scene, ...) \
    assert_memory_equal((scene)->marks.data, ((uint32_t[MARK_COUNT]){__VA_ARGS__}), MARK_COUNT * sizeof(uint32_t))

/* glsl mark.vert
layout(binding = 0) buffer Marks { uint marks[]; };

void main()
{
    atomicExchange(marks[gl_VertexIndex], 100 + 10 * gl_InstanceIndex + gl_DrawID);
    gl_Position = vec4(0, 0, 0, 1);
    gl_PointSize = 1;
}
*/
/* glsl mark.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer Marks { uint marks[]; };

void main()
{
    marks[gl_WorkGroupID.x] += gl_NumWorkGroups.x;
}
*/
struct scene {
    struct gpu *gpu;
    struct gpu_buffer marks;
    struct gpu_set set;
    struct gpu_pipeline pipeline;
    VkCommandBuffer commands;
};

static void begin_rendering(VkCommandBuffer commands, VkRenderingFlags flags)
{
    vkCmdBeginRendering(commands,
                        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, flags, {{0, 0}, {1, 1}}, 1});
}

static struct scene scene_create(struct gpu *gpu)
{
    struct scene scene = {gpu, gpu_buffer(gpu, MARK_COUNT * sizeof(uint32_t), NULL)};
    struct gpu_graphics graphics;

    scene.set = GPU_SET(gpu, gpu_storage(&scene.marks));
    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &scene.set.layout, 1), &(struct gpu_pass){0}, &mark_vert,
                      NULL);
    graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    graphics.raster.rasterizerDiscardEnable = true;
    graphics.dynamic.dynamicStateCount = 0;
    scene.pipeline = gpu_graphics_pipeline(gpu, &graphics);
    scene.commands = gpu_begin(gpu);
    return scene;
}

static struct scene scene_begin(struct gpu *gpu)
{
    struct scene scene = scene_create(gpu);

    begin_rendering(scene.commands, 0);
    gpu_bind(scene.commands, &scene.pipeline, scene.set.handle);
    return scene;
}

static void scene_run(const struct scene *scene)
{
    vkCmdEndRendering(scene->commands);
    gpu_run(scene->gpu, scene->commands);
}

static void count_buffer_and_maximum_both_limit_indirect_draws(void **state)
{
    struct scene scene = scene_begin(test_gpu(NULL));
    const uint32_t words[][5] = {{2}, {1, 1, 0, 0}, {1, 1, 1, 3}, {1, 1, 2, 0}, {1, 1, 3, 4}, {1, 1, 4, 0}};
    VkBuffer buffer = gpu_buffer(scene.gpu, sizeof(words), words).handle;

    vkCmdDrawIndirectCount(scene.commands, buffer, sizeof(words[0]), buffer, 0, 3, sizeof(words[0]));
    vkCmdDrawIndirectCount(scene.commands, buffer, 4 * sizeof(words[0]), buffer, 0, 1, sizeof(words[0]));
    scene_run(&scene);
    EXPECT_MARKS(&scene, MARK(0, 0), MARK(3, 1), 0, MARK(4, 0));
}

static void indirect_draws_end_with_their_buffer(void **state)
{
    struct scene scene = scene_begin(test_gpu_unvalidated(NULL));
    const VkDrawIndirectCommand draws[] = {{1, 1, 0, 0}, {1, 1, 1, 0}};

    vkCmdDrawIndirect(scene.commands, gpu_buffer(scene.gpu, sizeof(draws) - 1, draws).handle, 0, 1000000,
                      sizeof(draws[0]));
    scene_run(&scene);
    EXPECT_MARKS(&scene, MARK(0, 0));
}

static void multi_draw_numbers_its_draws_of_byte_indices(void **state)
{
    VkPhysicalDeviceIndexTypeUint8FeaturesEXT bytes = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INDEX_TYPE_UINT8_FEATURES_EXT,
                                                       NULL, true};
    VkPhysicalDeviceMultiDrawFeaturesEXT multi = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT, &bytes,
                                                  true};
    struct scene scene = scene_begin(test_gpu(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_multi_draw", "VK_EXT_index_type_uint8"), .extension_features = &multi}));
    const VkMultiDrawIndexedInfoEXT draws[] = {{0, 2, 0}, {0, 0, 0}, {2, 1, 4}};

    GPU_LOAD(scene.gpu, vkCmdDrawMultiIndexedEXT);
    vkCmdBindIndexBuffer(scene.commands, gpu_buffer(scene.gpu, 4, (uint8_t[]){7, 2, 0, 1}).handle, 1,
                         VK_INDEX_TYPE_UINT8_EXT);
    vkCmdDrawMultiIndexedEXT(scene.commands, 3, draws, 1, 6, sizeof(draws[0]), NULL);
    scene_run(&scene);
    EXPECT_MARKS(&scene, MARK(6, 0), 0, MARK(6, 0), 0, 0, MARK(6, 2));
}

static void multi_draw_keeps_what_its_array_held(void **state)
{
    VkPhysicalDeviceMultiDrawFeaturesEXT multi = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT, NULL,
                                                  true};
    struct scene scene = scene_begin(test_gpu(
        &(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_multi_draw"), .extension_features = &multi}));
    VkMultiDrawInfoEXT draws[] = {{1, 2}, {0, 8}, {5, 1}};

    GPU_LOAD(scene.gpu, vkCmdDrawMultiEXT);
    vkCmdDrawMultiEXT(scene.commands, 2, draws, 1, 3, 2 * sizeof(draws[0]));
    memset(draws, 0, sizeof(draws));
    scene_run(&scene);
    EXPECT_MARKS(&scene, 0, MARK(3, 0), MARK(3, 0), 0, 0, MARK(3, 1));
}

static void condition_is_read_when_the_commands_run(void **state)
{
    VkPhysicalDeviceConditionalRenderingFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT, NULL, true};
    struct scene scene = scene_begin(test_gpu(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_conditional_rendering"), .extension_features = &features}));
    struct gpu_buffer condition =
        gpu_buffer_with_usage(scene.gpu, 8, NULL, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);

    GPU_LOAD(scene.gpu, vkCmdBeginConditionalRenderingEXT);
    GPU_LOAD(scene.gpu, vkCmdEndConditionalRenderingEXT);
    for (uint32_t inverted = 0; inverted < 2; inverted++) {
        const VkConditionalRenderingBeginInfoEXT info = {VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, NULL,
                                                         condition.handle, 4, inverted};

        vkCmdBeginConditionalRenderingEXT(scene.commands, &info);
        vkCmdDraw(scene.commands, 1, 1, inverted, 0);
        vkCmdEndConditionalRenderingEXT(scene.commands);
    }
    vkCmdDraw(scene.commands, 1, 1, 2, 0);
    ((uint32_t *)condition.data)[1] = 1;
    scene_run(&scene);
    EXPECT_MARKS(&scene, MARK(0, 0), 0, MARK(0, 0));
}

static void secondary_draws_in_the_pass_of_its_primary(void **state)
{
    struct scene scene = scene_create(test_gpu(NULL));
    const VkCommandBufferAllocateInfo allocate = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL,
                                                  scene.gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY, 2};
    const VkCommandBufferInheritanceRenderingInfo rendering = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO, .rasterizationSamples = 1};
    const VkCommandBufferInheritanceInfo inheritance = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering};
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                            VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inheritance};
    VkCommandBuffer secondaries[2];

    assert_success(vkAllocateCommandBuffers(scene.gpu->device, &allocate, secondaries));
    for (uint32_t i = 0; i < 2; i++) {
        assert_success(vkBeginCommandBuffer(secondaries[i], &begin));
        gpu_bind(secondaries[i], &scene.pipeline, scene.set.handle);
        vkCmdDraw(secondaries[i], 1, 1, 2 * i, i);
        assert_success(vkEndCommandBuffer(secondaries[i]));
    }
    begin_rendering(scene.commands, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    vkCmdExecuteCommands(scene.commands, 2, secondaries);
    scene_run(&scene);
    EXPECT_MARKS(&scene, MARK(0, 0), 0, MARK(1, 0));
}

static void dispatch_starts_at_its_base_or_reads_its_count(void **state)
{
    struct scene scene = scene_create(test_gpu(NULL));
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_DISPATCH_BASE_BIT,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, VK_SHADER_STAGE_COMPUTE_BIT,
                  gpu_shader_module(scene.gpu, &mark_comp), "main"},
        .layout = scene.pipeline.layout,
    };
    struct gpu_pipeline compute = {.layout = info.layout, .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};

    assert_success(vkCreateComputePipelines(scene.gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &compute.handle));
    gpu_own(scene.gpu, VK_OBJECT_TYPE_PIPELINE, compute.handle);
    gpu_bind(scene.commands, &compute, scene.set.handle);
    vkCmdDispatchBase(scene.commands, 2, 0, 0, 2, 1, 1);
    gpu_barrier(scene.commands);
    vkCmdDispatchIndirect(scene.commands, gpu_buffer(scene.gpu, 16, (uint32_t[]){9, 3, 1, 1}).handle, 4);
    gpu_run(scene.gpu, scene.commands);
    EXPECT_MARKS(&scene, 3, 3, 5, 2);
}

static void draw_without_a_pipeline_is_reported_once_and_left_out(void **state)
{
    struct scene scene = scene_create(test_gpu_unvalidated(NULL));

    begin_rendering(scene.commands, 0);
    vkCmdDraw(scene.commands, 1, 1, 0, 0);
    vkCmdDraw(scene.commands, 1, 1, 1, 0);
    gpu_bind(scene.commands, &scene.pipeline, scene.set.handle);
    vkCmdDraw(scene.commands, 1, 1, 2, 0);
    scene_run(&scene);
    assert_int_equal(test_count_messages("no complete graphics pipeline bound"), 1);
    EXPECT_MARKS(&scene, 0, 0, MARK(0, 0));
}

static void pipeline_at_the_wrong_bind_point_runs_nothing(void **state)
{
    struct scene scene = scene_begin(test_gpu_unvalidated(NULL));
    struct gpu_pipeline compute = gpu_compute_pipeline(scene.gpu, scene.pipeline.layout, &mark_comp, NULL);

    vkCmdBindPipeline(scene.commands, VK_PIPELINE_BIND_POINT_GRAPHICS, compute.handle);
    vkCmdDraw(scene.commands, 1, 1, 0, 0);
    vkCmdEndRendering(scene.commands);
    gpu_bind(scene.commands, &compute, scene.set.handle);
    vkCmdBindPipeline(scene.commands, VK_PIPELINE_BIND_POINT_COMPUTE, scene.pipeline.handle);
    vkCmdDispatch(scene.commands, 1, 1, 1);
    gpu_run(scene.gpu, scene.commands);
    assert_int_equal(test_count_messages("no complete graphics pipeline bound"), 1);
    EXPECT_MARKS(&scene, 0);
}

/* The user data counts the allocations that may still succeed. */
static void *VKAPI_CALL allocate_while_allowed(void *allowed, size_t size_bytes, size_t alignment_bytes,
                                               VkSystemAllocationScope scope)
{
    return (*(int *)allowed)-- > 0 ? aligned_alloc(alignment_bytes, align_up(size_bytes, alignment_bytes)) : NULL;
}

static void *VKAPI_CALL never_reallocate(void *allowed, void *memory, size_t size_bytes, size_t alignment_bytes,
                                         VkSystemAllocationScope scope)
{
    return NULL;
}

static void VKAPI_CALL release(void *allowed, void *memory)
{
    free(memory);
}

static VkResult record_many_draws(const struct scene *scene, VkCommandBuffer commands)
{
    assert_success(
        vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    begin_rendering(commands, 0);
    for (uint32_t i = 0; i < 200; i++) {
        gpu_bind(commands, &scene->pipeline, scene->set.handle);
        vkCmdDraw(commands, 1, 1, i % 2, 0);
    }
    vkCmdEndRendering(commands);
    return vkEndCommandBuffer(commands);
}

static void recording_survives_each_failed_allocation(void **state)
{
    struct scene scene = scene_create(test_gpu_unvalidated(NULL));
    int allowed = 2, failures = 0;
    const VkAllocationCallbacks callbacks = {&allowed, allocate_while_allowed, never_reallocate, release};
    const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 2};
    VkCommandBuffer commands[2];

    assert_success(vkCreateCommandPool(scene.gpu->device, &pool, &callbacks, &info.commandPool));
    assert_result(vkAllocateCommandBuffers(scene.gpu->device, &info, commands), VK_ERROR_OUT_OF_HOST_MEMORY);
    assert_true(!commands[0] && !commands[1]);
    allowed = 2;
    assert_success(vkAllocateCommandBuffers(scene.gpu->device, &info, commands));
    for (VkResult result; (result = record_many_draws(&scene, commands[0])) != VK_SUCCESS; allowed = ++failures) {
        assert_result(result, VK_ERROR_OUT_OF_HOST_MEMORY);
        assert_success(
            vkResetCommandPool(scene.gpu->device, info.commandPool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    }
    assert_true(failures > 1);
    gpu_submit(scene.gpu, commands[0]);
    vkDestroyCommandPool(scene.gpu->device, info.commandPool, &callbacks);
    EXPECT_MARKS(&scene, MARK(0, 0), MARK(0, 0));
}

API_MAIN(API_TEST(count_buffer_and_maximum_both_limit_indirect_draws), API_TEST(indirect_draws_end_with_their_buffer),
         API_TEST(multi_draw_numbers_its_draws_of_byte_indices), API_TEST(condition_is_read_when_the_commands_run),
         API_TEST(secondary_draws_in_the_pass_of_its_primary), API_TEST(dispatch_starts_at_its_base_or_reads_its_count),
         API_TEST(draw_without_a_pipeline_is_reported_once_and_left_out),
         API_TEST(recording_survives_each_failed_allocation), API_TEST(pipeline_at_the_wrong_bind_point_runs_nothing),
         API_TEST(multi_draw_keeps_what_its_array_held))
