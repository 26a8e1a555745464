/* Arithmetic in a uniform loop. */
#include <math.h>

#include "bench.h"

#include "n_body.shaders.h"

#define BODIES 4096
#define SOFTENING 0.01

/* glsl gravity.comp
layout(local_size_x = 64) in;
layout(binding = 0) readonly buffer Bodies { vec4 bodies[]; }; // position, mass
layout(binding = 1) writeonly buffer Accelerations { vec4 accelerations[]; };

void main()
{
    vec3 own = bodies[gl_GlobalInvocationID.x].xyz, sum = vec3(0);

    for (uint i = 0; i < 4096; i++) {
        vec4 other = bodies[i];
        vec3 toward = other.xyz - own;
        float nearness = inversesqrt(dot(toward, toward) + 0.01);

        sum += toward * (other.w * nearness * nearness * nearness);
    }
    accelerations[gl_GlobalInvocationID.x] = vec4(sum, 0);
}
*/
static double acceleration(float bodies[BODIES][4], uint32_t body, uint32_t axis)
{
    double sum = 0;

    for (uint32_t other = 0; other < BODIES; other++) {
        double squared = SOFTENING;

        for (int i = 0; i < 3; i++)
            squared += pow(bodies[other][i] - bodies[body][i], 2);
        sum += (bodies[other][axis] - bodies[body][axis]) * bodies[other][3] / (squared * sqrt(squared));
    }
    return sum;
}

static void n_body(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_buffer input = gpu_buffer(gpu, sizeof(float[BODIES][4]), NULL);
    struct gpu_buffer output = gpu_buffer(gpu, sizeof(float[BODIES][4]), NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&input), gpu_storage(&output));
    float(*bodies)[4] = input.data, (*accelerations)[4] = output.data;

    for (uint32_t i = 0; i < BODIES * 4; i++)
        bodies[i / 4][i % 4] = i % 4 < 3 ? bench_random(i) : (2 + bench_random(i)) / BODIES;
    bench_commands(bench, gpu_record_dispatch(gpu, &gravity_comp, &set, BODIES / 64, 1, 1), 1);
    for (uint32_t i = 0; i < BODIES; i++)
        bench_expect_near(accelerations[i][i % 3], acceleration(bodies, i, i % 3), 2e-3, "body", i);
}
BENCH_CASE(n_body, 4, "n-body, 4,096 bodies")
