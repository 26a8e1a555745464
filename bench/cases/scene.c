/* The demo's frame. */
#include "demo/scene.h"
#include "bench.h"

static void time_scene(struct bench *bench, VkSampleCountFlagBits samples)
{
    static struct scene landscape;

    scene_init(&landscape, bench_gpu(bench, NULL), (VkExtent2D){1280, 720}, samples);
    while (bench_next(bench, 1))
        scene_render(&landscape);
    bench_expect_same_picture(bench, &landscape.target);
}

static void scene(struct bench *bench)
{
    time_scene(bench, VK_SAMPLE_COUNT_1_BIT);
}
BENCH_CASE(scene, 2, "Shadowed, textured scene of 100,000 triangles, 720p")

static void scene_4x(struct bench *bench)
{
    time_scene(bench, VK_SAMPLE_COUNT_4_BIT);
}
BENCH_CASE(scene_4x, 2, "The same with 4x multisampling")
