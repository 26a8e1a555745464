/* Where the descriptors of a set are, and what the set costs.
 *
 * A layout is shared by its handle and by the pools, pipeline layouts and pipeline libraries that use it, and goes with
 * the last of them. */
#pragma once

#include "descriptor_limits.h"
#include "device.h"
#include "scoria/kernel/descriptor.h"
#include "scoria/pool/budget.h"

struct descriptor_layout {
    struct pool_counts cost; /* of one set whose variable binding, if any, is empty */
    uint32_t size_bytes;     /* likewise; a multiple of DESCRIPTOR_ALIGNMENT_BYTES */
    uint32_t max_size_bytes; /* with the variable binding full */
    uint32_t dynamic_offset_count;
    uint32_t binding_count;
    /* Each of the first so many has its index for its number, is not empty, and has no immutable samplers. */
    uint32_t plain_binding_count;
    uint32_t fixed_binding_count; /* the same, less a variable binding */
    bool last_is_variable, has_immutable_samplers;
    const struct kernel_sampler **immutable_samplers; /* by index of binding; NULL where it has none */

    uint64_t hash; /* of the bindings */
    _Atomic uint32_t references;
    const VkAllocationCallbacks *callbacks;
    struct kernel_binding bindings[]; /* in order of their numbers, which is also their order in memory */
};

struct descriptor_set_layout {
    struct object base;
    struct descriptor_layout *layout;
};

DEFINE_HANDLE_CASTS(descriptor_set_layout, VkDescriptorSetLayout)

static inline struct descriptor_layout *descriptor_layout_of(VkDescriptorSetLayout handle)
{
    return descriptor_set_layout_from_handle(handle)->layout;
}

/* Both accept NULL. */
struct descriptor_layout *descriptor_layout_retain(struct descriptor_layout *layout);
void descriptor_layout_release(struct descriptor_layout *layout);

/* The bytes that one descriptor takes; for a mutable one, the most. 0 for a type that the driver does not know.
 *
 * A sampler alone is stored as a combined descriptor with a null image. So a mutable descriptor has its sampler in one
 * place whatever its types, and no sampler is ever taken for an address. */
static inline uint32_t descriptor_size_bytes(VkDescriptorType type)
{
    static const uint8_t sizes[POOL_KIND_COUNT] = {
        [VK_DESCRIPTOR_TYPE_SAMPLER] = sizeof(struct kernel_combined),
        [VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER] = sizeof(struct kernel_combined),
        [VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE] = sizeof(struct kernel_image),
        [VK_DESCRIPTOR_TYPE_STORAGE_IMAGE] = sizeof(struct kernel_image),
        [VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER] = sizeof(struct kernel_image),
        [VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER] = sizeof(struct kernel_image),
        [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER] = sizeof(struct kernel_buffer),
        [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER] = sizeof(struct kernel_buffer),
        [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC] = sizeof(struct kernel_buffer),
        [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC] = sizeof(struct kernel_buffer),
        [VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT] = sizeof(struct kernel_image),
        [POOL_INLINE_BYTES] = 1,
        [POOL_MUTABLE] = sizeof(struct kernel_combined),
    };

    return sizes[pool_kind_of(type)];
}

/* Where the first `count` elements of a binding end, with padding. */
static inline uint32_t descriptor_binding_end_bytes(const struct kernel_binding *binding, uint32_t count)
{
    return (uint32_t)align_up(binding->offset_bytes + count * binding->stride_bytes, DESCRIPTOR_ALIGNMENT_BYTES);
}

void descriptor_binding_add_cost(const struct kernel_binding *binding, uint32_t count, struct pool_counts *cost);

uint32_t descriptor_layout_search(const struct descriptor_layout *layout, uint32_t number);

/* The index of the binding with that number, or binding_count. */
static inline uint32_t descriptor_layout_find(const struct descriptor_layout *layout, uint32_t number)
{
    if (LIKELY(number < layout->binding_count && layout->bindings[number].binding == number))
        return number;
    return descriptor_layout_search(layout, number);
}

/* Puts the immutable samplers into the memory of a set, as far as that goes. */
void descriptor_layout_write_samplers(const struct descriptor_layout *layout, uint8_t *descriptors,
                                      uint32_t size_bytes);
