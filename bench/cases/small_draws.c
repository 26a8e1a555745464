/* The cost of a draw, recorded and run: a grid of small quads, each placed and coloured by its own set. */
#include "bench.h"

#include "small_draws.shaders.h"

#define GRID 100
#define DRAWS (GRID * GRID)
#define QUAD_PIXELS 8
#define SIZE (GRID * QUAD_PIXELS)

/* The largest alignment that a device may ask for. */
#define STRIDE_BYTES UINT64_C(256)

/* glsl quad.vert
layout(binding = 0) uniform Quad { uint number; };

void main()
{
    uint corner = uint[](0, 1, 2, 2, 1, 3)[gl_VertexIndex];

    gl_Position = vec4(vec2(number % 100 + (corner & 1), number / 100 + (corner >> 1)) / 50 - 1, 0, 1);
}
*/
/* glsl quad.frag
layout(binding = 0) uniform Quad { uint number; };
layout(location = 0) out vec4 color;

void main()
{
    color = unpackUnorm4x8(number);
}
*/
static VkDescriptorSetLayout create_sets(struct gpu *gpu, VkDescriptorSet sets[DRAWS])
{
    struct gpu_buffer buffer = gpu_buffer(gpu, STRIDE_BYTES * DRAWS, NULL);
    struct gpu_binding binding = gpu_uniform(&buffer);
    VkDescriptorSetLayout layout = gpu_set_layout(gpu, &binding, 1);
    VkDescriptorPool pool = gpu_set_pool(gpu, &binding, 1, DRAWS, 0);

    for (uint32_t i = 0; i < DRAWS; i++) {
        binding.buffer = (VkDescriptorBufferInfo){buffer.handle, i * STRIDE_BYTES, sizeof(i)};
        memcpy((char *)buffer.data + binding.buffer.offset, &i, sizeof(i));
        sets[i] = gpu_set_allocate(gpu, pool, layout);
        gpu_set_write(gpu, sets[i], &binding, 1);
    }
    return layout;
}

static void small_draws(struct bench *bench)
{
    static VkDescriptorSet sets[DRAWS];
    static uint32_t pixels[SIZE * SIZE];
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, SIZE, SIZE);
    struct gpu_pass pass = {.colors = {&target}};
    VkDescriptorSetLayout layout = create_sets(gpu, sets);
    uint32_t draw_count = DRAWS * bench_scale();
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &layout, 1), &pass, &quad_vert, &quad_frag);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    while (bench_next(bench, DRAWS)) {
        VkCommandBuffer commands = gpu_begin(gpu);

        gpu_begin_pass(commands, &pass);
        gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
        for (uint32_t i = 0; i < draw_count; i++) {
            vkCmdBindDescriptorSets(commands, pipeline.bind_point, pipeline.layout, 0, 1, &sets[i % DRAWS], 0, NULL);
            vkCmdDraw(commands, 6, 1, 0, 0);
        }
        vkCmdEndRendering(commands);
        gpu_run(gpu, commands);
    }
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    for (uint32_t i = 0; i < SIZE * SIZE; i++) {
        uint32_t number = i / SIZE / QUAD_PIXELS * GRID + i % SIZE / QUAD_PIXELS;

        bench_expect_near(pixels[i], number, 0, "pixel", i);
    }
}
BENCH_CASE(small_draws, 5, "10,000 small draws, each with its own set; per draw")
