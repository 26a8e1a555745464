/* What the arguments of every kernel that runs a shader start with. */
#pragma once

#include <stdatomic.h>

#include "scoria/kernel/descriptor.h"
#include "scoria/kernel/routine.h"

struct kernel_bound {
    const struct kernel_resources *resources;
    const _Atomic uint32_t *stop_flag;
    uint32_t view_index;
};

/* Follows each run of a program's kernels, so that a time-out can name the pipeline that it cut short. */
static inline void kernel_note_stop(struct kernel_thread *thread, const struct kernel_bound *bound,
                                    const struct kernel_program *program)
{
    if (UNLIKELY(atomic_load_explicit(bound->stop_flag, memory_order_relaxed)) && !thread->stopped)
        thread->stopped = program;
}
