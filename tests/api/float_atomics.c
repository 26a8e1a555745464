/* Atomics on floating-point numbers, in buffers, workgroup memory and images. */
#include "harness.h"

#include "float_atomics.shaders.h"

#define GROUPS 256
#define GROUP_SIZE 64

/* Every sum is a whole number below 2^24, so the order of the terms does not matter. */

/* glsl gather.comp
#extension GL_EXT_shader_atomic_float : require
#extension GL_EXT_shader_atomic_float2 : require
layout(local_size_x = 64) in;
layout(binding = 0) buffer Totals { double wide_sum, wide_least; float sum, most; };
layout(binding = 1, r32f) uniform image2D image;
shared float group_sum, group_most;
shared double group_wide_sum, group_wide_least;

void main()
{
    float own = gl_LocalInvocationIndex;

    if (own == 0)
        group_wide_sum = group_wide_least = group_sum = group_most = 0;
    barrier();
    atomicAdd(group_sum, own);
    atomicMax(group_most, own + gl_WorkGroupID.x);
    atomicAdd(group_wide_sum, -own);
    atomicMin(group_wide_least, -own - gl_WorkGroupID.x);
    imageAtomicAdd(image, ivec2(0, 0), own);
    imageAtomicMin(image, ivec2(1, 0), -own);
    barrier();
    if (own == 0) {
        atomicAdd(sum, group_sum);
        atomicMax(most, group_most);
        atomicAdd(wide_sum, group_wide_sum);
        atomicMin(wide_least, group_wide_least);
    }
}
*/
static struct gpu *gpu_with_float_atomics(void)
{
    VkPhysicalDeviceShaderAtomicFloat2FeaturesEXT bounds = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_2_FEATURES_EXT,
        .shaderBufferFloat32AtomicMinMax = VK_TRUE,
        .shaderBufferFloat64AtomicMinMax = VK_TRUE,
        .shaderSharedFloat32AtomicMinMax = VK_TRUE,
        .shaderSharedFloat64AtomicMinMax = VK_TRUE,
        .shaderImageFloat32AtomicMinMax = VK_TRUE,
    };
    VkPhysicalDeviceShaderAtomicFloatFeaturesEXT all_but_sparse = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT, &bounds, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

    return test_gpu(&(struct gpu_options){.device_extensions =
                                              GPU_NAMES("VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2"),
                                          .extension_features = &all_but_sparse});
}

static void no_term_of_a_sum_or_a_bound_is_lost(void **state)
{
    struct totals {
        double wide_sum, wide_least;
        float sum, most;
    };
    struct gpu *gpu = gpu_with_float_atomics();
    struct gpu_buffer buffer = gpu_buffer(gpu, sizeof(struct totals), NULL);
    struct gpu_image image = gpu_image_2d(gpu, VK_FORMAT_R32_SFLOAT, 2, 1);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer), gpu_storage_image(&image));
    const float sum = GROUPS * GROUP_SIZE * (GROUP_SIZE - 1) / 2.0F, most = GROUPS + GROUP_SIZE - 2;
    float texels[2] = {0};

    gpu_image_write(gpu, &image, 0, texels, sizeof(texels));
    gpu_dispatch(gpu, &gather_comp, &set, GROUPS, 1, 1);
    gpu_image_read(gpu, &image, 0, texels, sizeof(texels));
    assert_memory_equal(buffer.data, (&(struct totals){-sum, -most, sum, most}), sizeof(struct totals));
    assert_memory_equal(texels, ((float[]){sum, 1 - GROUP_SIZE}), sizeof(texels));
}

API_MAIN(API_TEST(no_term_of_a_sum_or_a_bound_is_lost))
