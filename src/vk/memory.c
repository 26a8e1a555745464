/* Device memory.
 *
 * Small allocations come from the C heap, where they cost no system call and no mapping. Large ones are mappings of
 * their own, on huge pages if the system has them: a frame then takes a few page faults and TLB entries, not thousands.
 * All start as zeroes, so that reading what was never written gives the same result in every run. */
#include "memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "device.h"
#include "external_memory.h"

#define MIN_MAPPED_BYTES (UINT64_C(128) << 10)
#define HUGE_PAGE_BYTES (UINT64_C(2) << 20)

/* By all devices of this process. */
static _Atomic uint64_t used_bytes;

uint64_t memory_page_bytes(void)
{
    return (uint64_t)sysconf(_SC_PAGESIZE);
}

uint64_t memory_heap_bytes(void)
{
    static _Atomic uint64_t known_bytes;
    uint64_t size_bytes = atomic_load_explicit(&known_bytes, memory_order_relaxed);

    if (!size_bytes) {
        size_bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * memory_page_bytes();
        atomic_store_explicit(&known_bytes, size_bytes, memory_order_relaxed);
    }
    return size_bytes;
}

static bool allocate_from_heap(struct memory *memory)
{
    memory->heap_block = calloc(1, MEMORY_ALIGNMENT_BYTES + memory->size_bytes + MEMORY_SLACK_BYTES);
    if (!memory->heap_block)
        return false;
    memory->bytes = (uint8_t *)memory->heap_block + -(uintptr_t)memory->heap_block % MEMORY_ALIGNMENT_BYTES;
    return true;
}

bool memory_map_pages(struct memory *memory)
{
    bool is_huge = memory->size_bytes >= HUGE_PAGE_BYTES;
    size_t kept_bytes = align_up(memory->size_bytes + MEMORY_SLACK_BYTES, memory_page_bytes());
    size_t spare_bytes = is_huge ? HUGE_PAGE_BYTES : 0;
    uint8_t *start = mmap(NULL, kept_bytes + spare_bytes, PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (start == MAP_FAILED)
        return false;
    memory->bytes = start;
    memory->mapped_bytes = kept_bytes;
    if (is_huge) {
        size_t skipped_bytes = -(uintptr_t)start % HUGE_PAGE_BYTES;

        memory->bytes += skipped_bytes;
        if (skipped_bytes)
            munmap(start, skipped_bytes);
        munmap(memory->bytes + kept_bytes, spare_bytes - skipped_bytes);
        madvise(memory->bytes, kept_bytes, MADV_HUGEPAGE);
    }
    return true;
}

static VkResult obtain_bytes(struct device *device, struct memory *memory, const void *chain)
{
    if (memory->size_bytes > memory_heap_bytes())
        return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                            "cannot allocate %" PRIu64 " bytes from a heap of %" PRIu64 ".", memory->size_bytes,
                            memory_heap_bytes());
    if (external_memory_is_requested(chain))
        return external_memory_obtain(device, memory, chain);
    if (memory->size_bytes < MIN_MAPPED_BYTES ? allocate_from_heap(memory) : memory_map_pages(memory))
        return VK_SUCCESS;
    return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY, "the system refuses %" PRIu64 " bytes of memory.",
                        memory->size_bytes);
}

static void destroy(struct device *device, const VkAllocationCallbacks *callbacks, struct memory *memory)
{
    free(memory->heap_block);
    if (memory->mapped_bytes)
        munmap(memory->bytes, memory->mapped_bytes);
    if (memory->fd >= 0)
        close(memory->fd);
    object_destroy(device, callbacks, memory);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_AllocateMemory(VkDevice device_handle, const VkMemoryAllocateInfo *info,
                                                     const VkAllocationCallbacks *callbacks, VkDeviceMemory *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct memory *memory = object_create(device, callbacks, sizeof(*memory), VK_OBJECT_TYPE_DEVICE_MEMORY);

    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    memory->size_bytes = info->allocationSize;
    memory->fd = -1;

    VkResult result = obtain_bytes(device, memory, info->pNext);

    if (result != VK_SUCCESS) {
        destroy(device, callbacks, memory);
        return result;
    }
    atomic_fetch_add_explicit(&used_bytes, memory->size_bytes, memory_order_relaxed);
    *handle = memory_to_handle(memory);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_FreeMemory(VkDevice device, VkDeviceMemory handle,
                                             const VkAllocationCallbacks *callbacks)
{
    struct memory *memory = memory_from_handle(handle);

    if (!memory)
        return;
    atomic_fetch_sub_explicit(&used_bytes, memory->size_bytes, memory_order_relaxed);
    destroy(device_from_handle(device), callbacks, memory);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_MapMemory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset_bytes,
                                                VkDeviceSize size_bytes, VkMemoryMapFlags flags, void **data)
{
    struct memory *memory = memory_from_handle(handle);

    if (offset_bytes > memory->size_bytes)
        return device_error(device_from_handle(device), &memory->base, VK_ERROR_MEMORY_MAP_FAILED,
                            "cannot map from offset %" PRIu64 " of memory that has %" PRIu64 " bytes.", offset_bytes,
                            memory->size_bytes);
    *data = memory->bytes + offset_bytes;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_UnmapMemory(VkDevice device, VkDeviceMemory handle)
{
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_FlushMappedMemoryRanges(VkDevice device, uint32_t count,
                                                              const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_InvalidateMappedMemoryRanges(VkDevice device, uint32_t count,
                                                                   const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceMemoryCommitment(VkDevice device, VkDeviceMemory handle,
                                                            VkDeviceSize *committed_bytes)
{
    *committed_bytes = memory_from_handle(handle)->size_bytes;
}

/* Addresses cannot be captured and replayed, which is what 0 says. */
VKAPI_ATTR uint64_t VKAPI_CALL
scoria_GetDeviceMemoryOpaqueCaptureAddress(VkDevice device, const VkDeviceMemoryOpaqueCaptureAddressInfo *info)
{
    return 0;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDeviceGroupPeerMemoryFeatures(VkDevice device, uint32_t heap, uint32_t local,
                                                                   uint32_t remote, VkPeerMemoryFeatureFlags *features)
{
    *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical,
                                                                    VkPhysicalDeviceMemoryProperties *properties)
{
    *properties = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = 1,
        .memoryTypes = {{.propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                          VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT}},
        .memoryHeapCount = 1,
        .memoryHeaps = {{.size = memory_heap_bytes(), .flags = VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    };
}

/* What the system could hand out without swapping. Free pages alone would leave out the page cache. */
static uint64_t available_bytes(void)
{
    static const char label[] = "MemAvailable:";
    uint64_t size_bytes = memory_heap_bytes();
    FILE *file = fopen("/proc/meminfo", "re");
    char line[128];

    if (!file)
        return size_bytes;
    while (fgets(line, sizeof(line), file)) {
        if (!strncmp(line, label, strlen(label)))
            size_bytes = (uint64_t)strtoull(line + strlen(label), NULL, 10) << 10;
    }
    fclose(file);
    return size_bytes;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical,
                                                                     VkPhysicalDeviceMemoryProperties2 *properties)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        CHAIN_FIND(properties->pNext, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);

    scoria_GetPhysicalDeviceMemoryProperties(physical, &properties->memoryProperties);
    if (budget) {
        uint64_t usage_bytes = atomic_load_explicit(&used_bytes, memory_order_relaxed);
        uint64_t budget_bytes = usage_bytes + available_bytes();

        *budget = (VkPhysicalDeviceMemoryBudgetPropertiesEXT){
            .sType = budget->sType,
            .pNext = budget->pNext,
            .heapBudget = {CLAMP(budget_bytes, 1, memory_heap_bytes())},
            .heapUsage = {usage_bytes},
        };
    }
}

void memory_write_requirements(uint64_t size_bytes, VkMemoryRequirements2 *requirements)
{
    VkMemoryDedicatedRequirements *dedicated = CHAIN_FIND(requirements->pNext, MEMORY_DEDICATED_REQUIREMENTS);
    uint64_t aligned_bytes = align_up(size_bytes, MEMORY_ALIGNMENT_BYTES);

    requirements->memoryRequirements = (VkMemoryRequirements){
        .size = MAX(aligned_bytes, size_bytes), /* should the rounding wrap */
        .alignment = MEMORY_ALIGNMENT_BYTES,
        .memoryTypeBits = MEMORY_TYPE_BITS,
    };
    if (dedicated)
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
}

VkResult memory_bind(struct device *device, const struct object *resource, uint64_t size_bytes, VkDeviceMemory handle,
                     uint64_t offset_bytes, uint8_t **bytes)
{
    const struct memory *memory = memory_from_handle(handle);

    if (!memory)
        return device_error(device, resource, VK_ERROR_UNKNOWN, "cannot bind a null memory handle.");
    if (offset_bytes > memory->size_bytes || size_bytes > memory->size_bytes - offset_bytes)
        return device_error(device, resource, VK_ERROR_UNKNOWN,
                            "cannot bind %" PRIu64 " bytes at offset %" PRIu64 " of memory that has %" PRIu64 ".",
                            size_bytes, offset_bytes, memory->size_bytes);
    *bytes = memory->bytes + offset_bytes;
    return VK_SUCCESS;
}
