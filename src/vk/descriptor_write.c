/* vkUpdateDescriptorSets: writes and copies. */
#include "descriptor_write.h"

#include "descriptor_pool.h"

struct source {
    const uint8_t *first;
    size_t stride_bytes;
};

static ALWAYS_INLINE struct source source_of(const VkWriteDescriptorSet *write, VkDescriptorType type)
{
    const VkWriteDescriptorSetInlineUniformBlock *block;

    switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        return (struct source){(const uint8_t *)write->pBufferInfo, sizeof(*write->pBufferInfo)};
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return (struct source){(const uint8_t *)write->pTexelBufferView, sizeof(VkBufferView)};
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        block = CHAIN_FIND(write->pNext, WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
        return (struct source){block ? block->pData : NULL, 1};
    default:
        return (struct source){(const uint8_t *)write->pImageInfo, sizeof(*write->pImageInfo)};
    }
}

__attribute__((noinline)) void descriptor_write(uint8_t *descriptors, uint32_t size_bytes,
                                                const struct descriptor_layout *layout,
                                                const VkWriteDescriptorSet *write)
{
    VkDescriptorType type = write->descriptorType;
    struct descriptor_cursor cursor = descriptor_cursor_at(layout, write->dstBinding, write->dstArrayElement);
    struct source source = source_of(write, type);

    /* A write to immutable samplers alone may come with no structures. */
    if (UNLIKELY(!source.first))
        return;
    for (uint32_t left = write->descriptorCount;;) {
        struct descriptor_run run = descriptor_run_within(descriptor_cursor_run(&cursor, left), size_bytes);

        if (UNLIKELY(!run.count))
            return;
        descriptor_write_run(descriptors, run, type, source.first, source.stride_bytes);
        if (LIKELY(run.count == left))
            return;
        left -= run.count;
        cursor.element += run.count;
        source.first += run.count * source.stride_bytes;
    }
}

static ALWAYS_INLINE bool write_one_as(uint8_t *descriptors, struct descriptor_run run,
                                       const VkWriteDescriptorSet *write, VkDescriptorType type)
{
    descriptor_write_run(descriptors, run, type, source_of(write, type).first, 0);
    return true;
}

/* Most writes are of one descriptor of a common type, in a layout with no gaps in its numbers. With the count and the
 * type known, the writer needs no loop and no second switch. Returns false for any other write. */
static ALWAYS_INLINE bool write_one(struct descriptor_set *set, const VkWriteDescriptorSet *write)
{
    const struct descriptor_layout *layout = set->layout;
    uint32_t index = write->dstBinding, element = write->dstArrayElement;

    if (write->descriptorCount != 1 || index >= layout->binding_count)
        return false;

    const struct kernel_binding *binding = &layout->bindings[index];
    struct descriptor_run run = {binding->offset_bytes + element * binding->stride_bytes, binding->stride_bytes, 1};

    if (binding->binding != index || element >= binding->count || run.offset_bytes >= set->size_bytes)
        return false;

    switch (write->descriptorType) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return write_one_as(set->descriptors, run, write, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
        return write_one_as(set->descriptors, run, write, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        run.keeps_sampler = layout->immutable_samplers[index];
        return write_one_as(set->descriptors, run, write, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
    default:
        return false;
    }
}

/* Where one side is mutable the strides may differ, and the smaller holds all of the descriptor that is copied. */
static void copy_run(uint8_t *out, struct descriptor_run to, const uint8_t *in, uint32_t in_stride_bytes)
{
    uint32_t size_bytes = MIN(to.stride_bytes, in_stride_bytes);

    if (to.keeps_sampler)
        size_bytes = MIN(size_bytes, offsetof(struct kernel_combined, sampler));
    if (size_bytes == to.stride_bytes && size_bytes == in_stride_bytes) {
        memmove(out, in, (size_t)to.count * size_bytes);
        return;
    }
    for (uint32_t i = 0; i < to.count; i++, out += to.stride_bytes, in += in_stride_bytes)
        memmove(out, in, size_bytes);
}

static __attribute__((noinline)) void copy_descriptors(const VkCopyDescriptorSet *copy)
{
    const struct descriptor_set *source = descriptor_set_from_handle(copy->srcSet);
    struct descriptor_set *target = descriptor_set_from_handle(copy->dstSet);
    struct descriptor_cursor reading = descriptor_cursor_at(source->layout, copy->srcBinding, copy->srcArrayElement);
    struct descriptor_cursor writing = descriptor_cursor_at(target->layout, copy->dstBinding, copy->dstArrayElement);

    for (uint32_t left = copy->descriptorCount; left;) {
        struct descriptor_run from = descriptor_run_within(descriptor_cursor_run(&reading, left), source->size_bytes);
        struct descriptor_run to =
            descriptor_run_within(descriptor_cursor_run(&writing, from.count), target->size_bytes);

        if (!to.count)
            return;
        copy_run(target->descriptors + to.offset_bytes, to, source->descriptors + from.offset_bytes, from.stride_bytes);
        left -= to.count;
        reading.element += to.count;
        writing.element += to.count;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_UpdateDescriptorSets(VkDevice device, uint32_t write_count,
                                                       const VkWriteDescriptorSet *writes, uint32_t copy_count,
                                                       const VkCopyDescriptorSet *copies)
{
    for (const VkWriteDescriptorSet *write = writes; write_count; write_count--, write++) {
        struct descriptor_set *set = descriptor_set_from_handle(write->dstSet);

        if (UNLIKELY(!write_one(set, write)))
            descriptor_write(set->descriptors, set->size_bytes, set->layout, write);
    }
    for (uint32_t i = 0; i < copy_count; i++)
        copy_descriptors(&copies[i]);
}
