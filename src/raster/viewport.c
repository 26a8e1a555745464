/* The viewport transformation, and the rectangles that bound what is drawn through it. */
#include "store.h"

/* The first pixel whose centre is not before the coordinate. NaN gives 0. */
static int32_t first_pixel_from(float coordinate)
{
    if (!(coordinate > 0.5F))
        return 0;
    if (coordinate > RASTER_MAX_PIXELS)
        return RASTER_MAX_PIXELS;

    int32_t pixel = (int32_t)coordinate;

    return pixel + ((float)pixel + 0.5F < coordinate);
}

struct raster_viewport raster_viewport_of(const struct raster_state *state, const VkViewport *viewport,
                                          VkRect2D scissor, struct raster_rect area)
{
    float half_width = viewport->width / 2, half_height = viewport->height / 2;
    float other_y = viewport->y + viewport->height;
    float near = viewport->minDepth, far = viewport->maxDepth;
    const struct raster_rect covered = {
        first_pixel_from(viewport->x),
        first_pixel_from(MIN(viewport->y, other_y)),
        first_pixel_from(viewport->x + viewport->width),
        first_pixel_from(MAX(viewport->y, other_y)),
    };

    return (struct raster_viewport){
        .scale = {half_width * RASTER_SUBPIXELS, half_height * RASTER_SUBPIXELS,
                  state->depth_from_minus_one ? (far - near) / 2 : far - near, 1},
        .offset = {(viewport->x + half_width) * RASTER_SUBPIXELS, (viewport->y + half_height) * RASTER_SUBPIXELS,
                   state->depth_from_minus_one ? (far + near) / 2 : near, 0},
        .bounds = raster_intersect(covered, raster_intersect(raster_rect_of(scissor), area)),
        .min_depth = state->depth_clamp ? MIN(near, far) : 0,
        .max_depth = state->depth_clamp ? MAX(near, far) : 1,
    };
}
