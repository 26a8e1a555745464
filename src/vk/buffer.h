/* A buffer: a range of device memory. */
#pragma once

#include "object.h"

#define BUFFER_MAX_BYTES (UINT64_C(1) << 40)

/* Shaders address a buffer with signed 32-bit offsets. */
#define BUFFER_MAX_SHADER_RANGE_BYTES ((uint32_t)INT32_MAX)

struct buffer_range {
    uint8_t *bytes;
    uint64_t size_bytes;
};

struct buffer {
    struct object base;
    struct buffer_range bound; /* NULL and 0 until memory is bound; `bytes` is also the device address */
    uint64_t size_bytes;
};

DEFINE_HANDLE_CASTS(buffer, VkBuffer)

/* As much of a range as lies in the buffer, so VK_WHOLE_SIZE needs no special case. It is NULL and 0 if the buffer is
 * NULL or has no memory, or if the range starts past its end. */
static inline struct buffer_range buffer_range(const struct buffer *buffer, uint64_t offset_bytes, uint64_t size_bytes)
{
    uint64_t left_bytes;

    if (UNLIKELY(!buffer) || UNLIKELY(__builtin_sub_overflow(buffer->bound.size_bytes, offset_bytes, &left_bytes)))
        return (struct buffer_range){0};
    return (struct buffer_range){(uint8_t *)((uintptr_t)buffer->bound.bytes + offset_bytes),
                                 MIN(size_bytes, left_bytes)};
}

/* The same, cut to what a shader can address. */
static inline struct buffer_range buffer_shader_range(const struct buffer *buffer, uint64_t offset_bytes,
                                                      uint64_t size_bytes)
{
    return buffer_range(buffer, offset_bytes, MIN(size_bytes, BUFFER_MAX_SHADER_RANGE_BYTES));
}
