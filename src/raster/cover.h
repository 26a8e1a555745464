/* Finds the samples of a tile that a triangle covers. */
#pragma once

#include "store.h"
#include "vector.h"

#define RASTER_TILE_QUADS (KERNEL_TILE_PIXELS * KERNEL_TILE_PIXELS / 4)
#define RASTER_TILE_ROWS (KERNEL_TILE_PIXELS / 2)

/* per_x * x + per_y * y + at_origin is positive inside, for x and y in subpixels from the centre of the tile's first
 * pixel. Edge i lies opposite vertex i, so it is that vertex's weight, times twice the triangle's area. */
struct raster_edge {
    int32_t per_x, per_y;
    int64_t at_origin;
};

/* A row of quads, in pixels: none outside `first` and `end` is covered, and all within the inner two are. */
struct raster_span {
    uint8_t first, end, inner_first, inner_end;
};

struct raster_cover {
    struct raster_edge edges[3];
    struct raster_rect rect;       /* within the tile */
    bool scissored;                /* the rectangle cuts the triangle */
    uint32_t samples, sample_mask; /* as in struct raster_setup */
    bool has_spans;
    struct raster_span spans[RASTER_TILE_ROWS];
};

/* In subpixels from the pixel's centre. `digits` is KERNEL_SAMPLE_XS or KERNEL_SAMPLE_YS. */
static inline int32_t raster_sample_offset(uint32_t digits, uint32_t sample)
{
    return ((int32_t)(digits >> 4 * sample & 15) - 8) * (RASTER_SUBPIXELS / 16);
}

/* Finds the spans, if the triangle is wide enough to repay that. Returns whether it is best drawn as blocks. */
bool raster_cover_plan(struct raster_cover *cover);

/* Appends up to RASTER_TILE_QUADS quads, and may scribble on one more batch. Returns the new end. */
kernel_quad *raster_cover_quads(const struct raster_cover *cover, uint32_t primitive_offset, kernel_quad *quads);
kernel_quad *raster_cover_blocks(const struct raster_cover *cover, kernel_quad *quads);
