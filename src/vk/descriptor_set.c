/* Allocating and freeing descriptor sets. A batch is charged as a whole before any of its sets gets memory.
 *
 * Nearly every call is for one set, and mostly of the same layout as the last. Those draw on the pool's credit, which
 * is one counter where the budget is sixteen. */
#include "descriptor_pool.h"

/* A layout that is asked for twice in a row gets credit for 2 to this power sets. */
#define CREDIT_SHIFT 6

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
static struct layout_ref *need_ref(struct descriptor_pool *pool, struct descriptor_layout *layout)
{
    struct layout_ref *ref = layout_refs_slot(&pool->layouts, layout);

    return LIKELY(ref->layout) ? ref : layout_refs_add(&pool->layouts, layout, pool->heap.callbacks);
}

static ALWAYS_INLINE void init_set(struct descriptor_set *set, struct descriptor_pool *pool,
                                   const struct descriptor_layout *layout, uint32_t size_bytes, uint32_t variable_count)
{
    object_init(&set->base, VK_OBJECT_TYPE_DESCRIPTOR_SET);
    set->pool = pool;
    set->layout = layout;
    set->size_bytes = size_bytes;
    set->variable_count = variable_count;
}

/* NULL when the host's memory runs out. */
static ALWAYS_INLINE struct descriptor_set *place_set(struct descriptor_pool *pool,
                                                      const struct descriptor_layout *layout, uint32_t variable_count)
{
    uint32_t size_bytes =
        variable_count ? descriptor_binding_end_bytes(last_binding(layout), variable_count) : layout->size_bytes;
    struct descriptor_set *set = pool_heap_alloc(&pool->heap, sizeof(*set) + size_bytes);

    if (UNLIKELY(!set))
        return NULL;
    init_set(set, pool, layout, size_bytes, variable_count);
    if (layout->has_immutable_samplers)
        descriptor_layout_write_samplers(layout, set->descriptors, size_bytes);
    return set;
}

static void return_credit(struct descriptor_pool *pool)
{
    const struct descriptor_credit credit = pool->credit;

    if (credit.sets) {
        pool_budget_cancel(&pool->budget, &credit.layout->cost, credit.sets);
        layout_refs_slot(&pool->layouts, credit.layout)->live_sets -= credit.sets;
    }
    pool->credit = (struct descriptor_credit){0};
}

/* Whether the pool has credit for the layout, or can get some. */
static bool secure_credit(struct descriptor_pool *pool, struct descriptor_layout *layout)
{
    bool repeats = pool->credit.layout == layout;

    if (repeats && pool->credit.sets)
        return true;
    return_credit(pool);
    if (layout->last_is_variable || pool->budget.mode == SETTING_POOL_NO_RECYCLE)
        return false;

    struct layout_ref *ref = need_ref(pool, layout);

    if (ref && repeats && pool_budget_try_charge(&pool->budget, &layout->cost, CREDIT_SHIFT))
        pool->credit = (struct descriptor_credit){layout, 1U << CREDIT_SHIFT};
    else if (ref && pool_budget_try_charge(&pool->budget, &layout->cost, 0))
        pool->credit = (struct descriptor_credit){layout, 1};
    else
        return false;
    ref->live_sets += pool->credit.sets;
    return true;
}

static ALWAYS_INLINE void remove_set(struct descriptor_pool *pool, struct descriptor_set *set, bool recycle)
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
        struct descriptor_layout *layout = descriptor_layout_of(info->pSetLayouts[i]);
        struct layout_ref *ref = need_ref(pool, layout);

        handles[i] = descriptor_set_to_handle(ref ? place_set(pool, layout, variable_count_of(info, i)) : NULL);
        if (UNLIKELY(!handles[i])) {
            while (i--)
                remove_set(pool, descriptor_set_from_handle(handles[i]), true);
            return device_out_of_memory(pool->device, "a descriptor set");
        }
        ref->live_sets++;
    }
    return VK_SUCCESS;
}

static __attribute__((noinline)) VkResult
allocate_batch(struct descriptor_pool *pool, const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *handles)
{
    struct pool_counts cost = {0};
    bool alike = sum_costs(pool, info, &cost);

    return_credit(pool);

    VkResult result =
        pool_budget_try_charge(&pool->budget, &cost, 0) ? VK_SUCCESS : descriptor_pool_charge(pool, &cost, alike);

    if (result == VK_SUCCESS) {
        result = place_batch(pool, info, handles);
        if (result != VK_SUCCESS)
            pool_budget_cancel(&pool->budget, &cost, 1);
    }
    for (uint32_t i = 0; result != VK_SUCCESS && i < info->descriptorSetCount; i++)
        handles[i] = VK_NULL_HANDLE;
    return result;
}

static __attribute__((noinline)) VkResult allocate_one(struct descriptor_pool *pool,
                                                       const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *handle)
{
    struct descriptor_layout *layout = descriptor_layout_of(info->pSetLayouts[0]);

    if (!secure_credit(pool, layout))
        return allocate_batch(pool, info, handle);
    *handle = descriptor_set_to_handle(place_set(pool, layout, 0));
    if (UNLIKELY(!*handle))
        return device_out_of_memory(pool->device, "a descriptor set");
    pool->credit.sets--;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *info,
                                                             VkDescriptorSet *handles)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(info->descriptorPool);

    if (UNLIKELY(info->descriptorSetCount != 1))
        return allocate_batch(pool, info, handles);

    const struct descriptor_layout *layout = descriptor_layout_of(info->pSetLayouts[0]);
    uint32_t size_bytes = layout->size_bytes;
    bool is_plain = layout == pool->credit.layout && pool->credit.sets && !layout->has_immutable_samplers;
    struct descriptor_set *set = LIKELY(is_plain) ? pool_heap_try_alloc(&pool->heap, sizeof(*set) + size_bytes) : NULL;

    if (UNLIKELY(!set))
        return allocate_one(pool, info, handles);
    pool->credit.sets--;
    init_set(set, pool, layout, size_bytes, 0);
    handles[0] = descriptor_set_to_handle(set);
    memset(set->descriptors, 0, size_bytes);
    return VK_SUCCESS;
}

static bool refund(struct descriptor_pool *pool, const struct descriptor_set *set)
{
    if (LIKELY(!set->variable_count))
        return pool_budget_refund(&pool->budget, &set->layout->cost);

    struct pool_counts cost = {0};

    add_cost(&cost, set->layout, set->variable_count);
    return pool_budget_refund(&pool->budget, &cost);
}

static bool may_free(const struct descriptor_pool *pool, const struct descriptor_set *set)
{
    return pool->heap.recycles && pool_heap_is_live(&pool->heap, set);
}

static __attribute__((noinline)) VkResult free_batch(struct descriptor_pool *pool, uint32_t count,
                                                     const VkDescriptorSet *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        struct descriptor_set *set = descriptor_set_from_handle(handles[i]);

        if (set && LIKELY(may_free(pool, set)))
            remove_set(pool, set, refund(pool, set));
        else if (set)
            descriptor_pool_report_bad_free(pool, set);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_FreeDescriptorSets(VkDevice device, VkDescriptorPool pool_handle, uint32_t count,
                                                         const VkDescriptorSet *handles)
{
    struct descriptor_pool *pool = descriptor_pool_from_handle(pool_handle);
    struct descriptor_set *set = count == 1 ? descriptor_set_from_handle(handles[0]) : NULL;

    if (UNLIKELY(!set))
        return free_batch(pool, count, handles);
    pool_heap_prefetch(set);
    if (UNLIKELY(!may_free(pool, set) || set->layout != pool->credit.layout || object_has_extras(&set->base) ||
                 !pool_heap_try_free(&pool->heap, set)))
        return free_batch(pool, count, handles);
    pool->credit.sets++;
    return VK_SUCCESS;
}

struct object *descriptor_set_owner(struct object *set)
{
    return &CONTAINER_OF(set, struct descriptor_set, base)->pool->base;
}
