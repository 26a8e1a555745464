/* Allocating, freeing and resetting descriptor sets, and what pools cost in memory. */
#include <stdlib.h>

#include "bench.h"

#define OPERATIONS_PER_TURN 1000

/* Only the types count. */
static const struct gpu_binding material[] = {
    {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER},
    {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER},
};

/* The timed calls skip the loader's trampolines, as an engine's do. */
struct allocator {
    struct gpu *gpu;
    VkDescriptorSetLayout layout;
    VkDescriptorSetAllocateInfo info;
    PFN_vkAllocateDescriptorSets allocate;
    PFN_vkFreeDescriptorSets free;
    PFN_vkResetDescriptorPool reset;
};

static void allocator_init(struct allocator *allocator, struct bench *bench, uint32_t max_sets,
                           VkDescriptorPoolCreateFlags flags)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    VkDescriptorPool pool = gpu_set_pool(gpu, material, ARRAY_LENGTH(material), max_sets, flags);

    *allocator = (struct allocator){
        .gpu = gpu,
        .layout = gpu_set_layout(gpu, material, ARRAY_LENGTH(material)),
        .info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1, &allocator->layout},
        .allocate = (PFN_vkAllocateDescriptorSets)gpu_command(gpu, "vkAllocateDescriptorSets"),
        .free = (PFN_vkFreeDescriptorSets)gpu_command(gpu, "vkFreeDescriptorSets"),
        .reset = (PFN_vkResetDescriptorPool)gpu_command(gpu, "vkResetDescriptorPool"),
    };
}

static void allocate(const struct allocator *allocator, VkDescriptorSet *sets, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        VkResult result = allocator->allocate(allocator->gpu->device, &allocator->info, &sets[i]);

        if (result != VK_SUCCESS)
            gpu_fail("an allocation within budget gave VkResult %d", result);
    }
}

static void reset(const struct allocator *allocator)
{
    GPU_CHECK(allocator->reset(allocator->gpu->device, allocator->info.descriptorPool, 0));
}

static int compare_handles(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(VkDescriptorSet));
}

static void expect_distinct(VkDescriptorSet *sets, uint32_t count)
{
    qsort(sets, count, sizeof(VkDescriptorSet), compare_handles);
    for (uint32_t i = 0; i < count; i++) {
        if (!sets[i] || (i && sets[i] == sets[i - 1]))
            gpu_fail("wrong output: a set's handle is null, or was given twice");
    }
}

static void pool_bump(struct bench *bench)
{
    VkDescriptorSet sets[OPERATIONS_PER_TURN] = {0};
    struct allocator allocator;

    allocator_init(&allocator, bench, OPERATIONS_PER_TURN, 0);
    while (bench_next(bench, OPERATIONS_PER_TURN)) {
        reset(&allocator);
        allocate(&allocator, sets, OPERATIONS_PER_TURN);
    }
    expect_distinct(sets, OPERATIONS_PER_TURN);
}
BENCH_CASE(pool_bump, 4, "Allocate from a bump pool, reset included")

/* The set that goes is chosen at random, so with many live it is not in any cache. */
static void churn(struct bench *bench, uint32_t live)
{
    VkDescriptorSet *sets = gpu_calloc(live, sizeof(VkDescriptorSet));
    struct allocator allocator;
    uint32_t seed = 1;

    allocator_init(&allocator, bench, live, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT);
    allocate(&allocator, sets, live);
    while (bench_next(bench, OPERATIONS_PER_TURN)) {
        for (uint32_t i = 0; i < OPERATIONS_PER_TURN; i++) {
            seed = seed * 1664525 + 1013904223;

            VkDescriptorSet *set = &sets[(uint64_t)seed * live >> 32];

            allocator.free(allocator.gpu->device, allocator.info.descriptorPool, 1, set);
            allocate(&allocator, set, 1);
        }
    }
    expect_distinct(sets, live);
    free(sets);
}

static void pool_churn_1k(struct bench *bench)
{
    churn(bench, 1000);
}
BENCH_CASE(pool_churn_1k, 1.3, "Free one set and allocate another, 1,000 live")

static void pool_churn_64k(struct bench *bench)
{
    churn(bench, 65536);
}
BENCH_CASE(pool_churn_64k, 2, "Free one set and allocate another, 65,536 live")

static void pool_churn_1m(struct bench *bench)
{
    churn(bench, 1000000);
}
BENCH_CASE(pool_churn_1m, 1, "Free one set and allocate another, 1,000,000 live")

static void reset_full_pool(struct bench *bench, uint32_t count)
{
    VkDescriptorSet *sets = gpu_calloc(count, sizeof(VkDescriptorSet));
    struct allocator allocator;

    allocator_init(&allocator, bench, count, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT);
    while (bench_next(bench, 1)) {
        allocate(&allocator, sets, count);
        bench_restart_turn(bench);
        reset(&allocator);
    }
    expect_distinct(sets, count);
    free(sets);
}

static void pool_reset_1k(struct bench *bench)
{
    reset_full_pool(bench, 1000);
}
BENCH_CASE(pool_reset_1k, 1, "Reset a pool of 1,000 sets")

static void pool_reset_1m(struct bench *bench)
{
    reset_full_pool(bench, 1000000);
}
BENCH_CASE(pool_reset_1m, 1, "Reset a pool of 1,000,000 sets")

/* The point of these two is their peak memory, less that of the case `startup`. */
static void pool_unused(struct bench *bench)
{
    struct allocator allocator;
    VkDescriptorSet set;

    allocator_init(&allocator, bench, 1000000 / ARRAY_LENGTH(material), 0);
    bench_stop(bench);
    allocate(&allocator, &set, 1);
}
BENCH_CASE(pool_unused, 1, "Start, and create a pool of 1,000,000 descriptors")

static void pool_one_set_each(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    VkDescriptorSetLayout layout = gpu_set_layout(gpu, material, ARRAY_LENGTH(material));

    for (int i = 0; i < 20000; i++)
        gpu_set_allocate(gpu, gpu_set_pool(gpu, material, ARRAY_LENGTH(material), 1, 0), layout);
    bench_stop(bench);
}
BENCH_CASE(pool_one_set_each, 1, "Start, and create 20,000 pools of one set")
