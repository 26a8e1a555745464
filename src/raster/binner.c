/* A binner takes the scene's memory a slab at a time, so workers seldom meet. */
#include "binner.h"

#include <stdlib.h>

#define SLAB_BYTES ((size_t)64 << 10)

struct raster_binner *raster_binner_create(struct raster_scene *scene)
{
    struct raster_binner *binner = malloc(sizeof(*binner));

    if (binner) {
        memset(binner, 0, offsetof(struct raster_binner, positions));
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

void raster_close_group(struct raster_binner *binner)
{
    struct raster_group *open = &binner->group;
    size_t triangle_bytes = open->triangle_count * sizeof(struct raster_triangle);

    if (!open->triangle_count)
        return;

    struct raster_group *group =
        take(binner, &binner->group_slab,
             sizeof(*group) + triangle_bytes + open->touch_count * sizeof(struct raster_touch), 0);

    if (group) {
        struct raster_touch *touches = (struct raster_touch *)((uint8_t *)(group + 1) + triangle_bytes);
        uint32_t offset = (uint32_t)((uint8_t *)group - binner->scene->base);

        *group = *open;
        memcpy(group + 1, binner->triangles, triangle_bytes);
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

void raster_bin_any(struct raster_binner *binner, const struct raster_primitive *primitive,
                    const struct raster_rect *bounds, const struct raster_vertex *a, const struct raster_vertex *b,
                    const struct raster_vertex *c)
{
    int64_t area = raster_area(a, b, c);

    if (area)
        raster_bin(binner, primitive, bounds, a, area > 0 ? b : c, area > 0 ? c : b);
}

struct raster_chain raster_take_chain(struct raster_binner *binner)
{
    raster_close_group(binner);

    struct raster_chain chain = binner->chain;

    binner->chain = (struct raster_chain){0};
    binner->group.draw = NULL;
    return chain;
}
