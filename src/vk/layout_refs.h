/* The references that a pool holds on the layouts of its sets: one per distinct layout, in a small hash table.
 *
 * A reference outlasts its last set, so that allocating from a familiar layout needs no atomic. Those that no set needs
 * are dropped when the table fills, which bounds it however many layouts come and go. */
#pragma once

#include "descriptor_layout.h"

#define LAYOUT_REFS_FIRST_CAPACITY 4

struct layout_ref {
    struct descriptor_layout *layout; /* NULL in an empty slot */
    uint64_t live_sets;
};

struct layout_refs {
    struct layout_ref *slots;
    uint32_t capacity, count; /* the capacity is a power of two, and always above the count */
    struct layout_ref first_slots[LAYOUT_REFS_FIRST_CAPACITY];
};

void layout_refs_init(struct layout_refs *refs);
void layout_refs_finish(struct layout_refs *refs, const VkAllocationCallbacks *callbacks);

/* No set is live any more. */
void layout_refs_reset(struct layout_refs *refs);

/* The layout's slot, or the empty one that it would take. */
static inline struct layout_ref *layout_refs_slot(const struct layout_refs *refs,
                                                  const struct descriptor_layout *layout)
{
    uint32_t index = (uint32_t)((uint64_t)(uintptr_t)layout * 0x9e3779b97f4a7c15ULL >> 32);

    for (;; index++) {
        struct layout_ref *slot = &refs->slots[index & (refs->capacity - 1)];

        if (LIKELY(slot->layout == layout) || !slot->layout)
            return slot;
    }
}

/* For a layout that has no slot. NULL when memory runs out. */
struct layout_ref *layout_refs_add(struct layout_refs *refs, struct descriptor_layout *layout,
                                   const VkAllocationCallbacks *callbacks);
