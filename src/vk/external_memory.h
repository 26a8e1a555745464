/* Memory that is shared with the application or with another process. */
#pragma once

#include "memory.h"

#define EXTERNAL_MEMORY_HOST_TYPES \
    (VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT | \
     VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT)

/* What can be done with memory of one handle type. It has no features if the type is not supported. */
VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type);

/* Whether the chain of a VkMemoryAllocateInfo asks for an import or an export. */
bool external_memory_is_requested(const void *chain);

/* Gives new memory its bytes as the chain asks. */
VkResult external_memory_obtain(struct device *device, struct memory *memory, const void *chain);
