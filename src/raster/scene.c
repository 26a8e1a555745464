/* A scene's memory, its tiles, and the list of its groups. */
#include <stdlib.h>
#include <sys/mman.h>

#include "store.h"

/* Only pages that are used cost memory. The engine paints a scene long before it is this full, and the rest is room for
 * draws that clipping or tessellation blows up. */
#define MOST_RESERVED_BYTES ((size_t)1 << 30)
#define LEAST_RESERVED_BYTES ((size_t)64 << 20)
#define KEPT_BYTES LEAST_RESERVED_BYTES
#define STRETCH_BYTES ((size_t)1 << 20)
#define SMALL_PAGE_BYTES ((size_t)2 << 20) /* small scenes do not pay for zeroing a huge page */

struct raster_scene *raster_scene_create(void)
{
    struct raster_scene *scene = calloc(1, sizeof(*scene));

    for (size_t size = MOST_RESERVED_BYTES; scene && size >= LEAST_RESERVED_BYTES; size /= 4) {
        uint8_t *base = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

        if (base != MAP_FAILED) {
            madvise(base, SMALL_PAGE_BYTES, MADV_NOHUGEPAGE);
            madvise(base + SMALL_PAGE_BYTES, size - SMALL_PAGE_BYTES, MADV_HUGEPAGE);
            scene->base = base;
            scene->reserved_bytes = size;
            return scene;
        }
    }
    free(scene);
    return NULL;
}

void raster_scene_destroy(struct raster_scene *scene)
{
    if (!scene)
        return;
    munmap(scene->base, scene->reserved_bytes);
    free(scene);
}

void raster_scene_reset(struct raster_scene *scene, uint32_t width_pixels, uint32_t height_pixels)
{
    if (scene->used_bytes > KEPT_BYTES && scene->reserved_bytes > KEPT_BYTES)
        madvise(scene->base + KEPT_BYTES, scene->reserved_bytes - KEPT_BYTES, MADV_DONTNEED);
    atomic_store_explicit(&scene->used_bytes, 0, memory_order_relaxed);
    scene->generation++;
    scene->columns = (uint32_t)divide_up(width_pixels, KERNEL_TILE_PIXELS);
    scene->rows = (uint32_t)divide_up(height_pixels, KERNEL_TILE_PIXELS);
    scene->total = (struct raster_chain){0};
    scene->stretch_count = 0;
    scene->starts = NULL;
    scene->busy_count = 0;
}

void *raster_scene_alloc(struct raster_scene *scene, size_t size_bytes)
{
    size_bytes = align_up(size_bytes, CACHE_LINE_BYTES);

    size_t offset = atomic_fetch_add_explicit(&scene->used_bytes, size_bytes, memory_order_relaxed);

    return offset + size_bytes <= scene->reserved_bytes ? scene->base + offset : NULL;
}

void raster_scene_add(struct raster_scene *scene, const struct raster_chain *chain)
{
    struct raster_chain *total = &scene->total;

    total->size_bytes += chain->size_bytes;
    total->area_pixels += chain->area_pixels;
    total->failed |= chain->failed;
    if (!chain->first)
        return;
    if (scene->stretch_count < MIN(divide_up(total->size_bytes, STRETCH_BYTES), RASTER_STRETCHES))
        scene->stretches[scene->stretch_count++] = chain->first;
    if (total->last)
        total->last->next = chain->first;
    else
        total->first = chain->first;
    total->last = chain->last;
}

const struct raster_chain *raster_scene_total(const struct raster_scene *scene)
{
    return &scene->total;
}

uint32_t raster_tile_count(const struct raster_scene *scene)
{
    return scene->columns * scene->rows;
}

struct raster_rect raster_tile_rect(const struct raster_scene *scene, uint32_t tile)
{
    int32_t x = (int32_t)(tile % scene->columns * KERNEL_TILE_PIXELS);
    int32_t y = (int32_t)(tile / scene->columns * KERNEL_TILE_PIXELS);

    return (struct raster_rect){x, y, x + KERNEL_TILE_PIXELS, y + KERNEL_TILE_PIXELS};
}

const uint32_t *raster_busy_tiles(const struct raster_scene *scene, uint32_t *count)
{
    *count = scene->busy_count;
    return scene->busy_tiles;
}
