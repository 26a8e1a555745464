/* Indices and numbers that no program should give: the driver keeps to the memory that it was given. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "harness.h"

#include "wild_values.shaders.h"

#define SIDE 96
#define GUARD_BYTES 4096
#define GUARD 0xa5
#define VALUE_COUNT 4096

static const uint32_t wild_indices[16] = {
    64,         65,         1024,       0x10000,    0x1000000,  0x10000000, 0x1fffffff, 0x20000000,
    0x3fffffff, 0x40000000, 0x40000001, 0x7fffffff, 0x80000000, 0xc0000000, 0xfffffff0, 0xffffffff,
};
static const float wild_floats[] = {NAN,   -NAN,   INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, 1e19F, -1e19F, 0x1p31F,
                                    -3e9F, 1.7e7F, -70000,   20000,     1e-20F,  1e-42F,   -0.0F, 0};
static unsigned seed;

/* Mostly tame, or little would be left to draw. */
static float some_float(float low, float high, uint32_t wild_one_in)
{
    if (rand_r(&seed) % wild_one_in == 0)
        return wild_floats[rand_r(&seed) % ARRAY_LENGTH(wild_floats)];
    return low + (high - low) * (float)(rand_r(&seed) % 4096) / 4096;
}

/* glsl indices.comp
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 16) in;
layout(binding = 0) buffer Words { uint words[]; } guarded[];
layout(binding = 1) buffer Io { uint indices[16], results[16][16]; };
layout(binding = 2, r32ui) uniform uimage2D images[];
layout(binding = 3, r32ui) uniform uimageBuffer texels;
layout(binding = 4) uniform Block { uvec4 rows[4]; };
layout(push_constant) uniform Push { uint pushed[4]; };
shared uint common_words[16];

// Every place in range holds 0 or 1, and every write is of 7.
uint reach(uint i)
{
    uint own[4] = uint[](1, 1, 1, 1), seen = 0;

    guarded[0].words[i] = guarded[nonuniformEXT(i)].words[0] = common_words[i] = own[i] = 7;
    imageStore(images[0], ivec2(i, 0), uvec4(7));
    imageStore(images[0], ivec2(0, i), uvec4(7));
    imageStore(images[nonuniformEXT(i)], ivec2(0), uvec4(7));
    imageStore(texels, int(i), uvec4(7));
    seen |= atomicOr(guarded[0].words[i], 7) | atomicOr(common_words[i], 7);
    seen |= imageAtomicOr(images[0], ivec2(i), 7) | imageAtomicOr(texels, int(i), 7);
    seen |= guarded[0].words[i] | guarded[nonuniformEXT(i)].words[0] | common_words[i] | own[i];
    seen |= imageLoad(images[0], ivec2(i, 0)).x | imageLoad(images[nonuniformEXT(i)], ivec2(0)).x;
    seen |= imageLoad(texels, int(i)).x | rows[i].x | rows[0][i] | pushed[i];
    return seen | own[0] | own[3] | common_words[gl_LocalInvocationIndex];
}

// The index varies between lanes, and then it is the same in all.
void main()
{
    uint lane = gl_LocalInvocationIndex;

    common_words[lane] = 1;
    barrier();
    results[gl_WorkGroupID.x][lane] = reach(indices[lane]) | reach(indices[gl_WorkGroupID.x]);
}
*/
static void indices_reach_nothing_outside_their_array(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer guarded = gpu_buffer(gpu, 2 * GUARD_BYTES + 256, NULL), zeros = gpu_buffer(gpu, 256, NULL);
    struct gpu_buffer io = gpu_buffer(gpu, 17 * sizeof(wild_indices), NULL);
    struct gpu_image image = gpu_image_2d(gpu, VK_FORMAT_R32_UINT, 8, 8);
    uint8_t before[2 * GUARD_BYTES + 256], texels[256] = {0};
    const struct gpu_binding range = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {guarded.handle, GUARD_BYTES, 256}};
    const struct gpu_binding view = {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
                                     .buffer_view = gpu_buffer_view(gpu, &zeros, VK_FORMAT_R32_UINT)};
    struct gpu_set set = GPU_SET(gpu, range, gpu_storage(&io), gpu_storage_image(&image), view, gpu_uniform(&zeros));

    memset(before, GUARD, sizeof(before));
    memset(before + GUARD_BYTES, 0, 256);
    memcpy(guarded.data, before, sizeof(before));
    memcpy(io.data, wild_indices, sizeof(wild_indices));
    gpu_image_write(gpu, &image, 0, texels, sizeof(texels));
    gpu_dispatch(gpu, &indices_comp, &set, 16, 1, 1);

    for (uint32_t i = 0; i < 16 * 16; i++)
        assert_int_equal(((uint32_t *)io.data)[16 + i], 1);
    assert_memory_equal(guarded.data, before, sizeof(before));
    assert_memory_equal(zeros.data, before + GUARD_BYTES, 256);
    gpu_image_read(gpu, &image, 0, texels, sizeof(texels));
    assert_memory_equal(texels, before + GUARD_BYTES, 256);
}

/* glsl fetch.vert
layout(location = 0) in uint word;
layout(binding = 0) buffer Seen { uint bits, count; };

void main()
{
    atomicOr(bits, word);
    atomicAdd(count, 1);
    gl_Position = vec4(0, 0, 0, 1);
    gl_PointSize = 1;
}
*/
static void vertices_come_from_their_buffer_or_are_zero(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer vertices = gpu_buffer(gpu, 2 * GUARD_BYTES + 256, NULL), seen = gpu_buffer(gpu, 8, NULL);
    struct gpu_buffer indices = gpu_buffer(gpu, sizeof(wild_indices), wild_indices);
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R8_UNORM, 1, 1);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&seen));
    const struct gpu_pass pass = {.colors = {&target}};
    VkCommandBuffer commands = gpu_begin(gpu);
    struct gpu_graphics graphics;

    memset(vertices.data, GUARD, vertices.size_bytes);
    memset((uint8_t *)vertices.data + GUARD_BYTES, 2, 256);
    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1), &pass, &fetch_vert, NULL);
    gpu_graphics_add_attribute(&graphics, VK_FORMAT_R32_UINT, 0, 4);
    graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    gpu_begin_pass(commands, &pass);
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdBindVertexBuffers2(commands, 0, 1, &vertices.handle, &(VkDeviceSize){GUARD_BYTES}, &(VkDeviceSize){256}, NULL);
    for (VkVertexInputRate rate = 0; rate <= VK_VERTEX_INPUT_RATE_INSTANCE; rate++) {
        graphics.vertex_bindings[0].inputRate = rate;

        struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

        gpu_bind(commands, &pipeline, set.handle);
        for (const uint32_t *wild = wild_indices; wild < wild_indices + ARRAY_LENGTH(wild_indices); wild++) {
            vkCmdDraw(commands, 40, 3, *wild, *wild);
            vkCmdDrawIndexed(commands, 40, 1, 0, (int32_t)*wild, *wild);
            vkCmdDrawIndexed(commands, 40, 1, *wild, 0, 0);
        }
    }
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    assert_int_equal(((uint32_t *)seen.data)[0], 0x02020202);
    assert_true(((uint32_t *)seen.data)[1] >= 2 * 16 * 120);
}

/* glsl wild.vert
#extension GL_ARB_shader_viewport_layer_array : require
layout(binding = 0) readonly buffer Values { vec4 values[]; };
layout(location = 0) out vec4 value;
out gl_PerVertex { vec4 gl_Position; float gl_PointSize, gl_ClipDistance[1]; };

void main()
{
    gl_Position = values[2 * gl_VertexIndex] + vec4(0, 0, 0.5, 1);
    value = values[2 * gl_VertexIndex + 1];
    gl_PointSize = value.x * 9;
    gl_ClipDistance[0] = value.y + 1;
    gl_Layer = int(value.z);
    gl_ViewportIndex = int(value.w);
}
*/
/* glsl wild.tesc
layout(vertices = 3) out;
layout(location = 0) in vec4 value[];

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID + int(value[0].z)].gl_Position;
    gl_TessLevelOuter[gl_InvocationID] = value[gl_InvocationID].x + 2;
    gl_TessLevelInner[int(value[0].w)] = value[0].y + 2;
}
*/
/* glsl wild.tese
layout(triangles, fractional_even_spacing) in;
layout(location = 0) out vec4 value;

void main()
{
    value = gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
}
*/
/* glsl wild.frag
layout(binding = 1) uniform sampler2DArray layers;
layout(binding = 2) uniform samplerCube cube;
layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = texture(layers, value.xyz, value.w) + textureGrad(cube, value.xyz, value.yzw, value.wzx) +
            texelFetch(layers, ivec3(value), int(value.w));
    color.a = 1;
}
*/
static const VkRect2D area = {{9, 13}, {70, 60}};

static void begin_wild_pass(VkCommandBuffer commands, const struct gpu_pass *pass)
{
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, pass->colors[0]->view,
                                       VK_IMAGE_LAYOUT_GENERAL},
                              depth = color;

    depth.imageView = pass->depth_stencil->view;
    vkCmdBeginRendering(commands,
                        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, 0, area, 1, 0, 1, &color, &depth});
}

static void draw_wildly(VkCommandBuffer commands, uint32_t first_vertex)
{
    const VkViewport viewport = {some_float(-9, 9, 8),   some_float(-9, 9, 8), some_float(50, 150, 8),
                                 some_float(50, 150, 8), some_float(0, 1, 8),  some_float(0, 1, 8)};
    const uint32_t *wild = &wild_indices[rand_r(&seed) % 15];
    const VkRect2D scissors[] = {{{0, 0}, {wild[0], wild[1]}},
                                 {{(int32_t)wild[0], (int32_t)wild[1]}, {wild[1], wild[0]}}};

    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &scissors[rand_r(&seed) % 8 == 0]);
    vkCmdSetLineWidth(commands, some_float(0, 5, 4));
    vkCmdSetDepthBias(commands, some_float(0, 5, 4), some_float(0, 5, 4), some_float(0, 5, 4));
    vkCmdDraw(commands, 12, 1, first_vertex, 0);
}

static struct gpu_set wild_set(struct gpu *gpu)
{
    struct gpu_buffer values = gpu_buffer(gpu, VALUE_COUNT * sizeof(float[8]), NULL);
    struct gpu_image_info info = {VK_FORMAT_R8G8B8A8_UNORM, 8, 8, .levels = 4, .layers = 6};
    struct gpu_image layers = gpu_image(gpu, &info);
    VkSampler sampler = gpu_sampler(gpu, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    info.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;

    struct gpu_image cube = gpu_image(gpu, &info);

    for (uint32_t i = 0; i < VALUE_COUNT * 8; i++)
        ((float *)values.data)[i] = some_float(-0.9F, 0.9F, 10);
    return GPU_SET(gpu, gpu_storage(&values), gpu_sampled(&layers, sampler), gpu_sampled(&cube, sampler));
}

static struct gpu_pipeline wild_pipeline(struct gpu *gpu, const struct gpu_pass *pass, const struct gpu_set *set,
                                         VkPrimitiveTopology topology, VkPolygonMode mode)
{
    const VkPipelineTessellationStateCreateInfo patches = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                           .patchControlPoints = 3};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set->layout, 1), pass, &wild_vert, &wild_frag);
    gpu_graphics_add_dynamic(&graphics, VK_DYNAMIC_STATE_LINE_WIDTH);
    gpu_graphics_add_dynamic(&graphics, VK_DYNAMIC_STATE_DEPTH_BIAS);
    graphics.assembly.topology = topology;
    graphics.raster.polygonMode = mode;
    graphics.raster.depthBiasEnable = VK_TRUE;
    graphics.raster.depthClampEnable = rand_r(&seed) % 2;
    graphics.depth_stencil.depthCompareOp = VK_COMPARE_OP_NOT_EQUAL;
    if (topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) {
        gpu_graphics_add_stage(gpu, &graphics, &wild_tesc);
        gpu_graphics_add_stage(gpu, &graphics, &wild_tese);
        graphics.info.pTessellationState = &patches;
    }
    return gpu_graphics_pipeline(gpu, &graphics);
}

/* The pass has the first of two layers. */
static void check_wild_draws(VkPrimitiveTopology topology, VkPolygonMode mode, VkSampleCountFlagBits samples)
{
    static uint32_t pixels[2][SIDE][SIDE];
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_image_info info = {VK_FORMAT_R8G8B8A8_UNORM, SIDE, SIDE, .layers = 2};
    struct gpu_image resolved = gpu_image(gpu, &info);

    info.samples = samples;

    struct gpu_image color = gpu_image(gpu, &info);

    info.format = VK_FORMAT_D16_UNORM;

    struct gpu_image depth = gpu_image(gpu, &info);
    struct gpu_pass pass = {{&color}, &depth, samples > 1 ? &resolved : NULL};
    struct gpu_set set = wild_set(gpu);
    struct gpu_pipeline pipeline = wild_pipeline(gpu, &pass, &set, topology, mode);
    VkCommandBuffer commands = gpu_record_draw(gpu, &pass, &pipeline, set.handle, 0);
    uint32_t inside = 0, outside = 0;

    begin_wild_pass(commands, &pass);
    for (uint32_t first = 0; first < VALUE_COUNT / (topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST ? 8 : 1); first += 12)
        draw_wildly(commands, first);
    vkCmdEndRendering(commands);
    pass.load = true;
    gpu_begin_pass(commands, &pass);
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);

    gpu_image_read(gpu, samples > 1 ? &resolved : &color, 0, pixels, sizeof(pixels));
    for (uint32_t y = 0; y < SIDE; y++) {
        for (uint32_t x = 0; x < SIDE; x++) {
            bool is_inside = x - area.offset.x < area.extent.width && y - area.offset.y < area.extent.height;

            *(is_inside ? &inside : &outside) += pixels[0][y][x] != 0;
            outside += pixels[1][y][x] != 0;
        }
    }
    assert_true(inside > 100);
    assert_int_equal(outside, 0);
}

static void wild_numbers_draw_nothing_outside_the_pass(void **state)
{
    for (VkSampleCountFlagBits samples = 1; samples <= 4; samples *= 4) {
        check_wild_draws(VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_POLYGON_MODE_FILL, samples);
        check_wild_draws(VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, VK_POLYGON_MODE_FILL, samples);
        check_wild_draws(VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, VK_POLYGON_MODE_FILL, samples);
        for (VkPolygonMode mode = VK_POLYGON_MODE_FILL; mode <= VK_POLYGON_MODE_POINT; mode++)
            check_wild_draws(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, mode, samples);
    }
}

API_MAIN(API_TEST(indices_reach_nothing_outside_their_array), API_TEST(vertices_come_from_their_buffer_or_are_zero),
         API_TEST(wild_numbers_draw_nothing_outside_the_pass))
