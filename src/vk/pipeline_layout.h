/* The set layouts of a pipeline. Push constants need no layout: every stage sees all of them. */
#pragma once

#include "descriptor_layout.h"

struct pipeline_layout {
    struct object base;
    uint32_t set_count;
    /* NULL and empty where there is no set. To keep one past the handle's life, retain its descriptor_layout. */
    struct descriptor_layout *layouts[KERNEL_MAX_SETS];
    struct kernel_set_layout sets[KERNEL_MAX_SETS];
};

DEFINE_HANDLE_CASTS(pipeline_layout, VkPipelineLayout)

/* NULL if there is no such set. */
static inline const struct descriptor_layout *pipeline_layout_set(VkPipelineLayout handle, uint32_t set)
{
    return set < KERNEL_MAX_SETS ? pipeline_layout_from_handle(handle)->layouts[set] : NULL;
}
