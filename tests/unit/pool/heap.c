/* The heap of a pool: no two live blocks overlap, every block starts as zeroes, and memory stays bounded. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "scoria/pool/heap.h"

#include <cmocka.h>

#define SLOTS 512

struct allocation {
    uint8_t *bytes;
    uint32_t size_bytes;
    uint8_t tag;
};

static uint32_t draw(uint64_t *seed, uint32_t bound)
{
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(*seed >> 33) % bound;
}

/* Mostly small, and now and then large enough for a chunk of its own. */
static uint32_t draw_size(uint64_t *seed)
{
    uint32_t bound = draw(seed, 200) == 0 ? 20000 : draw(seed, 10) == 0 ? 400 : 24;

    return (1 + draw(seed, bound)) * POOL_UNIT_BYTES;
}

static void assert_filled(const struct allocation *allocation, uint8_t value)
{
    assert_int_equal(allocation->bytes[0], value);
    assert_true(memcmp(allocation->bytes, allocation->bytes + 1, allocation->size_bytes - 1) == 0);
}

static void allocate(struct pool_heap *heap, struct allocation slots[SLOTS], uint32_t index, uint32_t size_bytes)
{
    struct allocation made = {pool_heap_alloc(heap, size_bytes), size_bytes, (uint8_t)(1 + index % 255)};

    assert_non_null(made.bytes);
    assert_int_equal((uintptr_t)made.bytes % POOL_UNIT_BYTES, 0);
    assert_filled(&made, 0);
    for (const struct allocation *other = slots; other < slots + SLOTS; other++) {
        if (other->bytes && other->bytes < made.bytes + size_bytes && made.bytes < other->bytes + other->size_bytes)
            fail_msg("block %u overlaps block %td", index, other - slots);
    }
    memset(made.bytes, made.tag, size_bytes);
    slots[index] = made;
}

static void run_history(uint64_t seed, bool recycles)
{
    struct allocation slots[SLOTS] = {0};
    struct pool_heap heap;

    pool_heap_init(&heap, draw(&seed, 1 << 20), recycles, NULL);
    for (uint32_t step = 0; step < 20000; step++) {
        uint32_t index = draw(&seed, SLOTS);
        struct allocation *slot = &slots[index];

        if (draw(&seed, 3000) == 0) {
            pool_heap_reset(&heap);
            for (uint32_t i = 0; i < SLOTS; i++)
                assert_false(slots[i].bytes && pool_heap_is_live(&heap, slots[i].bytes));
            memset(slots, 0, sizeof(slots));
        } else if (slot->bytes) {
            assert_filled(slot, slot->tag);
            assert_true(pool_heap_is_live(&heap, slot->bytes) && pool_heap_contains(&heap, slot->bytes));
            pool_heap_free(&heap, slot->bytes);
            assert_false(pool_heap_is_live(&heap, slot->bytes));
            slot->bytes = NULL;
        } else {
            allocate(&heap, slots, index, draw_size(&seed));
        }
    }
    pool_heap_finish(&heap);
}

static void live_blocks_never_overlap_and_start_as_zeroes(void **state)
{
    for (uint64_t seed = 1; seed <= 12; seed++)
        run_history(seed, seed % 3 != 0);
}

static void endless_churn_stays_within_a_few_times_what_is_live(void **state)
{
    struct allocation slots[SLOTS] = {0};
    struct pool_heap heap;
    uint64_t seed = 5, live_bytes = 0, peak_bytes = 0;

    pool_heap_init(&heap, 0, true, NULL);
    for (uint32_t step = 0; step < 1000000; step++) {
        struct allocation *slot = &slots[draw(&seed, SLOTS)];

        if (slot->bytes)
            pool_heap_free(&heap, slot->bytes);
        live_bytes -= slot->size_bytes;
        /* The sizes drift, so that blocks of one era are of no use in the next unless they merge. */
        slot->size_bytes = (1 + step / 5000 % 40 + draw(&seed, 8)) * POOL_UNIT_BYTES;
        slot->bytes = pool_heap_alloc(&heap, slot->size_bytes);
        live_bytes += slot->size_bytes;
        peak_bytes = MAX(peak_bytes, live_bytes);
    }
    assert_in_range(heap.reserved_bytes, peak_bytes, 2 * peak_bytes);
    pool_heap_finish(&heap);
}

static void freed_neighbours_merge_and_split_again(void **state)
{
    struct pool_heap heap;
    uint8_t *blocks[4];

    pool_heap_init(&heap, 4096, true, NULL);
    for (int i = 0; i < 4; i++)
        blocks[i] = pool_heap_alloc(&heap, 48);
    pool_heap_free(&heap, blocks[0]);
    pool_heap_free(&heap, blocks[2]);
    pool_heap_free(&heap, blocks[1]);
    assert_ptr_equal(pool_heap_alloc(&heap, 48 + 64), blocks[0]);
    assert_ptr_equal(pool_heap_alloc(&heap, 48), blocks[2]);
    pool_heap_finish(&heap);
}

static void a_heap_has_no_memory_until_it_is_used_and_keeps_it_over_resets(void **state)
{
    struct pool_heap heap;
    uint64_t reserved_bytes = 0;

    pool_heap_init(&heap, 1ULL << 40, false, NULL);
    for (int round = 0; round < 3; round++) {
        assert_int_equal(heap.reserved_bytes, reserved_bytes);
        for (int i = 0; i < 10000; i++)
            assert_non_null(pool_heap_alloc(&heap, 112));
        reserved_bytes = round ? reserved_bytes : heap.reserved_bytes;
        pool_heap_reset(&heap);
    }
    assert_in_range(reserved_bytes, 10000 * 128, 2 * 10000 * 128);
    pool_heap_finish(&heap);
}

static VKAPI_ATTR void *VKAPI_CALL allocate_while_allowed(void *allowed, size_t size_bytes, size_t alignment_bytes,
                                                          VkSystemAllocationScope scope)
{
    return *(bool *)allowed ? memset(malloc(size_bytes), 0xa5, size_bytes) : NULL;
}

static VKAPI_ATTR void VKAPI_CALL release(void *allowed, void *memory)
{
    free(memory);
}

static void a_host_without_memory_leaves_the_heap_usable(void **state)
{
    bool allowed = true;
    VkAllocationCallbacks callbacks = {&allowed, allocate_while_allowed, NULL, release};
    struct allocation slots[SLOTS] = {0};
    struct pool_heap heap;

    pool_heap_init(&heap, 128, true, &callbacks);
    allocate(&heap, slots, 0, 48);
    allocate(&heap, slots, 1, 48);
    allowed = false;
    assert_null(pool_heap_alloc(&heap, 48));
    pool_heap_free(&heap, slots[0].bytes);
    slots[0].bytes = NULL;
    assert_null(pool_heap_alloc(&heap, 64));
    allowed = true;
    allocate(&heap, slots, 2, 48);
    assert_filled(&slots[1], slots[1].tag);
    pool_heap_finish(&heap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(live_blocks_never_overlap_and_start_as_zeroes),
        cmocka_unit_test(endless_churn_stays_within_a_few_times_what_is_live),
        cmocka_unit_test(freed_neighbours_merge_and_split_again),
        cmocka_unit_test(a_heap_has_no_memory_until_it_is_used_and_keeps_it_over_resets),
        cmocka_unit_test(a_host_without_memory_leaves_the_heap_usable),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
