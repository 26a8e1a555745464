/* What the rasterizer knows of a draw. All of it stays unchanged until the scene has been painted. */
#pragma once

#include "scoria/kernel/fragment.h"
#include "scoria/raster/state.h"

typedef float raster_float4 __attribute__((vector_size(16)));

/* In pixels; the ends are excluded. */
struct raster_rect {
    int32_t x0, y0, x1, y1;
};

struct raster_viewport {
    raster_float4 scale, offset; /* from (x, y, z, 1) / w to subpixels, depth and 1 / w */
    /* Of the viewport, the scissor and the render area. It stands in for clipping a triangle's sides. */
    struct raster_rect bounds;
    float min_depth, max_depth; /* what a sample's depth is clamped to */
};

/* The part that draws share while the state stays the same. */
struct raster_setup {
    struct raster_state state; /* with no line mode or stipple unless lines are drawn */
    const struct kernel_record *record;
    const struct kernel_depth_stencil *depth_stencil;
    const struct kernel_blend *blend;
    const struct format *depth_format; /* optional */
    uint32_t samples;                  /* that are tested; if only the pixel's centre is, that decides for all */
    uint32_t sample_mask;              /* has no more bits than a pixel has samples */
    uint32_t layers;
    uint32_t viewport_count;
    struct raster_viewport viewports[];
};

struct raster_viewport raster_viewport_of(const struct raster_state *state, const VkViewport *viewport,
                                          VkRect2D scissor, struct raster_rect area);

struct raster_draw {
    const struct raster_setup *setup;
    struct kernel_fragments *fragments;
    const struct kernel_resources *resources;
    uint32_t view_index; /* added to the layer */
};

static inline struct raster_rect raster_rect_of(VkRect2D rect)
{
    int64_t x1 = (int64_t)rect.offset.x + rect.extent.width, y1 = (int64_t)rect.offset.y + rect.extent.height;

    return (struct raster_rect){CLAMP(rect.offset.x, 0, RASTER_MAX_PIXELS), CLAMP(rect.offset.y, 0, RASTER_MAX_PIXELS),
                                (int32_t)CLAMP(x1, 0, RASTER_MAX_PIXELS), (int32_t)CLAMP(y1, 0, RASTER_MAX_PIXELS)};
}

static inline struct raster_rect raster_intersect(struct raster_rect a, struct raster_rect b)
{
    return (struct raster_rect){MAX(a.x0, b.x0), MAX(a.y0, b.y0), MIN(a.x1, b.x1), MIN(a.y1, b.y1)};
}

static inline bool raster_is_empty(struct raster_rect rect)
{
    return (rect.x0 >= rect.x1) | (rect.y0 >= rect.y1);
}
