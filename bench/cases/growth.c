/* Work that is timed only against ten times as much of itself: see bench_scale. */
#include "bench.h"

#include "growth.shaders.h"

#define SIZE 64
#define PIPELINES 400
#define STATEMENTS 200
#define INVOCATIONS 64

static VkSpecializationInfo one_constant(const uint32_t *value)
{
    static const VkSpecializationMapEntry entry = {0, 0, sizeof(*value)};

    return (VkSpecializationInfo){1, &entry, sizeof(*value), value};
}

/* glsl constant.frag
layout(constant_id = 0) const uint tag = 0;
layout(location = 0) out vec4 color;

void main()
{
    color = unpackUnorm4x8(tag);
}
*/
static void draw_pixel(struct gpu *gpu, VkCommandBuffer commands, const struct gpu_pass *pass, uint32_t place,
                       uint32_t tag)
{
    const VkSpecializationInfo constants = one_constant(&tag);
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), pass, gpu_fullscreen_vert, &constant_frag);
    graphics.stages[1].pSpecializationInfo = &constants;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{(int32_t)(place % SIZE), (int32_t)(place / SIZE)}, {1, 1}});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void many_pipelines(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, SIZE, SIZE);
    const struct gpu_pass pass = {.colors = {&target}};
    uint32_t count = PIPELINES * bench_scale(), pixels[SIZE * SIZE];
    size_t mark = gpu->owned_count;

    while (bench_next(bench, 1)) {
        VkCommandBuffer commands = gpu_begin(gpu);

        gpu_begin_pass(commands, &pass);
        for (uint32_t i = 0; i < count; i++)
            draw_pixel(gpu, commands, &pass, i, bench_turns(bench) * count + i);
        vkCmdEndRendering(commands);
        gpu_run(gpu, commands);
        gpu_release(gpu, mark);
    }
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    for (uint32_t i = 0; i < count; i++)
        bench_expect_near(pixels[i], bench_turns(bench) * count + i, 0, "pixel", i);
}
BENCH_CASE(many_pipelines, 0, "Create 400 pipelines, and draw with each in one pass")

/* glsl shorter.comp
#include "growth.glsl"
*/
/* glsl longer.comp -DTENFOLD
#include "growth.glsl"
*/
static uint32_t scrambled(uint32_t x, uint32_t tag)
{
    for (uint32_t i = 0; i < STATEMENTS * bench_scale(); i++)
        x = x & 256 ? x * 5 + tag : x ^ x >> 7 ^ 0x9e3779b9;
    return x;
}

static void long_shader(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_buffer results = gpu_buffer(gpu, sizeof(uint32_t[INVOCATIONS]), NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&results));
    VkPipelineLayout layout = gpu_pipeline_layout(gpu, &set.layout, 1);
    size_t mark = gpu->owned_count;

    while (bench_next(bench, 1)) {
        uint32_t tag = bench_turns(bench);
        const VkSpecializationInfo constants = one_constant(&tag);
        struct gpu_pipeline pipeline =
            gpu_compute_pipeline(gpu, layout, bench_scale() == 1 ? &shorter_comp : &longer_comp, &constants);
        VkCommandBuffer commands = gpu_begin(gpu);

        gpu_bind(commands, &pipeline, set.handle);
        vkCmdDispatch(commands, INVOCATIONS / 16, 1, 1);
        gpu_run(gpu, commands);
        gpu_release(gpu, mark);
    }
    for (uint32_t i = 0; i < INVOCATIONS; i++)
        bench_expect_near(((const uint32_t *)results.data)[i], scrambled(i, bench_turns(bench)), 0, "result", i);
}
BENCH_CASE(long_shader, 0, "Create a compute pipeline of 200 branches, and run it once")
