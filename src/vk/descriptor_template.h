/* Descriptor update templates: entries are cut into runs once, so that an update looks nothing up. */
#pragma once

#include "descriptor_write.h"

struct template_step {
    struct descriptor_run run;
    VkDescriptorType type;
    size_t source_offset_bytes, source_stride_bytes;
};

struct descriptor_template {
    struct object base;
    VkPipelineBindPoint bind_point; /* of push descriptors */
    uint32_t step_count;
    uint32_t lone_step_end_bytes; /* UINT32_MAX unless there is just one step */
    struct template_step steps[];
};

DEFINE_HANDLE_CASTS(descriptor_template, VkDescriptorUpdateTemplate)

/* Writes descriptors whose layout is defined as the template's is. */
void descriptor_template_apply(uint8_t *descriptors, uint32_t size_bytes, const struct descriptor_template *update,
                               const void *data);
