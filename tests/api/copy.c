/* Copies, fills and clears. */
#include "harness.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define COLOUR VK_IMAGE_ASPECT_COLOR_BIT
#define UNTOUCHED 0xa5a5a5a5U

/* Word i holds i. */
static struct gpu_buffer counting_buffer(struct gpu *gpu, uint32_t word_count)
{
    struct gpu_buffer buffer = gpu_buffer(gpu, word_count * sizeof(uint32_t), NULL);

    for (uint32_t i = 0; i < word_count; i++)
        ((uint32_t *)buffer.data)[i] = i;
    return buffer;
}

static struct gpu_image counting_image(struct gpu *gpu, const struct gpu_image_info *info, uint32_t word_count)
{
    struct gpu_image image = gpu_image(gpu, info);

    gpu_image_write(gpu, &image, 0, counting_buffer(gpu, word_count).data, word_count * sizeof(uint32_t));
    return image;
}

static void large_copy_and_fill_end_where_they_should(void **state)
{
    enum {
        WORDS = 1500001,
        COPIED = 700001
    };
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_buffer from = counting_buffer(gpu, WORDS), to = gpu_buffer(gpu, 4 * WORDS + 3, NULL);
    VkCommandBuffer commands = gpu_begin(gpu);
    const uint32_t *words = to.data;

    vkCmdFillBuffer(commands, to.handle, 4, VK_WHOLE_SIZE, 0x01020304);
    gpu_barrier(commands);
    vkCmdCopyBuffer(commands, from.handle, to.handle, 1, &(VkBufferCopy){40, 8, UINT64_C(4) * COPIED});
    gpu_run(gpu, commands);
    assert_int_equal(words[0], 0);
    for (uint32_t i = 1; i < WORDS; i++)
        assert_int_equal(words[i], i >= 2 && i < 2 + COPIED ? i + 8 : 0x01020304);
    assert_memory_equal(&words[WORDS], "\0\0", 3);
}

static void update_keeps_the_data_as_it_was_recorded(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_buffer buffer = counting_buffer(gpu, 4);
    VkCommandBuffer commands = gpu_begin(gpu);
    uint32_t data[] = {7, 8};

    vkCmdUpdateBuffer(commands, buffer.handle, 4, sizeof(data), data);
    memset(data, 0, sizeof(data));
    gpu_run(gpu, commands);
    assert_memory_equal(buffer.data, ((uint32_t[]){0, 7, 8, 3}), 16);
}

static void buffer_rows_and_layers_have_their_own_lengths(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, 16, 8, .levels = 2, .layers = 3});
    struct gpu_buffer buffer = counting_buffer(gpu, 200);
    const VkBufferImageCopy region = {8, 10, 5, {COLOUR, 1, 1, 2}, {2, 1, 0}, {3, 2, 1}};
    VkCommandBuffer commands = gpu_begin(gpu);
    uint32_t texels[3][4][8];

    memset(texels, 0xa5, sizeof(texels));
    gpu_image_write(gpu, &image, 1, texels, sizeof(texels));
    vkCmdCopyBufferToImage(commands, buffer.handle, image.handle, GENERAL, 1, &region);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &image, 1, texels, sizeof(texels));
    for (uint32_t i = 0; i < 3 * 4 * 8; i++) {
        uint32_t x = i % 8 - 2, y = i / 8 % 4 - 1, layer = i / 32 - 1;

        assert_int_equal(texels[i / 32][i / 8 % 4][i % 8],
                         x < 3 && y < 2 && layer < 2 ? 2 + x + 10 * y + 50 * layer : UNTOUCHED);
    }
}

static void slices_of_a_volume_become_layers(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from = counting_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, 4, 4, .depth = 4}, 64);
    struct gpu_image to = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R8G8B8A8_UNORM, 2, 1, .layers = 2});
    const VkImageCopy region = {{COLOUR, 0, 0, 1}, {1, 3, 2}, {COLOUR, 0, 0, 2}, {0}, {2, 1, 2}};
    VkCommandBuffer commands = gpu_begin(gpu);
    uint32_t texels[4];

    vkCmdCopyImage(commands, from.handle, GENERAL, to.handle, GENERAL, 1, &region);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &to, 0, texels, sizeof(texels));
    assert_memory_equal(texels, ((uint32_t[]){45, 46, 61, 62}), sizeof(texels));
}

/* The last block of each row and column is only partly in the image. */
static void blocks_and_texels_of_one_size_are_interchangeable(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image blocks = counting_image(gpu, &(struct gpu_image_info){VK_FORMAT_BC1_RGB_UNORM_BLOCK, 10, 6}, 12);
    struct gpu_image plain = gpu_image_2d(gpu, VK_FORMAT_R32G32_UINT, 2, 1);
    const VkImageCopy out = {{COLOUR, 0, 0, 1}, {4, 4, 0}, {COLOUR, 0, 0, 1}, {0}, {6, 2, 1}};
    const VkImageCopy back = {{COLOUR, 0, 0, 1}, {0}, {COLOUR, 0, 0, 1}, {0}, {2, 1, 1}};
    VkCommandBuffer commands = gpu_begin(gpu);
    uint32_t words[12];

    vkCmdCopyImage(commands, blocks.handle, GENERAL, plain.handle, GENERAL, 1, &out);
    gpu_barrier(commands);
    vkCmdCopyImage(commands, plain.handle, GENERAL, blocks.handle, GENERAL, 1, &back);
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &blocks, 0, words, sizeof(words));
    assert_memory_equal(words, ((uint32_t[]){8, 9, 10, 11, 4, 5, 6, 7, 8, 9, 10, 11}), sizeof(words));
    assert_int_equal(test_count_messages("reaches outside"), 0);
}

static void depth_and_stencil_are_cleared_and_copied_apart(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image from = gpu_image_2d(gpu, VK_FORMAT_D32_SFLOAT_S8_UINT, 2, 2);
    struct gpu_image to = gpu_image_2d(gpu, VK_FORMAT_D32_SFLOAT_S8_UINT, 2, 2);
    const VkImageSubresourceRange both = {from.aspects, 0, 1, 0, 1};
    const VkImageSubresourceLayers stencil = {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0, 1};
    VkCommandBuffer commands = gpu_begin(gpu);
    float depths[4];
    uint8_t stencils[4];

    vkCmdClearDepthStencilImage(commands, from.handle, GENERAL, &(VkClearDepthStencilValue){0.25F, 0x107}, 1, &both);
    vkCmdClearDepthStencilImage(commands, to.handle, GENERAL, &(VkClearDepthStencilValue){0.5F, 9}, 1, &both);
    gpu_barrier(commands);
    vkCmdCopyImage(commands, from.handle, GENERAL, to.handle, GENERAL, 1,
                   &(VkImageCopy){stencil, {0}, stencil, {1, 0, 0}, {1, 2, 1}});
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &to, 0, depths, sizeof(depths));
    assert_memory_equal(depths, ((float[]){0.5F, 0.5F, 0.5F, 0.5F}), sizeof(depths));
    to.aspects = VK_IMAGE_ASPECT_STENCIL_BIT;
    gpu_image_read(gpu, &to, 0, stencils, sizeof(stencils));
    assert_memory_equal(stencils, ((uint8_t[]){9, 7, 9, 7}), sizeof(stencils));
}

static void clear_covers_the_remaining_levels_and_layers(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, 4, 1, .levels = 3, .layers = 3});
    const VkImageSubresourceRange all = {COLOUR, 0, 3, 0, 3};
    const VkImageSubresourceRange rest = {COLOUR, 1, VK_REMAINING_MIP_LEVELS, 1, VK_REMAINING_ARRAY_LAYERS};
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){.uint32 = {1}}, 1, &all);
    gpu_barrier(commands);
    vkCmdClearColorImage(commands, image.handle, GENERAL, &(VkClearColorValue){.uint32 = {2}}, 1, &rest);
    gpu_run(gpu, commands);
    for (uint32_t level = 0; level < 3; level++) {
        uint32_t texels[3 * 4], width = 4 >> level;

        gpu_image_read(gpu, &image, level, texels, sizeof(texels) >> level);
        for (uint32_t i = 0; i < 3 * width; i++)
            assert_int_equal(texels[i], level && i >= width ? 2 : 1);
    }
}

/* The buffer is a window on memory whose other bytes must stay as they are. */
static void bad_regions_stay_within_the_buffer(void **state)
{
    enum {
        WORDS = 64,
        WINDOW_FIRST = 16,
        WINDOW_WORDS = 10
    };
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer around = counting_buffer(gpu, WORDS), large = gpu_buffer(gpu, 1024, NULL);
    struct gpu_image image = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, 4, 4, .layers = 4});
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = sizeof(uint32_t) * WINDOW_WORDS,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    const VkBufferCopy ranges[] = {{0, 8, 512}, {0, 44, 4}, {0, UINT64_MAX - 3, 8}};
    const VkBufferImageCopy regions[] = {
        {0, 0, 0, {COLOUR, 0, 0, 1}, {0}, {4, 4, 1}},
        {0, 0, 0, {COLOUR, 0, 0, 4}, {0}, {2, 2, 1}},
        {4, UINT32_MAX, UINT32_MAX, {COLOUR, 0, 0, 4}, {0}, {4, 4, 1}},
        {0, 0, 0, {COLOUR, 1, 0, 1}, {0}, {1, 1, 1}},
    };
    VkCommandBuffer commands = gpu_begin(gpu);
    VkBuffer window;

    assert_success(vkCreateBuffer(gpu->device, &info, NULL, &window));
    gpu_own(gpu, VK_OBJECT_TYPE_BUFFER, window);
    assert_success(vkBindBufferMemory(gpu->device, window, around.memory, sizeof(uint32_t) * WINDOW_FIRST));
    vkCmdCopyBuffer(commands, large.handle, window, ARRAY_LENGTH(ranges), ranges);
    vkCmdCopyImageToBuffer(commands, image.handle, GENERAL, window, ARRAY_LENGTH(regions), regions);
    vkCmdUpdateBuffer(commands, window, 36, 64, large.data);
    vkCmdFillBuffer(commands, window, 0, 128, UNTOUCHED);
    gpu_run(gpu, commands);
    for (uint32_t i = 0; i < WORDS; i++)
        assert_int_equal(((uint32_t *)around.data)[i], i - WINDOW_FIRST < WINDOW_WORDS ? UNTOUCHED : i);
    assert_int_equal(test_count_messages("reaches outside"), ARRAY_LENGTH(ranges) + ARRAY_LENGTH(regions) + 2);
}

static void bad_regions_stay_within_the_layer(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_image to = counting_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, 4, 2, .layers = 3}, 24);
    struct gpu_image from = gpu_image_2d(gpu, VK_FORMAT_R32_UINT, 16, 16);
    struct gpu_image wider = gpu_image_2d(gpu, VK_FORMAT_R32G32_UINT, 4, 2);
    const VkImageSubresourceLayers first = {COLOUR, 0, 0, 1}, middle = {COLOUR, 0, 1, 1};
    const VkImageCopy copies[] = {{first, {0}, middle, {3, 1, 0}, {16, 16, 1}},
                                  {first, {0}, middle, {-1, -1, 0}, {4, 4, 1}}};
    const VkImageBlit blit = {first, {{-9, 99, 0}, {99, -9, 1}}, middle, {{INT32_MIN, INT32_MAX, 0}, {1, -5, 1}}};
    VkCommandBuffer commands = gpu_begin(gpu);
    uint32_t texels[24];

    vkCmdClearColorImage(commands, from.handle, GENERAL, &(VkClearColorValue){.uint32 = {99}}, 1,
                         &(VkImageSubresourceRange){COLOUR, 0, 9, 0, 9});
    gpu_barrier(commands);
    vkCmdCopyImage(commands, from.handle, GENERAL, to.handle, GENERAL, ARRAY_LENGTH(copies), copies);
    vkCmdBlitImage(commands, from.handle, GENERAL, to.handle, GENERAL, 1, &blit, VK_FILTER_NEAREST);
    vkCmdCopyImage(commands, wider.handle, GENERAL, to.handle, GENERAL, 1,
                   &(VkImageCopy){first, {0}, first, {0}, {4, 2, 1}});
    gpu_run(gpu, commands);
    gpu_image_read(gpu, &to, 0, texels, sizeof(texels));
    for (uint32_t i = 0; i < ARRAY_LENGTH(texels); i++)
        assert_int_equal(texels[i], i == 8 || i == 12 || i == 15 ? 99 : i);
    assert_int_equal(test_count_messages("reaches outside"), 3);
    assert_int_equal(test_count_messages("cannot go from R32G32_UINT to R32_UINT"), 1);
}

API_MAIN(API_TEST(large_copy_and_fill_end_where_they_should), API_TEST(update_keeps_the_data_as_it_was_recorded),
         API_TEST(buffer_rows_and_layers_have_their_own_lengths), API_TEST(slices_of_a_volume_become_layers),
         API_TEST(blocks_and_texels_of_one_size_are_interchangeable),
         API_TEST(depth_and_stencil_are_cleared_and_copied_apart),
         API_TEST(clear_covers_the_remaining_levels_and_layers), API_TEST(bad_regions_stay_within_the_buffer),
         API_TEST(bad_regions_stay_within_the_layer))
