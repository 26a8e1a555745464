/* Occlusion, statistics and timestamp queries. */
#include "harness.h"

#include "queries.shaders.h"

#define SIZE 32
#define UNWRITTEN 0xababababU
#define STATISTIC(name) VK_QUERY_PIPELINE_STATISTIC_##name##_BIT

static VkQueryPool pool_of(struct gpu *gpu, VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics)
{
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, NULL, 0, type, count, statistics};
    VkQueryPool pool;

    assert_success(vkCreateQueryPool(gpu->device, &info, NULL, &pool));
    gpu_own(gpu, VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(gpu->device, pool, 0, count);
    return pool;
}

static void read_results(struct gpu *gpu, VkQueryPool pool, uint32_t count, uint32_t values_each, uint64_t *results)
{
    size_t stride_bytes = values_each * sizeof(*results);

    assert_success(vkGetQueryPoolResults(gpu->device, pool, 0, count, count * stride_bytes, results, stride_bytes,
                                         VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
}

/* glsl white.frag
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(1);
}
*/
/* Begins a pass in which three vertices cover the scissor. */
static VkCommandBuffer begin_drawing(struct gpu *gpu, uint32_t view_mask)
{
    struct gpu_image target =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R8G8B8A8_UNORM, SIZE, SIZE, .layers = 3});
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &(struct gpu_pass){.colors = {&target}},
                      gpu_fullscreen_vert, &white_frag);
    graphics.rendering.viewMask = view_mask;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, target.view,
                                       VK_IMAGE_LAYOUT_GENERAL};
    VkRenderingInfo pass = {
        VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, 0, {.extent = {SIZE, SIZE}}, 1, view_mask, 1, &color};
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdBeginRendering(commands, &pass);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, SIZE, SIZE, 0, 1});
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    return commands;
}

static void draw_rect(VkCommandBuffer commands, uint32_t width, uint32_t height)
{
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{1, 1}, {width, height}});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void occlusion_counts_just_the_draws_within_the_query(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkQueryPool pool = pool_of(gpu, VK_QUERY_TYPE_OCCLUSION, 3, 0);
    VkCommandBuffer commands = begin_drawing(gpu, 0);
    uint64_t samples[3];

    for (uint32_t query = 0; query < 3; query++) {
        draw_rect(commands, 20, 20);
        vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
        for (uint32_t i = 0; i < query; i++)
            draw_rect(commands, 7, 5);
        vkCmdEndQuery(commands, pool, query);
    }
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    read_results(gpu, pool, 3, 1, samples);
    for (uint32_t query = 0; query < 3; query++)
        assert_int_equal(samples[query], query * 7 * 5);
}

static void multiview_makes_a_query_available_for_each_view(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkQueryPool pool = pool_of(gpu, VK_QUERY_TYPE_OCCLUSION, 3, 0);
    VkCommandBuffer commands = begin_drawing(gpu, 0x5);
    uint32_t results[3][2];

    vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    draw_rect(commands, 7, 5);
    vkCmdEndQuery(commands, pool, 0);
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    assert_result(vkGetQueryPoolResults(gpu->device, pool, 0, 3, sizeof(results), results, sizeof(results[0]),
                                        VK_QUERY_RESULT_WITH_AVAILABILITY_BIT),
                  VK_NOT_READY);
    assert_true(results[0][1] && results[1][1] && !results[2][1]);
    assert_int_equal(results[0][0] + results[1][0], 2 * 7 * 5);
}

/* glsl nothing.comp
layout(local_size_x = 5, local_size_y = 4) in;
layout(binding = 0) buffer Values { uint value; };

void main()
{
    value = 1;
}
*/
static void statistics_come_in_the_order_of_their_bits(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkQueryPool pool = pool_of(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS, 2,
                               STATISTIC(INPUT_ASSEMBLY_VERTICES) | STATISTIC(INPUT_ASSEMBLY_PRIMITIVES) |
                                   STATISTIC(COMPUTE_SHADER_INVOCATIONS));
    struct gpu_buffer buffer = gpu_buffer(gpu, 4, NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));
    struct gpu_pipeline pipeline =
        gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, &set.layout, 1), &nothing_comp, NULL);
    VkCommandBuffer commands = begin_drawing(gpu, 0);
    const uint64_t expected[] = {6, 2, 0, 0, 0, 5ULL * 4 * 3 * 2};
    uint64_t results[6];

    vkCmdBeginQuery(commands, pool, 0, 0);
    draw_rect(commands, 2, 2);
    draw_rect(commands, 2, 2);
    vkCmdEndQuery(commands, pool, 0);
    vkCmdEndRendering(commands);
    gpu_bind(commands, &pipeline, set.handle);
    vkCmdBeginQuery(commands, pool, 1, 0);
    vkCmdDispatch(commands, 3, 2, 1);
    vkCmdEndQuery(commands, pool, 1);
    gpu_run(gpu, commands);
    read_results(gpu, pool, 2, 3, results);
    assert_memory_equal(results, expected, sizeof(expected));
}

static void an_unavailable_result_is_written_only_if_partial_is_asked_for(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkQueryPool pool = pool_of(gpu, VK_QUERY_TYPE_OCCLUSION, 2, 0);
    struct gpu_buffer buffer = gpu_buffer(gpu, 48, NULL);
    VkCommandBuffer commands = gpu_begin(gpu);
    VkQueryResultFlags flags = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
    const uint32_t expected[2][6] = {{0, 1, UNWRITTEN, UNWRITTEN, 0, UNWRITTEN}, {0, 1, UNWRITTEN, 0, 0, UNWRITTEN}};
    uint32_t results[6];

    memset(buffer.data, 0xab, 48);
    for (uint32_t query = 0; query < 2; query++) {
        vkCmdBeginQuery(commands, pool, query, 0);
        vkCmdEndQuery(commands, pool, query);
    }
    vkCmdResetQueryPool(commands, pool, 1, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 2, buffer.handle, 0, 12, flags);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 2, buffer.handle, 24, 12, flags | VK_QUERY_RESULT_PARTIAL_BIT);
    gpu_run(gpu, commands);
    assert_memory_equal(buffer.data, expected, sizeof(expected));

    memset(results, 0xab, sizeof(results));
    assert_result(vkGetQueryPoolResults(gpu->device, pool, 0, 2, sizeof(results), results, 12, flags), VK_NOT_READY);
    assert_memory_equal(results, expected[0], sizeof(results));
    assert_result(vkGetQueryPoolResults(gpu->device, pool, 0, 1, sizeof(results), results, 12, 0), VK_SUCCESS);
    vkResetQueryPool(gpu->device, pool, 0, 1);
    assert_result(vkGetQueryPoolResults(gpu->device, pool, 0, 1, sizeof(results), results, 12, 0), VK_NOT_READY);
}

static void timestamps_lie_between_calibrated_ones(void **state)
{
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_calibrated_timestamps")});
    VkQueryPool pool = pool_of(gpu, VK_QUERY_TYPE_TIMESTAMP, 2, 0);
    struct gpu_buffer buffer = gpu_buffer(gpu, 1 << 20, NULL);
    VkCalibratedTimestampInfoEXT domain = {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, NULL,
                                           VK_TIME_DOMAIN_DEVICE_EXT};
    VkCommandBuffer commands = gpu_begin(gpu);
    uint64_t before, after, deviation_ns, times[2];

    GPU_LOAD(gpu, vkGetCalibratedTimestampsEXT);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, 1);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 1);
    assert_success(vkGetCalibratedTimestampsEXT(gpu->device, 1, &domain, &before, &deviation_ns));
    gpu_run(gpu, commands);
    assert_success(vkGetCalibratedTimestampsEXT(gpu->device, 1, &domain, &after, &deviation_ns));
    read_results(gpu, pool, 2, 1, times);
    assert_true(before <= times[0] && times[0] < times[1] && times[1] <= after);
}

API_MAIN(API_TEST(occlusion_counts_just_the_draws_within_the_query),
         API_TEST(multiview_makes_a_query_available_for_each_view),
         API_TEST(statistics_come_in_the_order_of_their_bits),
         API_TEST(an_unavailable_result_is_written_only_if_partial_is_asked_for),
         API_TEST(timestamps_lie_between_calibrated_ones))
