/* Culls and bounds eight triangles at a time. Those that need clipping, or whose area needs 64 bits, are left to
 * raster_submit_one, which would do just the same with the others. */
#include "lanes.h"
#include "submit.h"

#define MOST_EXTENT_BITS 15

/* The words of struct raster_projected. */
enum {
    X,
    Y,
    OUTCODE,
    OFFSET,
};

/* What the triangles of a batch share. */
struct culling {
    struct raster_rect bounds;
    int32_t inset_subpixels;
    int32_t columns;
    bool provoking_last;
    int32_t clockwise_is_back, keeps_back, keeps_front; /* all ones or zero */
};

struct verdict {
    uint32_t unclipped, kept, special; /* a bit for each lane */
    lanes_int pixel_counts;            /* of the bounds of those that are kept */
    lanes_int tiles;                   /* negative where there are several */
    struct raster_triangle triangles[LANES];
};

struct range {
    lanes_int first, end; /* in pixels, within the bounds */
    lanes_int cut;        /* not zero if the bounds have cut it */
    lanes_int extent_subpixels;
};

static ALWAYS_INLINE struct range range_of(const struct lanes_record corners[3], uint32_t axis, int32_t inset_subpixels,
                                           int32_t first_bound, int32_t end_bound)
{
    lanes_int a = corners[0].words[axis], b = corners[1].words[axis], c = corners[2].words[axis];
    lanes_int low = lanes_min(lanes_min(a, b), c), high = lanes_max(lanes_max(a, b), c);
    lanes_int first = (low + (inset_subpixels - 1)) >> RASTER_SUBPIXEL_BITS;
    lanes_int end = (high + (RASTER_SUBPIXELS - inset_subpixels - 1)) >> RASTER_SUBPIXEL_BITS;
    struct range range = {lanes_max(first, lanes_of(first_bound)), lanes_min(end, lanes_of(end_bound))};

    range.cut = (range.first ^ first) | (range.end ^ end);
    range.extent_subpixels = high - low;
    return range;
}

static ALWAYS_INLINE struct lanes_record load_corner(const struct raster_projected *projected, const uint16_t *corners,
                                                     uint32_t corner)
{
    const void *addresses[LANES];

    FOR_EACH_LANE (lane)
        addresses[lane] = &projected[corners[3 * lane + corner]];
    return lanes_load(addresses);
}

static ALWAYS_INLINE lanes_int area_of(const struct lanes_record corners[3])
{
    const lanes_int *a = corners[0].words, *b = corners[1].words, *c = corners[2].words;

    return (lanes_int)((lanes_word)(b[X] - a[X]) * (lanes_word)(c[Y] - a[Y]) -
                       (lanes_word)(c[X] - a[X]) * (lanes_word)(b[Y] - a[Y]));
}

static ALWAYS_INLINE lanes_int tiles_of(const struct range *x, const struct range *y, int32_t columns)
{
    lanes_int spread = ((x->first ^ (x->end - 1)) | (y->first ^ (y->end - 1))) >> KERNEL_TILE_BITS;

    return ((y->first >> KERNEL_TILE_BITS) * columns + (x->first >> KERNEL_TILE_BITS)) | ~lanes_is_zero(spread);
}

static ALWAYS_INLINE lanes_int pair_of(lanes_int low, lanes_int high)
{
    return low | (lanes_int)((lanes_word)high << 16);
}

static ALWAYS_INLINE void judge(struct verdict *verdict, const struct culling *culling,
                                const struct lanes_record corners[3], lanes_int present, lanes_word ids)
{
    const lanes_int *a = corners[0].words, *b = corners[1].words, *c = corners[2].words;
    const struct range x = range_of(corners, X, culling->inset_subpixels, culling->bounds.x0, culling->bounds.x1);
    const struct range y = range_of(corners, Y, culling->inset_subpixels, culling->bounds.y0, culling->bounds.y1);
    lanes_int in_any = a[OUTCODE] | b[OUTCODE] | c[OUTCODE];
    lanes_int alive = present & lanes_is_zero(RASTER_REJECTION(a[OUTCODE] & b[OUTCODE] & c[OUTCODE], in_any));
    lanes_int plain = lanes_is_zero((in_any & (int32_t)~RASTER_SIDES) |
                                    (x.extent_subpixels | y.extent_subpixels) >> MOST_EXTENT_BITS);
    lanes_int area = area_of(corners), clockwise = lanes_less(lanes_of(0), area);
    lanes_int back_facing = ~(clockwise ^ culling->clockwise_is_back);
    lanes_int kept = alive & plain & ~lanes_is_zero(area) & lanes_less(x.first, x.end) & lanes_less(y.first, y.end) &
                     lanes_select(back_facing, lanes_of(culling->keeps_back), lanes_of(culling->keeps_front));

    verdict->unclipped = lanes_signs(alive & plain);
    verdict->special = lanes_signs(alive & ~plain);
    verdict->kept = lanes_signs(kept);
    if (!verdict->kept)
        return;

    lanes_int flags = (back_facing & RASTER_BACK_FACING) | (~lanes_is_zero(x.cut | y.cut) & RASTER_SCISSORED);
    lanes_int second = lanes_select(clockwise, b[OFFSET], c[OFFSET]);
    lanes_int provoking = culling->provoking_last ? c[OFFSET] : a[OFFSET];

    verdict->pixel_counts += ((x.end - x.first) & kept) * (y.end - y.first);
    verdict->tiles = tiles_of(&x, &y, culling->columns);
    lanes_store(verdict->triangles->vertices, sizeof(struct raster_triangle),
                (struct lanes_record){{a[OFFSET], second, second ^ b[OFFSET] ^ c[OFFSET], provoking | flags}});
    lanes_store(&verdict->triangles->id, sizeof(struct raster_triangle),
                (struct lanes_record){{(lanes_int)ids, {0}, pair_of(x.first, y.first), pair_of(x.end, y.end)}});
}

static struct culling culling_of(const struct raster_binner *binner, const struct raster_setup *setup)
{
    return (struct culling){
        .bounds = setup->viewports[0].bounds,
        .inset_subpixels = raster_sample_inset(setup),
        .columns = (int32_t)binner->scene->columns,
        .provoking_last = setup->state.provoking_last,
        .clockwise_is_back = -raster_is_back_facing(&setup->state, 1),
        .keeps_back = -!raster_is_culled(&setup->state, true),
        .keeps_front = -!raster_is_culled(&setup->state, false),
    };
}

static void add_bias(struct verdict *verdict, const struct raster_setup *setup, const uint8_t *base)
{
    FOR_EACH_BIT (lane, verdict->kept) {
        struct raster_triangle *triangle = &verdict->triangles[lane];
        const uint32_t *offsets = triangle->vertices;

        triangle->depth_bias = raster_depth_bias(setup, (const void *)(base + offsets[0]),
                                                 (const void *)(base + offsets[1]), (const void *)(base + offsets[2]));
    }
}

uint32_t CPU_VARIANT(raster_cull)(struct raster_binner *binner, const struct raster_draw *draw,
                                  const struct kernel_primitives *batch)
{
    const struct culling culling = culling_of(binner, draw->setup);
    lanes_word ids = batch->first_id + (lanes_word)LANE_NUMBERS * batch->id_step;
    uint16_t last_corners[3 * LANES] = {0};
    uint32_t survivors = 0;
    struct verdict verdict;

    verdict.pixel_counts = lanes_of(0);
    for (uint32_t first = 0; first < batch->count; first += LANES, ids += LANES * batch->id_step) {
        const uint16_t *numbers = &batch->corners[3 * first];
        uint32_t left = batch->count - first;

        if (left < LANES)
            numbers = memcpy(last_corners, numbers, 3 * left * sizeof(*numbers));

        const struct lanes_record corners[3] = {load_corner(binner->projected, numbers, 0),
                                                load_corner(binner->projected, numbers, 1),
                                                load_corner(binner->projected, numbers, 2)};

        judge(&verdict, &culling, corners, lanes_less(LANE_NUMBERS, lanes_of((int32_t)left)), ids);
        survivors += (uint32_t)__builtin_popcount(verdict.unclipped);
        if (draw->setup->state.depth_bias)
            add_bias(&verdict, draw->setup, binner->scene->base);
        FOR_EACH_BIT (lane, verdict.kept | verdict.special) {
            if (UNLIKELY(verdict.special >> lane & 1))
                survivors += raster_submit_one(binner, draw, batch, first + (uint32_t)lane, &(double){0});
            else
                raster_bin(binner, &verdict.triangles[lane], verdict.tiles[lane]);
        }
    }
    FOR_EACH_LANE (lane)
        binner->chain.area_pixels += (uint32_t)verdict.pixel_counts[lane];
    return survivors;
}
