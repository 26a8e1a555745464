/* Where the lanes of a varying access point. */
#pragma once

#include "code.h"

struct lane_addresses {
    const int32_t *offsets;
    const uint64_t *bases; /* NULL if the base is uniform */
    uint64_t base;         /* includes the displacement */
    uint32_t run_lanes, stride_bytes;
};

static ALWAYS_INLINE struct lane_addresses lane_addresses(const struct interp_access *access, uint8_t *registers)
{
    const uint64_t *base = interp_uniform(registers, access->base);

    return (struct lane_addresses){
        .offsets = (const int32_t *)(registers + access->offset),
        .bases = access->base_varies ? base : NULL,
        .base = (access->base_varies ? 0 : *base) + (uint64_t)(int64_t)access->displacement_bytes,
        .run_lanes = access->run_lanes,
        .stride_bytes = (uint32_t)access->element_bytes * access->count,
    };
}

/* The sum is of integers, since an inactive lane's address may be anything. */
static ALWAYS_INLINE uint8_t *lane_address(const struct lane_addresses *addresses, uint64_t lane)
{
    uint64_t in_run = lane & (addresses->run_lanes - 1);
    uint64_t offset = (uint64_t)(int64_t)addresses->offsets[lane - in_run] + in_run * addresses->stride_bytes;

    return (uint8_t *)(uintptr_t)(addresses->base + offset + (addresses->bases ? addresses->bases[lane] : 0));
}
