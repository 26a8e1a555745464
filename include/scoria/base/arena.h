/* Many small allocations that are freed together. A zeroed arena is empty and uses malloc. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/base/macros.h"

#define ARENA_ALIGNMENT_BYTES 16

struct arena {
    uint8_t *next;
    size_t left_bytes;
    struct arena_chunk *used, *spare;
    const VkAllocationCallbacks *callbacks; /* optional; must outlive the arena */
};

void *arena_alloc_slowly(struct arena *arena, size_t size_bytes);

/* Uninitialised memory, or NULL when there is none. */
static inline void *arena_alloc(struct arena *arena, size_t size_bytes)
{
    if (ADDRESS_SANITIZED || UNLIKELY(size_bytes >= arena->left_bytes))
        return arena_alloc_slowly(arena, size_bytes);

    void *memory = arena->next;

    size_bytes = align_up(size_bytes, ARENA_ALIGNMENT_BYTES);
    arena->next += size_bytes;
    arena->left_bytes -= size_bytes;
    return memory;
}

void *arena_calloc(struct arena *arena, size_t count, size_t size_bytes);
void *arena_copy(struct arena *arena, const void *data, size_t size_bytes);

/* Forgets every allocation and keeps the memory for the next ones. */
void arena_reset(struct arena *arena);

/* Frees the memory. The arena is empty afterwards and may be used again. */
void arena_finish(struct arena *arena);
