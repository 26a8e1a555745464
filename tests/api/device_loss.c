/* SCORIA_TIMEOUT_MS, and what a lost device answers. */
#include <stdlib.h>
#include <time.h>

#include "harness.h"

#include "device_loss.shaders.h"

#define ODD_NAME "%s%n \"../\xff\n"

__attribute__((constructor)) static void set_timeout(void)
{
    setenv("SCORIA_TIMEOUT_MS", "1000", 1);
}

static VkResult submit(struct gpu *gpu, VkCommandBuffer commands, VkFence fence)
{
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};

    return vkQueueSubmit(gpu->queue, 1, &info, fence);
}

static void assert_loses_the_device(struct gpu *gpu, VkCommandBuffer commands)
{
    VkFence fence;

    assert_success(vkCreateFence(gpu->device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence));
    gpu_own(gpu, VK_OBJECT_TYPE_FENCE, fence);
    gpu_end(commands);
    assert_success(submit(gpu, commands, fence));
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, 1000000), VK_TIMEOUT);
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, UINT64_MAX), VK_ERROR_DEVICE_LOST);
    assert_result(vkGetFenceStatus(gpu->device, fence), VK_ERROR_DEVICE_LOST);
    assert_result(submit(gpu, commands, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
    assert_result(vkDeviceWaitIdle(gpu->device), VK_ERROR_DEVICE_LOST);
    test_finish_gpu();
    assert_true(test_count_messages("SCORIA_TIMEOUT_MS") >= 1);
}

static void an_event_that_is_never_set_loses_the_device(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkCommandBuffer commands = gpu_begin(gpu);
    VkEvent event;

    assert_success(vkCreateEvent(gpu->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &event));
    gpu_own(gpu, VK_OBJECT_TYPE_EVENT, event);
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, NULL, 0, NULL,
                    0, NULL);
    assert_loses_the_device(gpu, commands);
}

static void set_name(struct gpu *gpu, const struct gpu_pipeline *pipeline, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                VK_OBJECT_TYPE_PIPELINE, (uintptr_t)pipeline->handle, name};
    GPU_LOAD(gpu, vkSetDebugUtilsObjectNameEXT);

    assert_success(vkSetDebugUtilsObjectNameEXT(gpu->device, &info));
}

/* Three pipelines of the same shaders, whose loop ends if the pushed step is 1. */
static const struct {
    const char *name;
    uint32_t step;
} suspects[] = {{"innocent", 1}, {ODD_NAME, 2}, {"innocent", 1}};

static void assert_names_the_endless_one(struct gpu *gpu, VkCommandBuffer commands)
{
    assert_loses_the_device(gpu, commands);
    assert_int_equal(test_count_messages("pipeline \"" ODD_NAME "\""), 1);
    assert_int_equal(test_count_messages("pipeline \"innocent\""), 0);
}

/* glsl endless.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer Values { uint value; };
layout(push_constant) uniform Push { uint step; };

void main()
{
    for (value = 0; value != 1;)
        value += step;
}
*/
static void an_endless_dispatch_is_named(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, 4, NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));
    VkCommandBuffer commands = gpu_begin(gpu);

    for (size_t i = 0; i < ARRAY_LENGTH(suspects); i++) {
        struct gpu_pipeline pipeline =
            gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, &set.layout, 1), &endless_comp, NULL);

        set_name(gpu, &pipeline, suspects[i].name);
        gpu_bind(commands, &pipeline, set.handle);
        gpu_push(commands, &pipeline, &suspects[i].step, sizeof(uint32_t));
        vkCmdDispatch(commands, 1, 1, 1);
    }
    assert_names_the_endless_one(gpu, commands);
}

/* glsl endless.vert
layout(push_constant) uniform Push { uint step; };

void main()
{
    gl_Position = vec4(0);
    for (uint i = 0; i != 1; i += step)
        gl_Position = sqrt(gl_Position + gl_VertexIndex);
}
*/
/* glsl endless.frag
layout(push_constant) uniform Push { uint step; };
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(0);
    for (uint i = 0; i != 1; i += step)
        color = sqrt(color + gl_FragCoord);
}
*/
/* glsl endless.geom
layout(triangles) in;
layout(points, max_vertices = 2) out;
layout(push_constant) uniform Push { uint step; };

void main()
{
    for (uint i = 0; i != 1; i += step)
        EmitVertex();
}
*/
/* glsl endless.tesc
layout(vertices = 20) out;
layout(push_constant) uniform Push { uint step; };

void main()
{
    barrier();
    for (uint i = 0; i != 1; i += step)
        gl_TessLevelOuter[i % 4] = i;
}
*/
/* glsl plain.tese
layout(triangles) in;

void main()
{
    gl_Position = vec4(gl_TessCoord, 1);
}
*/
/* `stages` follow the vertex shader, and end with NULL. */
static void check_endless_draw(const struct gpu_shader *vertex, const struct gpu_shader *const *stages)
{
    const VkPipelineTessellationStateCreateInfo patches = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                           .patchControlPoints = 3};
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, 128, 16);
    const struct gpu_pass pass = {.colors = {&target}};
    VkCommandBuffer commands = gpu_begin(gpu);
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, vertex, NULL);
    for (; *stages; stages++) {
        gpu_graphics_add_stage(gpu, &graphics, *stages);
        if ((*stages)->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) {
            graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
            graphics.info.pTessellationState = &patches;
        }
    }
    gpu_begin_pass(commands, &pass);
    for (size_t i = 0; i < ARRAY_LENGTH(suspects); i++) {
        struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

        set_name(gpu, &pipeline, suspects[i].name);
        gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
        gpu_push(commands, &pipeline, &suspects[i].step, sizeof(uint32_t));
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    assert_names_the_endless_one(gpu, commands);
}

static void an_endless_shader_of_each_graphics_stage_is_named(void **state)
{
    static const struct gpu_shader *const later_stages[][3] = {
        {&endless_tesc, &plain_tese}, {&endless_geom}, {&endless_frag}};

    check_endless_draw(&endless_vert, (const struct gpu_shader *[]){NULL});
    for (size_t i = 0; i < ARRAY_LENGTH(later_stages); i++) {
        test_forget_messages();
        check_endless_draw(gpu_fullscreen_vert, later_stages[i]);
    }
}

static void time_between_submissions_does_not_count(void **state)
{
    struct gpu *gpu = test_gpu(NULL);

    gpu_run(gpu, gpu_begin(gpu));
    nanosleep(&(struct timespec){1, 200000000}, NULL);
    gpu_run(gpu, gpu_begin(gpu));
    assert_result(vkDeviceWaitIdle(gpu->device), VK_SUCCESS);
}

API_MAIN(API_TEST(an_event_that_is_never_set_loses_the_device), API_TEST(an_endless_dispatch_is_named),
         API_TEST(an_endless_shader_of_each_graphics_stage_is_named), API_TEST(time_between_submissions_does_not_count))
