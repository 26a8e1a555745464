/* Clipping, and the step from clip coordinates to the screen. */
#pragma once

#include <math.h>

#include "binner.h"

/* Triangles are clipped at their sides only where they leave a guard band round the largest framebuffer. Within it an
 * edge is shorter than 2^23 subpixels, a wide line's or point's too, which lets tiles work in 32 bits. The band that
 * lets a vertex pass is narrower than the one that is clipped to, so rounding cannot put a vertex outside one
 * triangle's band and inside its neighbour's. */
#define RASTER_PASS_MARGIN_PIXELS 6144
#define RASTER_CLIP_MARGIN_PIXELS 7168

/* An outcode has a bit for each plane that its vertex is outside of. */
enum raster_plane {
    RASTER_LEFT,
    RASTER_TOP,
    RASTER_NEAR,
    RASTER_EYE, /* w > 0 */
    RASTER_RIGHT,
    RASTER_BOTTOM,
    RASTER_FAR,
    RASTER_GUARD, /* any of its four */
    RASTER_CLIP_DISTANCE,
    RASTER_CULL_DISTANCE = RASTER_CLIP_DISTANCE + KERNEL_MAX_DISTANCES,
    RASTER_NOT_FINITE = RASTER_CULL_DISTANCE + KERNEL_MAX_DISTANCES,
};

#define RASTER_SIDES (1U << RASTER_LEFT | 1U << RASTER_TOP | 1U << RASTER_RIGHT | 1U << RASTER_BOTTOM)
#define RASTER_DEPTH_PLANES (1U << RASTER_NEAR | 1U << RASTER_FAR)
#define RASTER_CLIP_PLANES ((1U << RASTER_CULL_DISTANCE) - 1)

/* Each plane can add one corner to a triangle. */
#define RASTER_MAX_POLYGON (3 + RASTER_CULL_DISTANCE + 3)

static inline raster_float4 raster_to_screen(const struct raster_viewport *viewport, raster_float4 position)
{
    float w = position[3];

    position[3] = 1;
    return position / w * viewport->scale + viewport->offset;
}

/* The position must be within the guard band to mean anything. */
static inline struct raster_vertex raster_snap(raster_float4 screen)
{
    return (struct raster_vertex){(int32_t)lrintf(screen[0]), (int32_t)lrintf(screen[1]), screen[2], screen[3]};
}

struct raster_corner {
    raster_float4 position;
    const uint8_t *record;
    uint32_t outcode;
};

struct raster_polygon {
    const struct raster_vertex *vertices[RASTER_MAX_POLYGON];
    uint32_t count;
    uint32_t originals; /* a bit for each vertex that clipping did not make */
};

/* Clips a point, line or triangle to `planes`, and gives what is left as new, projected records without flat words. */
struct raster_polygon raster_clip(struct raster_binner *binner, const struct raster_primitive *primitive,
                                  const struct raster_corner *corners, uint32_t corner_count, uint32_t planes);
