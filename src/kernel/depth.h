/* The depth bounds, stencil and depth tests. */
#pragma once

#include "pixels.h"

/* All zeroes tests nothing. */
struct kernel_tests {
    uint8_t depth_format, stencil_format; /* format_index; 0 if no test needs the attachment */
    uint8_t samples;
    uint8_t depth_compare;
    bool depth_write, bounds_test;
    struct kernel_stencil_ops stencil_ops[2];
};

/* Leaves out whatever has no effect, so that equal behaviour has equal keys. */
struct kernel_tests kernel_tests_of(const struct kernel_fragment_state *fragment);

bool kernel_tests_write_stencil(const struct kernel_tests *tests);

/* What a shader has put in place of the rasterizer's values. Each may be NULL. */
struct kernel_test_inputs {
    struct ir_value *depth, *stencil_reference;
    struct ir_value *sample; /* the only one to test */
};

/* Returns the coverage that passes. */
struct ir_value *kernel_emit_tests(const struct kernel_pixels *pixels, const struct kernel_tests *tests,
                                   const struct kernel_test_inputs *inputs, struct ir_value *coverage);

/* Runs the tests ahead of the shader, and leaves what passes in the run's quads. The routine knows no shader, so all
 * pipelines share it. */
void kernel_run_tests(struct kernel_thread *thread, const struct kernel_tests *tests,
                      const struct kernel_fragment_run *run, bool blocks);
