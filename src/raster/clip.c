/* Clips one plane at a time, in doubles. Only positions and weights are carried along; attributes are mixed once at the
 * end. An edge is always cut from its inner end, so two triangles that share it get the same vertex. */
#include "clip.h"

#include <float.h>

#define LOWEST_SUBPIXEL (-RASTER_CLIP_MARGIN_PIXELS * (double)RASTER_SUBPIXELS)
#define HIGHEST_SUBPIXEL ((RASTER_MAX_PIXELS + RASTER_CLIP_MARGIN_PIXELS) * (double)RASTER_SUBPIXELS)
#define LEAST_W 1e-30

enum {
    X,
    Y,
    Z,
    W,
    WEIGHT,
    DISTANCE = WEIGHT + 3,
    VALUE_COUNT = DISTANCE + KERNEL_MAX_DISTANCES
};

struct point {
    double values[VALUE_COUNT];
    bool original;
};

struct outline {
    struct point points[RASTER_MAX_POLYGON];
    uint32_t count;
    bool closed;
};

/* Keeps the points where values[index] * factor + w * w_factor + constant >= 0. */
struct plane {
    uint32_t index;
    double factor, w_factor, constant;
};

static double distance_to(const struct plane *plane, const struct point *point)
{
    return point->values[plane->index] * plane->factor + point->values[W] * plane->w_factor + plane->constant;
}

static struct point cut(const struct point *inside, double inside_distance, const struct point *outside,
                        double outside_distance)
{
    double t = inside_distance / (inside_distance - outside_distance);
    struct point point = {.original = false};

    for (uint32_t i = 0; i < VALUE_COUNT; i++)
        point.values[i] = inside->values[i] + (outside->values[i] - inside->values[i]) * t;
    return point;
}

static void clip_to(struct outline *outline, struct plane plane)
{
    double distances[RASTER_MAX_POLYGON];
    bool all_inside = true;

    for (uint32_t i = 0; i < outline->count; i++) {
        distances[i] = distance_to(&plane, &outline->points[i]);
        all_inside &= distances[i] >= 0;
    }
    if (all_inside)
        return;

    /* Rounding can make an outline cross a plane more than twice. */
    struct point kept[2 * RASTER_MAX_POLYGON];
    uint32_t count = 0;

    for (uint32_t i = 0; i < outline->count; i++) {
        uint32_t next = i + 1 < outline->count ? i + 1 : outline->closed ? 0 : i;
        uint32_t in = distances[i] >= 0 ? i : next, out = i + next - in;

        if (distances[i] >= 0)
            kept[count++] = outline->points[i];
        if (distances[in] > 0 && distances[out] < 0)
            kept[count++] = cut(&outline->points[in], distances[in], &outline->points[out], distances[out]);
    }
    outline->count = MIN(count, RASTER_MAX_POLYGON);
    memcpy(outline->points, kept, outline->count * sizeof(*kept));
}

static void clip_to_guard_band(struct outline *outline, const struct raster_viewport *viewport)
{
    for (uint32_t axis = X; axis <= Y; axis++) {
        clip_to(outline, (struct plane){axis, viewport->scale[axis], viewport->offset[axis] - LOWEST_SUBPIXEL});
        clip_to(outline, (struct plane){axis, -viewport->scale[axis], HIGHEST_SUBPIXEL - viewport->offset[axis]});
    }
}

static struct plane plane_of(const struct raster_state *state, uint32_t name)
{
    static const struct plane volume[] = {
        [RASTER_LEFT] = {X, 1, 1},          [RASTER_TOP] = {Y, 1, 1},     [RASTER_NEAR] = {Z, 1, 0},
        [RASTER_RIGHT] = {X, -1, 1},        [RASTER_BOTTOM] = {Y, -1, 1}, [RASTER_FAR] = {Z, -1, 1},
        [RASTER_EYE] = {W, 1, 0, -LEAST_W},
    };

    if (name == RASTER_NEAR && state->depth_from_minus_one)
        return (struct plane){Z, 1, 1};
    return name < ARRAY_LENGTH(volume) ? volume[name] : (struct plane){DISTANCE + name - RASTER_CLIP_DISTANCE, 1};
}

static void mix_words(float *words, uint32_t first, uint32_t end, const struct raster_corner *corners,
                      uint32_t corner_count, const double weights[3])
{
    for (uint32_t word = first; word < end; word++) {
        double sum = 0;

        for (uint32_t i = 0; i < corner_count; i++) {
            if (weights[i] != 0)
                sum += weights[i] * ((const float *)corners[i].record)[word];
        }
        words[word] = (float)sum;
    }
}

static float within_guard_band(float subpixels)
{
    return subpixels >= LOWEST_SUBPIXEL ? (float)MIN(subpixels, HIGHEST_SUBPIXEL) : (float)LOWEST_SUBPIXEL;
}

static void make_record(uint8_t *record, const struct raster_primitive *primitive, const struct point *point,
                        const struct raster_corner *corners, uint32_t corner_count)
{
    const struct kernel_record *layout = primitive->setup->record;
    const double *values = point->values;
    double w = MAX(values[W], LEAST_W), on_screen[3] = {0};
    raster_float4 screen = raster_to_screen(
        primitive->viewport, (raster_float4){(float)values[X], (float)values[Y], (float)values[Z], (float)w});

    screen[0] = within_guard_band(screen[0]);
    screen[1] = within_guard_band(screen[1]);
    memset(record, 0, layout->size_bytes);
    *(struct raster_vertex *)record = raster_snap(screen);
    for (uint32_t i = 0; i < corner_count; i++)
        on_screen[i] = values[WEIGHT + i] * corners[i].position[3] / w;
    mix_words((float *)record, KERNEL_POSITION_WORDS, layout->smooth_end, corners, corner_count, &values[WEIGHT]);
    mix_words((float *)record, layout->smooth_end, layout->linear_end, corners, corner_count, on_screen);
    for (uint32_t i = 0; layout->point_size && i < corner_count; i++) {
        if (values[WEIGHT + i] == 1)
            ((float *)record)[layout->point_size] = ((const float *)corners[i].record)[layout->point_size];
    }
}

static struct point point_of(const struct kernel_record *layout, const struct raster_corner *corner, uint32_t number)
{
    struct point point = {.original = true};

    for (uint32_t i = X; i <= W; i++)
        point.values[i] = corner->position[i];
    point.values[WEIGHT + number] = 1;
    for (uint32_t i = 0; i < layout->clip_count; i++) {
        float distance = ((const float *)corner->record)[layout->distances + i];

        point.values[DISTANCE + i] = CLAMP(distance, -FLT_MAX, FLT_MAX);
    }
    return point;
}

struct raster_polygon raster_clip(struct raster_binner *binner, const struct raster_primitive *primitive,
                                  const struct raster_corner *corners, uint32_t corner_count, uint32_t planes)
{
    const struct kernel_record *layout = primitive->setup->record;
    struct raster_polygon polygon = {0};
    struct outline outline;

    outline.count = corner_count;
    outline.closed = corner_count == 3;
    for (uint32_t i = 0; i < corner_count; i++)
        outline.points[i] = point_of(layout, &corners[i], i);
    FOR_EACH_BIT (name, planes & RASTER_CLIP_PLANES & ~(1U << RASTER_GUARD))
        clip_to(&outline, plane_of(&primitive->setup->state, (uint32_t)name));
    /* The new vertices can be anywhere, even if none of the old ones was far out. */
    if (planes & (1U << RASTER_GUARD | 1U << RASTER_EYE))
        clip_to_guard_band(&outline, primitive->viewport);
    if (outline.count < corner_count)
        return polygon;

    uint8_t *record = raster_alloc_records(binner, (size_t)outline.count * layout->size_bytes, 0);

    for (uint32_t i = 0; record && i < outline.count; i++, record += layout->size_bytes) {
        make_record(record, primitive, &outline.points[i], corners, corner_count);
        polygon.vertices[polygon.count++] = (const struct raster_vertex *)record;
        polygon.originals |= (uint32_t)outline.points[i].original << i;
    }
    return polygon;
}
