/* The one routine that writes descriptors, for sets, pushes, templates and descriptor buffers alike.
 *
 * An update is cut into runs, one per binding that it touches. A write stores only the bytes of its own descriptors, so
 * threads may update different descriptors of one set at once. */
#pragma once

#include "buffer.h"
#include "buffer_view.h"
#include "descriptor_layout.h"
#include "image_view.h"
#include "sampler.h"

/* Consecutive elements of one binding. */
struct descriptor_run {
    uint32_t offset_bytes, stride_bytes, count;
    bool keeps_sampler; /* it is immutable */
};

static inline uint32_t descriptor_run_end_bytes(struct descriptor_run run)
{
    return run.offset_bytes + run.count * run.stride_bytes;
}

/* A place in a layout. `element` may lie past the binding's end, which means a later binding. */
struct descriptor_cursor {
    const struct descriptor_layout *layout;
    uint32_t index, element;
};

static inline struct descriptor_cursor descriptor_cursor_at(const struct descriptor_layout *layout, uint32_t binding,
                                                            uint32_t element)
{
    return (struct descriptor_cursor){layout, descriptor_layout_find(layout, binding), element};
}

/* Up to `count` elements from the cursor on; none at the layout's end. The caller adds what it uses to `element`. */
static ALWAYS_INLINE struct descriptor_run descriptor_cursor_run(struct descriptor_cursor *cursor, uint32_t count)
{
    const struct descriptor_layout *layout = cursor->layout;

    for (; cursor->index < layout->binding_count; cursor->index++) {
        const struct kernel_binding *binding = &layout->bindings[cursor->index];

        if (LIKELY(cursor->element < binding->count))
            return (struct descriptor_run){
                .offset_bytes = binding->offset_bytes + cursor->element * binding->stride_bytes,
                .stride_bytes = binding->stride_bytes,
                .count = MIN(count, binding->count - cursor->element),
                .keeps_sampler = layout->has_immutable_samplers && layout->immutable_samplers[cursor->index],
            };
        cursor->element -= binding->count;
    }
    return (struct descriptor_run){0};
}

/* Cuts a run to a set of that size, which lacks the end of its layout if its variable binding is not full. */
static ALWAYS_INLINE struct descriptor_run descriptor_run_within(struct descriptor_run run, uint32_t size_bytes)
{
    if (UNLIKELY(descriptor_run_end_bytes(run) > size_bytes))
        run.count = run.offset_bytes < size_bytes ? (size_bytes - run.offset_bytes) / run.stride_bytes : 0;
    return run;
}

/* The data of a template need not be aligned. */
typedef VkDescriptorBufferInfo descriptor_buffer_source __attribute__((aligned(1)));
typedef VkDescriptorImageInfo descriptor_image_source __attribute__((aligned(1)));
typedef VkBufferView descriptor_texels_source __attribute__((aligned(1)));

static ALWAYS_INLINE void descriptor_write_buffer(struct kernel_buffer *out, const descriptor_buffer_source *info,
                                                  bool dynamic)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    struct buffer_range range = buffer_shader_range(buffer, info->offset, info->range);
    uint64_t beyond_bytes = dynamic && range.bytes ? buffer->bound.size_bytes - info->offset - range.size_bytes : 0;

    *out = (struct kernel_buffer){range.bytes, (uint32_t)range.size_bytes, (uint32_t)MIN(beyond_bytes, UINT32_MAX)};
}

static ALWAYS_INLINE void descriptor_write_image(struct kernel_image *out, VkImageView view)
{
    *out = LIKELY(view) ? image_view_from_handle(view)->descriptor : (struct kernel_image){0};
}

static ALWAYS_INLINE void descriptor_write_texels(struct kernel_image *out, VkBufferView view)
{
    *out = LIKELY(view) ? buffer_view_from_handle(view)->descriptor : (struct kernel_image){0};
}

static ALWAYS_INLINE void descriptor_write_sampler(struct kernel_sampler *out, VkSampler sampler)
{
    *out = LIKELY(sampler) ? sampler_from_handle(sampler)->descriptor : (struct kernel_sampler){0};
}

/* A null view makes a plain sampler. */
static ALWAYS_INLINE void descriptor_write_combined(struct kernel_combined *out, VkImageView view, VkSampler sampler)
{
    descriptor_write_image(&out->image, view);
    descriptor_write_sampler(&out->sampler, sampler);
}

/* Fills a run from the API's structures for that type, or from plain bytes for an inline uniform block. Elements too
 * small for the type, which only invalid use brings about, are left alone. */
static ALWAYS_INLINE void descriptor_write_run(uint8_t *descriptors, struct descriptor_run run, VkDescriptorType type,
                                               const uint8_t *source, size_t source_stride_bytes)
{
    uint8_t *out = descriptors + run.offset_bytes;

#define IMAGE_INFO ((const descriptor_image_source *)source)
#define WRITE_EACH(kind, Descriptor, ...) \
    for (uint32_t left = LIKELY(run.stride_bytes >= sizeof(Descriptor)) ? run.count : 0; left; \
         left--, out += run.stride_bytes, source += source_stride_bytes) \
    descriptor_write_##kind((Descriptor *)out, __VA_ARGS__)

    switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        WRITE_EACH(buffer, struct kernel_buffer, (const void *)source, false);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        WRITE_EACH(buffer, struct kernel_buffer, (const void *)source, true);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        WRITE_EACH(texels, struct kernel_image, *(const descriptor_texels_source *)source);
        break;
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        if (!run.keeps_sampler)
            WRITE_EACH(combined, struct kernel_combined, VK_NULL_HANDLE, IMAGE_INFO->sampler);
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        if (LIKELY(!run.keeps_sampler)) {
            WRITE_EACH(combined, struct kernel_combined, IMAGE_INFO->imageView, IMAGE_INFO->sampler);
            break;
        }
        __attribute__((fallthrough));
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        WRITE_EACH(image, struct kernel_image, IMAGE_INFO->imageView);
        break;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        if (run.stride_bytes == 1)
            memcpy(out, source, run.count);
        break;
    default:
        break;
    }
#undef WRITE_EACH
#undef IMAGE_INFO
}

/* Applies a write, whatever its dstSet, to descriptors of that layout. */
void descriptor_write(uint8_t *descriptors, uint32_t size_bytes, const struct descriptor_layout *layout,
                      const VkWriteDescriptorSet *write);
