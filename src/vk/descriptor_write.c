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

/* Most updates stay within one plain binding, and need no cursor. Returns false for any other. */
static ALWAYS_INLINE bool find_plain_run(const struct descriptor_set *set, uint32_t number, uint32_t element,
                                         uint32_t count, struct descriptor_run *run)
{
    if (UNLIKELY(number >= set->layout->plain_binding_count))
        return false;

    const struct kernel_binding *binding = &set->layout->bindings[number];

    *run =
        (struct descriptor_run){binding->offset_bytes + element * binding->stride_bytes, binding->stride_bytes, count};
    return LIKELY((uint64_t)element + count <= binding->count) &&
           LIKELY(descriptor_run_end_bytes(*run) <= set->size_bytes);
}

static ALWAYS_INLINE void write_run_as(struct descriptor_set *set, struct descriptor_run run,
                                       const VkWriteDescriptorSet *write, VkDescriptorType type)
{
    struct source source = source_of(write, type);

    if (LIKELY(source.first))
        descriptor_write_run(set->descriptors, run, type, source.first, source.stride_bytes);
}

/* With the type a constant, one test finds both the source and the writer. Returns false for a rare type. */
static ALWAYS_INLINE bool write_common_type(struct descriptor_set *set, struct descriptor_run run,
                                            const VkWriteDescriptorSet *write)
{
    VkDescriptorType type = write->descriptorType;

    if (LIKELY(type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER))
        write_run_as(set, run, write, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
    else if (type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
        write_run_as(set, run, write, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
    else if (type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)
        write_run_as(set, run, write, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
    else if (type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER)
        write_run_as(set, run, write, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
    else
        return false;
    return true;
}

static __attribute__((noinline)) void write_elements(struct descriptor_set *set, const VkWriteDescriptorSet *write)
{
    struct descriptor_run run;

    if (!find_plain_run(set, write->dstBinding, write->dstArrayElement, write->descriptorCount, &run) ||
        !write_common_type(set, run, write))
        descriptor_write(set->descriptors, set->size_bytes, set->layout, write);
}

/* The usual write is to a binding that is no array, and needs no loop and no product. */
static ALWAYS_INLINE bool write_first_element(struct descriptor_set *set, const VkWriteDescriptorSet *write)
{
    if (write->descriptorCount != 1 || write->dstArrayElement || write->dstBinding >= set->layout->fixed_binding_count)
        return false;

    const struct kernel_binding *binding = &set->layout->bindings[write->dstBinding];

    return write_common_type(set, (struct descriptor_run){binding->offset_bytes, binding->stride_bytes, 1}, write);
}

static ALWAYS_INLINE void apply_write(const VkWriteDescriptorSet *write)
{
    struct descriptor_set *set = descriptor_set_from_handle(write->dstSet);

    if (UNLIKELY(!write_first_element(set, write)))
        write_elements(set, write);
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

static __attribute__((noinline)) void copy_with_cursors(const VkCopyDescriptorSet *copy)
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

/* A call to memmove takes longer than one descriptor does. */
static ALWAYS_INLINE void copy_bytes(uint8_t *out, const uint8_t *in, uint32_t size_bytes)
{
    typedef uint8_t block __attribute__((vector_size(DESCRIPTOR_ALIGNMENT_BYTES), aligned(1)));

    if (size_bytes > sizeof(struct kernel_combined) || size_bytes % sizeof(block)) {
        memmove(out, in, size_bytes);
        return;
    }
    for (size_t i = 0; i < size_bytes; i += sizeof(block))
        *(block *)(out + i) = *(const block *)(in + i);
}

static __attribute__((noinline)) void apply_copy(const VkCopyDescriptorSet *copy)
{
    const struct descriptor_set *source = descriptor_set_from_handle(copy->srcSet);
    struct descriptor_set *target = descriptor_set_from_handle(copy->dstSet);
    struct descriptor_run from, to;

    if (!find_plain_run(source, copy->srcBinding, copy->srcArrayElement, copy->descriptorCount, &from) ||
        !find_plain_run(target, copy->dstBinding, copy->dstArrayElement, copy->descriptorCount, &to) ||
        UNLIKELY(from.stride_bytes != to.stride_bytes))
        copy_with_cursors(copy);
    else
        copy_bytes(target->descriptors + to.offset_bytes, source->descriptors + from.offset_bytes,
                   to.count * to.stride_bytes);
}

static __attribute__((noinline)) void apply_all(uint32_t write_count, const VkWriteDescriptorSet *writes,
                                                uint32_t copy_count, const VkCopyDescriptorSet *copies)
{
    for (; write_count; write_count--)
        apply_write(writes++);
    for (; copy_count; copy_count--)
        apply_copy(copies++);
}

/* Saving registers for the loops would take as long as a lone update does. */
VKAPI_ATTR void VKAPI_CALL scoria_UpdateDescriptorSets(VkDevice device, uint32_t write_count,
                                                       const VkWriteDescriptorSet *writes, uint32_t copy_count,
                                                       const VkCopyDescriptorSet *copies)
{
    if (LIKELY(write_count == 1 && !copy_count))
        apply_write(writes);
    else if (!write_count && copy_count == 1)
        apply_copy(copies);
    else if (write_count || copy_count)
        apply_all(write_count, writes, copy_count, copies);
}
