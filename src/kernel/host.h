/* The part of a shader's host that all stages share: push constants, buffers and images. */
#pragma once

#include "linked.h"

struct kernel_host {
    struct spirv_host spirv;
    const struct kernel_program *program;
    const struct kernel_linked_stage *stage;
    const struct kernel_image_keys *keys; /* for each of the stage's sites; NULL if they are not known */
    struct ir_value *run;                 /* the kernel's arguments, which start with a struct kernel_bound */
    struct ir_value *resources;
};

void kernel_host_init(struct kernel_host *host, struct ir_builder *b, const struct kernel_program *program,
                      enum kernel_stage stage, uint8_t images);

/* The `image` of a host, for those who wrap it. */
void kernel_host_image(struct spirv_host *spirv, const struct spirv_image_op *op, struct ir_value *results[4]);

struct ir_value *kernel_view_index(const struct kernel_host *host);

/* Exact for numbers and divisors up to SPIRV_MAX_INVOCATIONS. */
struct ir_value *kernel_divide_small(struct ir_builder *b, struct ir_value *number, uint32_t divisor);
struct ir_value *kernel_remainder_small(struct ir_builder *b, struct ir_value *number, uint32_t divisor);

/* A loop whose uniform counter goes from 0 up to a limit. The body runs at least once. */
struct kernel_loop {
    struct ir_block *block;
    struct ir_var *counter;
    struct ir_value *index;
};

struct kernel_loop kernel_loop_begin(struct ir_builder *b);
void kernel_loop_end(struct ir_builder *b, const struct kernel_loop *loop, uint32_t step, struct ir_value *limit);

/* A 64-bit address plus an unsigned 32-bit offset. */
static inline struct ir_value *kernel_advance(struct ir_builder *b, struct ir_value *base, struct ir_value *offset)
{
    return ir_iadd(b, base, ir_zext(b, offset, 64));
}
