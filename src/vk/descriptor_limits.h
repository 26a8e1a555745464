/* The limits on descriptors, as the physical device reports them and as layouts and pools enforce them. */
#pragma once

#define DESCRIPTOR_MAX_PER_TYPE (1U << 20)  /* every maxPerStageDescriptor* and maxDescriptorSet* not named here */
#define DESCRIPTOR_MAX_PER_SET (1U << 23)   /* maxPerSetDescriptors and the limits on resources per stage */
#define DESCRIPTOR_MAX_DYNAMIC_BUFFERS 256U /* of each type */
#define DESCRIPTOR_MAX_UPDATE_AFTER_BIND (1U << 26) /* in all pools */
#define DESCRIPTOR_MAX_PUSHED 32U
#define DESCRIPTOR_MAX_INLINE_BLOCK_BYTES 4096U
#define DESCRIPTOR_MAX_INLINE_BLOCKS 32U
#define DESCRIPTOR_MAX_BUFFER_BINDINGS 8U
#define DESCRIPTOR_MAX_BUFFER_RANGE_BYTES (1U << 30)
#define DESCRIPTOR_ALIGNMENT_BYTES 16U
