/* Dispatches. */
#include "harness.h"

#include "compute.shaders.h"

/* glsl square.comp
layout(local_size_x = 20) in;
layout(binding = 0) buffer Values { uint values[]; };

void main()
{
    values[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x * gl_GlobalInvocationID.x;
}
*/
static void each_invocation_writes_its_own_element_and_no_more(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, 100 * sizeof(uint32_t), NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));
    const uint32_t *values = buffer.data;

    gpu_dispatch(gpu, &square_comp, &set, 3, 1, 1);
    for (uint32_t i = 0; i < 100; i++)
        assert_int_equal(values[i], i < 60 ? i * i : 0);
}

API_MAIN(API_TEST(each_invocation_writes_its_own_element_and_no_more))
