/* Bump allocation from chunks that double in size.
 *
 * AddressSanitizer is told which bytes are allocated, and gets a gap after each allocation. */
#include "scoria/base/arena.h"

#include <stdlib.h>

#if ADDRESS_SANITIZED
#include <sanitizer/asan_interface.h>
#define GAP_BYTES 32
#else
#define ASAN_POISON_MEMORY_REGION(memory, size_bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(memory, size_bytes) ((void)0)
#define GAP_BYTES 0
#endif

#define FIRST_CHUNK_BYTES ((size_t)4096)
#define LARGEST_CHUNK_BYTES ((size_t)1 << 20)

struct arena_chunk {
    struct arena_chunk *next;
    size_t size_bytes;
    _Alignas(ARENA_ALIGNMENT_BYTES) uint8_t bytes[];
};

static struct arena_chunk *create_chunk(const struct arena *arena, size_t needed_bytes)
{
    const VkAllocationCallbacks *callbacks = arena->callbacks;
    size_t usual_bytes = arena->used ? MIN(2 * arena->used->size_bytes, LARGEST_CHUNK_BYTES) : FIRST_CHUNK_BYTES;
    size_t size_bytes = MAX(usual_bytes, needed_bytes);
    size_t total_bytes = sizeof(struct arena_chunk) + size_bytes;
    struct arena_chunk *chunk = callbacks
                                    ? callbacks->pfnAllocation(callbacks->pUserData, total_bytes, ARENA_ALIGNMENT_BYTES,
                                                               VK_SYSTEM_ALLOCATION_SCOPE_OBJECT)
                                    : malloc(total_bytes);

    if (!chunk)
        return NULL;
    chunk->size_bytes = size_bytes;
    ASAN_POISON_MEMORY_REGION(chunk->bytes, size_bytes);
    return chunk;
}

static void destroy_chunks(const struct arena *arena, struct arena_chunk *chunk)
{
    while (chunk) {
        struct arena_chunk *next = chunk->next;

        ASAN_UNPOISON_MEMORY_REGION(chunk->bytes, chunk->size_bytes);
        if (arena->callbacks)
            arena->callbacks->pfnFree(arena->callbacks->pUserData, chunk);
        else
            free(chunk);
        chunk = next;
    }
}

static struct arena_chunk *take_spare_chunk(struct arena *arena, size_t needed_bytes)
{
    for (struct arena_chunk **link = &arena->spare; *link; link = &(*link)->next) {
        struct arena_chunk *chunk = *link;

        if (chunk->size_bytes >= needed_bytes) {
            *link = chunk->next;
            return chunk;
        }
    }
    return NULL;
}

static bool grow(struct arena *arena, size_t needed_bytes)
{
    struct arena_chunk *chunk = take_spare_chunk(arena, needed_bytes);

    if (!chunk)
        chunk = create_chunk(arena, needed_bytes);
    if (!chunk)
        return false;
    chunk->next = arena->used;
    arena->used = chunk;
    arena->next = chunk->bytes;
    arena->left_bytes = chunk->size_bytes;
    return true;
}

void *arena_alloc_slowly(struct arena *arena, size_t size_bytes)
{
    size_t taken_bytes = align_up(size_bytes, ARENA_ALIGNMENT_BYTES) + GAP_BYTES;

    if (size_bytes > SIZE_MAX / 4 || (taken_bytes >= arena->left_bytes && !grow(arena, taken_bytes)))
        return NULL;

    void *memory = arena->next;

    arena->next += taken_bytes;
    arena->left_bytes -= taken_bytes;
    ASAN_UNPOISON_MEMORY_REGION(memory, size_bytes);
    return memory;
}

void *arena_calloc(struct arena *arena, size_t count, size_t size_bytes)
{
    size_t total_bytes;

    if (__builtin_mul_overflow(count, size_bytes, &total_bytes))
        return NULL;

    void *memory = arena_alloc(arena, total_bytes);

    return memory ? memset(memory, 0, total_bytes) : NULL;
}

void *arena_copy(struct arena *arena, const void *data, size_t size_bytes)
{
    void *memory = arena_alloc(arena, size_bytes);

    if (memory && size_bytes)
        memcpy(memory, data, size_bytes);
    return memory;
}

void arena_reset(struct arena *arena)
{
    while (arena->used) {
        struct arena_chunk *chunk = arena->used;

        ASAN_POISON_MEMORY_REGION(chunk->bytes, chunk->size_bytes);
        arena->used = chunk->next;
        chunk->next = arena->spare;
        arena->spare = chunk;
    }
    arena->next = NULL;
    arena->left_bytes = 0;
}

void arena_finish(struct arena *arena)
{
    destroy_chunks(arena, arena->used);
    destroy_chunks(arena, arena->spare);
    *arena = (struct arena){.callbacks = arena->callbacks};
}
