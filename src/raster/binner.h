/* Collects projected triangles into groups, and notes the tiles that each touches. */
#pragma once

#include "store.h"

struct raster_slab {
    uint8_t *next;
    size_t left_bytes;
};

struct raster_binner {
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
    uint32_t outcodes[RASTER_BATCH_VERTICES];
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

static ALWAYS_INLINE void raster_touch_tiles(struct raster_binner *binner, struct raster_rect rect, uint64_t bit)
{
    uint32_t columns = binner->scene->columns, count = binner->group.touch_count;

    for (int32_t y = rect.y0 >> KERNEL_TILE_BITS; y <= (rect.y1 - 1) >> KERNEL_TILE_BITS; y++) {
        for (int32_t x = rect.x0 >> KERNEL_TILE_BITS; x <= (rect.x1 - 1) >> KERNEL_TILE_BITS; x++) {
            uint32_t tile = (uint32_t)y * columns + (uint32_t)x;

            binner->touched[count] = tile;
            count += !binner->masks[tile];
            binner->masks[tile] |= bit;
        }
    }
    binner->group.touch_count = count;
}

/* The triangle runs clockwise. */
static ALWAYS_INLINE void raster_bin(struct raster_binner *binner, const struct raster_primitive *primitive,
                                     const struct raster_rect *bounds, const struct raster_vertex *a,
                                     const struct raster_vertex *b, const struct raster_vertex *c)
{
    /* How far a pixel's outermost sample is from its border. A sample on a right or bottom edge is not covered. */
    int32_t inset = primitive->setup->samples > 1 ? RASTER_SUBPIXELS / 8 : RASTER_SUBPIXELS / 2;
    int32_t left = MIN(a->x, b->x), right = MAX(a->x, b->x), top = MIN(a->y, b->y), bottom = MAX(a->y, b->y);
    struct raster_rect whole = {
        (MIN(left, c->x) + inset - 1) >> RASTER_SUBPIXEL_BITS,
        (MIN(top, c->y) + inset - 1) >> RASTER_SUBPIXEL_BITS,
        ((MAX(right, c->x) - inset - 1) >> RASTER_SUBPIXEL_BITS) + 1,
        ((MAX(bottom, c->y) - inset - 1) >> RASTER_SUBPIXEL_BITS) + 1,
    };
    struct raster_rect rect = raster_intersect(whole, *bounds);

    if (raster_is_empty(rect))
        return;

    const uint8_t *base = binner->scene->base;
    uint32_t slot = binner->group.triangle_count++;
    bool scissored = (rect.x0 ^ whole.x0) | (rect.y0 ^ whole.y0) | (rect.x1 ^ whole.x1) | (rect.y1 ^ whole.y1);

    binner->triangles[slot] = (struct raster_triangle){
        .vertices = {(uint32_t)((const uint8_t *)a - base), (uint32_t)((const uint8_t *)b - base),
                     (uint32_t)((const uint8_t *)c - base)},
        .provoking = (uint32_t)(primitive->provoking - base),
        .id = primitive->id,
        .depth_bias = primitive->depth_bias,
        .x0 = (uint16_t)rect.x0,
        .y0 = (uint16_t)rect.y0,
        .x1 = (uint16_t)rect.x1,
        .y1 = (uint16_t)rect.y1,
    };
    binner->group.back_facing |= (uint64_t)primitive->back_facing << slot;
    binner->group.scissored |= (uint64_t)scissored << slot;
    binner->chain.area_pixels += (uint32_t)((rect.x1 - rect.x0) * (rect.y1 - rect.y0));
    raster_touch_tiles(binner, rect, (uint64_t)1 << slot);
    if (slot + 1 == RASTER_GROUP_TRIANGLES)
        raster_close_group(binner);
}

/* The same, out of line and for either winding. */
void raster_bin_any(struct raster_binner *binner, const struct raster_primitive *primitive,
                    const struct raster_rect *bounds, const struct raster_vertex *a, const struct raster_vertex *b,
                    const struct raster_vertex *c);
