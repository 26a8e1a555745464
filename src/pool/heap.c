/* The blocks and chunks of a pool. A freed block merges with free neighbours, so no two free blocks ever touch. */
#include "scoria/pool/heap.h"

#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "free_lists.h"

#define STAMP_FREE 1
#define FIRST_STAMP 0x5c0a1a0080000000ULL /* unlike any pointer or small number that a reused block may hold */
#define STAMPS_PER_HEAP (1ULL << 32)

#define MIN_BLOCK_UNITS (sizeof(struct free_block) / POOL_UNIT_BYTES)
#define CHUNK_HEADER_BYTES align_up(sizeof(struct pool_chunk), POOL_UNIT_BYTES)
#define CHUNK_OVERHEAD_BYTES (CHUNK_HEADER_BYTES + sizeof(struct pool_block))
#define FIRST_CHUNK_BYTES (32U << 10)
#define MAPPED_CHUNK_BYTES (256U << 10)
#define HUGE_PAGE_BYTES (2U << 20)
#define MAX_GROWTH_BYTES (1U << 30)

static_assert(sizeof(struct pool_block) == POOL_UNIT_BYTES, "it keeps what follows aligned");

static void *host_alloc(const struct pool_heap *heap, size_t size_bytes)
{
    const VkAllocationCallbacks *callbacks = heap->callbacks;

    if (!callbacks)
        return malloc(size_bytes);
    return callbacks->pfnAllocation(callbacks->pUserData, size_bytes, POOL_UNIT_BYTES,
                                    VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
}

static void host_free(const struct pool_heap *heap, void *memory)
{
    if (heap->callbacks && memory)
        heap->callbacks->pfnFree(heap->callbacks->pUserData, memory);
    else
        free(memory);
}

void pool_heap_init(struct pool_heap *heap, uint64_t expected_bytes, bool recycles,
                    const VkAllocationCallbacks *callbacks)
{
    static _Atomic uint64_t next_stamp = FIRST_STAMP;

    *heap = (struct pool_heap){
        .stamp = atomic_fetch_add_explicit(&next_stamp, STAMPS_PER_HEAP, memory_order_relaxed),
        .recycles = recycles,
        .expected_bytes = expected_bytes,
        .callbacks = callbacks,
    };
}

void pool_heap_finish(struct pool_heap *heap)
{
    for (struct pool_chunk *chunk = heap->first, *next; chunk; chunk = next) {
        next = chunk->next;
        if (chunk->mapped)
            munmap(chunk, chunk->size_bytes);
        else
            host_free(heap, chunk);
    }
    host_free(heap, heap->free_lists);
}

/* Doubles the heap until it has what was expected. Past that, a quarter more keeps the number of chunks logarithmic. */
static uint64_t growth_bytes(const struct pool_heap *heap)
{
    uint64_t have = heap->reserved_bytes;
    uint64_t wanted = have / 4;

    if (have < heap->expected_bytes)
        wanted = MAX(wanted, MIN(heap->expected_bytes - have, MAX(have, FIRST_CHUNK_BYTES)));
    return align_up(MIN(wanted, MAX_GROWTH_BYTES), POOL_UNIT_BYTES);
}

static struct pool_chunk *create_chunk(struct pool_heap *heap, size_t room_bytes)
{
    size_t size_bytes = CHUNK_OVERHEAD_BYTES + room_bytes;
    void *memory = MAP_FAILED;

    if (!heap->callbacks && size_bytes >= MAPPED_CHUNK_BYTES)
        memory = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    bool mapped = memory != MAP_FAILED;

    /* A heap that has filled this much will fill more, and sets are reached in no order. */
    if (mapped && heap->reserved_bytes >= HUGE_PAGE_BYTES && size_bytes <= 2 * heap->reserved_bytes)
        madvise(memory, size_bytes, MADV_HUGEPAGE);

    struct pool_chunk *chunk = mapped ? memory : host_alloc(heap, size_bytes);

    if (!chunk)
        return NULL;
    *chunk = (struct pool_chunk){
        .size_bytes = size_bytes,
        .untouched = (uint8_t *)chunk + (mapped ? CHUNK_HEADER_BYTES : size_bytes),
        .mapped = mapped,
    };
    heap->reserved_bytes += room_bytes;
    return chunk;
}

/* Comes before `next` moves down or away: bumping does not keep `untouched` up to date. */
static void note_touched(struct pool_heap *heap, uint8_t *end)
{
    heap->current->untouched = MAX(heap->current->untouched, end);
}

static void enter_chunk(struct pool_heap *heap, struct pool_chunk *chunk)
{
    heap->current = chunk;
    heap->next = (uint8_t *)chunk + CHUNK_HEADER_BYTES;
    heap->left_bytes = chunk->size_bytes - CHUNK_OVERHEAD_BYTES;
}

/* The chunks after the current one are empty. The first that fits, or a new one, comes next. */
static bool advance_chunk(struct pool_heap *heap, size_t block_bytes)
{
    struct pool_chunk **empty = heap->current ? &heap->current->next : &heap->first;
    struct pool_chunk **link = empty;

    while (*link && (*link)->size_bytes - CHUNK_OVERHEAD_BYTES < block_bytes)
        link = &(*link)->next;

    struct pool_chunk *chunk = *link ? *link : create_chunk(heap, MAX(block_bytes, growth_bytes(heap)));

    if (!chunk)
        return false;
    *link = chunk->next;
    chunk->next = *empty;
    *empty = chunk;

    if (heap->current) {
        /* The last block of the chunk that is left needs a neighbour to look at. */
        *(struct pool_block *)heap->next = (struct pool_block){.stamp = POOL_STAMP_DEAD};
        note_touched(heap, heap->next + sizeof(struct pool_block));
    }
    enter_chunk(heap, chunk);
    return true;
}

void pool_heap_reset(struct pool_heap *heap)
{
    heap->stamp++;
    heap->spare = NULL;
    if (heap->free_lists)
        free_lists_clear(heap->free_lists);
    if (heap->current) {
        note_touched(heap, heap->next);
        enter_chunk(heap, heap->first);
    }
}

static void make_free(struct pool_heap *heap, struct pool_block *block, uint32_t size_units)
{
    *block = (struct pool_block){.stamp = STAMP_FREE, .size_units = size_units};
    block[size_units].free_units_before = size_units;
    free_lists_insert(heap->free_lists, (struct free_block *)block);
}

static void *reuse(struct pool_heap *heap, struct free_block *entry, uint32_t size_units)
{
    struct pool_block *block = &entry->block;
    uint32_t spare_units = block->size_units - size_units;

    free_lists_remove(heap->free_lists, entry);
    if (spare_units >= MIN_BLOCK_UNITS) {
        block->size_units = size_units;
        make_free(heap, block + size_units, spare_units);
    } else {
        block[block->size_units].free_units_before = 0;
    }
    block->stamp = heap->stamp;
    return block + 1;
}

void *pool_heap_alloc_slowly(struct pool_heap *heap, uint32_t size_bytes)
{
    uint32_t size_units = 1 + size_bytes / POOL_UNIT_BYTES;

    if (heap->spare)
        pool_heap_release(heap, heap->spare);
    heap->spare = NULL;
    if (heap->recycles) {
        size_units = round_up_to_class(size_units);

        struct free_block *entry = heap->free_lists ? free_lists_find(heap->free_lists, size_units) : NULL;

        if (entry)
            return memset(reuse(heap, entry, size_units), 0, size_bytes);
    }

    size_t block_bytes = (size_t)size_units * POOL_UNIT_BYTES;

    if (block_bytes > heap->left_bytes && !advance_chunk(heap, block_bytes))
        return NULL;

    uint8_t *memory = pool_heap_bump(heap, block_bytes);
    uint8_t *untouched = heap->current->untouched;

    return untouched > memory ? memset(memory, 0, MIN(size_bytes, (size_t)(untouched - memory))) : memory;
}

static bool ensure_free_lists(struct pool_heap *heap)
{
    if (LIKELY(heap->free_lists))
        return true;
    heap->free_lists = heap->recycles ? host_alloc(heap, sizeof(*heap->free_lists)) : NULL;
    if (heap->free_lists)
        free_lists_clear(heap->free_lists);
    return heap->free_lists != NULL;
}

void pool_heap_release(struct pool_heap *heap, struct pool_block *block)
{
    struct pool_block *after = block + block->size_units;
    struct pool_block *start = block - block->free_units_before;

    if (start != block)
        free_lists_remove(heap->free_lists, (struct free_block *)start);

    if ((uint8_t *)after == heap->next) {
        note_touched(heap, heap->next);
        heap->left_bytes += (size_t)(after - start) * POOL_UNIT_BYTES;
        heap->next = (uint8_t *)start;
        return;
    }
    /* Freeing cannot fail. Without lists the room waits for a reset, and later sets go to a new chunk. */
    if (!ensure_free_lists(heap))
        return;
    if (after->stamp == STAMP_FREE) {
        free_lists_remove(heap->free_lists, (struct free_block *)after);
        after += after->size_units;
    }
    make_free(heap, start, (uint32_t)(after - start));
}

bool pool_heap_contains(const struct pool_heap *heap, const void *memory)
{
    for (const struct pool_chunk *chunk = heap->first; chunk; chunk = chunk->next) {
        if ((uintptr_t)memory - (uintptr_t)chunk < chunk->size_bytes)
            return true;
    }
    return false;
}
