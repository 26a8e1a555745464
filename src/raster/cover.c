/* Tests a triangle's edge functions a patch at a time, with a quad in each lane.
 *
 * A small triangle tests every patch of its bounds, and most need just one. A large one first sorts the tile's patches
 * into those that it misses, fills or crosses. The functions are unsigned so that they may wrap outside the tile. */
#include "cover.h"

#include "lanes.h"

#define LEAST_BLOCK_PATCHES 16

#define FOR_EACH_EDGE(i) _Pragma("GCC unroll 3") for (uint32_t i = 0; (i) < 3; (i)++)

static_assert(RASTER_PATCH_QUADS == LANES && RASTER_PATCH_WIDTH_PIXELS * LANES == KERNEL_TILE_PIXELS,
              "a patch's quads, and a row of patches, fill the lanes");

/* Of each lane's quad within its patch, in pixels. */
#define COLUMN(lane) (KERNEL_BLOCK_COLUMNS >> 4 * ((lane) % KERNEL_BATCH_QUADS) & 15)
static const lanes_int lane_xs = {COLUMN(0), COLUMN(1), COLUMN(2), COLUMN(3),
                                  COLUMN(4), COLUMN(5), COLUMN(6), COLUMN(7)};
static const lanes_int lane_ys = {0, 0, 0, 0, 2, 2, 2, 2};

/* One triangle. */
struct walk {
    const struct raster_outlines *outlines;
    uint32_t index, samples;
    uint32_t full_coverage;
    struct raster_rect bounds;
    bool scissored;
    lanes_word per_x[3], per_y[3];
};

static ALWAYS_INLINE struct walk walk_of(const struct raster_site *site, const struct raster_outlines *outlines,
                                         uint32_t index, uint32_t samples)
{
    struct walk walk = {
        .outlines = outlines,
        .index = index,
        .samples = samples,
        .full_coverage = site->sample_mask * KERNEL_QUAD_FIRST_SAMPLES,
        .bounds = {outlines->x0[index], outlines->y0[index], outlines->x1[index], outlines->y1[index]},
        .scissored = outlines->scissored[index],
    };

    FOR_EACH_EDGE (i) {
        walk.per_x[i] = (lanes_word)lanes_of(outlines->per_x[i][index]);
        walk.per_y[i] = (lanes_word)lanes_of(outlines->per_y[i][index]);
    }
    return walk;
}

/* The covered samples of the quads whose first pixels are at x and y, within the bounds or not. */
static ALWAYS_INLINE lanes_word test_quads(const struct walk *walk, lanes_int x, lanes_int y)
{
    lanes_word moved[3], outside = {0};

    FOR_EACH_EDGE (i)
        moved[i] = walk->per_x[i] * (lanes_word)x + walk->per_y[i] * (lanes_word)y;
#pragma GCC unroll 4
    for (uint32_t sample = 0; sample < walk->samples; sample++) {
        lanes_word pixels[4] = {0};

        FOR_EACH_EDGE (i) {
            lanes_word upper = moved[i] + (uint32_t)walk->outlines->at_origin[sample][i][walk->index];
            lanes_word lower = upper + walk->per_y[i];

            pixels[0] |= upper;
            pixels[1] |= upper + walk->per_x[i];
            pixels[2] |= lower;
            pixels[3] |= lower + walk->per_x[i];
        }
#pragma GCC unroll 4
        for (uint32_t pixel = 0; pixel < 4; pixel++) {
            /* If only the centre is tested, it decides for all samples. */
            uint32_t bits = walk->samples == 1 ? KERNEL_PIXEL_COVERAGE : 1U << sample;

            outside |= (lanes_word)((lanes_int)pixels[pixel] >> 31) & bits << KERNEL_MAX_SAMPLES * pixel;
        }
    }
    return ~outside & walk->full_coverage;
}

/* `first_bits` where the first of two pixels along an axis is within the bounds, and the other bits for the second. */
static lanes_int pixels_within(lanes_int at, int32_t first_bound, int32_t end_bound, int32_t first_bits)
{
    lanes_int first = lanes_less(lanes_of(first_bound - 1), at) & lanes_less(at, lanes_of(end_bound));
    lanes_int second = lanes_less(lanes_of(first_bound - 2), at) & lanes_less(at, lanes_of(end_bound - 1));

    return (first & first_bits) | (second & ~first_bits);
}

static ALWAYS_INLINE lanes_word cover_quads(const struct walk *walk, lanes_int x, lanes_int y)
{
    const struct raster_rect *bounds = &walk->bounds;
    lanes_int within;

    if (UNLIKELY(walk->scissored))
        within = pixels_within(x, bounds->x0, bounds->x1, 0x0f0f) & pixels_within(y, bounds->y0, bounds->y1, 0x00ff);
    else
        within = lanes_less(x, lanes_of(bounds->x1)) & lanes_less(y, lanes_of(bounds->y1));
    return test_quads(walk, x, y) & (lanes_word)within;
}

static ALWAYS_INLINE lanes_word quads_at(const struct walk *walk, lanes_int x, lanes_int y)
{
    return (lanes_word)x << (KERNEL_QUAD_X_SHIFT - 1) | (lanes_word)y << (KERNEL_QUAD_Y_SHIFT - 1) |
           walk->index << KERNEL_QUAD_PRIMITIVE_SHIFT;
}

static ALWAYS_INLINE kernel_quad *append_patch(const struct walk *walk, lanes_int x, lanes_int y, bool blocks,
                                               kernel_quad *quads)
{
    lanes_word coverage = cover_quads(walk, x, y);
    uint32_t kept = lanes_signs(lanes_less(lanes_of(0), (lanes_int)coverage));

    if (blocks)
        kept = (kept & 0x0f ? 0x0f : 0) | (kept & 0xf0 ? 0xf0 : 0);
    return lanes_append(quads, quads_at(walk, x, y) | coverage, kept);
}

/* One loop serves patches, rows and triangles alike: nested ones would mostly run once, and else be mispredicted. */
static ALWAYS_INLINE kernel_quad *walk_bounds(const struct raster_site *site, const struct raster_outlines *outlines,
                                              uint32_t samples, struct raster_range *range, kernel_quad *quads,
                                              const kernel_quad *enough)
{
    const struct raster_site own_site = *site;
    uint32_t index = range->first, end = range->end;
    int32_t across = 0, down = 0;

    do {
        const struct walk walk = walk_of(&own_site, outlines, index, samples);
        const int32_t x = (walk.bounds.x0 & ~1) + across, y = (walk.bounds.y0 & ~1) + down;
        const int32_t row_goes_on = (x + RASTER_PATCH_WIDTH_PIXELS - walk.bounds.x1) >> 31;
        const int32_t goes_on = row_goes_on | (y + RASTER_PATCH_HEIGHT_PIXELS - walk.bounds.y1) >> 31;

        quads = append_patch(&walk, lane_xs + x, lane_ys + y, false, quads);
        across = (across + RASTER_PATCH_WIDTH_PIXELS) & row_goes_on;
        down = (down + (RASTER_PATCH_HEIGHT_PIXELS & ~row_goes_on)) & goes_on;
        index += (uint32_t)(1 + goes_on);
    } while (index < end && (LIKELY(quads < enough) || across | down));
    range->first = index;
    return quads;
}

kernel_quad *CPU_VARIANT(raster_cover)(const struct raster_site *site, const struct raster_outlines *outlines,
                                       struct raster_range *range, kernel_quad *quads, const kernel_quad *enough)
{
    return site->samples > 1 ? walk_bounds(site, outlines, KERNEL_MAX_SAMPLES, range, quads, enough)
                             : walk_bounds(site, outlines, 1, range, quads, enough);
}

/* The least and the most of an edge function over the samples of each patch in the tile's first row. */
static void bound_edge(const struct walk *walk, uint32_t i, lanes_word *least, lanes_word *most)
{
    const struct raster_outlines *outlines = walk->outlines;
    int32_t across = outlines->per_x[i][walk->index] * (RASTER_PATCH_WIDTH_PIXELS - 1);
    int32_t down = outlines->per_y[i][walk->index] * (RASTER_PATCH_HEIGHT_PIXELS - 1);
    int32_t low = INT32_MAX, high = INT32_MIN;
    lanes_word moved = walk->per_x[i] * (lanes_word)(LANE_NUMBERS * RASTER_PATCH_WIDTH_PIXELS);

    for (uint32_t sample = 0; sample < walk->samples; sample++) {
        low = MIN(low, outlines->at_origin[sample][i][walk->index]);
        high = MAX(high, outlines->at_origin[sample][i][walk->index]);
    }
    *least = moved + (uint32_t)(low + MIN(across, 0) + MIN(down, 0));
    *most = moved + (uint32_t)(high + MAX(across, 0) + MAX(down, 0));
}

struct raster_plan CPU_VARIANT(raster_plan)(const struct raster_site *site, const struct raster_outlines *outlines,
                                            uint32_t index)
{
    const struct walk walk = walk_of(site, outlines, index, site->samples);
    const struct raster_rect bounds = walk.bounds;
    const lanes_int x0 = LANE_NUMBERS * RASTER_PATCH_WIDTH_PIXELS, x1 = x0 + RASTER_PATCH_WIDTH_PIXELS;
    uint32_t meets = lanes_signs((bounds.x0 - x1) & (x0 - bounds.x1));
    uint32_t within = ~lanes_signs((x0 - bounds.x0) | (bounds.x1 - x1));
    uint32_t touched_count = 0, filled_count = 0;
    struct raster_plan plan = {0};
    lanes_word least[3], most[3];

    FOR_EACH_EDGE (i)
        bound_edge(&walk, i, &least[i], &most[i]);
    for (int32_t y = bounds.y0 & -RASTER_PATCH_HEIGHT_PIXELS; y < bounds.y1; y += RASTER_PATCH_HEIGHT_PIXELS) {
        bool is_whole_row = y >= bounds.y0 && y + RASTER_PATCH_HEIGHT_PIXELS <= bounds.y1;
        uint32_t row = (uint32_t)y / RASTER_PATCH_HEIGHT_PIXELS;
        lanes_word partly_outside = {0}, outside = {0};

        FOR_EACH_EDGE (i) {
            partly_outside |= least[i] + walk.per_y[i] * (uint32_t)y;
            outside |= most[i] + walk.per_y[i] * (uint32_t)y;
        }
        plan.touched[row] = (uint8_t)(meets & ~lanes_signs((lanes_int)outside));
        plan.filled[row] = (uint8_t)(is_whole_row ? within & ~lanes_signs((lanes_int)partly_outside) : 0);
        touched_count += (uint32_t)__builtin_popcount(plan.touched[row]);
        filled_count += (uint32_t)__builtin_popcount(plan.filled[row]);
    }
    plan.suits_blocks = touched_count >= LEAST_BLOCK_PATCHES && 2 * filled_count >= touched_count;
    return plan;
}

static ALWAYS_INLINE kernel_quad *walk_plan(struct walk walk, const struct raster_plan *plan, bool blocks,
                                            kernel_quad *quads)
{
    for (int32_t row = walk.bounds.y0 / RASTER_PATCH_HEIGHT_PIXELS; row * RASTER_PATCH_HEIGHT_PIXELS < walk.bounds.y1;
         row++) {
        const lanes_int y = lane_ys + row * RASTER_PATCH_HEIGHT_PIXELS;
        const lanes_word first_filled = quads_at(&walk, lane_xs, y) | walk.full_coverage;
        const uint32_t filled = plan->filled[row];

        FOR_EACH_BIT (column, plan->touched[row]) {
            uint32_t x = (uint32_t)column * RASTER_PATCH_WIDTH_PIXELS;

            if (filled >> column & 1)
                quads = lanes_append_all(quads, first_filled + (x << (KERNEL_QUAD_X_SHIFT - 1)));
            else
                quads = append_patch(&walk, lane_xs + (int32_t)x, y, blocks, quads);
        }
    }
    return quads;
}

kernel_quad *CPU_VARIANT(raster_cover_by_plan)(const struct raster_site *site, const struct raster_outlines *outlines,
                                               uint32_t index, const struct raster_plan *plan, bool blocks,
                                               kernel_quad *quads)
{
    return site->samples > 1 ? walk_plan(walk_of(site, outlines, index, KERNEL_MAX_SAMPLES), plan, blocks, quads)
                             : walk_plan(walk_of(site, outlines, index, 1), plan, blocks, quads);
}
