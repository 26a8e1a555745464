/* Device memory, binding, and what the driver says about formats. */
#include "harness.h"

#include <stdlib.h>
#include <unistd.h>

#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define HOST_ALLOCATION VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT

static VkResult try_allocate(struct gpu *gpu, VkDeviceSize size_bytes, const void *chain, VkDeviceMemory *memory)
{
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size_bytes, 0};

    return vkAllocateMemory(gpu->device, &info, NULL, memory);
}

static VkDeviceMemory allocate(struct gpu *gpu, VkDeviceSize size_bytes, const void *chain)
{
    VkDeviceMemory memory;

    assert_success(try_allocate(gpu, size_bytes, chain, &memory));
    gpu_own(gpu, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return memory;
}

static uint8_t *map(struct gpu *gpu, VkDeviceMemory memory)
{
    void *data;

    assert_success(vkMapMemory(gpu->device, memory, 0, VK_WHOLE_SIZE, 0, &data));
    return data;
}

static VkBuffer unbound_buffer(struct gpu *gpu, VkDeviceSize size_bytes, const void *chain)
{
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, chain, 0, size_bytes,
                                     VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer;

    assert_success(vkCreateBuffer(gpu->device, &info, NULL, &buffer));
    gpu_own(gpu, VK_OBJECT_TYPE_BUFFER, buffer);
    return buffer;
}

static VkImageCreateInfo image_info(VkFormat format, uint32_t side_texels)
{
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {side_texels, side_texels, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
    };
}

static void new_memory_of_any_size_is_aligned_and_zero(void **state)
{
    struct gpu *gpu = test_gpu(NULL);

    for (size_t size_bytes = 1; size_bytes < 16 << 20; size_bytes *= 5) {
        size_t mark = gpu->owned_count;

        /* The second allocation may get what the first has written. */
        for (int round = 0; round < 2; round++) {
            uint8_t *bytes = map(gpu, allocate(gpu, size_bytes, NULL));

            assert_int_equal((uintptr_t)bytes % gpu->properties.limits.minMemoryMapAlignment, 0);
            assert_null(memchr(bytes, 1, size_bytes));
            memset(bytes, 1, size_bytes);
            gpu_release(gpu, mark);
        }
    }
}

static void what_is_too_large_is_refused(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    const VkImageCreateInfo huge = image_info(VK_FORMAT_R32G32B32A32_SFLOAT, 16384);
    VkDeviceMemory memory;
    VkImage image;

    assert_result(try_allocate(gpu, UINT64_MAX, NULL, &memory), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_result(vkCreateImage(gpu->device, &huge, NULL, &image), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_equal(test_count_messages("4294967296 bytes: maxResourceSize"), 1);
    assert_result(vkBindBufferMemory(gpu->device, unbound_buffer(gpu, 65, NULL), allocate(gpu, 128, NULL), 64),
                  VK_ERROR_UNKNOWN);
    assert_int_equal(test_count_messages("cannot bind 65 bytes at offset 64"), 1);
}

static void requirements_are_known_before_creation(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const VkImageCreateInfo info = image_info(VK_FORMAT_D32_SFLOAT_S8_UINT, 333);
    const VkDeviceImageMemoryRequirements query = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, NULL, &info};
    VkMemoryRequirements2 before = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkMemoryRequirements after;
    VkImage image;

    vkGetDeviceImageMemoryRequirements(gpu->device, &query, &before);
    assert_success(vkCreateImage(gpu->device, &info, NULL, &image));
    gpu_own(gpu, VK_OBJECT_TYPE_IMAGE, image);
    vkGetImageMemoryRequirements(gpu->device, image, &after);
    assert_true(after.size >= UINT64_C(333) * 333 * 5);
    assert_int_equal(before.memoryRequirements.size, after.size);
    assert_int_equal(before.memoryRequirements.alignment, after.alignment);
}

static void host_finds_linear_texels_by_the_subresource_layout(void **state)
{
    static const uint16_t texels[2][2][3] = {{{1, 2, 3}, {4, 5, 6}}, {{7, 8, 9}, {10, 11, 12}}};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image image = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R16_UINT, 7, 5, .levels = 2, .layers = 2,
                                                                     .tiling = VK_IMAGE_TILING_LINEAR});
    const uint8_t *bytes = map(gpu, image.memory);

    gpu_image_write(gpu, &image, 1, texels, sizeof(texels));
    for (uint32_t layer = 0; layer < 2; layer++) {
        VkSubresourceLayout layout;

        vkGetImageSubresourceLayout(gpu->device, image.handle, &(VkImageSubresource){image.aspects, 1, layer}, &layout);
        for (size_t y = 0; y < 2; y++)
            assert_memory_equal(bytes + layout.offset + y * layout.rowPitch, texels[layer][y], sizeof(texels[0][0]));
    }
}

static void imported_descriptor_shares_the_exported_memory(void **state)
{
    enum {
        SIZE_BYTES = 8192
    };
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_KHR_external_memory_fd")});
    VkDeviceMemory exported = allocate(
        gpu, SIZE_BYTES, &(VkExportMemoryAllocateInfo){VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, OPAQUE_FD});
    const VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, exported, OPAQUE_FD};
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, OPAQUE_FD};
    VkDeviceMemory refused;
    GPU_LOAD(gpu, vkGetMemoryFdKHR);

    assert_success(vkGetMemoryFdKHR(gpu->device, &get, &import.fd));
    assert_result(try_allocate(gpu, SIZE_BYTES + 1, &import, &refused), VK_ERROR_INVALID_EXTERNAL_HANDLE);

    const uint8_t *imported = map(gpu, allocate(gpu, SIZE_BYTES, &import));

    map(gpu, exported)[SIZE_BYTES - 1] = 42;
    assert_int_equal(imported[SIZE_BYTES - 1], 42);
    test_finish_gpu();
    assert_int_equal(close(import.fd), -1);
}

static void commands_write_to_imported_host_memory(void **state)
{
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_external_memory_host")});
    size_t page_bytes = (size_t)sysconf(_SC_PAGESIZE);
    uint32_t *words = aligned_alloc(page_bytes, page_bytes);
    const VkImportMemoryHostPointerInfoEXT import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL,
                                                     HOST_ALLOCATION, words};
    const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL,
                                                       HOST_ALLOCATION};
    VkBuffer buffer = unbound_buffer(gpu, page_bytes, &external);
    VkCommandBuffer commands = gpu_begin(gpu);

    assert_non_null(words);
    assert_success(vkBindBufferMemory(gpu->device, buffer, allocate(gpu, page_bytes, &import), 0));
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 42);
    gpu_run(gpu, commands);
    test_finish_gpu();
    assert_int_equal(words[page_bytes / sizeof(*words) - 1], 42);
    free(words);
}

static VkDeviceSize heap_usage_bytes(const struct gpu *gpu)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};

    vkGetPhysicalDeviceMemoryProperties2(gpu->physical, &properties);
    assert_in_range(budget.heapBudget[0], 1, properties.memoryProperties.memoryHeaps[0].size);
    return budget.heapUsage[0];
}

static void heap_usage_follows_allocations(void **state)
{
    struct gpu *gpu = test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_EXT_memory_budget")});
    VkDeviceSize before_bytes = heap_usage_bytes(gpu);
    size_t mark = gpu->owned_count;

    allocate(gpu, 1000000, NULL);
    assert_int_equal(heap_usage_bytes(gpu), before_bytes + 1000000);
    gpu_release(gpu, mark);
    assert_int_equal(heap_usage_bytes(gpu), before_bytes);
}

static VkResult query_image(const struct gpu *gpu, VkFormat format, VkImageUsageFlags usage, VkImageCreateFlags flags)
{
    VkImageFormatProperties properties;

    return vkGetPhysicalDeviceImageFormatProperties(gpu->physical, format, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL,
                                                    usage, flags, &properties);
}

static void a_usage_needs_a_format_or_a_view_that_has_it(void **state)
{
    const VkImageCreateFlags through_views = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                             VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
    struct gpu *gpu = test_gpu(NULL);

    assert_result(query_image(gpu, VK_FORMAT_BC7_UNORM_BLOCK, VK_IMAGE_USAGE_STORAGE_BIT, 0),
                  VK_ERROR_FORMAT_NOT_SUPPORTED);
    assert_success(query_image(gpu, VK_FORMAT_BC7_UNORM_BLOCK, VK_IMAGE_USAGE_STORAGE_BIT, through_views));
    assert_result(query_image(gpu, VK_FORMAT_D16_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 0),
                  VK_ERROR_FORMAT_NOT_SUPPORTED);
    assert_result(query_image(gpu, VK_FORMAT_ASTC_4x4_UNORM_BLOCK, VK_IMAGE_USAGE_SAMPLED_BIT, 0),
                  VK_ERROR_FORMAT_NOT_SUPPORTED);
}

API_MAIN(API_TEST(new_memory_of_any_size_is_aligned_and_zero), API_TEST(what_is_too_large_is_refused),
         API_TEST(requirements_are_known_before_creation), API_TEST(host_finds_linear_texels_by_the_subresource_layout),
         API_TEST(imported_descriptor_shares_the_exported_memory), API_TEST(commands_write_to_imported_host_memory),
         API_TEST(heap_usage_follows_allocations), API_TEST(a_usage_needs_a_format_or_a_view_that_has_it))
