/* Memory bandwidth. The values are small integers, so the sums stay exact however many turns there are. */
#include "bench.h"

#include "saxpy.shaders.h"

#define COUNT (16 << 20)
#define GROUP_SIZE 256
#define GROUPS_ACROSS 256

/* glsl saxpy.comp
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer X { float x[]; };
layout(binding = 1) buffer Y { float y[]; };

void main()
{
    uint i = gl_WorkGroupID.y * 65536 + gl_GlobalInvocationID.x;

    y[i] = 3 * x[i] + y[i];
}
*/
static void saxpy(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_buffer input = gpu_buffer(gpu, sizeof(float[COUNT]), NULL);
    struct gpu_buffer output = gpu_buffer(gpu, sizeof(float[COUNT]), NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&input), gpu_storage(&output));
    float *x = input.data, *y = output.data;

    for (uint32_t i = 0; i < COUNT; i++)
        x[i] = (float)(i % 101);
    bench_commands(
        bench, gpu_record_dispatch(gpu, &saxpy_comp, &set, GROUPS_ACROSS, COUNT / GROUP_SIZE / GROUPS_ACROSS, 1), 1);
    for (uint32_t i = 0; i < COUNT; i++)
        bench_expect_near(y[i], 3.0 * (i % 101) * bench_turns(bench), 0, "element", i);
}
BENCH_CASE(saxpy, 3, "saxpy on two arrays of 64 MiB")
