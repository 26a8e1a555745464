/* A point or line becomes two triangles whose corners copy its records. Interpolating across those gives what the
 * specification asks for: a point's constants, and a rectangular line's values at the foot of the perpendicular. */
#include "widen.h"

#include <math.h>
#include <stdlib.h>

#include "stipple.h"

#define CORNERS 4
#define HALF_PIXEL (RASTER_SUBPIXELS / 2)

/* In subpixels. */
struct shift {
    int32_t x, y;
};

/* The corners are in the order of a strip: two from the first end, then two from the second. */
struct parallelogram {
    const struct raster_vertex *ends[2];
    struct shift shifts[CORNERS];
    struct raster_rect bounds;
    const struct raster_line_extra *extras; /* optional, for each corner */
    bool is_point;
};

static void bin_parallelogram(struct raster_binner *binner, const struct raster_primitive *primitive,
                              const struct parallelogram *shape)
{
    const struct kernel_record *layout = primitive->setup->record;
    size_t stride_bytes = layout->size_bytes + (shape->extras ? sizeof(*shape->extras) : 0);
    uint8_t *record = raster_alloc_records(binner, CORNERS * stride_bytes, 0);
    struct raster_vertex *corners[CORNERS];

    if (!record)
        return;
    for (uint32_t i = 0; i < CORNERS; i++, record += stride_bytes) {
        corners[i] = memcpy(record, shape->ends[i / 2], layout->size_bytes);
        corners[i]->x += shape->shifts[i].x;
        corners[i]->y += shape->shifts[i].y;
        if (shape->extras)
            memcpy(record + layout->size_bytes, &shape->extras[i], sizeof(*shape->extras));
        if (shape->is_point && layout->point_coord) {
            ((float *)record)[layout->point_coord] = (float)(i & 1);
            ((float *)record)[layout->point_coord + 1] = (float)(i >> 1);
        }
    }
    raster_bin_any(binner, primitive, &shape->bounds, corners[0], corners[1], corners[2]);
    raster_bin_any(binner, primitive, &shape->bounds, corners[3], corners[2], corners[1]);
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
    const struct parallelogram square = {
        .ends = {centre, centre},
        .shifts = {{-half, -half}, {half, -half}, {-half, half}, {half, half}},
        .bounds = primitive->viewport->bounds,
        .is_point = true,
    };

    bin_parallelogram(binner, primitive, &square);
}

/* ---- Lines. */

struct line {
    struct parallelogram shape;
    struct shift run; /* from the first end to the second */
    float width_pixels;
    double length_pixels;                /* as the stipple counts it */
    struct raster_stipple_plane stipple; /* counted from the first end */
};

/* A rectangle, with `fringe` more subpixels on all four sides. */
static void shape_rectangle(struct line *line, int32_t fringe)
{
    double dx = line->run.x, dy = line->run.y, length = sqrt(dx * dx + dy * dy);
    double across = ((double)line->width_pixels * RASTER_SUBPIXELS / 2 + fringe) / length, along = fringe / length;
    struct shift side = {(int32_t)lrint(-dy * across), (int32_t)lrint(dx * across)};
    struct shift on = {(int32_t)lrint(dx * along), (int32_t)lrint(dy * along)};
    struct raster_stipple_plane *stipple = &line->stipple;

    for (uint32_t i = 0; i < CORNERS; i++) {
        line->shape.shifts[i] = (struct shift){(i & 1 ? -side.x : side.x) + (i & 2 ? on.x : -on.x),
                                               (i & 1 ? -side.y : side.y) + (i & 2 ? on.y : -on.y)};
    }
    line->length_pixels = length / RASTER_SUBPIXELS;
    stipple->per_x = dx / length / RASTER_SUBPIXELS;
    stipple->per_y = dy / length / RASTER_SUBPIXELS;
    stipple->at_origin = -(stipple->per_x * line->shape.ends[0]->x + stipple->per_y * line->shape.ends[0]->y);
}

/* The first column (or row, unless `x_major`) whose diamond a line at that point has yet to leave.
 *
 * A point where two diamonds of the major axis meet is in neither. The perturbation would put it in the left one and so
 * move a level line between whole coordinates one pixel left, which is allowed but not what programs expect. */
static int32_t next_column(struct shift point, bool x_major, int32_t step)
{
    /* Sixteenths of a subpixel leave room for the specification's perturbation by (e, e^2). */
    const int32_t fine = 16, pixel = fine * RASTER_SUBPIXELS;
    int32_t x = point.x * fine - 4, y = point.y * fine - 1;
    int32_t off_x = (x & (pixel - 1)) - pixel / 2, off_y = (y & (pixel - 1)) - pixel / 2;
    bool is_outside = abs(off_x) + abs(off_y) > pixel / 2 || (x_major ? point.x : point.y) % RASTER_SUBPIXELS == 0;
    bool has_left = is_outside && (x_major ? off_x : off_y) * step > 0;

    return ((x_major ? x : y) & -pixel) / pixel + (has_left ? step : 0);
}

static struct shift from_axes(bool x_major, int32_t major, int32_t minor)
{
    return x_major ? (struct shift){major, minor} : (struct shift){minor, major};
}

/* A line may start in a diamond but past its centre, and must then reach back to that. Rounding goes the way of the
 * perturbation, so that where the line passes midway between two pixels it keeps the same one. */
static struct shift reach_back(const struct line *line, bool x_major, int32_t step, int32_t first_column)
{
    const struct raster_vertex *start = line->shape.ends[0];
    int32_t major = first_column * RASTER_SUBPIXELS + HALF_PIXEL + (step < 0) - (x_major ? start->x : start->y);

    if (major * step >= 0)
        return (struct shift){0};

    double slope = x_major ? (double)line->run.y / line->run.x : (double)line->run.x / line->run.y;

    return from_axes(x_major, major, (int32_t)(x_major && slope > 0 ? ceil(major * slope) : floor(major * slope)));
}

/* A band whose height is a whole number of pixels has that many centres in each column, and the top-left rule breaks
 * ties as the perturbation does. The diamond-exit rule says only which columns there are. */
static void shape_bresenham(struct line *line)
{
    struct parallelogram *shape = &line->shape;
    bool x_major = abs(line->run.x) >= abs(line->run.y);
    int32_t step = (x_major ? line->run.x : line->run.y) > 0 ? 1 : -1;
    int32_t half_width = (int32_t)(line->width_pixels + 0.5F) * HALF_PIXEL;
    struct shift side = from_axes(x_major, 0, half_width), lift = from_axes(x_major, 0, half_width - HALF_PIXEL);
    int32_t columns[2];

    for (uint32_t i = 0; i < 2; i++)
        columns[i] = next_column((struct shift){shape->ends[i]->x - lift.x, shape->ends[i]->y - lift.y}, x_major, step);

    struct shift back = reach_back(line, x_major, step, columns[0]);
    int32_t low = step > 0 ? columns[0] : columns[1] + 1, high = step > 0 ? columns[1] : columns[0] + 1;
    struct shift forward = from_axes(x_major, step, 0);

    shape->shifts[0] = (struct shift){back.x + side.x, back.y + side.y};
    shape->shifts[1] = (struct shift){back.x - side.x, back.y - side.y};
    shape->shifts[2] = side;
    shape->shifts[3] = (struct shift){-side.x, -side.y};
    shape->bounds = raster_intersect(shape->bounds, x_major ? (struct raster_rect){low, 0, high, RASTER_MAX_PIXELS}
                                                            : (struct raster_rect){0, low, RASTER_MAX_PIXELS, high});
    line->length_pixels = MAX(high - low, 0);
    line->stipple = (struct raster_stipple_plane){step > 0 ? -low : high, (double)forward.x / RASTER_SUBPIXELS,
                                                  (double)forward.y / RASTER_SUBPIXELS};
}

/* The margins are those of a rectangle with a fringe of half a pixel. */
static void make_extras(const struct line *line, double stipple_pixels, struct raster_line_extra extras[CORNERS])
{
    const float near = -0.5F, across = line->width_pixels + 0.5F, along = (float)line->length_pixels + 0.5F;

    for (uint32_t i = 0; i < CORNERS; i++) {
        extras[i] = (struct raster_line_extra){
            {{i & 1 ? across : near, i & 1 ? near : across, i & 2 ? along : near, i & 2 ? near : along}},
            line->stipple,
        };
        extras[i].stipple.at_origin += stipple_pixels;
    }
}

void raster_bin_line(struct raster_binner *binner, const struct raster_primitive *primitive,
                     const struct raster_vertex *from, const struct raster_vertex *to, double *stipple_pixels)
{
    const struct raster_state *state = &primitive->setup->state;
    bool smooth = state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
    struct raster_line_extra extras[CORNERS];
    struct line line = {
        .shape = {.ends = {from, to}, .bounds = primitive->viewport->bounds},
        .run = {to->x - from->x, to->y - from->y},
        .width_pixels = clamp_size(state->line_width, RASTER_MAX_LINE_WIDTH),
    };

    if (!line.run.x && !line.run.y)
        return;
    if (state->line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT)
        shape_bresenham(&line);
    else
        shape_rectangle(&line, smooth ? HALF_PIXEL : 0);
    if (smooth || state->line_stipple) {
        make_extras(&line, *stipple_pixels, extras);
        line.shape.extras = extras;
        *stipple_pixels =
            fmod(*stipple_pixels + line.length_pixels, RASTER_STIPPLE_BITS * raster_stipple_factor(state));
    }
    if (line.length_pixels > 0)
        bin_parallelogram(binner, primitive, &line.shape);
}
