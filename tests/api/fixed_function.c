/* Vertex fetch, blending and the order of the fragment tests, on formats and in cases that are easy to get wrong. */
#include "harness.h"

#include "fixed_function.shaders.h"

/* glsl fetched.vert
layout(location = 0) in vec4 attribute_value;
layout(location = 0) flat out vec4 value;

void main()
{
    gl_Position = vec4(0, 0, 0.5, 1);
    gl_PointSize = 1;
    value = attribute_value;
}
*/
/* glsl fetched.frag
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = value;
}
*/
/* Draws one point, whose colour is the attribute, over the clear colour. Returns the pixel as floats. */
static void draw_pixel(VkFormat attribute_format, const void *attribute, size_t attribute_bytes, VkFormat format,
                       VkClearColorValue clear, VkPipelineColorBlendAttachmentState blend, float result[4])
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, attribute_bytes, attribute);
    struct gpu_image target = gpu_image_2d(gpu, format, 1, 1);
    struct gpu_image floats = gpu_image_2d(gpu, VK_FORMAT_R32G32B32A32_SFLOAT, 1, 1);
    struct gpu_pass pass = {.colors = {&target}, .clear_color = clear};
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit whole = {layer, {{0}, {1, 1, 1}}, layer, {{0}, {1, 1, 1}}};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, &fetched_vert, &fetched_frag);
    gpu_graphics_add_attribute(&graphics, attribute_format, 0, 0);
    graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    graphics.blends[0] = blend;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, &pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &(VkDeviceSize){0});
    vkCmdDraw(commands, 1, 1, 0, 0);
    vkCmdEndRendering(commands);
    gpu_barrier(commands);
    vkCmdBlitImage(commands, target.handle, VK_IMAGE_LAYOUT_GENERAL, floats.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &whole,
                   VK_FILTER_NEAREST);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &floats, 0, result, 4 * sizeof(*result));
}

static void check_blend(VkFormat format, const float source[4], VkClearColorValue destination,
                        VkPipelineColorBlendAttachmentState blend, const double expected[4], double tolerance)
{
    float result[4];

    draw_pixel(VK_FORMAT_R32G32B32A32_SFLOAT, source, 4 * sizeof(*source), format, destination, blend, result);
    for (int i = 0; i < 4; i++)
        assert_near(result[i], expected[i], tolerance);
}

static VkPipelineColorBlendAttachmentState equation(VkBlendFactor source, VkBlendOp op, VkBlendFactor destination)
{
    return (VkPipelineColorBlendAttachmentState){VK_TRUE, source, destination, op, source, destination, op, 15};
}

static void srgb_attribute_is_not_decoded(void **state)
{
    const uint8_t bytes[] = {51, 102, 204, 255};
    float result[4];

    draw_pixel(VK_FORMAT_R8G8B8A8_SRGB, bytes, sizeof(bytes), VK_FORMAT_R32G32B32A32_SFLOAT, (VkClearColorValue){{0}},
               (VkPipelineColorBlendAttachmentState){.colorWriteMask = 15}, result);
    for (int i = 0; i < 4; i++)
        assert_near(result[i], bytes[i] / 255.0, 1e-6);
}

static void unorm_blend_clamps_its_source_and_its_result(void **state)
{
    const float source[] = {-1, 0.6F, 2, 0.2F};
    const VkClearColorValue destination = {{0.4F, 0.8F, 0.2F, 0.6F}};
    const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;

    check_blend(format, source, destination, equation(VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE),
                (double[]){0.4, 1, 1, 0.8}, 1e-6);
    check_blend(format, source, destination,
                equation(VK_BLEND_FACTOR_ONE, VK_BLEND_OP_REVERSE_SUBTRACT, VK_BLEND_FACTOR_ONE),
                (double[]){0.4, 0.2, 0, 0.4}, 1e-6);
    check_blend(format, source, destination,
                equation(VK_BLEND_FACTOR_DST_ALPHA, VK_BLEND_OP_SUBTRACT, VK_BLEND_FACTOR_SRC_ALPHA),
                (double[]){0, 0.2, 0.56, 0}, 0.5 / 255);
    check_blend(format, source, destination, equation(VK_BLEND_FACTOR_ZERO, VK_BLEND_OP_MIN, VK_BLEND_FACTOR_ZERO),
                (double[]){0, 0.6, 0.2, 0.2}, 1e-6);
}

static void one_minus_a_negative_snorm_value_exceeds_one(void **state)
{
    check_blend(VK_FORMAT_R16G16B16A16_SNORM, (float[]){0.25F, -0.25F, 1, 0}, (VkClearColorValue){{-1, -1, -1, -1}},
                equation(VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR, VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ZERO),
                (double[]){0.5, -0.5, 1, 0}, 1e-4);
}

static void masked_channel_keeps_its_value_when_the_shared_exponent_changes(void **state)
{
    check_blend(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, (float[]){8, 8, 8, 1}, (VkClearColorValue){{1, 0.5F, 0.25F, 1}},
                (VkPipelineColorBlendAttachmentState){.colorWriteMask = VK_COLOR_COMPONENT_G_BIT},
                (double[]){1, 8, 0.25, 1}, 0);
}

/* glsl own_depth.frag
layout(binding = 0) uniform sampler2D depth;
layout(location = 0) out float color;

void main()
{
    color = texelFetch(depth, ivec2(gl_FragCoord.xy), 0).x;
}
*/
static void shader_sees_the_depth_from_before_its_own_write(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R32_SFLOAT, 1, 1);
    struct gpu_image depth = gpu_image_2d(gpu, VK_FORMAT_D32_SFLOAT, 1, 1);
    struct gpu_set set =
        GPU_SET(gpu, gpu_sampled(&depth, gpu_sampler(gpu, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT)));
    struct gpu_pass pass = {.colors = {&target}, .depth_stencil = &depth};
    struct gpu_graphics graphics;
    float seen, written;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1), &pass, gpu_fullscreen_vert,
                      &own_depth_frag);
    graphics.info.flags = VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, &pass);
    gpu_bind(commands, &pipeline, set.handle);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &target, 0, &seen, sizeof(seen));
    gpu_image_read(gpu, &depth, 0, &written, sizeof(written));
    assert_near(seen, 1, 0);
    assert_near(written, 0, 0);
}

/* glsl sloped.vert
#extension GL_EXT_buffer_reference : require
layout(buffer_reference) buffer Value { float value; };
layout(push_constant) uniform Push { Value pushed; };
layout(location = 0) flat out Value address;

void main()
{
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);

    gl_Position = vec4(corner * 4 - 1, 0.3 + corner.x * 0.4, 1);
    address = pushed;
}
*/
/* glsl addressed.frag
#extension GL_EXT_buffer_reference : require
layout(buffer_reference) buffer Value { float value; };
layout(location = 0) flat in Value address;
layout(location = 0) out float color;

void main()
{
    color = address.value;
}
*/
static void one_unit_of_bias_wins_at_24_bits_and_an_address_passes_between_stages(void **state)
{
    static float pixels[256 * 256];
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer values = gpu_buffer(gpu, 8, (float[]){1, 2});
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R32_SFLOAT, 256, 256);
    struct gpu_image depth = gpu_image_2d(gpu, VK_FORMAT_X8_D24_UNORM_PACK32, 256, 256);
    struct gpu_pass pass = {.colors = {&target}, .depth_stencil = &depth};
    VkDeviceAddress address = vkGetBufferDeviceAddress(
        gpu->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, values.handle});
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, &sloped_vert, &addressed_frag);
    gpu_graphics_add_dynamic(&graphics, VK_DYNAMIC_STATE_DEPTH_BIAS);
    graphics.raster.depthBiasEnable = VK_TRUE;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, &pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    for (int i = 0; i < 2; i++, address += sizeof(float)) {
        vkCmdSetDepthBias(commands, (float)-i, 0, 0);
        gpu_push(commands, &pipeline, &address, sizeof(address));
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    for (size_t i = 0; i < ARRAY_LENGTH(pixels); i++)
        assert_near(pixels[i], 2, 0);
}

API_MAIN(API_TEST(one_unit_of_bias_wins_at_24_bits_and_an_address_passes_between_stages),
         API_TEST(srgb_attribute_is_not_decoded), API_TEST(unorm_blend_clamps_its_source_and_its_result),
         API_TEST(one_minus_a_negative_snorm_value_exceeds_one),
         API_TEST(masked_channel_keeps_its_value_when_the_shared_exponent_changes),
         API_TEST(shader_sees_the_depth_from_before_its_own_write))
