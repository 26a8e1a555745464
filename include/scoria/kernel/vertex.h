/* The vertex kernel: fetches attributes, runs the shader and writes records. */
#pragma once

#include "scoria/kernel/bound.h"
#include "scoria/kernel/record.h"
#include "scoria/kernel/routine.h"
#include "scoria/kernel/state.h"

/* Where the attribute of one location is. */
struct kernel_stream {
    const uint8_t *base; /* one element can be read there even if the count is 0, and then so is the stride */
    uint32_t stride_bytes;
    uint32_t count; /* of elements that lie wholly within the buffer */
    uint32_t divisor;
};

/* How many streams the vertex kernels of a program read. */
uint32_t kernel_stream_count(const struct kernel_program *program);

void kernel_streams_init(struct kernel_stream *streams, const struct kernel_program *program,
                         const struct kernel_vertex_input *input, const struct kernel_vertex_buffer *buffers,
                         uint32_t buffer_count);

/* `indices` and `records` have room for `count` rounded up to IR_LANES; the count is not 0. */
struct kernel_vertex_run {
    struct kernel_bound bound;
    const struct kernel_stream *streams;
    const uint32_t *indices;
    uint8_t *records;
    uint32_t count;
    uint32_t instance, base_instance, base_vertex, draw_index;
};

/* Its one argument is a struct kernel_vertex_run. `images` comes from kernel_image_variant. On NULL the thread has
 * failed. */
struct tier_code *kernel_vertex_code(struct kernel_thread *thread, struct kernel_program *program,
                                     const struct kernel_vertex_input *input, uint8_t images);
