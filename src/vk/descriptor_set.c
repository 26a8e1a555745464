/* Allocating and freeing descriptor sets. A batch is charged as a whole before any of its sets gets memory. */
#include "descriptor_pool.h"

static const struct kernel_binding *last_binding(const struct descriptor_layout *layout)
{
    return &layout->bindings[layout->binding_count - 1];
}

static void add_cost(struct pool_counts *cost, const struct descriptor_layout *layout, uint32_t variable_count)
{
    pool_counts_add(cost, &layout->cost);
    if (variable_count)
        descriptor_binding_add_cost(last_binding(layout), variable_count, cost);
}

static uint32_t variable_count_of(const VkDescriptorSetAllocateInfo *info, uint32_t index)
{
    const struct descriptor_layout *layout = descriptor_layout_of(info->pSetLayouts[index]);

    if (!layout->last_is_variable)
        return 0;

    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts =
        CHAIN_FIND(info->pNext, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);

    if (!counts || index >= counts->descriptorSetCount)
        return 0;
    return MIN(counts->pDescriptorCounts[index], last_binding(layout)->count);
}

/* NULL when the host's memory runs out. */
static ALWAYS_INLINE struct descriptor_set *place_set(struct descriptor_pool *pool, struct descriptor_layout *layout,
                                                      uint32_t variable_count)
{
    uint32_t size_bytes =
        variable_count ? descriptor_binding_end_bytes(last_binding(layout), variable_count) : layout->size_bytes;
    struct layout_ref *ref = layout_refs_slot(&pool->layouts, layout);

    if (UNLIKELY(!ref->layout))
        ref = layout_refs_add(&pool->layouts, layout, pool->heap.callbacks);

    struct descriptor_set *set = ref ? pool_heap_alloc(&pool->heap, sizeof(*set) + size_bytes) : NULL;

    if (UNLIKELY(!set))
        return NULL;
    ref->live_sets++;
    object_init(&set->base, VK_OBJECT_TYPE_DESCRIPTOR_SET);
    set->pool = pool;
    set->layout = layout;
    set->size_bytes = size_bytes;
    set->variable_count = variable_count;
    if (layout->has_immutable_samplers)
        descriptor_layout_write_samplers(layout, set->descriptors, size_bytes);
    return set;
}

static void remove_set(struct descriptor_pool *pool, struct descriptor_set *set, bool recycle)
{
    layout_refs_slot(&pool->layouts, set->layout)->live_sets--;
    object_finish(&set->base);
    if (recycle)
        pool_heap_free(&pool->heap, set);
    else
        pool_heap_abandon(set);
}

/* Returns whether all the sets have the same descriptor counts, if the pool cares. */
static bool sum_costs(const struct descriptor_pool *pool, const VkDescriptorSetAllocateInfo *info,
                      struct pool_counts *sum)
{
    struct pool_counts first = {0};
    bool alike = true;

    for (uint32_t i = 0; i < info->descriptorSetCount; i++)
        add_cost(sum, descriptor_layout_of(info->pSetLayouts[i]), variable_count_of(info, i));
    for (uint32_t i = 0; pool->record && alike && i < info->descriptorSetCount; i++) {
        struct pool_counts cost = {0};

        add_cost(&cost, descriptor_layout_of(info->pSetLayouts[i]), variable_count_of(info, i));
        if (i == 0)
            first = cost;
        alike = pool_counts_same_descriptors(&first, &cost);
    }
    return alike;
}

static VkResult place_batch(struct descriptor_pool *pool, const VkDescriptorSetAllocateInfo *info,
                            VkDescriptorSet *handles)
{
    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        handles[i] = descriptor_set_to_handle(
            place_set(pool, descriptor_layout_of(info->pSetLayouts[i]), variable_count_of(info, i)));
        if (UNLIKELY(!handles[i])) {
            while (i--)
                remove_set(pool, descriptor_set_from_handle(handles[i]), true);
            return device_out_of_memory(pool->device, "a descriptor set");
        }
    }
    return VK_SUCCESS;
}

static __attribute__((noinline)) VkResult
allocate_batch(struct descriptor_pool *pool, const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *handles)
{
    struct pool_counts cost = {0};
    bool alike = sum_costs(pool, info, &cost);
    VkResult result =
        pool_budget_try_charge(&pool->budget, &cost) ? VK_SUCCESS : descriptor_pool_charge(pool, &cost, alike);

    if (result == VK_SUCCESS) {
        result = place_batch(pool, info, handles);
        if (result != VK_SUCCESS)
            pool_budget_cancel(&pool->budget, &cost);
    }
    for (uint32_t i = 0; result != VK_SUCCESS && i < info->descriptorSetCount; i++)
        handles[i] = VK_NULL_HANDLE;
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *info,
                                                             VkDescriptorSet *handles)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(info->descriptorPool);
    struct descriptor_layout *layout =
        info->descriptorSetCount == 1 ? descriptor_layout_of(info->pSetLayouts[0]) : NULL;

    /* One set of a fixed size within budget is nearly every call, and needs no sum. */
    if (!layout || layout->last_is_variable || !pool_budget_try_charge(&pool->budget, &layout->cost))
        return allocate_batch(pool, info, handles);

    handles[0] = descriptor_set_to_handle(place_set(pool, layout, 0));
    if (LIKELY(handles[0]))
        return VK_SUCCESS;
    pool_budget_cancel(&pool->budget, &layout->cost);
    return device_out_of_memory(pool->device, "a descriptor set");
}

static bool refund(struct descriptor_pool *pool, const struct descriptor_set *set)
{
    if (LIKELY(!set->variable_count))
        return pool_budget_refund(&pool->budget, &set->layout->cost);

    struct pool_counts cost = {0};

    add_cost(&cost, set->layout, set->variable_count);
    return pool_budget_refund(&pool->budget, &cost);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_FreeDescriptorSets(VkDevice device, VkDescriptorPool pool_handle, uint32_t count,
                                                         const VkDescriptorSet *handles)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(pool_handle);

    for (uint32_t i = 0; i < count; i++) {
        struct descriptor_set *set = descriptor_set_from_handle(handles[i]);

        if (!set)
            continue;
        if (LIKELY(pool->heap.recycles && pool_heap_is_live(&pool->heap, set)))
            remove_set(pool, set, refund(pool, set));
        else
            descriptor_pool_report_bad_free(pool, set);
    }
    return VK_SUCCESS;
}

struct object *descriptor_set_owner(struct object *set)
{
    return &CONTAINER_OF(set, struct descriptor_set, base)->pool->base;
}
