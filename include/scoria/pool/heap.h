/* Where does a set go? A heap bumps a pointer through its chunks, and reuses freed blocks before it does.
 *
 * Every operation takes constant time but for taking a chunk, and chunks grow geometrically. A heap has no memory until
 * its first block, and gives none back until it is finished, so a stale block can always be looked at. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/base/macros.h"

#define POOL_UNIT_BYTES 16
#define POOL_STAMP_DEAD 0
#define POOL_MAX_BLOCK_BYTES (1U << 31)

/* Comes before the bytes of each allocation. */
struct pool_block {
    uint64_t stamp; /* the heap's own while the block is live */
    uint32_t size_units;
    uint32_t free_units_before; /* the size of the neighbour below if that is free, else 0 */
};

/* Each chunk starts with one. */
struct pool_chunk {
    struct pool_chunk *next;
    size_t size_bytes;
    uint8_t *untouched; /* from here on, the chunk is known to be zero */
    bool mapped;
};

struct pool_heap {
    uint8_t *next;     /* the block before it is never free */
    size_t left_bytes; /* after `next`, with room kept for the mark that closes a chunk */
    uint64_t stamp;    /* differs between heaps, and between resets */
    bool recycles;
    /* The block that was freed last. It stays out of the lists until the next call, which mostly wants just its size,
     * and then no neighbour has to be fetched from memory. */
    struct pool_block *spare;
    struct pool_free_lists *free_lists; /* made at first need */
    struct pool_chunk *first, *current;
    uint64_t expected_bytes, reserved_bytes;
    const VkAllocationCallbacks *callbacks;
};

/* `expected_bytes`, with a struct pool_block for each block, only guides the size of chunks. The callbacks are optional
 * and must outlive the heap. */
void pool_heap_init(struct pool_heap *heap, uint64_t expected_bytes, bool recycles,
                    const VkAllocationCallbacks *callbacks);
void pool_heap_finish(struct pool_heap *heap);

/* Ends the life of every block, without looking at any. */
void pool_heap_reset(struct pool_heap *heap);

void *pool_heap_alloc_slowly(struct pool_heap *heap, uint32_t size_bytes);

/* Blocks above this size avoid touching pages that are zero already. */
#define POOL_SMALL_BLOCK_BYTES 4096

static inline void *pool_heap_bump(struct pool_heap *heap, size_t block_bytes)
{
    struct pool_block *block = (struct pool_block *)heap->next;

    heap->next += block_bytes;
    heap->left_bytes -= block_bytes;
    *block = (struct pool_block){.stamp = heap->stamp, .size_units = (uint32_t)(block_bytes / POOL_UNIT_BYTES)};
    return block + 1;
}

/* The common cases of pool_heap_alloc, without the zeroing. On NULL nothing has changed, and that function decides. */
static inline void *pool_heap_try_alloc(struct pool_heap *heap, uint32_t size_bytes)
{
    size_t block_bytes = sizeof(struct pool_block) + size_bytes;
    struct pool_block *spare = heap->spare;

    if (!heap->recycles)
        return LIKELY(block_bytes <= heap->left_bytes && size_bytes <= POOL_SMALL_BLOCK_BYTES)
                   ? pool_heap_bump(heap, block_bytes)
                   : NULL;
    /* It must fit, and waste no more than a size class may. */
    if (!spare || (size_t)spare->size_units * POOL_UNIT_BYTES - block_bytes > block_bytes / 8)
        return NULL;
    heap->spare = NULL;
    spare->stamp = heap->stamp;
    return spare + 1;
}

/* Zeroed memory, or NULL when the host has none. The size is a positive multiple of POOL_UNIT_BYTES, which is also the
 * alignment, and at most POOL_MAX_BLOCK_BYTES. */
static inline void *pool_heap_alloc(struct pool_heap *heap, uint32_t size_bytes)
{
    void *memory = pool_heap_try_alloc(heap, size_bytes);

    return memory ? memset(memory, 0, size_bytes) : pool_heap_alloc_slowly(heap, size_bytes);
}

/* Ends a block's life, but leaves its room unused until a reset. */
static inline void pool_heap_abandon(void *memory)
{
    ((struct pool_block *)memory - 1)->stamp = POOL_STAMP_DEAD;
}

void pool_heap_release(struct pool_heap *heap, struct pool_block *block);

/* A heap that does not recycle regains only its newest block. */
static inline void pool_heap_free(struct pool_heap *heap, void *memory)
{
    struct pool_block *block = (struct pool_block *)memory - 1;
    struct pool_block *due = heap->recycles ? heap->spare : block;

    block->stamp = POOL_STAMP_DEAD;
    if (heap->recycles)
        heap->spare = block;
    if (due)
        pool_heap_release(heap, due);
}

/* pool_heap_free in a heap that recycles, if that needs no list. On false nothing has changed. */
static inline bool pool_heap_try_free(struct pool_heap *heap, void *memory)
{
    if (heap->spare)
        return false;
    pool_heap_abandon(memory);
    heap->spare = (struct pool_block *)memory - 1;
    return true;
}

/* For a block that is about to be freed. It has mostly left the caches, and the next allocation will clear it: this
 * fetches its first lines together, not one after its header. */
static inline void pool_heap_prefetch(const void *memory)
{
    for (uintptr_t line = 0; line < 3; line++)
        __builtin_prefetch((const void *)((uintptr_t)memory + CACHE_LINE_BYTES / 2 + line * CACHE_LINE_BYTES), 1);
}

/* `memory` came from any heap that is not finished. */
static inline bool pool_heap_is_live(const struct pool_heap *heap, const void *memory)
{
    return ((const struct pool_block *)memory - 1)->stamp == heap->stamp;
}

bool pool_heap_contains(const struct pool_heap *heap, const void *memory);
