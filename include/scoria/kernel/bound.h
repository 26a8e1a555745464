/* What the arguments of every kernel that runs a shader start with. */
#pragma once

#include <stdatomic.h>

#include "scoria/kernel/descriptor.h"

struct kernel_bound {
    const struct kernel_resources *resources;
    const _Atomic uint32_t *stop_flag;
    uint32_t view_index;
};
