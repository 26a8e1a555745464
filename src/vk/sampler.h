/* A sampler is its descriptor. */
#pragma once

#include "object.h"
#include "scoria/kernel/descriptor.h"

struct sampler {
    struct object base;
    struct kernel_sampler descriptor;
};

DEFINE_HANDLE_CASTS(sampler, VkSampler)
