/* A binner takes the scene's memory a slab at a time, so workers seldom meet. */
#include "binner.h"

#include <stdlib.h>

#define SLAB_BYTES ((size_t)64 << 10)

struct raster_binner *raster_binner_create(struct raster_scene *scene)
{
    struct raster_binner *binner = malloc(sizeof(*binner));

    if (binner) {
        memset(binner, 0, offsetof(struct raster_binner, positions));
        binner->isa = cpu_isa();
        binner->scene = scene;
    }
    return binner;
}

void raster_binner_destroy(struct raster_binner *binner)
{
    if (binner)
        free(binner->masks);
    free(binner);
}

static void *take(struct raster_binner *binner, struct raster_slab *slab, size_t size_bytes, size_t spill_bytes)
{
    uint8_t *memory;

    if (binner->generation != binner->scene->generation) {
        binner->generation = binner->scene->generation;
        binner->record_slab = binner->group_slab = (struct raster_slab){0};
    }
    binner->chain.size_bytes += size_bytes;
    if (size_bytes + spill_bytes <= slab->left_bytes) {
        memory = slab->next;
        *slab = (struct raster_slab){memory + size_bytes, slab->left_bytes - size_bytes};
    } else if (size_bytes + spill_bytes > SLAB_BYTES / 4) {
        memory = raster_scene_alloc(binner->scene, size_bytes + spill_bytes);
    } else {
        memory = raster_scene_alloc(binner->scene, SLAB_BYTES);
        if (memory)
            *slab = (struct raster_slab){memory + size_bytes, SLAB_BYTES - size_bytes};
    }
    binner->chain.failed |= !memory;
    return memory;
}

uint8_t *raster_alloc_records(struct raster_binner *binner, size_t size_bytes, size_t spill_bytes)
{
    return take(binner, &binner->record_slab, size_bytes, spill_bytes);
}

void *raster_alloc_aside(struct raster_binner *binner, size_t size_bytes)
{
    return take(binner, &binner->group_slab, size_bytes, 0);
}

void raster_close_group(struct raster_binner *binner)
{
    struct raster_group *open = &binner->group;
    size_t triangle_bytes = open->triangle_count * sizeof(struct raster_triangle);

    if (!open->triangle_count)
        return;

    struct raster_group *group =
        raster_alloc_aside(binner, sizeof(*group) + triangle_bytes + open->touch_count * sizeof(struct raster_touch));

    if (group) {
        struct raster_touch *touches = raster_group_touches(group);
        uint32_t offset = (uint32_t)((uint8_t *)group - binner->scene->base);

        *group = *open;
        memcpy(raster_group_triangles(group), binner->triangles, triangle_bytes);
        for (uint32_t i = 0; i < open->touch_count; i++)
            touches[i] = (struct raster_touch){binner->masks[binner->touched[i]], binner->touched[i], offset};
        *(binner->chain.last ? &binner->chain.last->next : &binner->chain.first) = group;
        binner->chain.last = group;
    }
    for (uint32_t i = 0; i < open->touch_count; i++)
        binner->masks[binner->touched[i]] = 0;
    *open = (struct raster_group){.draw = open->draw, .layer = open->layer, .viewport = open->viewport};
}

static bool make_room_for_tiles(struct raster_binner *binner)
{
    uint32_t count = raster_tile_count(binner->scene);

    if (count <= binner->tile_capacity)
        return true;
    free(binner->masks);
    /* `touched` is written one past its end. */
    binner->masks = calloc(count + 1, sizeof(*binner->masks) + sizeof(*binner->touched));
    binner->touched = binner->masks ? (uint32_t *)(binner->masks + count) : NULL;
    binner->tile_capacity = binner->masks ? count : 0;
    return binner->masks != NULL;
}

bool raster_bin_for(struct raster_binner *binner, const struct raster_draw *draw, uint32_t layer, uint32_t viewport)
{
    struct raster_group *group = &binner->group;

    if (group->draw != draw || group->layer != layer || group->viewport != viewport) {
        raster_close_group(binner);
        *group = (struct raster_group){.draw = draw, .layer = layer, .viewport = viewport};
        binner->chain.failed |= !make_room_for_tiles(binner);
    }
    return !binner->chain.failed;
}

void raster_touch_tiles(struct raster_binner *binner, const struct raster_triangle *triangle, uint64_t bit)
{
    const uint32_t columns = binner->scene->columns;
    const uint32_t first_x = triangle->x0 / KERNEL_TILE_PIXELS, last_x = (triangle->x1 - 1U) / KERNEL_TILE_PIXELS;
    const uint32_t first_y = triangle->y0 / KERNEL_TILE_PIXELS, last_y = (triangle->y1 - 1U) / KERNEL_TILE_PIXELS;

    for (uint32_t y = first_y; y <= last_y; y++) {
        for (uint32_t x = first_x; x <= last_x; x++)
            raster_touch_tile(binner, y * columns + x, bit);
    }
}

static uint32_t offset_of(const struct raster_binner *binner, const void *record)
{
    return (uint32_t)((const uint8_t *)record - binner->scene->base);
}

void raster_bin_any(struct raster_binner *binner, const struct raster_primitive *primitive,
                    const struct raster_rect *bounds, const struct raster_vertex *a, const struct raster_vertex *b,
                    const struct raster_vertex *c)
{
    int32_t inset = raster_sample_inset(primitive->setup);
    int32_t left = MIN(a->x, b->x), right = MAX(a->x, b->x), top = MIN(a->y, b->y), bottom = MAX(a->y, b->y);
    /* A sample on a right or bottom edge is not covered. */
    struct raster_rect whole = {
        (MIN(left, c->x) + inset - 1) >> RASTER_SUBPIXEL_BITS,
        (MIN(top, c->y) + inset - 1) >> RASTER_SUBPIXEL_BITS,
        ((MAX(right, c->x) - inset - 1) >> RASTER_SUBPIXEL_BITS) + 1,
        ((MAX(bottom, c->y) - inset - 1) >> RASTER_SUBPIXEL_BITS) + 1,
    };
    struct raster_rect rect = raster_intersect(whole, *bounds);
    int64_t area = raster_area(a, b, c);

    if (!area || raster_is_empty(rect))
        return;

    bool scissored = (rect.x0 ^ whole.x0) | (rect.y0 ^ whole.y0) | (rect.x1 ^ whole.x1) | (rect.y1 ^ whole.y1);
    const struct raster_triangle triangle = {
        .vertices = {offset_of(binner, a), offset_of(binner, area > 0 ? b : c), offset_of(binner, area > 0 ? c : b)},
        .provoking_and_flags = offset_of(binner, primitive->provoking) |
                               (primitive->back_facing ? RASTER_BACK_FACING : 0) | (scissored ? RASTER_SCISSORED : 0),
        .id = primitive->id,
        .depth_bias = primitive->depth_bias,
        .x0 = (uint16_t)rect.x0,
        .y0 = (uint16_t)rect.y0,
        .x1 = (uint16_t)rect.x1,
        .y1 = (uint16_t)rect.y1,
    };

    binner->chain.area_pixels += (uint32_t)((rect.x1 - rect.x0) * (rect.y1 - rect.y0));
    raster_bin(binner, &triangle, -1);
}

struct raster_chain raster_take_chain(struct raster_binner *binner)
{
    raster_close_group(binner);

    struct raster_chain chain = binner->chain;

    binner->chain = (struct raster_chain){0};
    binner->group.draw = NULL;
    return chain;
}
