/* Tessellation, geometry shaders and transform feedback, seen through what they capture and count. */
#include <math.h>

#include "harness.h"

#include "stages.shaders.h"

#define CAPTURE_BYTES (4 << 20)

struct capture {
    struct gpu *gpu;
    struct gpu_image target;
    struct gpu_pass pass;
    struct gpu_graphics graphics;
    struct gpu_buffer buffers[2];
    uint32_t filled_bytes[2];
    const VkTessellationDomainOrigin *dynamic_origin; /* optional */
};

/* glsl numbered.vert
layout(location = 0) out float number;

void main()
{
    number = gl_VertexIndex;
}
*/
static void begin_capture(struct capture *capture, VkPrimitiveTopology topology)
{
    VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
        .extendedDynamicState3TessellationDomainOrigin = VK_TRUE};
    VkPhysicalDeviceTransformFeedbackFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, &dynamic, VK_TRUE, VK_TRUE};
    struct gpu *gpu = capture->gpu = test_gpu(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_transform_feedback", "VK_EXT_extended_dynamic_state3"),
        .extension_features = &features});

    capture->dynamic_origin = NULL;
    capture->target = gpu_image_2d(gpu, VK_FORMAT_R8_UNORM, 1, 1);
    capture->pass = (struct gpu_pass){.colors = {&capture->target}};
    for (int i = 0; i < 2; i++)
        capture->buffers[i] =
            gpu_buffer_with_usage(gpu, CAPTURE_BYTES, NULL, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
    gpu_graphics_init(gpu, &capture->graphics, gpu_pipeline_layout(gpu, NULL, 0), &capture->pass, &numbered_vert, NULL);
    capture->graphics.assembly.topology = topology;
    capture->graphics.raster.rasterizerDiscardEnable = VK_TRUE;
}

static void run_capture(struct capture *capture, const struct gpu_pipeline *pipeline, uint32_t vertex_count,
                        const float pushed[6], VkDeviceSize room_bytes)
{
    struct gpu *gpu = capture->gpu;
    struct gpu_buffer counters =
        gpu_buffer_with_usage(gpu, 8, NULL, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT);
    VkCommandBuffer commands = gpu_begin(gpu);

    GPU_LOAD(gpu, vkCmdBindTransformFeedbackBuffersEXT);
    GPU_LOAD(gpu, vkCmdBeginTransformFeedbackEXT);
    GPU_LOAD(gpu, vkCmdEndTransformFeedbackEXT);
    GPU_LOAD(gpu, vkCmdSetTessellationDomainOriginEXT);
    gpu_begin_pass(commands, &capture->pass);
    gpu_bind(commands, pipeline, VK_NULL_HANDLE);
    if (capture->dynamic_origin)
        vkCmdSetTessellationDomainOriginEXT(commands, *capture->dynamic_origin);
    gpu_push(commands, pipeline, pushed, 6 * sizeof(*pushed));
    vkCmdBindTransformFeedbackBuffersEXT(commands, 0, 2,
                                         (VkBuffer[]){capture->buffers[0].handle, capture->buffers[1].handle},
                                         (VkDeviceSize[]){0, 0}, (VkDeviceSize[]){room_bytes, CAPTURE_BYTES});
    vkCmdBeginTransformFeedbackEXT(commands, 0, 0, NULL, NULL);
    vkCmdDraw(commands, vertex_count, 1, 0, 0);
    vkCmdEndTransformFeedbackEXT(commands, 0, 2, (VkBuffer[]){counters.handle, counters.handle},
                                 (VkDeviceSize[]){0, 4});
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    memcpy(capture->filled_bytes, counters.data, sizeof(capture->filled_bytes));
}

/* glsl captured.vert
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out float number;

void main()
{
    number = gl_VertexIndex;
    gl_Position = vec4(0, 0, 0, 1);
    gl_PointSize = 1;
}
*/
static void what_is_also_rasterized_is_captured_whole(void **state)
{
    struct capture capture;

    begin_capture(&capture, VK_PRIMITIVE_TOPOLOGY_POINT_LIST);
    gpu_graphics_init(capture.gpu, &capture.graphics, gpu_pipeline_layout(capture.gpu, NULL, 0), &capture.pass,
                      &captured_vert, NULL);
    capture.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(capture.gpu, &capture.graphics);

    for (uint32_t count = 1; count <= 17; count++) {
        run_capture(&capture, &pipeline, count, (float[6]){0}, CAPTURE_BYTES);
        assert_int_equal(capture.filled_bytes[0], count * sizeof(float));
        for (uint32_t i = 0; i < count; i++)
            assert_near(((const float *)capture.buffers[0].data)[i], i, 0);
    }
}

/* glsl two_streams.geom
layout(lines, invocations = 3) in;
layout(points, max_vertices = 3) out;
layout(location = 0) in float number[];
layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 4, xfb_stride = 12) out vec2 first;
layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 0) out int second;

void main()
{
    for (int i = 0; i < gl_InvocationID; i++) {
        first = vec2(number[i], gl_InvocationID);
        gl_PointSize = 1;
        EmitStreamVertex(0);
    }
    second = gl_PrimitiveIDIn * 3 + gl_InvocationID;
    EmitStreamVertex(1);
}
*/
static void streams_are_captured_in_order_until_their_buffer_is_full(void **state)
{
    enum {
        LINES = 30000,
        FITTING = 70000
    };
    struct capture capture;

    begin_capture(&capture, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP);
    gpu_graphics_add_stage(capture.gpu, &capture.graphics, &two_streams_geom);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(capture.gpu, &capture.graphics);
    const float(*first)[3] = capture.buffers[0].data;

    run_capture(&capture, &pipeline, LINES + 1, (float[6]){0}, FITTING * 12 + 8);
    assert_int_equal(capture.filled_bytes[0], FITTING * 12);
    assert_int_equal(capture.filled_bytes[1], LINES * 3 * 4);
    for (int i = 0; i < FITTING; i++) {
        int vertex = i / 3 + (i % 3 == 2);

        assert_near(first[i][0], 0, 0);
        assert_near(first[i][1], vertex, 0);
        assert_near(first[i][2], i % 3 ? 2 : 1, 0);
    }
    assert_near(first[FITTING][1], 0, 0);
    for (int i = 0; i < LINES * 3; i++)
        assert_int_equal(((const int *)capture.buffers[1].data)[i], i);
}

/* glsl reversing.tesc
layout(vertices = 20) out;
layout(push_constant) uniform Levels { vec4 outer; vec2 inner; };
layout(location = 0) in float number[];
layout(location = 0) out float own[];
layout(location = 1) out float mirrored[];

void main()
{
    own[gl_InvocationID] = number[gl_InvocationID % gl_PatchVerticesIn];
    barrier();
    mirrored[gl_InvocationID] = own[19 - gl_InvocationID];
    gl_TessLevelOuter = float[](outer.x, outer.y, outer.z, outer.w);
    gl_TessLevelInner = float[](inner.x, inner.y);
}
*/
/* glsl quads.tese
layout(quads, fractional_odd_spacing, cw) in;
layout(location = 1) in float mirrored[];
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec3 point;

void main()
{
    point = vec3(gl_TessCoord.xy, mirrored[0]);
}
*/
/* glsl triangles.tese
layout(triangles, equal_spacing, ccw) in;
layout(location = 1) in float mirrored[];
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec3 point;

void main()
{
    point = vec3(gl_TessCoord.xy, mirrored[0]);
}
*/
struct levels_case {
    float levels[6];
    uint32_t triangle_count;
};

/* The triangles all turn one way and their areas add up to the domain's, so they cover it once. */
static void check_domain(const struct gpu_shader *evaluation, double area, const struct levels_case *cases,
                         size_t count)
{
    const VkPipelineTessellationStateCreateInfo patches = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                           .patchControlPoints = 3};
    struct capture capture;

    begin_capture(&capture, VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
    capture.graphics.info.pTessellationState = &patches;
    gpu_graphics_add_stage(capture.gpu, &capture.graphics, &reversing_tesc);
    gpu_graphics_add_stage(capture.gpu, &capture.graphics, evaluation);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(capture.gpu, &capture.graphics);
    const float(*triangles)[3][3] = capture.buffers[0].data;

    for (const struct levels_case *test = cases; test < cases + count; test++) {
        double sum = 0;

        run_capture(&capture, &pipeline, 6, test->levels, CAPTURE_BYTES);
        assert_int_equal(capture.filled_bytes[0], sizeof(*triangles) * 2 * test->triangle_count);
        for (uint32_t i = 0; i < 2 * test->triangle_count; i++) {
            const float(*p)[3] = triangles[i];
            double twice =
                ((double)p[1][0] - p[0][0]) * (p[2][1] - p[0][1]) - ((double)p[2][0] - p[0][0]) * (p[1][1] - p[0][1]);

            assert_true(twice * area >= 0);
            assert_near(p[0][2], i < test->triangle_count ? 1 : 4, 0);
            sum += twice / 2;
        }
        assert_near(sum, test->triangle_count ? 2 * area : 0, 1e-9);
    }
}

/* A mesh with b points on its border and i inside has b + 2i - 2 triangles. */
static void quads_are_covered_once_by_the_number_of_triangles_that_the_levels_give(void **state)
{
    const struct levels_case cases[] = {
        {{1, 1, 1, 1, 1, 1}, 2},
        {{1, 1, 2.5F, 1, NAN, -3}, 6 + 2 * 4 - 2},
        {{3, 4.2F, 7, 8.9F, 5, 1.5F}, 24 + 2 * 4 * 2 - 2},
        {{99, 99, 99, 99, INFINITY, 99}, 63 * 63 * 2},
        {{2, 2, 2, 0, 2, 2}, 0},
    };

    check_domain(&quads_tese, 1, cases, ARRAY_LENGTH(cases));
}

static void triangles_are_covered_once_by_the_number_of_triangles_that_the_levels_give(void **state)
{
    const struct levels_case cases[] = {
        {{1, 1, 1, 0, 1, 9}, 1},
        {{1, 2, 1, 0, 1, 0}, 4 + 2 * 1 - 2},
        {{2, 3, 6.1F, 0, 5, 0}, 12 + 2 * (9 + 3) - 2},
        {{64, 64, 64, 0, 64, 0}, 64 * 64 * 3 / 2},
        {{2, NAN, 2, 2, 2, 2}, 0},
    };

    check_domain(&triangles_tese, -0.5, cases, ARRAY_LENGTH(cases));
}

static double area_of_one_triangle(struct capture *capture)
{
    struct gpu_pipeline pipeline = gpu_graphics_pipeline(capture->gpu, &capture->graphics);
    const float(*p)[3] = capture->buffers[0].data;

    run_capture(capture, &pipeline, 3, (const float[6]){1, 1, 1, 1, 1, 1}, CAPTURE_BYTES);
    return ((p[1][0] - p[0][0]) * (p[2][1] - p[0][1]) - (p[2][0] - p[0][0]) * (p[1][1] - p[0][1])) / 2;
}

static void domain_origin_turns_triangles_over_whether_static_or_dynamic(void **state)
{
    const VkPipelineTessellationDomainOriginStateCreateInfo lower_left = {
        VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO,
        .domainOrigin = VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT};
    const VkPipelineTessellationStateCreateInfo patches = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                           &lower_left, .patchControlPoints = 3};
    struct capture capture;

    begin_capture(&capture, VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
    capture.graphics.info.pTessellationState = &patches;
    gpu_graphics_add_stage(capture.gpu, &capture.graphics, &reversing_tesc);
    gpu_graphics_add_stage(capture.gpu, &capture.graphics, &triangles_tese);
    assert_near(area_of_one_triangle(&capture), 0.5, 0);
    gpu_graphics_add_dynamic(&capture.graphics, VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT);
    capture.dynamic_origin = &(VkTessellationDomainOrigin){VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT};
    assert_near(area_of_one_triangle(&capture), -0.5, 0);
    capture.dynamic_origin = &lower_left.domainOrigin;
    assert_near(area_of_one_triangle(&capture), 0.5, 0);
}

API_MAIN(API_TEST(domain_origin_turns_triangles_over_whether_static_or_dynamic),
         API_TEST(what_is_also_rasterized_is_captured_whole),
         API_TEST(streams_are_captured_in_order_until_their_buffer_is_full),
         API_TEST(quads_are_covered_once_by_the_number_of_triangles_that_the_levels_give),
         API_TEST(triangles_are_covered_once_by_the_number_of_triangles_that_the_levels_give))
