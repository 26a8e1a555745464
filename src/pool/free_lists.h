/* Size-class free lists for pools whose sets are freed one by one.
 *
 * A request is rounded up to the next class, so the first block of any non-empty class at or above it fits and no list
 * is ever searched. Each power of two has eight classes. */
#pragma once

#include "scoria/pool/heap.h"

#define CLASS_STEP_BITS 3
#define CLASS_COUNT ((32 - CLASS_STEP_BITS + 1) << CLASS_STEP_BITS)
#define CLASS_WORDS ((CLASS_COUNT + 63) / 64)

struct free_block {
    struct pool_block block;
    struct free_block *next, *previous;
};

struct pool_free_lists {
    uint64_t occupied[CLASS_WORDS];
    struct free_block *heads[CLASS_COUNT]; /* meaningful only where `occupied` says */
};

static inline uint32_t class_shift(uint32_t size_units)
{
    return 31 - CLASS_STEP_BITS - (uint32_t)__builtin_clz(size_units | (1U << CLASS_STEP_BITS));
}

/* The largest class whose size is not above this one. */
static inline uint32_t class_of(uint32_t size_units)
{
    uint32_t shift = class_shift(size_units);

    return (shift << CLASS_STEP_BITS) + (size_units >> shift);
}

static inline uint32_t round_up_to_class(uint32_t size_units)
{
    return (uint32_t)align_up(size_units, 1U << class_shift(size_units));
}

static inline void free_lists_clear(struct pool_free_lists *lists)
{
    memset(lists->occupied, 0, sizeof(lists->occupied));
}

static inline void free_lists_insert(struct pool_free_lists *lists, struct free_block *entry)
{
    uint32_t index = class_of(entry->block.size_units);
    uint64_t bit = 1ULL << (index % 64);

    entry->previous = NULL;
    entry->next = lists->occupied[index / 64] & bit ? lists->heads[index] : NULL;
    if (entry->next)
        entry->next->previous = entry;
    lists->heads[index] = entry;
    lists->occupied[index / 64] |= bit;
}

static inline void free_lists_remove(struct pool_free_lists *lists, struct free_block *entry)
{
    if (entry->next)
        entry->next->previous = entry->previous;
    if (entry->previous) {
        entry->previous->next = entry->next;
        return;
    }

    uint32_t index = class_of(entry->block.size_units);

    lists->heads[index] = entry->next;
    if (!entry->next)
        lists->occupied[index / 64] &= ~(1ULL << (index % 64));
}

/* A block of at least this size, which is that of a class, or NULL. It stays in its list. */
static inline struct free_block *free_lists_find(const struct pool_free_lists *lists, uint32_t size_units)
{
    uint32_t index = class_of(size_units);
    uint64_t wanted = ~0ULL << (index % 64);

    for (uint32_t word = index / 64; word < CLASS_WORDS; word++, wanted = ~0ULL) {
        if (lists->occupied[word] & wanted)
            return lists->heads[word * 64 + (uint32_t)__builtin_ctzll(lists->occupied[word] & wanted)];
    }
    return NULL;
}
