/* The extensions of samplers and views that translation layers rely on. */
#include "harness.h"

#include "samplers.shaders.h"

#define FEATURES(name) VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##name##_FEATURES_EXT

/* glsl plane.comp
layout(binding = 0) uniform sampler2D view;
layout(binding = 1) buffer Value { vec4 value; };

void main()
{
    value = textureLod(view, value.xy, 0);
}
*/
/* glsl cube.comp
layout(binding = 0) uniform samplerCube view;
layout(binding = 1) buffer Value { vec4 value; };

void main()
{
    value = textureLod(view, value.xyz, 0);
}
*/
static const float *look_up(struct gpu *gpu, const struct gpu_shader *shader, const struct gpu_image *image,
                            VkSampler sampler, const float at[4])
{
    struct gpu_buffer value = gpu_buffer(gpu, sizeof(float[4]), at);
    struct gpu_set set = GPU_SET(gpu, gpu_sampled(image, sampler), gpu_storage(&value));

    gpu_dispatch(gpu, shader, &set, 1, 1, 1);
    return value.data;
}

static void set_view(struct gpu *gpu, struct gpu_image *image, VkImageViewCreateInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO;
    info.image = image->handle;
    info.viewType = VK_IMAGE_VIEW_TYPE_2D;
    info.format = image->info.format;
    info.subresourceRange.aspectMask = image->aspects;
    info.subresourceRange.levelCount = image->info.levels;
    info.subresourceRange.layerCount = 1;
    assert_success(vkCreateImageView(gpu->device, &info, NULL, &image->view));
    gpu_own(gpu, VK_OBJECT_TYPE_IMAGE_VIEW, image->view);
}

static void custom_border_colour_goes_through_the_swizzle_of_the_view(void **state)
{
    VkPhysicalDeviceBorderColorSwizzleFeaturesEXT swizzle = {FEATURES(BORDER_COLOR_SWIZZLE), NULL, VK_TRUE, VK_TRUE};
    VkPhysicalDeviceCustomBorderColorFeaturesEXT custom = {FEATURES(CUSTOM_BORDER_COLOR), &swizzle, VK_TRUE, VK_TRUE};
    struct gpu *gpu = test_gpu(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_custom_border_color", "VK_EXT_border_color_swizzle"),
        .extension_features = &custom});
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32G32_SFLOAT, 1, 1, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    const VkSamplerCustomBorderColorCreateInfoEXT border = {
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, .customBorderColor.float32 = {2, 3, 4, 5}};
    VkSampler sampler = gpu_sampler_from(gpu, &(VkSamplerCreateInfo){
                                                  VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                                  &border,
                                                  .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                                  .borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT,
                                              });

    set_view(gpu, &image,
             (VkImageViewCreateInfo){.components = {VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_A,
                                                    VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_B}});
    assert_memory_equal(look_up(gpu, &plane_comp, &image, sampler, (float[4]){-1}), ((float[]){3, 1, 2, 0}), 16);
}

static void non_seamless_cube_keeps_to_one_face(void **state)
{
    VkPhysicalDeviceNonSeamlessCubeMapFeaturesEXT features = {FEATURES(NON_SEAMLESS_CUBE_MAP), NULL, VK_TRUE};
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_non_seamless_cube_map"),
                                                     .extension_features = &features});
    struct gpu_image image = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_SFLOAT, 1, 1, .layers = 6,
                                                                     .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT});
    VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .magFilter = VK_FILTER_LINEAR,
                                .minFilter = VK_FILTER_LINEAR};
    /* On the face of +x, a quarter of a texel towards that of +z. */
    const float direction[4] = {1, 0, 0.5F};

    gpu_image_write(gpu, &image, 0, (float[]){10, 0, 0, 0, 50, 0}, sizeof(float[6]));
    assert_near(look_up(gpu, &cube_comp, &image, gpu_sampler_from(gpu, &info), direction)[0], 20, 0.2);
    info.flags = VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT;
    assert_near(look_up(gpu, &cube_comp, &image, gpu_sampler_from(gpu, &info), direction)[0], 10, 0);
}

static void view_keeps_sampling_to_its_least_level(void **state)
{
    VkPhysicalDeviceImageViewMinLodFeaturesEXT features = {FEATURES(IMAGE_VIEW_MIN_LOD), NULL, VK_TRUE};
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_image_view_min_lod"),
                                                     .extension_features = &features});
    struct gpu_image image = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_SFLOAT, 2, 1, .levels = 2});
    const VkImageViewMinLodCreateInfoEXT least = {VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, NULL, 1};
    VkSampler sampler = gpu_sampler(gpu, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    gpu_image_write(gpu, &image, 0, (float[]){3, 3}, sizeof(float[2]));
    gpu_image_write(gpu, &image, 1, (float[]){7}, sizeof(float));
    set_view(gpu, &image, (VkImageViewCreateInfo){.pNext = &least});
    assert_near(look_up(gpu, &plane_comp, &image, sampler, (float[4]){0})[0], 7, 0);
}

static void slice_of_a_3d_image_is_sampled_as_2d(void **state)
{
    VkPhysicalDeviceImage2DViewOf3DFeaturesEXT features = {FEATURES(IMAGE_2D_VIEW_OF_3D), NULL, VK_TRUE, VK_TRUE};
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_image_2d_view_of_3d"),
                                                     .extension_features = &features});
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_SFLOAT, 2, 1, 3,
                                                .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT |
                                                         VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
    VkSampler sampler = gpu_sampler(gpu, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    gpu_image_write(gpu, &image, 0, (float[]){1, 2, 10, 20, 100, 200}, sizeof(float[6]));
    set_view(gpu, &image, (VkImageViewCreateInfo){.subresourceRange.baseArrayLayer = 1});
    assert_near(look_up(gpu, &plane_comp, &image, sampler, (float[4]){0.5F, 0.5F})[0], 15, 0.1);
}

API_MAIN(API_TEST(custom_border_colour_goes_through_the_swizzle_of_the_view),
         API_TEST(non_seamless_cube_keeps_to_one_face), API_TEST(view_keeps_sampling_to_its_least_level),
         API_TEST(slice_of_a_3d_image_is_sampled_as_2d))
