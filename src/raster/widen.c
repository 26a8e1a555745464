/* A point or line becomes two triangles whose corners copy its records. Interpolating across those gives what the
 * specification asks for: a point's constants, and a line's values at the foot of the perpendicular. */
#include "widen.h"

#include <math.h>

#define CORNERS 4

struct shift {
    int32_t x, y;
};

/* The corners are in the order of a strip: two from the first record, then two from the second. */
static void bin_parallelogram(struct raster_binner *binner, const struct raster_primitive *primitive,
                              const struct raster_vertex *const ends[2], const struct shift shifts[CORNERS],
                              bool is_point)
{
    const struct kernel_record *layout = primitive->setup->record;
    uint8_t *records = raster_alloc_records(binner, (size_t)CORNERS * layout->size_bytes, 0);
    struct raster_vertex *corners[CORNERS];

    if (!records)
        return;
    for (uint32_t i = 0; i < CORNERS; i++) {
        corners[i] = memcpy(records + (size_t)i * layout->size_bytes, ends[i / 2], layout->size_bytes);
        corners[i]->x += shifts[i].x;
        corners[i]->y += shifts[i].y;
        if (is_point && layout->point_coord) {
            ((float *)corners[i])[layout->point_coord] = (float)(i & 1);
            ((float *)corners[i])[layout->point_coord + 1] = (float)(i >> 1);
        }
    }
    raster_bin_any(binner, primitive, &primitive->viewport->scissor, corners[0], corners[1], corners[2]);
    raster_bin_any(binner, primitive, &primitive->viewport->scissor, corners[3], corners[2], corners[1]);
}

/* NaN becomes 1. */
static float clamp_size(float size, float most)
{
    return size > 1 ? MIN(size, most) : 1;
}

void raster_bin_point(struct raster_binner *binner, const struct raster_primitive *primitive,
                      const struct raster_vertex *centre)
{
    uint32_t word = primitive->setup->record->point_size;
    float size = word ? clamp_size(((const float *)centre)[word], RASTER_MAX_POINT_SIZE) : 1;
    int32_t half = (int32_t)lrintf(size * RASTER_SUBPIXELS / 2);
    const struct shift shifts[CORNERS] = {{-half, -half}, {half, -half}, {-half, half}, {half, half}};

    bin_parallelogram(binner, primitive, (const struct raster_vertex *const[]){centre, centre}, shifts, true);
}

void raster_bin_line(struct raster_binner *binner, const struct raster_primitive *primitive,
                     const struct raster_vertex *from, const struct raster_vertex *to)
{
    double dx = to->x - from->x, dy = to->y - from->y;

    if (dx == 0 && dy == 0)
        return;

    double half = clamp_size(primitive->setup->state.line_width, RASTER_MAX_LINE_WIDTH) * RASTER_SUBPIXELS / 2.0;
    double scale = half / sqrt(dx * dx + dy * dy);
    struct shift side = {(int32_t)lrint(-dy * scale), (int32_t)lrint(dx * scale)}, other = {-side.x, -side.y};

    bin_parallelogram(binner, primitive, (const struct raster_vertex *const[]){from, to},
                      (const struct shift[]){side, other, side, other}, false);
}
