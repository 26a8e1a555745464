/* The life of a descriptor pool. */
#include "descriptor_pool.h"

#include <inttypes.h>

static struct pool_counts total_of(const VkDescriptorPoolCreateInfo *info)
{
    const VkDescriptorPoolInlineUniformBlockCreateInfo *blocks =
        CHAIN_FIND(info->pNext, DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO);
    struct pool_counts total = {0};

    total.of[POOL_SETS] = info->maxSets;
    total.of[POOL_INLINE_BLOCKS] = blocks ? blocks->maxInlineUniformBlockBindings : 0;
    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        total.of[pool_kind_of(info->pPoolSizes[i].type)] += info->pPoolSizes[i].descriptorCount;
    return total;
}

/* The memory that the whole budget would take. */
static uint64_t expected_bytes_of(const VkDescriptorPoolCreateInfo *info, const struct pool_counts *total)
{
    uint64_t size_bytes = info->maxSets * (sizeof(struct pool_block) + sizeof(struct descriptor_set)) +
                          (uint64_t)total->of[POOL_INLINE_BLOCKS] * DESCRIPTOR_ALIGNMENT_BYTES;

    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        size_bytes += (uint64_t)info->pPoolSizes[i].descriptorCount * descriptor_size_bytes(info->pPoolSizes[i].type);
    return size_bytes;
}

static uint32_t unlimited_kinds_of(VkDescriptorPoolCreateFlags flags)
{
    uint32_t sets = 1U << POOL_SETS;

    return (flags & VK_DESCRIPTOR_POOL_CREATE_ALLOW_OVERALLOCATION_SETS_BIT_NV ? sets : 0) |
           (flags & VK_DESCRIPTOR_POOL_CREATE_ALLOW_OVERALLOCATION_POOLS_BIT_NV ? POOL_ALL_KINDS & ~sets : 0);
}

/* An inline uniform block counts as one descriptor, whatever its size. */
static VkResult reserve_update_after_bind(struct descriptor_pool *pool, const struct pool_counts *total)
{
    _Atomic uint64_t *in_all_pools = &pool->device->update_after_bind_descriptors;
    uint64_t taken = atomic_load(in_all_pools), wanted = 0;

    for (int kind = 0; kind < POOL_KIND_COUNT; kind++)
        wanted += kind == POOL_INLINE_BYTES || kind == POOL_SETS ? 0 : (uint64_t)total->of[kind];
    do {
        if (taken + wanted > DESCRIPTOR_MAX_UPDATE_AFTER_BIND && settings()->pool != SETTING_POOL_LENIENT) {
            device_log(
                pool->device, NULL, LOG_WARNING,
                "an UPDATE_AFTER_BIND pool needs %" PRIu64 " descriptors, and %" PRIu64
                " of maxUpdateAfterBindDescriptorsInAllPools (%u) are left.\nMake it smaller, or destroy another.",
                wanted, DESCRIPTOR_MAX_UPDATE_AFTER_BIND - taken, DESCRIPTOR_MAX_UPDATE_AFTER_BIND);
            return VK_ERROR_FRAGMENTATION;
        }
    } while (!atomic_compare_exchange_weak(in_all_pools, &taken, taken + wanted));
    pool->update_after_bind_descriptors = wanted;
    return VK_SUCCESS;
}

static VkResult init_budget(struct descriptor_pool *pool, const struct pool_counts *total)
{
    enum setting_pool mode = settings()->pool;

    if (pool->flags & VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT) {
        VkResult result = reserve_update_after_bind(pool, total);

        if (result != VK_SUCCESS)
            return result;
    }
    if (mode == SETTING_POOL_WORST_CASE || pool_report_is_wanted()) {
        pool->record = pool_record_create(total, pool->flags);
        if (!pool->record)
            return device_out_of_memory(pool->device, "a descriptor pool's history");
    }
    pool_budget_init(&pool->budget, total, mode, unlimited_kinds_of(pool->flags),
                     pool->record ? &pool->record->history : NULL);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateDescriptorPool(VkDevice device_handle,
                                                           const VkDescriptorPoolCreateInfo *info,
                                                           const VkAllocationCallbacks *callbacks,
                                                           VkDescriptorPool *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct descriptor_pool *pool = object_create(device, callbacks, sizeof(*pool), VK_OBJECT_TYPE_DESCRIPTOR_POOL);
    struct pool_counts total = total_of(info);

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->device = device;
    pool->flags = info->flags;
    if (callbacks)
        pool->own_callbacks = *callbacks;
    layout_refs_init(&pool->layouts);
    pool_heap_init(&pool->heap, expected_bytes_of(info, &total),
                   info->flags & VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
                   callbacks ? &pool->own_callbacks : device->callbacks);

    VkResult result = init_budget(pool, &total);

    if (result == VK_SUCCESS)
        *handle = descriptor_pool_to_handle(pool);
    else
        scoria_DestroyDescriptorPool(device_handle, descriptor_pool_to_handle(pool), callbacks);
    return result;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDescriptorPool(VkDevice device, VkDescriptorPool handle,
                                                        const VkAllocationCallbacks *callbacks)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(handle);

    if (!pool)
        return;
    if (pool->record)
        pool_record_destroy(pool->record, object_name(&pool->base));
    if (pool->update_after_bind_descriptors)
        atomic_fetch_sub(&pool->device->update_after_bind_descriptors, pool->update_after_bind_descriptors);
    object_finish_children(&pool->base);
    layout_refs_finish(&pool->layouts, pool->heap.callbacks);
    pool_heap_finish(&pool->heap);
    object_destroy(pool->device, callbacks, pool);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_ResetDescriptorPool(VkDevice device, VkDescriptorPool handle,
                                                          VkDescriptorPoolResetFlags flags)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(handle);

    object_finish_children(&pool->base);
    pool->credit = (struct descriptor_credit){0};
    layout_refs_reset(&pool->layouts);
    pool_budget_reset(&pool->budget);
    pool_heap_reset(&pool->heap);
    return VK_SUCCESS;
}
