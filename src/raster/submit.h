/* The steps of raster_submit. Most triangles need no clipping and are small, and go eight at a time. */
#pragma once

#include "clip.h"
#include "scoria/base/cpu.h"

/* Projects each vertex in place through the first viewport, and fills in the binner's `positions` and `projected`. */
typedef void raster_projector(struct raster_binner *binner, const struct raster_setup *setup,
                              const struct kernel_primitives *batch);
raster_projector raster_project_baseline, raster_project_avx2, raster_project_avx512;

/* For filled triangles of one layer and viewport. Returns how many were not wholly clipped away. */
typedef uint32_t raster_culler(struct raster_binner *binner, const struct raster_draw *draw,
                               const struct kernel_primitives *batch);
raster_culler raster_cull_baseline, raster_cull_avx2, raster_cull_avx512;

/* Any primitive at all. Returns whether some of it is left after clipping. */
bool raster_submit_one(struct raster_binner *binner, const struct raster_draw *draw,
                       const struct kernel_primitives *batch, uint32_t number, double *stipple_pixels);

/* Not zero if the outcodes that all of a primitive's corners have, and those that any has, rule it out. */
#define RASTER_REJECTION(in_all, in_any) (((in_all) & ~(1 << RASTER_GUARD)) | ((in_any)&1 << RASTER_NOT_FINITE))

/* The specification's area is positive for a triangle that runs anticlockwise on the screen, and ours negative. */
static inline bool raster_is_back_facing(const struct raster_state *state, int64_t area)
{
    return (area < 0) == (state->front_face == VK_FRONT_FACE_CLOCKWISE);
}

static inline bool raster_is_culled(const struct raster_state *state, bool back_facing)
{
    return state->cull_mode & (back_facing ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT);
}

float raster_depth_bias(const struct raster_setup *setup, const struct raster_vertex *a, const struct raster_vertex *b,
                        const struct raster_vertex *c);
