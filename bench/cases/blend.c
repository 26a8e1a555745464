/* Fill rate with blending. */
#include "bench.h"

#include "blend.shaders.h"

#define WIDTH 1920
#define HEIGHT 1080
#define LAYERS 8
#define ALPHA 0.3f

/* glsl layer.frag
layout(push_constant) uniform Layer { vec2 blue_alpha; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(uv, blue_alpha);
}
*/
static void check(uint8_t pixels[HEIGHT][WIDTH][4])
{
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i += 7) {
        uint32_t x = i % WIDTH, y = i / WIDTH;
        double expected[4] = {0};

        for (int layer = 0; layer < LAYERS; layer++) {
            double source[4] = {(x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, (double)layer / LAYERS, 1};

            for (int channel = 0; channel < 4; channel++)
                expected[channel] += (255 * source[channel] - expected[channel]) * ALPHA;
        }
        for (int channel = 0; channel < 4; channel++)
            bench_expect_near(pixels[y][x][channel], expected[channel], 4, "a channel of pixel", i);
    }
}

static void blend(struct bench *bench)
{
    static uint8_t pixels[HEIGHT][WIDTH][4];
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, WIDTH, HEIGHT);
    struct gpu_pass pass = {.colors = {&target}};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, gpu_fullscreen_vert, &layer_frag);
    gpu_graphics_blend_over(&graphics);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, &pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    for (int layer = 0; layer < LAYERS; layer++) {
        gpu_push(commands, &pipeline, (float[]){(float)layer / LAYERS, ALPHA}, sizeof(float[2]));
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    bench_commands(bench, commands, 1);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    check(pixels);
}
BENCH_CASE(blend, 3, "8 blended full-screen layers, 1080p")
