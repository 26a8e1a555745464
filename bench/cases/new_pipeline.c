/* One case of a test suite: a pipeline that no cache has seen, used once. */
#include "bench.h"

#include "new_pipeline.shaders.h"

#define SIZE 64

/* glsl tagged.frag
layout(constant_id = 0) const uint tag = 0;
layout(binding = 0) uniform sampler2D picture;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(texture(picture, uv).r, unpackUnorm4x8(tag).rgb);
}
*/
static void draw_tagged(struct gpu *gpu, const struct gpu_pass *pass, const struct gpu_set *set, uint32_t tag)
{
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){0, 0, sizeof(tag)}, sizeof(tag), &tag};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set->layout, 1), pass, gpu_fullscreen_vert,
                      &tagged_frag);
    graphics.stages[1].pSpecializationInfo = &constants;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    gpu_run(gpu, gpu_record_draw(gpu, pass, &pipeline, set->handle, 3));
}

static void new_pipeline(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, SIZE, SIZE);
    struct gpu_binding texture = bench_texture(gpu, SIZE);
    struct gpu_set set = GPU_SET(gpu, texture);
    size_t mark = gpu->owned_count;
    uint32_t pixels[SIZE * SIZE];

    while (bench_next(bench, 1)) {
        uint32_t tag = bench_turns(bench), place = tag * 37 % (SIZE * SIZE);

        draw_tagged(gpu, &(struct gpu_pass){.colors = {&target}}, &set, tag);
        gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
        gpu_release(gpu, mark);
        bench_expect_near(pixels[place] >> 8, tag, 0, "the tag of pixel", place);
        bench_expect_near(pixels[place] & 0xff, bench_texel(SIZE, place % SIZE, place / SIZE, 0), 2, "pixel", place);
    }
}
BENCH_CASE(new_pipeline, 20, "Create a new pipeline, draw once, read back")
