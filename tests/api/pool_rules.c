/* What descriptor pools grant and refuse in the default mode. docs/pool-rules.md maps each rule to its case. */
#include <stdlib.h>

#include "pools.h"

#define VARIABLE VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT

static const VkDescriptorType all_types[] = {
    TYPE(SAMPLER),
    TYPE(COMBINED_IMAGE_SAMPLER),
    TYPE(SAMPLED_IMAGE),
    TYPE(STORAGE_IMAGE),
    TYPE(UNIFORM_TEXEL_BUFFER),
    TYPE(STORAGE_TEXEL_BUFFER),
    TYPE(UNIFORM_BUFFER),
    TYPE(STORAGE_BUFFER),
    TYPE(UNIFORM_BUFFER_DYNAMIC),
    TYPE(STORAGE_BUFFER_DYNAMIC),
    TYPE(INPUT_ATTACHMENT),
    TYPE(INLINE_UNIFORM_BLOCK),
    TYPE(MUTABLE_EXT),
};

static void exactly_max_sets_fit(void **state)
{
    struct gpu *gpu = test_gpu(NULL);

    assert_int_equal(test_exhaust(gpu, POOL(gpu, 0, 7, {TYPE(SAMPLER), 100}), LAYOUT(gpu, {TYPE(SAMPLER), 1})), 7);
}

static void exactly_the_budget_of_each_type_fits(void **state)
{
    struct gpu *gpu = test_gpu_mutable(VK_EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME);

    for (size_t i = 0; i < ARRAY_LENGTH(all_types); i++) {
        uint32_t unit = all_types[i] == TYPE(INLINE_UNIFORM_BLOCK) ? 4 : 1;
        VkDescriptorPool pool = POOL(gpu, 0, 100, {all_types[i], 11 * unit});

        assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {all_types[i], 3 * unit})), 3);
        assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {all_types[i], unit})), 2);
    }
}

static void one_type_never_pays_for_another(void **state)
{
    struct gpu *gpu = test_gpu_mutable(VK_EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME);

    for (size_t have = 0; have < ARRAY_LENGTH(all_types); have++) {
        VkDescriptorPool pool = POOL(gpu, 0, 100, {all_types[have], 1000});

        for (size_t want = 0; want < ARRAY_LENGTH(all_types); want++)
            assert_result(test_try_allocate(gpu, pool, LAYOUT(gpu, {all_types[want], 4})),
                          want == have ? VK_SUCCESS : VK_ERROR_OUT_OF_POOL_MEMORY);
    }
}

static void a_run_of_one_layout_leaves_the_rest_of_the_budget_to_others(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkDescriptorSetLayout three = LAYOUT(gpu, {TYPE(SAMPLER), 3}), one = LAYOUT(gpu, {TYPE(SAMPLER), 1});
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 1000, {TYPE(SAMPLER), 600});
    VkDescriptorSet set = VK_NULL_HANDLE;

    for (uint32_t run = 1; run <= 200; run++) {
        assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
        for (uint32_t i = 0; i < run; i++)
            set = gpu_set_allocate(gpu, pool, three);
        test_free_set(gpu, pool, set);
        assert_int_equal(test_exhaust(gpu, pool, one), 600 - 3 * (run - 1));
    }
}

static void repeated_sizes_add_up(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = POOL(gpu, 0, 100, {TYPE(SAMPLER), 2}, {TYPE(STORAGE_IMAGE), 9}, {TYPE(SAMPLER), 3});

    assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {TYPE(SAMPLER), 1})), 5);
}

static void repeated_sizes_do_not_wrap_at_32_bits(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkDescriptorPool pool = POOL(gpu, 0, 50, {TYPE(UNIFORM_BUFFER), UINT32_MAX}, {TYPE(UNIFORM_BUFFER), 2});

    assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {TYPE(UNIFORM_BUFFER), 10})), 50);
}

static void a_pool_with_no_sizes_serves_empty_layouts(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = test_pool(gpu, 0, 3, 0, NULL, 0);

    assert_result(test_try_allocate(gpu, pool, LAYOUT(gpu, {TYPE(SAMPLER), 1})), VK_ERROR_OUT_OF_POOL_MEMORY);
    assert_success(test_try_allocate(gpu, pool, LAYOUT(gpu, {TYPE(SAMPLER), 0})));
    assert_int_equal(test_exhaust(gpu, pool, test_layout(gpu, 0, NULL, 0)), 2);
}

static void inline_bytes_and_bindings_are_two_budgets(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(INLINE_UNIFORM_BLOCK), 4}, {TYPE(INLINE_UNIFORM_BLOCK), 8});
    VkDescriptorPoolSize size = {TYPE(INLINE_UNIFORM_BLOCK), 60};

    assert_int_equal(test_exhaust(gpu, test_pool(gpu, 0, 100, 100, &size, 1), layout), 5);
    assert_int_equal(test_exhaust(gpu, test_pool(gpu, 0, 100, 7, &size, 1), layout), 3);
}

static void a_variable_set_is_charged_the_count_it_asked_for(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLED_IMAGE), 1}, {TYPE(SAMPLED_IMAGE), 1000, VARIABLE});
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 100, {TYPE(SAMPLED_IMAGE), 20});
    VkDescriptorSet sets[2];

    assert_success(
        test_allocate_batch(gpu, pool, LIST(VkDescriptorSetLayout, layout, layout), (uint32_t[]){4, 9}, sets));
    assert_int_equal(test_exhaust(gpu, pool, layout), 20 - 5 - 10);
    test_free_set(gpu, pool, sets[1]);
    assert_int_equal(test_exhaust(gpu, pool, layout), 10);
}

static void a_failed_batch_consumes_nothing_and_nulls_every_handle(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout small = LAYOUT(gpu, {TYPE(SAMPLER), 1}), large = LAYOUT(gpu, {TYPE(SAMPLER), 4});
    VkDescriptorPool pool = POOL(gpu, 0, 5, {TYPE(SAMPLER), 5});
    VkDescriptorSet sets[3];

    memset(sets, 0xff, sizeof(sets));
    assert_result(test_allocate_batch(gpu, pool, LIST(VkDescriptorSetLayout, small, large, small), NULL, sets),
                  VK_ERROR_OUT_OF_POOL_MEMORY);
    assert_true(!sets[0] && !sets[1] && !sets[2]);
    assert_int_equal(test_exhaust(gpu, pool, small), 5);
}

static void freeing_skips_null_handles_and_gives_room_at_once(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(STORAGE_BUFFER), 2});
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 3, {TYPE(STORAGE_BUFFER), 6});
    VkDescriptorSet sets[3];

    assert_success(test_allocate_batch(gpu, pool, LIST(VkDescriptorSetLayout, layout, layout, layout), NULL, sets));
    sets[1] = VK_NULL_HANDLE;
    assert_success(vkFreeDescriptorSets(gpu->device, pool, 3, sets));
    assert_int_equal(test_exhaust(gpu, pool, layout), 2);
}

static void scattered_free_room_serves_a_large_set(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout small = LAYOUT(gpu, {TYPE(SAMPLED_IMAGE), 1});
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 64, {TYPE(SAMPLED_IMAGE), 64});
    VkDescriptorSet sets[64];

    for (int i = 0; i < 64; i++)
        sets[i] = gpu_set_allocate(gpu, pool, small);
    for (int i = 0; i < 64; i += 2)
        test_free_set(gpu, pool, sets[i]);
    assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {TYPE(SAMPLED_IMAGE), 32})), 1);
}

static void reset_gives_the_whole_budget_back(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 3});

    for (VkDescriptorPoolCreateFlags flags = 0; flags <= CAN_FREE; flags++) {
        VkDescriptorPool pool = POOL(gpu, flags, 100, {TYPE(SAMPLER), 30});

        for (int round = 0; round < 3; round++) {
            assert_int_equal(test_exhaust(gpu, pool, layout), 10);
            assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
        }
    }
}

static void update_after_bind_pools_take_ordinary_sets(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = POOL(gpu, POOL_FLAG(UPDATE_AFTER_BIND_BIT), 100, {TYPE(STORAGE_BUFFER), 4});
    struct test_binding binding = {TYPE(STORAGE_BUFFER), 1, VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT};

    gpu_set_allocate(gpu, pool,
                     test_layout(gpu, VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, &binding, 1));
    assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {TYPE(STORAGE_BUFFER), 1})), 3);
}

static void update_after_bind_pools_share_one_limit(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkPhysicalDeviceVulkan12Properties limits = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES};
    VkDescriptorPoolSize one = {TYPE(SAMPLER), 1};
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, POOL_FLAG(UPDATE_AFTER_BIND_BIT), 1, 1, &one};
    VkDescriptorPool refused;

    vkGetPhysicalDeviceProperties2(
        gpu->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &limits});
    POOL(gpu, info.flags, 1, {TYPE(SAMPLED_IMAGE), limits.maxUpdateAfterBindDescriptorsInAllPools - 10});

    size_t mark = gpu->owned_count;

    for (int round = 0; round < 2; round++) {
        POOL(gpu, info.flags, 1, {TYPE(SAMPLER), 4}, {TYPE(STORAGE_BUFFER), 6});
        POOL(gpu, 0, 1, {TYPE(SAMPLER), 1000});
        assert_result(vkCreateDescriptorPool(gpu->device, &info, NULL, &refused), VK_ERROR_FRAGMENTATION);
        gpu_release(gpu, mark);
    }
}

static void each_overallocation_flag_lifts_its_own_limit_only(void **state)
{
    struct gpu *gpu = test_gpu_overallocating();
    VkDescriptorPoolCreateFlags sets = POOL_FLAG(ALLOW_OVERALLOCATION_SETS_BIT_NV);
    VkDescriptorPoolCreateFlags pools = POOL_FLAG(ALLOW_OVERALLOCATION_POOLS_BIT_NV);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 2});
    VkDescriptorPool unlimited = test_pool(gpu, sets | pools, 0, 0, NULL, 0);

    assert_int_equal(test_exhaust(gpu, POOL(gpu, sets, 0, {TYPE(SAMPLER), 20}), layout), 10);
    assert_int_equal(test_exhaust(gpu, POOL(gpu, pools, 30, {TYPE(SAMPLER), 0}), layout), 30);
    assert_int_equal(test_exhaust(gpu, test_pool(gpu, pools, 30, 0, NULL, 0), layout), 30);
    for (int i = 0; i < 10000; i++)
        assert_success(test_try_allocate(gpu, unlimited, layout));
}

static void a_refusal_names_the_pool_the_type_and_the_numbers(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = POOL(gpu, 0, 100, {TYPE(COMBINED_IMAGE_SAMPLER), 32});
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(COMBINED_IMAGE_SAMPLER), 4});

    test_name(gpu, VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool, "materials %s");
    gpu_set_allocate(gpu, pool, LAYOUT(gpu, {TYPE(COMBINED_IMAGE_SAMPLER), 30}));
    for (int i = 0; i < 3; i++)
        assert_result(test_try_allocate(gpu, pool, layout), VK_ERROR_OUT_OF_POOL_MEMORY);
    assert_int_equal(test_count_messages("pool \"materials %s\" is out of COMBINED_IMAGE_SAMPLER: the set needs 4, "
                                         "2 of 32 are left."),
                     3);
}

static void a_bad_free_is_reported_and_changes_nothing(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 1});
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 4, {TYPE(SAMPLER), 4}),
                     other = POOL(gpu, CAN_FREE, 4, {TYPE(SAMPLER), 4});
    VkDescriptorPool bump = POOL(gpu, 0, 4, {TYPE(SAMPLER), 4});
    VkDescriptorSet freed = gpu_set_allocate(gpu, pool, layout), live = gpu_set_allocate(gpu, pool, layout);
    VkDescriptorSet before_reset = gpu_set_allocate(gpu, other, layout);

    test_free_set(gpu, pool, freed);
    test_free_set(gpu, pool, freed);
    assert_success(vkResetDescriptorPool(gpu->device, other, 0));
    test_free_set(gpu, other, before_reset);
    assert_int_equal(test_count_messages("has it back already"), 2);
    test_free_set(gpu, other, live);
    assert_int_equal(test_count_messages("did not allocate it"), 1);
    test_free_set(gpu, bump, gpu_set_allocate(gpu, bump, layout));
    assert_int_equal(test_count_messages("without VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT"), 1);

    assert_int_equal(test_exhaust(gpu, pool, layout), 3);
    assert_int_equal(test_exhaust(gpu, other, layout), 4);
    assert_int_equal(test_exhaust(gpu, bump, layout), 3);
}

static void a_new_set_has_none_of_an_old_sets_private_data(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 1});
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 1, {TYPE(SAMPLER), 1});
    VkPrivateDataSlotCreateInfo info = {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
    VkPrivateDataSlot slot;

    assert_success(vkCreatePrivateDataSlot(gpu->device, &info, NULL, &slot));
    gpu_own(gpu, VK_OBJECT_TYPE_PRIVATE_DATA_SLOT, slot);
    for (int round = 0; round < 5; round++) {
        VkDescriptorSet set = gpu_set_allocate(gpu, pool, layout);
        uint64_t data = 1;

        vkGetPrivateData(gpu->device, VK_OBJECT_TYPE_DESCRIPTOR_SET, (uintptr_t)set, slot, &data);
        assert_int_equal(data, 0);
        assert_success(vkSetPrivateData(gpu->device, VK_OBJECT_TYPE_DESCRIPTOR_SET, (uintptr_t)set, slot, 7));
        if (round == 1)
            test_free_set(gpu, pool, set);
        else if (round < 4)
            assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
    }
}

static void the_support_query_agrees_with_creation(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkDescriptorSetLayoutBinding bindings[] = {{0, TYPE(SAMPLER), 5}, {1, TYPE(SAMPLED_IMAGE), 0}};
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 2, (VkFlags[]){0, VARIABLE}};
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags, 0, 2,
                                            bindings};
    VkDescriptorSetVariableDescriptorCountLayoutSupport variable = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT};
    VkDescriptorSetLayoutSupport support = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, &variable};

    vkGetDescriptorSetLayoutSupport(gpu->device, &info, &support);

    uint32_t most = variable.maxVariableDescriptorCount;
    const uint32_t counts[] = {1, 1000000, most, most + 1, UINT32_MAX};

    assert_true(most >= 1000000);
    for (size_t i = 0; i < ARRAY_LENGTH(counts); i++) {
        VkDescriptorSetLayout layout = VK_NULL_HANDLE;

        bindings[1].descriptorCount = counts[i];
        vkGetDescriptorSetLayoutSupport(gpu->device, &info, &support);
        assert_int_equal(support.supported, counts[i] <= most);
        assert_int_equal(vkCreateDescriptorSetLayout(gpu->device, &info, NULL, &layout) == VK_SUCCESS,
                         support.supported);
        vkDestroyDescriptorSetLayout(gpu->device, layout, NULL);
    }
}

/* An allocator that counts live bytes, and grants only so many more allocations. */
struct meter {
    size_t live_bytes;
    uint32_t allowed;
};

#define METER_HEADER_BYTES 64

static VKAPI_ATTR void *VKAPI_CALL meter_alloc(void *user, size_t size_bytes, size_t alignment_bytes,
                                               VkSystemAllocationScope scope)
{
    struct meter *meter = user;
    size_t total_bytes = align_up(METER_HEADER_BYTES + size_bytes, METER_HEADER_BYTES);
    uint8_t *memory = meter->allowed ? aligned_alloc(METER_HEADER_BYTES, total_bytes) : NULL;

    if (!memory)
        return NULL;
    meter->allowed--;
    meter->live_bytes += size_bytes;
    memcpy(memory, &size_bytes, sizeof(size_bytes));
    return memory + METER_HEADER_BYTES;
}

static VKAPI_ATTR void VKAPI_CALL meter_free(void *user, void *memory)
{
    size_t *header = memory ? (size_t *)((uint8_t *)memory - METER_HEADER_BYTES) : NULL;

    ((struct meter *)user)->live_bytes -= header ? *header : 0;
    free(header);
}

static VKAPI_ATTR void *VKAPI_CALL meter_realloc(void *user, void *old, size_t size_bytes, size_t alignment_bytes,
                                                 VkSystemAllocationScope scope)
{
    void *memory = size_bytes ? meter_alloc(user, size_bytes, alignment_bytes, scope) : NULL;

    if (memory && old)
        memcpy(memory, old, MIN(size_bytes, *(size_t *)((uint8_t *)old - METER_HEADER_BYTES)));
    if (memory || !size_bytes)
        meter_free(user, old);
    return memory;
}

static struct meter meter;
static const VkAllocationCallbacks metered = {&meter, meter_alloc, meter_realloc, meter_free};

static struct gpu *metered_gpu(void)
{
    meter = (struct meter){.allowed = UINT32_MAX};
    return test_gpu_unvalidated(&(struct gpu_options){.allocator = &metered});
}

static void a_variable_set_takes_memory_for_the_count_it_asked_for(void **state)
{
    struct gpu *gpu = metered_gpu();
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLED_IMAGE), 1000000, VARIABLE});
    size_t before_bytes = meter.live_bytes;
    VkDescriptorPool pool = POOL(gpu, 0, 1000, {TYPE(SAMPLED_IMAGE), 1000000});
    VkDescriptorSet set;

    for (int i = 0; i < 100; i++)
        assert_success(test_allocate_batch(gpu, pool, &layout, 1, &(uint32_t){10}, &set));
    assert_in_range(meter.live_bytes - before_bytes, 1000, 256 << 10);
}

static void unused_and_small_pools_cost_under_1_kib(void **state)
{
    struct gpu *gpu = metered_gpu();
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(UNIFORM_BUFFER), 1});
    size_t before_bytes = meter.live_bytes;

    POOL(gpu, CAN_FREE, 1000000, {TYPE(COMBINED_IMAGE_SAMPLER), 1000000});
    assert_in_range(meter.live_bytes - before_bytes, 1, 1024);
    before_bytes = meter.live_bytes;

    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 1, {TYPE(UNIFORM_BUFFER), 1});

    test_free_set(gpu, pool, gpu_set_allocate(gpu, pool, layout));
    gpu_set_allocate(gpu, pool, layout);
    assert_in_range(meter.live_bytes - before_bytes, 1, 1024);
}

static void layouts_that_come_and_go_leave_nothing_behind(void **state)
{
    struct gpu *gpu = metered_gpu();
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 2, {TYPE(SAMPLER), 16});
    VkDescriptorSet previous = VK_NULL_HANDLE;
    size_t before_bytes = meter.live_bytes;

    for (uint32_t i = 0; i < 20000; i++) {
        VkDescriptorSetLayout layout =
            test_layout_unowned(gpu, 0, LIST(struct test_binding, {TYPE(SAMPLER), 1 + i % 8}));
        VkDescriptorSet set = gpu_set_allocate(gpu, pool, layout);

        vkDestroyDescriptorSetLayout(gpu->device, layout, NULL);
        test_free_set(gpu, pool, previous);
        previous = set;
    }
    assert_in_range(meter.live_bytes - before_bytes, 1, 32 << 10);
    test_finish_gpu();
    assert_int_equal(meter.live_bytes, 0);
}

static void a_batch_that_the_host_cannot_hold_consumes_nothing(void **state)
{
    struct gpu *gpu = metered_gpu();
    VkDescriptorSetLayout layouts[6];
    VkDescriptorSet sets[6];
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    uint32_t allowed = 0;

    for (int i = 0; i < 6; i++)
        layouts[i] = LAYOUT(gpu, {TYPE(SAMPLER), 1000});
    for (; result != VK_SUCCESS; allowed++) {
        VkDescriptorPool pool = POOL(gpu, allowed % 2 ? CAN_FREE : 0, 6, {TYPE(SAMPLER), 6000});

        meter.allowed = allowed;
        result = test_allocate_batch(gpu, pool, layouts, 6, NULL, sets);
        meter.allowed = UINT32_MAX;
        assert_true(result == VK_SUCCESS || result == VK_ERROR_OUT_OF_HOST_MEMORY);
        for (int i = 0; i < 6; i++)
            assert_int_equal(sets[i] != VK_NULL_HANDLE, result == VK_SUCCESS);
        assert_int_equal(test_exhaust(gpu, pool, layouts[0]), result == VK_SUCCESS ? 0 : 6);
    }
    assert_true(allowed > 3);
    test_finish_gpu();
    assert_int_equal(meter.live_bytes, 0);
}

API_MAIN(API_TEST(exactly_max_sets_fit), API_TEST(exactly_the_budget_of_each_type_fits),
         API_TEST(one_type_never_pays_for_another), API_TEST(repeated_sizes_add_up),
         API_TEST(repeated_sizes_do_not_wrap_at_32_bits), API_TEST(a_pool_with_no_sizes_serves_empty_layouts),
         API_TEST(inline_bytes_and_bindings_are_two_budgets),
         API_TEST(a_variable_set_is_charged_the_count_it_asked_for),
         API_TEST(a_failed_batch_consumes_nothing_and_nulls_every_handle),
         API_TEST(freeing_skips_null_handles_and_gives_room_at_once), API_TEST(scattered_free_room_serves_a_large_set),
         API_TEST(reset_gives_the_whole_budget_back), API_TEST(update_after_bind_pools_take_ordinary_sets),
         API_TEST(update_after_bind_pools_share_one_limit), API_TEST(each_overallocation_flag_lifts_its_own_limit_only),
         API_TEST(a_refusal_names_the_pool_the_type_and_the_numbers),
         API_TEST(a_bad_free_is_reported_and_changes_nothing), API_TEST(a_new_set_has_none_of_an_old_sets_private_data),
         API_TEST(the_support_query_agrees_with_creation),
         API_TEST(a_variable_set_takes_memory_for_the_count_it_asked_for),
         API_TEST(unused_and_small_pools_cost_under_1_kib), API_TEST(layouts_that_come_and_go_leave_nothing_behind),
         API_TEST(a_batch_that_the_host_cannot_hold_consumes_nothing),
         API_TEST(a_run_of_one_layout_leaves_the_rest_of_the_budget_to_others))
