/* The compute kernel. */
#pragma once

#include "scoria/kernel/bound.h"
#include "scoria/kernel/program.h"
#include "scoria/kernel/routine.h"

/* A row of workgroups. */
struct kernel_compute_run {
    struct kernel_bound bound;
    uint8_t *shared_memory; /* room for the shader's shared_bytes */
    uint32_t first[3];
    uint32_t length; /* along x; not 0 */
    uint32_t total[3];
};

struct kernel_compute {
    struct tier_code *code;
    uint32_t subgroups, shared_bytes;
    bool yields;
};

/* On false the thread has failed. */
bool kernel_compute_init(struct kernel_compute *compute, struct kernel_thread *thread, struct kernel_program *program,
                         const struct kernel_resources *resources);

/* Tells the tiers what is coming. */
void kernel_compute_expect(const struct kernel_compute *compute, uint64_t workgroups, uint64_t rows);

void kernel_run_compute(struct kernel_thread *thread, const struct kernel_compute *compute,
                        const struct kernel_compute_run *run);
