/* How a scene keeps its primitives.
 *
 * Everything lives in one reserved range of addresses, so that 32-bit offsets reach it. Triangles come in groups of up
 * to 64, and a tile's bin holds a mask for each group that touches it: a mesh costs a few entries for 64 triangles, and
 * even triangles that each fill the screen cost a quarter of a byte a tile. */
#pragma once

#include <stdatomic.h>

#include "scoria/raster/scene.h"

#define RASTER_GROUP_TRIANGLES 64
#define RASTER_STRETCHES 32
#define RASTER_SUBPIXELS (1 << RASTER_SUBPIXEL_BITS)

/* The start of a record, once it has been projected. */
struct raster_vertex {
    int32_t x, y; /* in subpixels */
    float depth, inverse_w;
};

static_assert(sizeof(struct raster_vertex) == KERNEL_POSITION_WORDS * sizeof(uint32_t), "it replaces the position");

/* They fit below the offset of a record. */
#define RASTER_BACK_FACING 1
#define RASTER_SCISSORED 2 /* the triangle reaches past its pixels */
#define RASTER_FLAGS (RASTER_BACK_FACING | RASTER_SCISSORED)

/* Points and lines are triangles by now. */
struct raster_triangle {
    _Alignas(16) uint32_t vertices[3]; /* offsets of records; clockwise on the screen */
    uint32_t provoking_and_flags;
    uint32_t id;
    float depth_bias;
    uint16_t x0, y0, x1, y1; /* the pixels that it may cover */
};

/* Followed by its touches, then by its triangles. */
struct raster_group {
    _Alignas(16) struct raster_group *next;
    const struct raster_draw *draw;
    uint32_t layer, viewport;
    uint32_t triangle_count, touch_count;
};

struct raster_touch {
    uint64_t triangles;
    uint32_t tile;
    uint32_t group_offset;
};

struct raster_scene {
    uint8_t *base;
    size_t reserved_bytes;
    _Atomic size_t used_bytes;
    uint64_t generation; /* counts resets */

    uint32_t columns, rows;
    struct raster_chain total;
    const struct raster_group *stretches[RASTER_STRETCHES]; /* the first groups of parts of about equal size */
    uint32_t stretch_count;

    /* Once sorted, tile i has the touches from starts[i] up to starts[i + 1]. */
    struct raster_touch *touches;
    uint32_t *starts, *busy_tiles;
    uint32_t busy_count;
};

/* Aligned to a cache line. Any thread may call it. NULL if the scene is full. */
void *raster_scene_alloc(struct raster_scene *scene, size_t size_bytes);

static inline struct raster_touch *raster_group_touches(const struct raster_group *group)
{
    return (struct raster_touch *)(group + 1);
}

static inline struct raster_triangle *raster_group_triangles(const struct raster_group *group)
{
    return (struct raster_triangle *)(raster_group_touches(group) + group->touch_count);
}
