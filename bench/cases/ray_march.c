/* Arithmetic in a fragment shader, whose lanes leave their loops at different times. */
#include "bench.h"

#include "ray_march.shaders.h"

/* glsl march.frag
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

float distance_to_scene(vec3 point)
{
    float ground = point.y + 1 + 0.2 * sin(point.x * 1.3) * cos(point.z * 1.1);
    float ball = length(vec3(mod(point.x, 3) - 1.5, point.y + 0.2, mod(point.z, 3) - 1.5)) - 0.6;

    return -log2(exp2(-6 * ground) + exp2(-6 * ball)) / 6;
}

void main()
{
    vec3 eye = vec3(0.3, 1.2, 0);
    vec3 direction = normalize(vec3((uv.x - 0.5) * 1.6, 0.15 - 0.9 * uv.y, 1));
    float range = 0;

    for (int i = 0; i < 64 && range < 25; i++) {
        float clearance = distance_to_scene(eye + direction * range);

        range += clearance;
        if (clearance < 0.002)
            break;
    }

    vec3 point = eye + direction * min(range, 25);
    vec2 nudge = vec2(0.02, 0);
    vec3 normal = normalize(vec3(distance_to_scene(point + nudge.xyy), distance_to_scene(point + nudge.yxy),
                                 distance_to_scene(point + nudge.yyx)) - distance_to_scene(point));
    vec3 lit = vec3(0.9, 0.6, 0.3) * (0.1 + max(dot(normal, vec3(0.6, 0.64, -0.48)), 0));

    color = vec4(pow(mix(vec3(0.4, 0.5, 0.7), lit, exp(-0.01 * range * range)), vec3(0.45)), 1);
}
*/
static void ray_march(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_image target = bench_target(gpu, 640, 360);
    struct gpu_pass pass = {.colors = {&target}};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, gpu_fullscreen_vert, &march_frag);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    bench_commands(bench, gpu_record_draw(gpu, &pass, &pipeline, VK_NULL_HANDLE, 3), 1);
    bench_expect_same_picture(bench, &target);
}
BENCH_CASE(ray_march, 2.5, "Ray marching with divergent loops and transcendentals, 640x360")
