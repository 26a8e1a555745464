/* The fixed-function tessellator. */
#pragma once

#include "scoria/kernel/stages.h"

#define RASTER_MAX_TESS_LEVEL 64
#define RASTER_MAX_TESS_POINTS ((RASTER_MAX_TESS_LEVEL + 1) * (RASTER_MAX_TESS_LEVEL + 1))

/* Coordinates are multiples of 2^-22, so 1 - u and 1 - u - v are exact. */
struct raster_domain {
    float u[RASTER_MAX_TESS_POINTS + IR_LANES], v[RASTER_MAX_TESS_POINTS + IR_LANES]; /* padded to whole batches */
    uint16_t corners[RASTER_MAX_TESS_LEVEL * RASTER_MAX_TESS_LEVEL * 2 * 3];
    uint32_t point_count; /* 0 if the patch is discarded */
    uint32_t corner_count, primitive_count;
};

void raster_tessellate(const struct kernel_tessellation *modes, const struct kernel_patch_levels *levels,
                       struct raster_domain *domain);
