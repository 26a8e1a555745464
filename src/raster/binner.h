/* Collects projected triangles into groups, and notes the tiles that each touches. */
#pragma once

#include "scoria/base/cpu.h"
#include "store.h"

struct raster_slab {
    uint8_t *next;
    size_t left_bytes;
};

struct raster_projected {
    int32_t x, y; /* in subpixels; 0 outside the guard band */
    uint32_t outcode;
    uint32_t offset; /* of the record */
} __attribute__((aligned(16)));

struct raster_binner {
    enum cpu_isa isa;
    struct raster_scene *scene;
    uint64_t generation; /* of the scene, when the slabs were taken */
    struct raster_slab record_slab, group_slab;
    struct raster_chain chain;

    struct raster_group group; /* the open one */
    struct raster_triangle triangles[RASTER_GROUP_TRIANGLES];
    uint64_t *masks;   /* for each tile; all zero between groups */
    uint32_t *touched; /* the tiles whose mask is not */
    uint32_t tile_capacity;

    /* Of the vertices of the batch in hand. */
    raster_float4 positions[RASTER_BATCH_VERTICES];
    struct raster_projected projected[RASTER_BATCH_VERTICES];
};

/* What the triangles that come of one primitive share. */
struct raster_primitive {
    const struct raster_setup *setup;
    const struct raster_viewport *viewport;
    const uint8_t *provoking;
    uint32_t id;
    float depth_bias;
    bool back_facing;
};

/* Makes the open group one of that draw, layer and viewport. Returns false if the chain has failed. */
bool raster_bin_for(struct raster_binner *binner, const struct raster_draw *draw, uint32_t layer, uint32_t viewport);

void raster_close_group(struct raster_binner *binner);

/* Twice the area in square subpixels; positive if the triangle runs clockwise on the screen. */
static inline int64_t raster_area(const struct raster_vertex *a, const struct raster_vertex *b,
                                  const struct raster_vertex *c)
{
    return (int64_t)(b->x - a->x) * (c->y - a->y) - (int64_t)(c->x - a->x) * (b->y - a->y);
}

/* How far a pixel's outermost sample is from its border, in subpixels. */
static inline int32_t raster_sample_inset(const struct raster_setup *setup)
{
    return setup->samples > 1 ? RASTER_SUBPIXELS / 8 : RASTER_SUBPIXELS / 2;
}

static ALWAYS_INLINE void raster_touch_tile(struct raster_binner *binner, uint32_t tile, uint64_t bit)
{
    uint64_t *mask = &binner->masks[tile], before = *mask;
    uint32_t count = binner->group.touch_count;

    binner->touched[count] = tile;
    binner->group.touch_count = count + !before;
    *mask = before | bit;
}

void raster_touch_tiles(struct raster_binner *binner, const struct raster_triangle *triangle, uint64_t bit);

/* `only_tile` is negative unless the triangle is known to lie within that one. */
static ALWAYS_INLINE void raster_bin(struct raster_binner *binner, const struct raster_triangle *triangle,
                                     int32_t only_tile)
{
    uint32_t slot = binner->group.triangle_count++;

    binner->triangles[slot] = *triangle;
    if (only_tile >= 0)
        raster_touch_tile(binner, (uint32_t)only_tile, (uint64_t)1 << slot);
    else
        raster_touch_tiles(binner, triangle, (uint64_t)1 << slot);
    if (slot + 1 == RASTER_GROUP_TRIANGLES)
        raster_close_group(binner);
}

/* Bins a triangle of either winding, if it may cover a sample within the bounds. */
void raster_bin_any(struct raster_binner *binner, const struct raster_primitive *primitive,
                    const struct raster_rect *bounds, const struct raster_vertex *a, const struct raster_vertex *b,
                    const struct raster_vertex *c);
