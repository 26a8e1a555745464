/* Takes the gaps of a line's pattern out of its coverage. */
#pragma once

#include "outline.h"

/* The specification's stipple counter, before it is rounded down, as a function of a place in subpixels. */
struct raster_stipple_plane {
    double at_origin, per_x, per_y;
};

/* Follows the record of each corner of a smooth or stippled line. */
struct raster_line_extra {
    _Alignas(16) struct kernel_line_margins margins;
    struct raster_stipple_plane stipple;
};

/* How many pixels one bit of the pattern lasts. */
static inline uint32_t raster_stipple_factor(const struct raster_state *state)
{
    return MAX(state->line_stipple_factor, 1);
}

#define RASTER_STIPPLE_BITS 16

void raster_stipple(const struct raster_setup *setup, const struct raster_site *site,
                    const struct raster_triangle *const *triangles, kernel_quad *quads, const kernel_quad *end);
