/* Image processing: several samples a pixel, from a texture as large as the target. */
#include "bench.h"

#include "blur.shaders.h"

#define SIZE 1024

/* glsl box.frag
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(0);
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            color += textureLod(picture, uv + vec2(x, y) * 1.25 / textureSize(picture, 0), 0) / 9;
}
*/
static void blur(struct bench *bench, VkFilter filter)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, SIZE, SIZE);
    struct gpu_pass pass = {.colors = {&target}};
    struct gpu_binding texture = bench_texture(gpu, SIZE);

    texture.image.sampler = gpu_sampler(gpu, filter, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

    struct gpu_set set = GPU_SET(gpu, texture);
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1), &pass, gpu_fullscreen_vert, &box_frag);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    bench_commands(bench, gpu_record_draw(gpu, &pass, &pipeline, set.handle, 3), 1);
    bench_expect_same_picture(bench, &target);
}

static void blur_nearest(struct bench *bench)
{
    blur(bench, VK_FILTER_NEAREST);
}
BENCH_CASE(blur_nearest, 0, "9 nearest samples a pixel, 1024x1024")

static void blur_linear(struct bench *bench)
{
    blur(bench, VK_FILTER_LINEAR);
}
BENCH_CASE(blur_linear, 0, "The same with bilinear samples")
