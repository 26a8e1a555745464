/* Which memory image views and buffer views show to a shader. */
#include "harness.h"

#include "views.shaders.h"

#define ALL VK_REMAINING_ARRAY_LAYERS

struct seen {
    uint32_t texel[4], size[3], levels;
};

/* glsl last_texel.comp
layout(binding = 0) uniform usampler2DArray view;
layout(binding = 1) buffer Seen { uvec4 texel; ivec3 size; int levels; };

void main()
{
    levels = textureQueryLevels(view);
    size = textureSize(view, levels - 1);
    texel = texelFetch(view, size - 1, levels - 1);
}
*/
static struct seen see_last_texel(struct gpu *gpu, struct gpu_image image, VkFormat format,
                                  VkImageSubresourceRange range)
{
    struct gpu_buffer seen = gpu_buffer(gpu, sizeof(struct seen), NULL);

    image.info.format = format;
    image.view = gpu_image_view(gpu, &image, VK_IMAGE_VIEW_TYPE_2D_ARRAY, range);

    VkSampler sampler = gpu_sampler(gpu, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct gpu_set set = GPU_SET(gpu, gpu_sampled(&image, sampler), gpu_storage(&seen));

    gpu_dispatch(gpu, &last_texel_comp, &set, 1, 1, 1);
    return *(struct seen *)seen.data;
}

/* Word i of the level is i. */
static void write_counting(struct gpu *gpu, const struct gpu_image *image, uint32_t level, uint32_t word_count)
{
    uint32_t words[64];

    for (uint32_t i = 0; i < word_count; i++)
        words[i] = i;
    gpu_image_write(gpu, image, level, words, word_count * sizeof(uint32_t));
}

static void a_view_starts_at_its_level_and_layer_and_has_its_own_format(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R8G8B8A8_UNORM, 13, 9, .levels = 4, .layers = 5,
                                                .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT});

    write_counting(gpu, &image, 2, 3 * 2 * 5);

    struct seen seen =
        see_last_texel(gpu, image, VK_FORMAT_R32_UINT, (VkImageSubresourceRange){image.aspects, 1, 2, 1, 3});

    assert_memory_equal(&seen, (&(struct seen){{3 * 2 * 4 - 1, 0, 0, 1}, {3, 2, 3}, 2}), sizeof(seen));
}

static void an_uncompressed_view_has_a_texel_for_each_block(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const VkImageCreateFlags flags =
        VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_BC1_RGB_UNORM_BLOCK, 19, 10, .levels = 2, .flags = flags});

    write_counting(gpu, &image, 1, 3 * 2 * 2);

    struct seen seen =
        see_last_texel(gpu, image, VK_FORMAT_R32G32_UINT, (VkImageSubresourceRange){image.aspects, 1, 1, 0, 1});

    assert_memory_equal(&seen, (&(struct seen){{10, 11, 0, 1}, {3, 2, 1}, 1}), sizeof(seen));
}

static void a_stencil_view_shows_the_stencil(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image = gpu_image_2d(gpu, VK_FORMAT_D32_SFLOAT_S8_UINT, 2, 2);

    image.aspects = VK_IMAGE_ASPECT_STENCIL_BIT;
    gpu_image_write(gpu, &image, 0, (uint8_t[]){5, 6, 7, 8}, 4);

    struct seen seen =
        see_last_texel(gpu, image, image.info.format, (VkImageSubresourceRange){image.aspects, 0, ALL, 0, ALL});

    assert_int_equal(seen.texel[0], 8);
}

/* glsl seven.frag
layout(location = 0) out uint colour;

void main()
{
    colour = 7;
}
*/
static void a_2d_view_of_a_3d_image_renders_to_one_slice(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image = gpu_image(
        gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, 2, 2, 3, .flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
    uint32_t texels[12];

    write_counting(gpu, &image, 0, ARRAY_LENGTH(texels));
    image.view =
        gpu_image_view(gpu, &image, VK_IMAGE_VIEW_TYPE_2D, (VkImageSubresourceRange){image.aspects, 0, 1, 1, 1});
    gpu_draw(gpu, &(struct gpu_pass){.colors = {&image}}, gpu_fullscreen_vert, &seven_frag, NULL, 3);
    gpu_image_read(gpu, &image, 0, texels, sizeof(texels));
    for (uint32_t i = 0; i < ARRAY_LENGTH(texels); i++)
        assert_int_equal(texels[i], i / 4 == 1 ? 7 : i);
}

/* glsl count_up.comp
layout(local_size_x = 8) in;
layout(binding = 0, r32ui) uniform writeonly uimageBuffer view;

void main()
{
    imageStore(view, int(gl_LocalInvocationIndex), uvec4(imageSize(view) + gl_LocalInvocationIndex));
}
*/
static void a_buffer_view_ends_at_its_range(void **state)
{
    struct gpu *gpu = test_gpu(&(struct gpu_options){.robust = true});
    uint32_t first = MAX((uint32_t)gpu->properties.limits.minTexelBufferOffsetAlignment / 4, 1);
    struct gpu_buffer buffer = gpu_buffer(gpu, (first + 8) * sizeof(uint32_t), NULL);
    const VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = buffer.handle,
                                         .format = VK_FORMAT_R32_UINT, .offset = first * sizeof(uint32_t), .range = 12};
    struct gpu_binding binding = {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER};

    assert_success(vkCreateBufferView(gpu->device, &info, NULL, &binding.buffer_view));
    gpu_own(gpu, VK_OBJECT_TYPE_BUFFER_VIEW, binding.buffer_view);

    struct gpu_set set = GPU_SET(gpu, binding);

    gpu_dispatch(gpu, &count_up_comp, &set, 1, 1, 1);
    for (uint32_t i = 0; i < first + 8; i++)
        assert_int_equal(((uint32_t *)buffer.data)[i], i - first < 3 ? 3 + i - first : 0);
}

API_MAIN(API_TEST(a_view_starts_at_its_level_and_layer_and_has_its_own_format),
         API_TEST(an_uncompressed_view_has_a_texel_for_each_block), API_TEST(a_stencil_view_shows_the_stencil),
         API_TEST(a_2d_view_of_a_3d_image_renders_to_one_slice), API_TEST(a_buffer_view_ends_at_its_range))
