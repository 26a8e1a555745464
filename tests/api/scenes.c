/* The shaders and commands of each scene. */
#define XXH_INLINE_ALL

#include "scenes.h"

#include <xxhash.h>

#include "scenes.shaders.h"

#define WIDTH 147
#define HEIGHT 101
#define TEXTURE_LEVELS 6
#define TEXTURE_SIDE (1 << (TEXTURE_LEVELS - 1))
#define WORKGROUPS 64
#define WORKGROUP_SIZE 48

static uint64_t hash_words(const uint32_t *words, size_t count)
{
    size_t changes = 0;

    for (size_t i = 1; i < count; i++)
        changes += words[i] != words[i - 1];
    if (changes < count / 8)
        gpu_fail("only %zu of a scene's %zu words differ from the one before", changes, count);
    return XXH3_64bits(words, count * sizeof(*words));
}

static uint64_t hash_image(struct gpu *gpu, const struct gpu_image *image)
{
    uint32_t pixels[WIDTH * HEIGHT];

    gpu_image_read(gpu, image, 0, pixels, sizeof(pixels));
    return hash_words(pixels, ARRAY_LENGTH(pixels));
}

/* glsl mix.comp
layout(local_size_x = 48) in;
layout(binding = 0) buffer Results { uvec4 results[]; };
layout(constant_id = 0) const float third = 1.0 / 3;
shared float neighbours[48];

void main()
{
    uint index = gl_GlobalInvocationID.x, own = gl_LocalInvocationIndex;
    float x = index * (third * 0.01), chaos = x;

    for (uint i = 0; i < 2 + index % 5; i++)
        chaos = fract(sin(chaos * 91.7) * 43.5 + log(x + 0.1));
    neighbours[own] = chaos;
    barrier();
    results[index] = uvec4(floatBitsToUint(neighbours[47 - own] / (x + third)),
                           floatBitsToUint(uintBitsToFloat(index + 1) * third), // a denormal
                           packHalf2x16(vec2(chaos, degrees(x) * 1e-7)), uint(double(chaos) * 4e9lf / 7));
}
*/
static uint64_t compute(struct gpu *gpu)
{
    struct gpu_buffer buffer = gpu_buffer(gpu, sizeof(uint32_t[WORKGROUPS][WORKGROUP_SIZE][4]), NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));

    gpu_dispatch(gpu, &mix_comp, &set, WORKGROUPS, 1, 1);
    return hash_words(buffer.data, buffer.size_bytes / sizeof(uint32_t));
}

static struct gpu_image noise_image(struct gpu *gpu, VkFormat format, uint32_t levels, size_t size_bytes)
{
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){format, TEXTURE_SIDE, TEXTURE_SIDE, .levels = levels});
    uint32_t words[TEXTURE_SIDE * TEXTURE_SIDE];

    for (uint32_t i = 0; i < ARRAY_LENGTH(words); i++)
        words[i] = (uint32_t)XXH3_64bits(&i, sizeof(i));
    gpu_image_write(gpu, &image, 0, words, size_bytes);
    return image;
}

static void make_levels(struct gpu *gpu, const struct gpu_image *image)
{
    VkCommandBuffer commands = gpu_begin(gpu);

    for (uint32_t level = 1; level < image->info.levels; level++) {
        int32_t side = TEXTURE_SIDE >> level;
        const VkImageBlit blit = {{VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
                                  {{0}, {2 * side, 2 * side, 1}},
                                  {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
                                  {{0}, {side, side, 1}}};

        vkCmdBlitImage(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                       &blit, VK_FILTER_LINEAR);
        gpu_barrier(commands);
    }
    gpu_run(gpu, commands);
}

/* glsl tumble.vert
layout(location = 0) out vec2 uv;

// Triangles in perspective that cut through each other and through the near plane.
void main()
{
    vec3 p = sin(vec3(1.7, 2.9, 4.3) * gl_VertexIndex + vec3(0, 1, 2)) * vec3(3, 3, 2.4) + vec3(0, 0, 2.5);

    uv = p.xz * 0.4;
    gl_Position = vec4(p.xy, p.z - 0.3, p.z);
}
*/
/* glsl textured.frag
layout(binding = 0) uniform sampler2D levels;
layout(binding = 1) uniform sampler2D blocks;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = mix(texture(levels, uv), texture(blocks, uv.yx), 0.3);
    if (color.a < 0.3)
        discard;
}
*/
static uint64_t textured(struct gpu *gpu)
{
    struct gpu_image levels =
        noise_image(gpu, VK_FORMAT_R8G8B8A8_SRGB, TEXTURE_LEVELS, sizeof(uint32_t[TEXTURE_SIDE][TEXTURE_SIDE]));
    struct gpu_image blocks = noise_image(gpu, VK_FORMAT_BC3_UNORM_BLOCK, 1, sizeof(char[TEXTURE_SIDE][TEXTURE_SIDE]));
    VkSampler sampler = gpu_sampler(gpu, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct gpu_set set = GPU_SET(gpu, gpu_sampled(&levels, sampler), gpu_sampled(&blocks, sampler));
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, WIDTH, HEIGHT);
    struct gpu_image color = gpu_image(gpu, &(struct gpu_image_info){target.info.format, WIDTH, HEIGHT, .samples = 4});
    struct gpu_image depth =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_D32_SFLOAT, WIDTH, HEIGHT, .samples = 4});
    const struct gpu_pass pass = {{&color}, &depth, &target, .clear_color.float32 = {0.1F, 0.2F, 0.3F, 1}};
    struct gpu_graphics graphics;

    make_levels(gpu, &levels);
    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1), &pass, &tumble_vert, &textured_frag);
    gpu_graphics_blend_over(&graphics);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    gpu_run(gpu, gpu_record_draw(gpu, &pass, &pipeline, set.handle, 24));
    return hash_image(gpu, &target);
}

/* glsl patch.vert
void main()
{
    gl_Position = vec4((gl_VertexIndex & 1) * 1.8 - 0.9, (gl_VertexIndex & 2) * 0.9 - 0.9, 0, 1);
}
*/
/* glsl patch.tesc
layout(vertices = 4) out;

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter[gl_InvocationID] = 3.3 + gl_InvocationID;
    if (gl_InvocationID < 2)
        gl_TessLevelInner[gl_InvocationID] = 6.7;
}
*/
/* glsl patch.tese
layout(quads, fractional_odd_spacing) in;

void main()
{
    gl_Position = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_TessCoord.x),
                      mix(gl_in[2].gl_Position, gl_in[3].gl_Position, gl_TessCoord.x), gl_TessCoord.y);
    gl_Position.xy += 0.08 * sin(7 * gl_Position.yx);
}
*/
/* glsl outline.geom
layout(triangles) in;
layout(line_strip, max_vertices = 4) out;
layout(location = 0) out vec4 tint;

void main()
{
    for (int i = 0; i < 4; i++) {
        gl_Position = gl_in[i % 3].gl_Position;
        tint = vec4(gl_Position.xy * 0.5 + 0.5, i / 3.0, 1);
        EmitVertex();
    }
}
*/
/* glsl tint.frag
layout(location = 0) in vec4 tint;
layout(location = 0) out vec4 color;

void main()
{
    color = tint;
}
*/
static uint64_t stages(struct gpu *gpu)
{
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_A2B10G10R10_UNORM_PACK32, WIDTH, HEIGHT);
    const struct gpu_pass pass = {.colors = {&target}};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, &patch_vert, &tint_frag);
    gpu_graphics_add_stage(gpu, &graphics, &patch_tesc);
    gpu_graphics_add_stage(gpu, &graphics, &patch_tese);
    gpu_graphics_add_stage(gpu, &graphics, &outline_geom);
    graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    graphics.raster.lineWidth = 2.3F;
    graphics.info.pTessellationState = &(VkPipelineTessellationStateCreateInfo){
        VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO, .patchControlPoints = 4};

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    gpu_run(gpu, gpu_record_draw(gpu, &pass, &pipeline, VK_NULL_HANDLE, 4));
    return hash_image(gpu, &target);
}

static const struct {
    const char *name;
    uint64_t (*hash)(struct gpu *gpu);
} scenes[SCENE_KIND_COUNT] = {
    [SCENE_COMPUTE] = {"compute", compute},
    [SCENE_TEXTURED] = {"textured", textured},
    [SCENE_STAGES] = {"stages", stages},
};

const char *scene_name(enum scene_kind kind)
{
    return scenes[kind].name;
}

uint64_t scene_hash(struct gpu *gpu, enum scene_kind kind)
{
    return scenes[kind].hash(gpu);
}
