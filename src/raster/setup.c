/* Works out the edge functions and the planes of eight triangles at a time, for one tile.
 *
 * Coordinates have 24 bits, so doubles hold their products exactly. */
#include "cover.h"
#include "lanes.h"

/* Samples lie whole pixels apart, so dropping the subpixel bits of an edge function changes none of its signs. Cutting
 * what is left to this changes none within the tile either, and there it then fits 32 bits. */
#define FAR_VALUE (1 << 30)

#define LEAST_LARGE_PIXELS 384

/* The words of struct raster_vertex, and those of each half of struct raster_triangle. */
enum vertex_word {
    X,
    Y,
    DEPTH,
    INVERSE_W,
};

enum triangle_word {
    PROVOKING = 3,
    ID = 0,
    DEPTH_BIAS,
    FIRST_PIXEL,
    END_PIXEL,
};

#define FOR_EACH_CORNER(i) _Pragma("GCC unroll 3") for (uint32_t i = 0; (i) < 3; (i)++)

/* per_x * x + per_y * y + at_origin is positive inside, for x and y in subpixels from the centre of the tile's first
 * pixel. It is the opposite vertex's weight, times twice the triangle's area. */
struct edge {
    lanes_int per_x, per_y;
    struct lanes_double at_origin;
    lanes_int fraction; /* the subpixel bits of that */
};

struct triangles {
    struct lanes_record offsets, rest;
    struct lanes_record vertices[3];
    struct edge edges[3];
    struct lanes_double inverse_area;
};

static ALWAYS_INLINE void load_triangles(struct triangles *t, const uint8_t *records,
                                         const struct raster_triangle *const *triangles)
{
    const void *addresses[LANES];

    FOR_EACH_LANE (lane)
        addresses[lane] = triangles[lane]->vertices;
    t->offsets = lanes_load(addresses);
    FOR_EACH_LANE (lane)
        addresses[lane] = &triangles[lane]->id;
    t->rest = lanes_load(addresses);
    FOR_EACH_CORNER (i) {
        FOR_EACH_LANE (lane)
            addresses[lane] = records + triangles[lane]->vertices[i];
        t->vertices[i] = lanes_load(addresses);
    }
}

static ALWAYS_INLINE void find_edges(struct triangles *t, const struct raster_site *site)
{
    lanes_int x[3], y[3];
    struct lanes_double wide_x[3], wide_y[3];

    FOR_EACH_CORNER (i) {
        x[i] = t->vertices[i].words[X] - (site->x * RASTER_SUBPIXELS + RASTER_SUBPIXELS / 2);
        y[i] = t->vertices[i].words[Y] - (site->y * RASTER_SUBPIXELS + RASTER_SUBPIXELS / 2);
        wide_x[i] = lanes_widen_int(x[i]);
        wide_y[i] = lanes_widen_int(y[i]);
    }
    FOR_EACH_CORNER (i) {
        const uint32_t from = (i + 1) % 3, to = (i + 2) % 3;
        struct edge *edge = &t->edges[i];

        edge->per_x = y[from] - y[to];
        edge->per_y = x[to] - x[from];
        edge->fraction =
            (lanes_int)((lanes_word)x[from] * (lanes_word)y[to] - (lanes_word)x[to] * (lanes_word)y[from]) &
            (RASTER_SUBPIXELS - 1);
        FOR_EACH_HALF (h)
            edge->at_origin.halves[h] =
                wide_x[from].halves[h] * wide_y[to].halves[h] - wide_x[to].halves[h] * wide_y[from].halves[h];
    }
    FOR_EACH_HALF (h)
        t->inverse_area.halves[h] =
            1 / (t->edges[0].at_origin.halves[h] + t->edges[1].at_origin.halves[h] + t->edges[2].at_origin.halves[h]);
}

static ALWAYS_INLINE void store_column(int32_t *column, lanes_int values)
{
    *(lanes_int *)column = values;
}

static ALWAYS_INLINE void store_edge(const struct edge *edge, uint32_t samples, struct raster_outlines *outlines,
                                     uint32_t i, uint32_t first)
{
    const struct lanes_double fraction = lanes_widen_int(edge->fraction);
    half_int whole[2];

    FOR_EACH_HALF (h)
        whole[h] = half_truncate((edge->at_origin.halves[h] - fraction.halves[h]) / RASTER_SUBPIXELS, FAR_VALUE);

    /* A sample on an edge is covered only if that is a top or left edge. */
    lanes_int is_top_left = lanes_less(lanes_less(lanes_of(0), edge->per_y), edge->per_x);
    lanes_int at_centre = edge->fraction + ~is_top_left;

    store_column(&outlines->per_x[i][first], edge->per_x);
    store_column(&outlines->per_y[i][first], edge->per_y);
    if (samples == 1) {
        store_column(&outlines->at_origin[0][i][first], lanes_join(whole[0], whole[1]) + (at_centre >> 31));
        return;
    }
#pragma GCC unroll 4
    for (uint32_t sample = 0; sample < KERNEL_MAX_SAMPLES; sample++) {
        lanes_int at_sample = at_centre + edge->per_x * raster_sample_offset(KERNEL_SAMPLE_XS, sample) +
                              edge->per_y * raster_sample_offset(KERNEL_SAMPLE_YS, sample);

        store_column(&outlines->at_origin[sample][i][first],
                     lanes_join(whole[0], whole[1]) + (at_sample >> RASTER_SUBPIXEL_BITS));
    }
}

/* Returns a bit for each triangle that is large. */
static ALWAYS_INLINE uint32_t store_bounds(const struct triangles *t, const struct raster_site *site,
                                           struct raster_outlines *outlines, uint32_t first)
{
    const lanes_int low = t->rest.words[FIRST_PIXEL], high = t->rest.words[END_PIXEL];
    const lanes_int x0 = lanes_max((low & 0xffff) - site->x, lanes_of(0));
    const lanes_int y0 = lanes_max((low >> 16) - site->y, lanes_of(0));
    const lanes_int x1 = lanes_min((high & 0xffff) - site->x, lanes_of(KERNEL_TILE_PIXELS));
    const lanes_int y1 = lanes_min((high >> 16) - site->y, lanes_of(KERNEL_TILE_PIXELS));

    store_column(&outlines->x0[first], x0);
    store_column(&outlines->y0[first], y0);
    store_column(&outlines->x1[first], x1);
    store_column(&outlines->y1[first], y1);
    store_column(&outlines->scissored[first], t->offsets.words[PROVOKING] & RASTER_SCISSORED);
    return lanes_signs(LEAST_LARGE_PIXELS - 1 - (x1 - x0) * (y1 - y0));
}

/* The two weights of a sliver are huge at the tile's origin and nearly cancel, hence the doubles. */
static ALWAYS_INLINE void store_depth(const struct triangles *t, struct kernel_primitive *primitives)
{
    const struct edge *edges = t->edges;
    const struct lanes_double bias = lanes_widen_float((lanes_float)t->rest.words[DEPTH_BIAS]);
    struct lanes_double depths[3], edge_xs[3], edge_ys[3], at_origin, per_x, per_y;

    FOR_EACH_CORNER (i) {
        depths[i] = lanes_widen_float((lanes_float)t->vertices[i].words[DEPTH]);
        edge_xs[i] = lanes_widen_int(edges[i].per_x);
        edge_ys[i] = lanes_widen_int(edges[i].per_y);
    }
    FOR_EACH_HALF (h) {
        half_double first = depths[0].halves[h];
        half_double to_1 = (depths[1].halves[h] - first) * t->inverse_area.halves[h];
        half_double to_2 = (depths[2].halves[h] - first) * t->inverse_area.halves[h];

        at_origin.halves[h] =
            first + bias.halves[h] + (to_1 * edges[1].at_origin.halves[h] + to_2 * edges[2].at_origin.halves[h]);
        per_x.halves[h] = (to_1 * edge_xs[1].halves[h] + to_2 * edge_xs[2].halves[h]) * RASTER_SUBPIXELS;
        per_y.halves[h] = (to_1 * edge_ys[1].halves[h] + to_2 * edge_ys[2].halves[h]) * RASTER_SUBPIXELS;
    }
    static_assert(RASTER_BACK_FACING == 1, "the flag is the primitive's word");
    lanes_store(
        &primitives->depth, sizeof(*primitives),
        (struct lanes_record){{(lanes_int)lanes_narrow(at_origin), (lanes_int)lanes_narrow(per_x),
                               (lanes_int)lanes_narrow(per_y), t->offsets.words[PROVOKING] & RASTER_BACK_FACING}});
}

static ALWAYS_INLINE void store_weights(const struct triangles *t, bool needs_w, struct kernel_primitive *primitives)
{
    const lanes_float per_area = lanes_narrow(t->inverse_area), per_pixel = per_area * RASTER_SUBPIXELS;
    const lanes_float first_inverse_w = (lanes_float)t->vertices[0].words[INVERSE_W];
    lanes_float sums[3] = {first_inverse_w};
    struct lanes_record offsets = t->offsets;

#pragma GCC unroll 2
    for (uint32_t i = 1; i < 3; i++) {
        const struct edge *edge = &t->edges[i];
        const lanes_float inverse_w = (lanes_float)t->vertices[i].words[INVERSE_W];
        const lanes_float weight[3] = {lanes_narrow(edge->at_origin) * per_area,
                                       __builtin_convertvector(edge->per_x, lanes_float) * per_pixel,
                                       __builtin_convertvector(edge->per_y, lanes_float) * per_pixel};
        struct lanes_record over_w = {.words[3] = needs_w ? (lanes_int)(1 / inverse_w) : lanes_of(0)};

        FOR_EACH_CORNER (term) {
            over_w.words[term] = (lanes_int)(weight[term] * inverse_w);
            sums[term] += weight[term] * (inverse_w - first_inverse_w);
        }
        lanes_store(&primitives->weights[i - 1], sizeof(*primitives), over_w);
    }
    lanes_store(&primitives->inverse_w, sizeof(*primitives),
                (struct lanes_record){{(lanes_int)sums[0], (lanes_int)sums[1], (lanes_int)sums[2], t->rest.words[ID]}});
    offsets.words[PROVOKING] &= ~RASTER_FLAGS;
    lanes_store(primitives->vertices, sizeof(*primitives), offsets);
}

uint64_t CPU_VARIANT(raster_set_up)(const struct raster_site *site, const struct raster_triangle *const *triangles,
                                    uint32_t count, struct raster_outlines *outlines,
                                    struct kernel_primitive *primitives)
{
    uint64_t large = 0;

    for (uint32_t first = 0; first < count; first += LANES) {
        struct triangles t;

        load_triangles(&t, site->records, &triangles[first]);
        large |= (uint64_t)store_bounds(&t, site, outlines, first) << first;
        find_edges(&t, site);
        FOR_EACH_CORNER (i)
            store_edge(&t.edges[i], site->samples, outlines, i, first);
        store_depth(&t, &primitives[first]);
        if (site->shades)
            store_weights(&t, site->needs_w, &primitives[first]);
    }
    return large;
}
