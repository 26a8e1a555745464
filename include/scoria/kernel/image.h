/* Sampling, fetching, storing to and querying images, in IR. No operand takes an access outside the view. */
#pragma once

#include "scoria/kernel/descriptor.h"
#include "scoria/kernel/routine.h"
#include "scoria/spirv/spirv.h"

/* The descriptors that an operation goes through. The addresses are uniform, and valid wherever they
 * have been worked out, even where control flow skips the operation. */
struct kernel_image_source {
    struct ir_value *thread;  /* struct kernel_thread */
    struct ir_value *image;   /* struct kernel_image */
    struct ir_value *sampler; /* struct kernel_sampler; NULL if the operation uses none */
    /* With the descriptors' keys known, the operation is built in place. Without, it calls the routine for the keys
     * that it finds when it runs. Both give the same bits. */
    bool keys_known;
    uint32_t image_key, sampler_key;
};

/* The op's `image` and `sampler` are not read. An input attachment has been turned into a read of a 2D array. */
void kernel_emit_image_op(struct ir_builder *b, const struct kernel_image_source *source,
                          const struct spirv_image_op *op, struct ir_value *results[4]);
