/* Triangles as one tile sees them. */
#pragma once

#include "store.h"

#define RASTER_TILE_QUADS (KERNEL_TILE_PIXELS * KERNEL_TILE_PIXELS / 4)

/* Coverage is tested a patch at a time: two blocks, one above the other. */
#define RASTER_PATCH_WIDTH_PIXELS KERNEL_BLOCK_PIXELS
#define RASTER_PATCH_HEIGHT_PIXELS 4
#define RASTER_PATCH_QUADS (2 * KERNEL_BATCH_QUADS)

/* Where and how some triangles are to be painted. */
struct raster_site {
    const uint8_t *records;
    int32_t x, y;                  /* of the tile's first pixel */
    uint32_t samples, sample_mask; /* as in struct raster_setup */
    bool shades;                   /* see kernel_fragments_shade */
    bool needs_w;                  /* an input, or the margin of a smooth line, is interpolated without perspective */
};

/* A column for each triangle. Pixels count from the tile's first.
 *
 * Edge i lies opposite vertex i. Its function is at_origin + per_x * x + per_y * y, and is not negative at the pixels
 * whose sample is covered. */
struct raster_outlines {
    _Alignas(32) int32_t per_x[3][KERNEL_RUN_PRIMITIVES];
    int32_t per_y[3][KERNEL_RUN_PRIMITIVES];
    int32_t at_origin[KERNEL_MAX_SAMPLES][3][KERNEL_RUN_PRIMITIVES];
    int32_t x0[KERNEL_RUN_PRIMITIVES], y0[KERNEL_RUN_PRIMITIVES], x1[KERNEL_RUN_PRIMITIVES], y1[KERNEL_RUN_PRIMITIVES];
    int32_t scissored[KERNEL_RUN_PRIMITIVES]; /* not zero if those bounds may cut the triangle within the tile */
};

/* In subpixels from the pixel's centre. `digits` is KERNEL_SAMPLE_XS or KERNEL_SAMPLE_YS. */
static inline int32_t raster_sample_offset(uint32_t digits, uint32_t sample)
{
    return ((int32_t)(digits >> 4 * sample & 15) - 8) * (RASTER_SUBPIXELS / 16);
}
