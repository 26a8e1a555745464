/* Image operations on descriptors whose keys are not known when the kernel is built. */
#pragma once

#include "scoria/kernel/image.h"

void image_routine_call(struct ir_builder *b, const struct kernel_image_source *source,
                        const struct spirv_image_op *given, struct ir_value *results[4]);
