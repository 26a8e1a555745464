/* A buffer view is its descriptor, the same for uniform and storage texel buffers. */
#pragma once

#include "object.h"
#include "scoria/kernel/descriptor.h"

struct buffer_view {
    struct object base;
    struct kernel_image descriptor;
};

DEFINE_HANDLE_CASTS(buffer_view, VkBufferView)
