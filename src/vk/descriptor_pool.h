/* Descriptor pools and their sets, on top of the pool core. */
#pragma once

#include "layout_refs.h"
#include "scoria/pool/heap.h"
#include "scoria/pool/report.h"

/* Sets of one layout that have been charged, and counted in its reference, but that the application does not hold. They
 * go back to the budget before any other request is judged, so no verdict depends on them. */
struct descriptor_credit {
    const struct descriptor_layout *layout; /* optional; of a fixed size */
    uint64_t sets;
};

struct descriptor_pool {
    struct object base;
    struct descriptor_credit credit;
    struct pool_budget budget;
    struct pool_heap heap;
    struct layout_refs layouts;

    struct device *device;
    struct pool_record *record; /* only in the worst-case mode or for a report */
    VkDescriptorPoolCreateFlags flags;
    bool has_overdrawn;
    uint64_t update_after_bind_descriptors; /* its share of the device's */
    VkAllocationCallbacks own_callbacks;
};

DEFINE_HANDLE_CASTS(descriptor_pool, VkDescriptorPool)

struct descriptor_set {
    struct object base;
    struct descriptor_pool *pool;
    const struct descriptor_layout *layout;
    uint32_t size_bytes; /* of the descriptors */
    uint32_t variable_count;
    _Alignas(DESCRIPTOR_ALIGNMENT_BYTES) uint8_t descriptors[];
};

DEFINE_HANDLE_CASTS(descriptor_set, VkDescriptorSet)

/* pool_budget_charge, with its messages and its result as the API gives it. */
VkResult descriptor_pool_charge(struct descriptor_pool *pool, const struct pool_counts *cost, bool alike);

/* Says why a set may not be freed to this pool. */
void descriptor_pool_report_bad_free(struct descriptor_pool *pool, const struct descriptor_set *set);
