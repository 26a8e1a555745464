/* The fixed-function state that kernels are specialised on or read. Small fields hold Vulkan's enums. */
#pragma once

#include "scoria/format/format.h"

#define KERNEL_MAX_ATTRIBUTES 32
#define KERNEL_MAX_VERTEX_BUFFERS 32
#define KERNEL_MAX_COLOURS 8
#define KERNEL_MAX_SAMPLES 4

struct kernel_attribute {
    uint8_t format; /* format_index; 0 if the location has no attribute */
    uint8_t binding;
    uint16_t offset_bytes;
};

struct kernel_vertex_input {
    struct kernel_attribute attributes[KERNEL_MAX_ATTRIBUTES]; /* by location */
    uint32_t per_instance;                                     /* a bit for each binding */
    uint32_t strides_bytes[KERNEL_MAX_VERTEX_BUFFERS];
    uint32_t divisors[KERNEL_MAX_VERTEX_BUFFERS]; /* of per-instance bindings */
};

struct kernel_vertex_buffer {
    const uint8_t *base;
    uint32_t size_bytes; /* below 2^31; 0 if none is bound */
};

struct kernel_stencil_ops {
    uint8_t fail, pass, depth_fail, compare;
};

struct kernel_stencil_values {
    uint32_t compare_mask, write_mask, reference;
};

/* Arrays of two are front, then back. */
struct kernel_depth_stencil {
    bool depth_test, depth_write, bounds_test, stencil_test;
    uint8_t depth_compare;
    struct kernel_stencil_ops stencil_ops[2];
    struct kernel_stencil_values stencil_values[2];
    float min_bound, max_bound;
};

struct kernel_blend_equation {
    uint8_t source, destination, op;
};

struct kernel_blend_target {
    bool enable;
    uint8_t write_mask;
    struct kernel_blend_equation colour, alpha;
};

struct kernel_blend {
    struct kernel_blend_target targets[KERNEL_MAX_COLOURS];
    uint8_t write_enables; /* a bit for each target */
    bool logic_op_enable;
    uint8_t logic_op;
    float constants[4];
};

struct kernel_multisample {
    uint8_t samples; /* 1 or KERNEL_MAX_SAMPLES */
    uint8_t sample_mask;
    bool sample_shading; /* enabled, with a fraction that asks for more than one invocation a pixel */
    bool alpha_to_coverage, alpha_to_one;
};
