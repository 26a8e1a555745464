/* Sorts a scene's touches into its tiles. It is a counting sort, which keeps the order of drawing. Each stretch of the
 * scene has its own count for each tile, so workers share the stretches. */
#include "scoria/base/workers.h"
#include "store.h"

struct sorting {
    struct raster_scene *scene;
    uint32_t *places;     /* for each stretch and tile: how many touches there are, and later where the next goes */
    size_t stretch_words; /* keeps workers out of each other's cache lines */
};

static ALWAYS_INLINE void visit_stretch(const struct sorting *sorting, uint32_t stretch, bool moves)
{
    const struct raster_scene *scene = sorting->scene;
    const struct raster_group *end = stretch + 1 < scene->stretch_count ? scene->stretches[stretch + 1] : NULL;
    uint32_t *places = &sorting->places[stretch * sorting->stretch_words];

    if (!moves)
        memset(places, 0, raster_tile_count(scene) * sizeof(*places));
    for (const struct raster_group *group = scene->stretches[stretch]; group != end; group = group->next) {
        const struct raster_touch *touches = raster_group_touches(group);

        __builtin_prefetch(group->next);
        for (uint32_t i = 0; i < group->touch_count; i++) {
            uint32_t place = places[touches[i].tile]++;

            if (moves)
                scene->touches[place] = touches[i];
        }
    }
}

static void count_stretch(void *sorting, uint32_t worker, uint32_t stretch)
{
    visit_stretch(sorting, stretch, false);
}

static void move_stretch(void *sorting, uint32_t worker, uint32_t stretch)
{
    visit_stretch(sorting, stretch, true);
}

/* Turns the counts into places, and returns their sum. */
static uint32_t place_tiles(const struct sorting *sorting, uint32_t *starts)
{
    struct raster_scene *scene = sorting->scene;
    uint32_t tile_count = raster_tile_count(scene), sum = 0;

    scene->busy_tiles = starts + tile_count + 1;
    for (uint32_t tile = 0; tile < tile_count; tile++) {
        starts[tile] = sum;
        for (size_t stretch = 0; stretch < scene->stretch_count; stretch++) {
            uint32_t *place = &sorting->places[stretch * sorting->stretch_words + tile], count = *place;

            *place = sum;
            sum += count;
        }
        if (sum != starts[tile])
            scene->busy_tiles[scene->busy_count++] = tile;
    }
    return starts[tile_count] = sum;
}

bool raster_scene_sort(struct raster_scene *scene)
{
    const uint32_t tile_count = raster_tile_count(scene), count = scene->stretch_count;
    struct sorting sorting = {scene, .stretch_words = align_up(tile_count, CACHE_LINE_BYTES / sizeof(uint32_t))};

    if (!count)
        return true;

    uint32_t *starts = raster_scene_alloc(scene, (2 * (size_t)tile_count + 1) * sizeof(uint32_t));

    sorting.places = raster_scene_alloc(scene, count * sorting.stretch_words * sizeof(uint32_t));
    if (!starts || !sorting.places)
        return false;
    workers_for_each(count, count, count_stretch, &sorting);
    scene->touches = raster_scene_alloc(scene, place_tiles(&sorting, starts) * sizeof(struct raster_touch));
    if (!scene->touches)
        return false;
    workers_for_each(count, count, move_stretch, &sorting);
    scene->starts = starts;
    return true;
}
