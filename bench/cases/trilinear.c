/* Texture sampling: a floor that recedes, so that the level of detail changes over the picture. */
#include "bench.h"

#include "trilinear.shaders.h"

/* glsl floor.vert
layout(location = 0) out vec2 uv;

void main()
{
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2 - 1;
    float range = corner.y < 0 ? 4 : 1;

    gl_Position = vec4(corner, 0, 1) * range;
    uv = vec2(corner.x * range, range) * 1.5;
}
*/
/* glsl four_samples.frag
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = (texture(picture, uv) + texture(picture, uv.yx * 1.3) + texture(picture, uv * 0.7 + 0.25) +
             texture(picture, vec2(uv.x + uv.y, uv.x - uv.y))) / 4;
}
*/
static void trilinear(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, 1920, 1080);
    struct gpu_pass pass = {.colors = {&target}};
    struct gpu_binding texture = bench_texture(gpu, 1024);
    struct gpu_set set = GPU_SET(gpu, texture);
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1), &pass, &floor_vert, &four_samples_frag);
    graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    bench_commands(bench, gpu_record_draw(gpu, &pass, &pipeline, set.handle, 4), 1);
    bench_expect_same_picture(bench, &target);
}
BENCH_CASE(trilinear, 2, "4 trilinear samples a pixel in perspective, 1080p")
