/* Growing and sweeping a pool's table of layouts. */
#include "layout_refs.h"

void layout_refs_init(struct layout_refs *refs)
{
    *refs = (struct layout_refs){.slots = refs->first_slots, .capacity = LAYOUT_REFS_FIRST_CAPACITY};
}

void layout_refs_finish(struct layout_refs *refs, const VkAllocationCallbacks *callbacks)
{
    for (uint32_t i = 0; i < refs->capacity; i++)
        descriptor_layout_release(refs->slots[i].layout);
    if (refs->slots != refs->first_slots)
        host_free(callbacks, refs->slots);
}

void layout_refs_reset(struct layout_refs *refs)
{
    for (uint32_t i = 0; i < refs->capacity; i++)
        refs->slots[i].live_sets = 0;
}

/* A small table doubles even if the sweep empties it, so a pool that cycles through a few layouts stops rebuilding. */
static bool rebuild(struct layout_refs *refs, const VkAllocationCallbacks *callbacks)
{
    const uint32_t ample_capacity = 64;
    struct layout_ref *old_slots = refs->slots;
    uint32_t old_capacity = refs->capacity, needed = 0;

    for (uint32_t i = 0; i < old_capacity; i++)
        needed += old_slots[i].live_sets != 0;

    uint32_t capacity = old_capacity < ample_capacity || needed >= old_capacity / 4 ? 2 * old_capacity : old_capacity;
    struct layout_ref *slots = host_calloc(callbacks, capacity * sizeof(*slots), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!slots)
        return false;
    refs->slots = slots;
    refs->capacity = capacity;
    refs->count = needed;
    for (uint32_t i = 0; i < old_capacity; i++) {
        if (old_slots[i].live_sets)
            *layout_refs_slot(refs, old_slots[i].layout) = old_slots[i];
        else
            descriptor_layout_release(old_slots[i].layout);
    }
    if (old_slots != refs->first_slots)
        host_free(callbacks, old_slots);
    return true;
}

struct layout_ref *layout_refs_add(struct layout_refs *refs, struct descriptor_layout *layout,
                                   const VkAllocationCallbacks *callbacks)
{
    if (refs->count >= refs->capacity / 2 && !rebuild(refs, callbacks))
        return NULL;

    struct layout_ref *slot = layout_refs_slot(refs, layout);

    slot->layout = descriptor_layout_retain(layout);
    refs->count++;
    return slot;
}
