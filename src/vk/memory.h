/* Device memory, which is the host's: one heap and one type, always mapped, coherent and cached. */
#pragma once

#include "object.h"
#include "scoria/ir/builder.h"

/* Of every allocation, and of every buffer and image within one. No offset alignment in the limits may exceed it. */
#define MEMORY_ALIGNMENT_BYTES CACHE_LINE_BYTES

/* This much may be read after the end of any memory that the driver has allocated or mapped. */
#define MEMORY_SLACK_BYTES IR_NEAR_BYTES

#define MEMORY_TYPE_BITS 1U

struct memory {
    struct object base;
    uint8_t *bytes;
    uint64_t size_bytes;

    /* What to give back. Memory that the application lends has none of these. */
    void *heap_block;
    size_t mapped_bytes; /* from `bytes` on */
    int fd;              /* -1 unless the memory can be exported */
};

DEFINE_HANDLE_CASTS(memory, VkDeviceMemory)

/* The size of the heap, which is also the most that one allocation may have. */
uint64_t memory_heap_bytes(void);

/* What the address and the size of imported host memory must be multiples of. */
uint64_t memory_page_bytes(void);

/* Answers a requirements query for a buffer or an image. */
void memory_write_requirements(uint64_t size_bytes, VkMemoryRequirements2 *requirements);

/* Sets `*bytes` to where a resource goes, or reports that it does not fit there. */
VkResult memory_bind(struct device *device, const struct object *resource, uint64_t size_bytes, VkDeviceMemory handle,
                     uint64_t offset_bytes, uint8_t **bytes);

/* Gives new memory zeroed pages of its own, slack included. Returns false if the system refuses. */
bool memory_map_pages(struct memory *memory);
