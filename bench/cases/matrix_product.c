/* Shared memory and barriers. */
#include "bench.h"

#include "matrix_product.shaders.h"

#define SIZE 512
#define TILE 16

/* glsl product.comp
const uint size = 512, tile = 16;
layout(local_size_x = tile, local_size_y = tile) in;
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };
shared float left_tile[tile][tile], right_tile[tile][tile];

void main()
{
    uvec2 place = gl_GlobalInvocationID.xy, local = gl_LocalInvocationID.xy;
    float sum = 0;

    for (uint start = 0; start < size; start += tile) {
        left_tile[local.y][local.x] = left[place.y * size + start + local.x];
        right_tile[local.y][local.x] = right[(start + local.y) * size + place.x];
        barrier();
        for (uint i = 0; i < tile; i++)
            sum += left_tile[local.y][i] * right_tile[i][local.x];
        barrier();
    }
    product[place.y * size + place.x] = sum;
}
*/
static void matrix_product(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_buffer buffers[3];

    for (int i = 0; i < 3; i++)
        buffers[i] = gpu_buffer(gpu, sizeof(float[SIZE][SIZE]), NULL);

    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffers[0]), gpu_storage(&buffers[1]), gpu_storage(&buffers[2]));
    float *left = buffers[0].data, *right = buffers[1].data, *product = buffers[2].data;

    for (uint32_t i = 0; i < SIZE * SIZE; i++) {
        left[i] = bench_random(2 * i);
        right[i] = bench_random(2 * i + 1);
    }
    bench_commands(bench, gpu_record_dispatch(gpu, &product_comp, &set, SIZE / TILE, SIZE / TILE, 1), 1);

    for (uint32_t i = 0; i < SIZE * SIZE; i += 13) {
        double sum = 0;

        for (uint32_t k = 0; k < SIZE; k++)
            sum += (double)left[i / SIZE * SIZE + k] * right[k * SIZE + i % SIZE];
        bench_expect_near(product[i], sum, 1e-3, "element", i);
    }
}
BENCH_CASE(matrix_product, 6, "512x512 matrix product with shared-memory tiles")
