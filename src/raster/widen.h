/* Gives points and lines their area, and bins them. */
#pragma once

#include "binner.h"

void raster_bin_point(struct raster_binner *binner, const struct raster_primitive *primitive,
                      const struct raster_vertex *centre);

/* Moves `stipple_pixels` on by the line's length. */
void raster_bin_line(struct raster_binner *binner, const struct raster_primitive *primitive,
                     const struct raster_vertex *from, const struct raster_vertex *to, double *stipple_pixels);
