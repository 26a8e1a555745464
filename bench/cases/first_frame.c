/* All that a small test program does: from no instance to the pixels of one textured frame. */
#include "bench.h"

#include "first_frame.shaders.h"

#define SIZE 256

/* glsl textured.frag
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = texture(picture, uv);
}
*/
static void first_frame(struct bench *bench)
{
    static uint8_t pixels[SIZE * SIZE * 4];
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, SIZE, SIZE);
    struct gpu_binding texture = bench_texture(gpu, SIZE);
    struct gpu_set set = GPU_SET(gpu, texture);

    gpu_draw(gpu, &(struct gpu_pass){.colors = {&target}}, gpu_fullscreen_vert, &textured_frag, &set, 3);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    bench_stop(bench);

    for (uint32_t i = 0; i < sizeof(pixels); i++)
        bench_expect_near(pixels[i], bench_texel(SIZE, i / 4 % SIZE, i / 4 / SIZE, i % 4), 2, "byte", i);
}
BENCH_CASE(first_frame, 4, "Cold start to the first textured 256x256 frame")
