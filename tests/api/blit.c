/* Blits and resolves. */
#include "harness.h"

#include <math.h>

#include "blit.shaders.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define COLOUR VK_IMAGE_ASPECT_COLOR_BIT

static const VkImageSubresourceLayers first_layer = {COLOUR, 0, 0, 1};

static struct gpu_image filled_image(struct gpu *gpu, struct gpu_image_info info, const void *data, size_t size_bytes)
{
    struct gpu_image image = gpu_image(gpu, &info);

    gpu_image_write(gpu, &image, 0, data, size_bytes);
    return image;
}

static VkImageBlit whole_of(const struct gpu_image *from, const struct gpu_image *to)
{
    return (VkImageBlit){
        {from->aspects, 0, 0, from->info.layers},
        {{0}, {(int32_t)from->info.width, (int32_t)from->info.height, (int32_t)from->info.depth}},
        {to->aspects, 0, 0, to->info.layers},
        {{0}, {(int32_t)to->info.width, (int32_t)to->info.height, (int32_t)to->info.depth}},
    };
}

static void blit_and_read(struct gpu *gpu, const struct gpu_image *from, const struct gpu_image *to, VkImageBlit region,
                          VkFilter filter, void *data, size_t size_bytes)
{
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdBlitImage(commands, from->handle, GENERAL, to->handle, GENERAL, 1, &region, filter);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, to, region.dstSubresource.mipLevel, data, size_bytes);
}

static void mirroring_either_side_mirrors_and_both_does_not(void **state)
{
    static const uint8_t texels[] = {1, 2, 3, 4, 5, 6};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from = filled_image(gpu, (struct gpu_image_info){VK_FORMAT_R8_UINT, 3, 2}, texels, sizeof(texels));
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_R8_UINT, 3, 2);
    const VkImageBlit either = {first_layer, {{3, 0, 0}, {0, 2, 1}}, first_layer, {{0, 2, 0}, {3, 0, 1}}};
    const VkImageBlit both = {first_layer, {{3, 2, 0}, {0, 0, 1}}, first_layer, {{3, 2, 0}, {0, 0, 1}}};
    uint8_t result[6];

    blit_and_read(gpu, &from, &to, either, VK_FILTER_NEAREST, result, sizeof(result));
    assert_memory_equal(result, ((uint8_t[]){6, 5, 4, 3, 2, 1}), sizeof(result));
    blit_and_read(gpu, &from, &to, both, VK_FILTER_NEAREST, result, sizeof(result));
    assert_memory_equal(result, texels, sizeof(result));
}

/* A ramp is its own linear interpolation, but for the clamp at its ends. */
static void large_linear_blit_follows_the_ramp(void **state)
{
    enum {
        SIDE = 4,
        WIDTH = 301,
        HEIGHT = 203
    };
    static float result[HEIGHT][WIDTH][2];
    struct gpu *gpu = test_gpu(NULL);
    float ramp[SIDE][SIDE][2];

    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++)
            memcpy(ramp[y][x], (float[]){(float)x, (float)y}, sizeof(ramp[y][x]));
    }

    struct gpu_image from =
        filled_image(gpu, (struct gpu_image_info){VK_FORMAT_R32G32_SFLOAT, SIDE, SIDE}, ramp, sizeof(ramp));
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_R32G32_SFLOAT, WIDTH, HEIGHT);

    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_LINEAR, result, sizeof(result));
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            assert_near(result[y][x][0], fmin(fmax((x + 0.5) * SIDE / WIDTH - 0.5, 0), SIDE - 1), 1.0 / 256);
            assert_near(result[y][x][1], fmin(fmax((y + 0.5) * SIDE / HEIGHT - 0.5, 0), SIDE - 1), 1.0 / 256);
        }
    }
}

static void next_mip_level_is_the_mean_of_each_square_in_each_layer(void **state)
{
    static const uint8_t texels[] = {0, 8, 100, 104, 16, 24, 108, 112, 255, 255, 0, 4, 255, 255, 0, 0};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image = filled_image(
        gpu, (struct gpu_image_info){VK_FORMAT_R8_UNORM, 4, 2, .levels = 2, .layers = 2}, texels, sizeof(texels));
    const VkImageBlit region = {{COLOUR, 0, 0, 2}, {{0}, {4, 2, 1}}, {COLOUR, 1, 0, 2}, {{0}, {2, 1, 1}}};
    uint8_t result[4];

    blit_and_read(gpu, &image, &image, region, VK_FILTER_LINEAR, result, sizeof(result));
    assert_memory_equal(result, ((uint8_t[]){12, 106, 255, 1}), sizeof(result));
}

static void srgb_is_filtered_as_light(void **state)
{
    static const uint32_t texels[] = {0x00000000, 0xffffffff};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from =
        filled_image(gpu, (struct gpu_image_info){VK_FORMAT_R8G8B8A8_SRGB, 2, 1}, texels, sizeof(texels));
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_B8G8R8A8_SRGB, 1, 1);
    uint8_t result[4];

    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_LINEAR, result, sizeof(result));
    assert_near(result[0], 187.5, 0.5);
    assert_near(result[3], 127.5, 0.5);
}

static void depth_of_a_volume_is_filtered_too(void **state)
{
    static const float texels[] = {0, 8};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from =
        filled_image(gpu, (struct gpu_image_info){VK_FORMAT_R32_SFLOAT, 1, 1, .depth = 2}, texels, sizeof(texels));
    struct gpu_image to = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_SFLOAT, 1, 1, .depth = 4});
    float result[4];

    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_LINEAR, result, sizeof(result));
    assert_memory_equal(result, ((float[]){0, 2, 6, 8}), sizeof(result));
    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_NEAREST, result, sizeof(result));
    assert_memory_equal(result, ((float[]){0, 0, 8, 8}), sizeof(result));
}

static void integers_are_clamped_to_the_destination(void **state)
{
    static const int32_t texels[] = {-1000, -5, 5, 1000};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from =
        filled_image(gpu, (struct gpu_image_info){VK_FORMAT_R32_SINT, 4, 1}, texels, sizeof(texels));
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_R8_SINT, 4, 1);
    int8_t result[4];

    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_NEAREST, result, sizeof(result));
    assert_memory_equal(result, ((int8_t[]){-128, -5, 5, 127}), sizeof(result));
}

static void stretched_depth_keeps_every_bit(void **state)
{
    static const uint32_t texels[] = {1, 0x7fffff, 0x800001, 0xfffffe};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from =
        filled_image(gpu, (struct gpu_image_info){VK_FORMAT_X8_D24_UNORM_PACK32, 4, 1}, texels, sizeof(texels));
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_X8_D24_UNORM_PACK32, 8, 1);
    uint32_t result[8];

    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_NEAREST, result, sizeof(result));
    for (size_t i = 0; i < ARRAY_LENGTH(result); i++)
        assert_int_equal(result[i] & 0xffffff, texels[i / 2]);
}

static void compressed_source_is_decoded(void **state)
{
    /* Red and blue; each row has the first, the second, the first and the second. */
    static const uint8_t block[] = {0x00, 0xf8, 0x1f, 0x00, 0x44, 0x44, 0x44, 0x44};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from =
        filled_image(gpu, (struct gpu_image_info){VK_FORMAT_BC1_RGB_UNORM_BLOCK, 4, 4}, block, sizeof(block));
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, 4, 4);
    uint32_t result[16];

    blit_and_read(gpu, &from, &to, whole_of(&from, &to), VK_FILTER_NEAREST, result, sizeof(result));
    for (size_t i = 0; i < ARRAY_LENGTH(result); i++)
        assert_int_equal(result[i], i % 2 ? 0xffff0000 : 0xff0000ff);
}

static void blit_whole(VkCommandBuffer commands, const struct gpu_image *from, const struct gpu_image *to,
                       VkFilter filter)
{
    const VkImageBlit region = whole_of(from, to);

    gpu_barrier(commands);
    vkCmdBlitImage(commands, from->handle, GENERAL, to->handle, GENERAL, 1, &region, filter);
}

/* Clears, resolves, halves and stretches an image of a format that has no integers, and gives what is left as floats.
 */
static void pass_through(struct gpu *gpu, VkFormat format, const VkClearColorValue *colour, float result[4])
{
    struct gpu_image samples =
        gpu_image(gpu, &(struct gpu_image_info){format, 36, 2, .samples = VK_SAMPLE_COUNT_4_BIT});
    struct gpu_image resolved = gpu_image_2d(gpu, format, 36, 2), halved = gpu_image_2d(gpu, format, 18, 1);
    struct gpu_image stretched = gpu_image_2d(gpu, format, 19, 3);
    struct gpu_image floats = gpu_image_2d(gpu, VK_FORMAT_R32G32B32A32_SFLOAT, 1, 1);
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdClearColorImage(commands, samples.handle, GENERAL, colour, 1, &(VkImageSubresourceRange){COLOUR, 0, 1, 0, 1});
    gpu_barrier(commands);
    vkCmdResolveImage(commands, samples.handle, GENERAL, resolved.handle, GENERAL, 1,
                      &(VkImageResolve){first_layer, {0}, first_layer, {0}, {36, 2, 1}});
    blit_whole(commands, &resolved, &halved, VK_FILTER_LINEAR);
    blit_whole(commands, &halved, &stretched, VK_FILTER_LINEAR);
    gpu_run(gpu, commands);
    blit_and_read(gpu, &stretched, &floats,
                  (VkImageBlit){first_layer, {{18, 2, 0}, {19, 3, 1}}, first_layer, {{0}, {1, 1, 1}}},
                  VK_FILTER_NEAREST, result, 4 * sizeof(float));
}

/* Every such format holds 0 and 1 exactly, and those are what a missing blue and alpha read as. */
static void every_blendable_format_keeps_a_colour_through_every_transfer(void **state)
{
    static const VkClearColorValue red = {{1, 0, 0, 1}};
    struct gpu *gpu = test_gpu(NULL);
    uint32_t count = 0;

    for (VkFormat format = VK_FORMAT_R4G4_UNORM_PACK8; format <= VK_FORMAT_E5B9G9R9_UFLOAT_PACK32; format++) {
        size_t mark = gpu->owned_count;
        VkFormatProperties properties;
        float result[4];

        vkGetPhysicalDeviceFormatProperties(gpu->physical, format, &properties);
        if (!(properties.optimalTilingFeatures & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT))
            continue;
        pass_through(gpu, format, &red, result);
        for (size_t c = 0; c < 4; c++) {
            if (result[c] != red.float32[c])
                fail_msg("format %d gives %.9g in channel %zu", format, result[c], c);
        }
        gpu_release(gpu, mark);
        count++;
    }
    assert_int_equal(count, 77);
}

/* glsl samples.comp
layout(local_size_x = 4) in;
layout(binding = 0, r32f) uniform image2DMS image;

void main()
{
    ivec2 at = ivec2(gl_WorkGroupID.xy);
    int index = int(gl_LocalInvocationIndex);

    imageStore(image, at, index, vec4(at.x + 10 * at.y + 100 * index));
}
*/
static void copied_samples_resolve_to_their_mean(void **state)
{
    const struct gpu_image_info info = {VK_FORMAT_R32_SFLOAT, 4, 4, .samples = VK_SAMPLE_COUNT_4_BIT,
                                        .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                                 VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image written = gpu_image(gpu, &info), copied = gpu_image(gpu, &info);
    struct gpu_image to = filled_image(gpu, (struct gpu_image_info){VK_FORMAT_R32_SFLOAT, 3, 1}, (float[3]){0}, 12);
    struct gpu_set set = GPU_SET(gpu, gpu_storage_image(&written));
    float result[3];

    gpu_dispatch(gpu, &samples_comp, &set, 4, 4, 1);

    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdCopyImage(commands, written.handle, GENERAL, copied.handle, GENERAL, 1,
                   &(VkImageCopy){first_layer, {0}, first_layer, {0}, {4, 4, 1}});
    gpu_barrier(commands);
    vkCmdResolveImage(commands, copied.handle, GENERAL, to.handle, GENERAL, 1,
                      &(VkImageResolve){first_layer, {2, 3, 0}, first_layer, {1, 0, 0}, {2, 1, 1}});
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &to, 0, result, sizeof(result));
    assert_memory_equal(result, ((float[]){0, 182, 183}), sizeof(result));
}

API_MAIN(API_TEST(mirroring_either_side_mirrors_and_both_does_not), API_TEST(large_linear_blit_follows_the_ramp),
         API_TEST(next_mip_level_is_the_mean_of_each_square_in_each_layer), API_TEST(srgb_is_filtered_as_light),
         API_TEST(depth_of_a_volume_is_filtered_too), API_TEST(integers_are_clamped_to_the_destination),
         API_TEST(stretched_depth_keeps_every_bit), API_TEST(compressed_source_is_decoded),
         API_TEST(every_blendable_format_keeps_a_colour_through_every_transfer),
         API_TEST(copied_samples_resolve_to_their_mean))
