/* Walks a triangle's edge functions a quad at a time.
 *
 * Samples lie whole pixels apart, so dropping the subpixel bits of an edge function changes none of its signs, and
 * what is left fits 32 bits throughout a tile. A small triangle tests every quad of its bounds. A wider one solves its
 * edges for each row first, and tests only the quads that an edge crosses. */
#include "cover.h"

#define FAR_VALUE (1 << 30)
#define LEAST_SPAN_PIXELS 16
#define LEAST_BLOCK_QUADS 128

typedef uint32_t uint4 __attribute__((vector_size(16)));

/* For whole pixels: not negative if the sample is covered. One on an edge belongs to a top or left edge. */
static ALWAYS_INLINE int32_t edge_at_origin(const struct raster_edge *edge, uint32_t samples, uint32_t sample)
{
    bool is_top_left = edge->per_x > 0 || (edge->per_x == 0 && edge->per_y > 0);
    int64_t value = edge->at_origin - !is_top_left;

    if (samples > 1) {
        value += (int64_t)edge->per_x * raster_sample_offset(KERNEL_SAMPLE_XS, sample) +
                 (int64_t)edge->per_y * raster_sample_offset(KERNEL_SAMPLE_YS, sample);
    }
    value >>= RASTER_SUBPIXEL_BITS;
    return (int32_t)CLAMP(value, -FAR_VALUE, FAR_VALUE);
}

/* Where an edge crosses the rows of a tile: x = at_origin + per_y * y. */
struct crossing {
    double outer, inner, per_y;
    bool is_left;
};

static struct crossing crossing_of(const struct raster_edge *edge, uint32_t samples)
{
    /* A level edge counts as a left one that is all but level. */
    double scale = edge->per_x ? -1.0 / edge->per_x : -1024.0;
    int32_t most = INT32_MIN, least = INT32_MAX;

    for (uint32_t sample = 0; sample < samples; sample++) {
        int32_t value = edge_at_origin(edge, samples, sample);

        most = MAX(most, value);
        least = MIN(least, value);
    }
    return (struct crossing){
        .outer = ((double)most + MAX(edge->per_y, 0)) * scale,
        .inner = ((double)least + MIN(edge->per_y, 0)) * scale,
        .per_y = edge->per_y * scale,
        .is_left = edge->per_x >= 0,
    };
}

static struct raster_span span_at(const struct crossing crossings[3], struct raster_rect rect, int32_t y)
{
    const double slack = 1.0 / 1024;
    double first = rect.x0, last = rect.x1 - 1, inner_first = 0, inner_last = KERNEL_TILE_PIXELS;

    for (uint32_t i = 0; i < 3; i++) {
        double shift = crossings[i].per_y * y, outer = crossings[i].outer + shift, inner = crossings[i].inner + shift;

        if (crossings[i].is_left) {
            first = MAX(first, outer);
            inner_first = MAX(inner_first, inner + 1);
        } else {
            last = MIN(last, outer + slack);
            inner_last = MIN(inner_last, inner - slack);
        }
    }
    if (first > last + slack || last < 0)
        return (struct raster_span){0};

    struct raster_span span = {(uint8_t)first, (uint8_t)((uint8_t)last + 1)};

    if (inner_first <= inner_last) {
        span.inner_first = (uint8_t)inner_first;
        span.inner_end = (uint8_t)inner_last + 1;
    }
    return span;
}

static int32_t round_down(int32_t x, int32_t step)
{
    return x & -step;
}

static int32_t round_up(int32_t x, int32_t step)
{
    return (x + step - 1) & -step;
}

static bool is_full(struct raster_span span, struct raster_rect rect)
{
    return span.inner_first <= rect.x0 && span.inner_end >= rect.x1;
}

bool raster_cover_plan(struct raster_cover *cover)
{
    struct raster_rect rect = cover->rect;

    cover->has_spans = rect.x1 - rect.x0 >= LEAST_SPAN_PIXELS;
    if (!cover->has_spans)
        return false;

    struct crossing crossings[3];
    int32_t as_quads = 0, as_blocks = 0;

    for (uint32_t i = 0; i < 3; i++)
        crossings[i] = crossing_of(&cover->edges[i], cover->samples);

    /* A triangle is convex: if it fills the first row and the last, it fills those between. */
    struct raster_span top = span_at(crossings, rect, round_down(rect.y0, 2));
    bool fills = is_full(top, rect) && is_full(span_at(crossings, rect, round_down(rect.y1 - 1, 2)), rect);

    top.inner_first = (uint8_t)rect.x0;
    top.inner_end = (uint8_t)rect.x1;
    for (int32_t y = round_down(rect.y0, 2); y < rect.y1; y += 2) {
        struct raster_span span = fills ? top : span_at(crossings, rect, y);

        cover->spans[y / 2] = span;
        as_quads += (round_up(span.end, 2) - round_down(span.first, 2)) / 2;
        as_blocks += (round_up(span.end, KERNEL_BLOCK_PIXELS) - round_down(span.first, KERNEL_BLOCK_PIXELS)) / 2;
    }
    return as_quads >= LEAST_BLOCK_QUADS && as_blocks <= as_quads + as_quads / 4;
}

/* The edge functions are unsigned so that they may wrap where they step out of the tile. */
struct walk {
    uint4 at_origin[KERNEL_MAX_SAMPLES][3];
    uint4 sample_bits[KERNEL_MAX_SAMPLES];
    uint32_t per_x[3], per_y[3];
    kernel_quad first_words;
    uint32_t full_coverage;
};

static ALWAYS_INLINE void start_walk(struct walk *walk, const struct raster_cover *cover, uint32_t samples,
                                     uint32_t primitive_offset)
{
    const uint32_t right = 1U << KERNEL_PIXEL_X_SHIFT, down = 1U << KERNEL_PIXEL_Y_SHIFT;

#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t per_x = walk->per_x[i] = (uint32_t)cover->edges[i].per_x;
        uint32_t per_y = walk->per_y[i] = (uint32_t)cover->edges[i].per_y;

#pragma GCC unroll 4
        for (uint32_t sample = 0; sample < samples; sample++)
            walk->at_origin[sample][i] =
                (uint4){0, per_x, per_y, per_x + per_y} + (uint32_t)edge_at_origin(&cover->edges[i], samples, sample);
    }
#pragma GCC unroll 4
    for (uint32_t sample = 0; sample < samples; sample++)
        walk->sample_bits[sample] = (uint4){0} + (samples > 1 ? cover->sample_mask & 1U << sample : cover->sample_mask);
    walk->first_words =
        (kernel_quad){0, right, down, right + down} + (primitive_offset << KERNEL_PIXEL_PRIMITIVE_SHIFT);
    walk->full_coverage = cover->sample_mask;
}

static ALWAYS_INLINE kernel_quad words_at(const struct walk *walk, int32_t x, int32_t y)
{
    return walk->first_words + ((uint32_t)x << KERNEL_PIXEL_X_SHIFT | (uint32_t)y << KERNEL_PIXEL_Y_SHIFT);
}

/* Tests the pixels from `first` to `end` of a row, and keeps each `group` of quads that has any coverage. */
static ALWAYS_INLINE kernel_quad *test_quads(const struct walk *walk, uint32_t samples, uint32_t group, int32_t y,
                                             int32_t first, int32_t end, kernel_quad *quads)
{
    kernel_quad words = words_at(walk, first, y);
    uint4 moved[3];

#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++)
        moved[i] = (uint4){0} + (walk->per_x[i] * (uint32_t)first + walk->per_y[i] * (uint32_t)y);
    for (int32_t x = first; x < end; x += 2 * (int32_t)group) {
        raster_int4 all_outside = {-1, -1, -1, -1};

#pragma GCC unroll 4
        for (uint32_t quad = 0; quad < group; quad++) {
            uint4 coverage = {0};

#pragma GCC unroll 4
            for (uint32_t sample = 0; sample < samples; sample++) {
                const uint4 *origin = walk->at_origin[sample];
                raster_int4 outside =
                    (raster_int4)((origin[0] + moved[0]) | (origin[1] + moved[1]) | (origin[2] + moved[2]));

                all_outside &= outside;
                coverage |= ~(uint4)(outside >> 31) & walk->sample_bits[sample];
            }
            quads[quad] = words | coverage;
            words += 2U << KERNEL_PIXEL_X_SHIFT;
#pragma GCC unroll 3
            for (uint32_t i = 0; i < 3; i++)
                moved[i] += 2 * walk->per_x[i];
        }
        quads += raster_signs(all_outside) != 15 ? group : 0;
    }
    return quads;
}

static ALWAYS_INLINE kernel_quad *fill_quads(const struct walk *walk, uint32_t group, int32_t y, int32_t first,
                                             int32_t end, kernel_quad *quads)
{
    kernel_quad words = words_at(walk, first, y) | walk->full_coverage;

    for (int32_t x = first; x < end; x += 2 * (int32_t)group) {
#pragma GCC unroll 4
        for (uint32_t quad = 0; quad < group; quad++, words += 2U << KERNEL_PIXEL_X_SHIFT)
            *quads++ = words;
    }
    return quads;
}

static ALWAYS_INLINE kernel_quad *walk_span(const struct walk *walk, uint32_t samples, uint32_t group, int32_t y,
                                            struct raster_span span, kernel_quad *quads)
{
    int32_t step = 2 * (int32_t)group;
    int32_t first = round_down(span.first, step), end = round_up(span.end, step);
    int32_t inner_first = MAX(first, round_up(span.inner_first, step));
    int32_t inner_end = MIN(end, round_down(span.inner_end, step));

    /* With one sample, testing a quad costs less than the branches that would skip the test. */
    if (samples * group > 1 && inner_first < inner_end) {
        if (first < inner_first)
            quads = test_quads(walk, samples, group, y, first, inner_first, quads);
        quads = fill_quads(walk, group, y, inner_first, inner_end, quads);
        first = inner_end;
    }
    return test_quads(walk, samples, group, y, first, end, quads);
}

static void apply_scissor(struct raster_rect rect, kernel_quad *quads, const kernel_quad *end)
{
    for (; quads < end; quads++) {
        raster_int4 x = (raster_int4)(*quads >> KERNEL_PIXEL_X_SHIFT) & (KERNEL_TILE_PIXELS - 1);
        raster_int4 y = (raster_int4)(*quads >> KERNEL_PIXEL_Y_SHIFT) & (KERNEL_TILE_PIXELS - 1);
        raster_int4 outside = (x < rect.x0) | (x >= rect.x1) | (y < rect.y0) | (y >= rect.y1);

        *quads &= ~((kernel_quad)outside & KERNEL_PIXEL_COVERAGE);
    }
}

static ALWAYS_INLINE kernel_quad *walk_rows(const struct raster_cover *cover, uint32_t samples, uint32_t group,
                                            uint32_t primitive_offset, kernel_quad *start)
{
    struct raster_rect rect = cover->rect;
    kernel_quad *quads = start;
    struct walk walk;

    start_walk(&walk, cover, samples, primitive_offset);
    if (group > 1 || cover->has_spans) {
        for (int32_t y = round_down(rect.y0, 2); y < rect.y1; y += 2)
            quads = walk_span(&walk, samples, group, y, cover->spans[y / 2], quads);
    } else {
        for (int32_t y = round_down(rect.y0, 2); y < rect.y1; y += 2)
            quads = test_quads(&walk, samples, group, y, round_down(rect.x0, 2), rect.x1, quads);
    }
    if (cover->scissored && (((rect.x0 | rect.x1) & (2 * (int32_t)group - 1)) | ((rect.y0 | rect.y1) & 1)))
        apply_scissor(rect, start, quads);
    return quads;
}

kernel_quad *raster_cover_quads(const struct raster_cover *cover, uint32_t primitive_offset, kernel_quad *quads)
{
    return cover->samples > 1 ? walk_rows(cover, KERNEL_MAX_SAMPLES, 1, primitive_offset, quads)
                              : walk_rows(cover, 1, 1, primitive_offset, quads);
}

kernel_quad *raster_cover_blocks(const struct raster_cover *cover, kernel_quad *quads)
{
    return cover->samples > 1 ? walk_rows(cover, KERNEL_MAX_SAMPLES, KERNEL_BATCH_QUADS, 0, quads)
                              : walk_rows(cover, 1, KERNEL_BATCH_QUADS, 0, quads);
}
