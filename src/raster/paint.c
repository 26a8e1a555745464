/* Paints a tile: sets up its triangles in order, and gathers their quads for the fragment kernels. */
#include <stdlib.h>

#include "cover.h"
#include "stipple.h"

/* The kernels run when either is reached. Both lists then fit the first-level cache beside the tile. */
#define ENOUGH_QUADS 256
#define ENOUGH_PRIMITIVES 96

struct raster_painter {
    struct kernel_thread *thread;
    const struct raster_canvas *canvas;
    struct kernel_fragment_counts *counts;
    const struct raster_group *group; /* the run is set up for its draw, layer and viewport */
    struct raster_rect tile;
    bool shades, stipples;
    bool needs_w; /* an input, or the margin of a smooth line, is interpolated without perspective */
    uint32_t primitive_count;
    struct kernel_fragment_run run;
    struct raster_cover cover;
    struct kernel_primitive primitives[ENOUGH_PRIMITIVES];
    _Alignas(CACHE_LINE_BYTES) kernel_quad quads[ENOUGH_QUADS + RASTER_TILE_QUADS + KERNEL_BATCH_QUADS];
};

struct raster_painter *raster_painter_create(void)
{
    return aligned_alloc(_Alignof(struct raster_painter), sizeof(struct raster_painter));
}

void raster_painter_destroy(struct raster_painter *painter)
{
    free(painter);
}

static void run_kernels(struct raster_painter *painter, bool blocks)
{
    if (painter->run.quad_count && !atomic_load_explicit(painter->canvas->stop_flag, memory_order_relaxed))
        kernel_run_fragments(painter->thread, painter->group->draw->fragments, &painter->run, blocks, painter->counts);
    painter->run.quad_count = 0;
    painter->primitive_count = 0;
}

static void aim_at_layer(struct raster_painter *painter, uint32_t layer)
{
    struct kernel_fragment_run *run = &painter->run;

    run->layer = layer;
    for (uint32_t i = 0; i < KERNEL_TARGETS; i++) {
        const struct format_surface *surface = painter->canvas->surfaces[i];

        if (!surface)
            continue;
        run->targets[i] = (struct kernel_target){
            .base = surface->base + (size_t)MIN(layer, surface->slices - 1) * surface->slice_bytes +
                    (size_t)run->y * surface->row_bytes + (size_t)run->x * surface->format->block_bytes,
            .row_bytes = surface->row_bytes,
            .sample_bytes = surface->samples > 1 ? surface->sample_bytes : 0,
        };
    }
}

static void switch_to(struct raster_painter *painter, const struct raster_group *group)
{
    const struct raster_group *old = painter->group;
    const struct raster_draw *draw = group->draw;
    const struct raster_setup *setup = draw->setup;
    struct kernel_fragment_run *run = &painter->run;

    if (old && old->draw == draw && old->layer == group->layer && old->viewport == group->viewport)
        return;
    if (old)
        run_kernels(painter, false);
    if (!old || old->layer != group->layer)
        aim_at_layer(painter, group->layer);
    painter->group = group;
    painter->shades = kernel_fragments_shade(draw->fragments);
    painter->stipples = setup->state.line_stipple;
    painter->needs_w = setup->record->linear_end > setup->record->smooth_end ||
                       setup->state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
    painter->cover.samples = setup->samples;
    painter->cover.sample_mask = setup->sample_mask;
    run->bound.resources = draw->resources;
    run->bound.view_index = draw->view_index;
    run->min_depth = setup->viewports[group->viewport].min_depth;
    run->max_depth = setup->viewports[group->viewport].max_depth;
    run->depth_stencil = setup->depth_stencil;
    run->blend = setup->blend;
}

static struct raster_edge edge_between(int32_t from_x, int32_t from_y, int32_t to_x, int32_t to_y)
{
    return (struct raster_edge){from_y - to_y, to_x - from_x, (int64_t)from_x * to_y - (int64_t)to_x * from_y};
}

static void set_up_edges(struct raster_painter *painter, const struct raster_vertex *const vertices[3])
{
    int32_t origin_x = painter->tile.x0 * RASTER_SUBPIXELS + RASTER_SUBPIXELS / 2;
    int32_t origin_y = painter->tile.y0 * RASTER_SUBPIXELS + RASTER_SUBPIXELS / 2;
    int32_t x0 = vertices[0]->x - origin_x, x1 = vertices[1]->x - origin_x, x2 = vertices[2]->x - origin_x;
    int32_t y0 = vertices[0]->y - origin_y, y1 = vertices[1]->y - origin_y, y2 = vertices[2]->y - origin_y;

    painter->cover.edges[0] = edge_between(x1, y1, x2, y2);
    painter->cover.edges[1] = edge_between(x2, y2, x0, y0);
    painter->cover.edges[2] = edge_between(x0, y0, x1, y1);
}

/* The two weights of a sliver are huge at the tile's origin and nearly cancel, hence the doubles. */
static struct kernel_plane depth_plane(const struct raster_edge edges[3], double inverse_area,
                                       const struct raster_vertex *const vertices[3], float bias)
{
    double first = vertices[0]->depth;
    double to_1 = (vertices[1]->depth - first) * inverse_area, to_2 = (vertices[2]->depth - first) * inverse_area;

    return (struct kernel_plane){
        (float)(first + bias + (to_1 * (double)edges[1].at_origin + to_2 * (double)edges[2].at_origin)),
        (float)((to_1 * edges[1].per_x + to_2 * edges[2].per_x) * RASTER_SUBPIXELS),
        (float)((to_1 * edges[1].per_y + to_2 * edges[2].per_y) * RASTER_SUBPIXELS),
    };
}

static void set_up_weights(struct kernel_primitive *primitive, const struct raster_edge edges[3], float inverse_area,
                           const struct raster_vertex *const vertices[3])
{
    const raster_float4 scale = (raster_float4){1, RASTER_SUBPIXELS, RASTER_SUBPIXELS, 0} * inverse_area;
    raster_float4 inverse_w = {vertices[0]->inverse_w};

#pragma GCC unroll 2
    for (uint32_t i = 1; i < 3; i++) {
        raster_float4 weight =
            (raster_float4){(float)edges[i].at_origin, (float)edges[i].per_x, (float)edges[i].per_y} * scale;
        raster_float4 over_w = weight * vertices[i]->inverse_w;

        inverse_w += weight * (vertices[i]->inverse_w - vertices[0]->inverse_w);
        memcpy(&primitive->weights[i - 1], &over_w, sizeof(over_w));
    }
    memcpy((uint8_t *)primitive + offsetof(struct kernel_primitive, inverse_w), &inverse_w, sizeof(inverse_w));
}

static void add_primitive(struct raster_painter *painter, const struct raster_triangle *triangle,
                          const struct raster_vertex *const vertices[3], bool back_facing)
{
    struct kernel_primitive *primitive = &painter->primitives[painter->primitive_count++];
    const struct raster_edge *edges = painter->cover.edges;
    double inverse_area = 1 / (double)(edges[0].at_origin + edges[1].at_origin + edges[2].at_origin);

    primitive->depth = depth_plane(edges, inverse_area, vertices, triangle->depth_bias);
    primitive->back_facing = back_facing;
    if (!painter->shades)
        return;
    set_up_weights(primitive, edges, (float)inverse_area, vertices);
    for (uint32_t i = 0; painter->needs_w && i < 2; i++)
        primitive->weights[i].w = 1 / vertices[i + 1]->inverse_w;
    primitive->id = triangle->id;
    memcpy(primitive->vertices, triangle->vertices, sizeof(triangle->vertices));
    primitive->provoking = triangle->provoking;
}

/* A block is read and written whole, so it must not reach past the end of a row. */
static bool blocks_fit(const struct raster_painter *painter)
{
    return align_up((uint32_t)(painter->tile.x0 + painter->cover.rect.x1), KERNEL_BLOCK_PIXELS) <=
           align_up(painter->canvas->width_pixels, 2);
}

static void paint_triangle(struct raster_painter *painter, const struct raster_group *group, uint32_t slot)
{
    const struct raster_triangle *triangle = &raster_group_triangles(group)[slot];
    struct kernel_fragment_run *run = &painter->run;
    struct raster_cover *cover = &painter->cover;
    struct raster_rect tile = painter->tile;
    const struct raster_vertex *const vertices[3] = {
        (const void *)(run->records + triangle->vertices[0]),
        (const void *)(run->records + triangle->vertices[1]),
        (const void *)(run->records + triangle->vertices[2]),
    };

    cover->rect = raster_intersect((struct raster_rect){triangle->x0 - tile.x0, triangle->y0 - tile.y0,
                                                        triangle->x1 - tile.x0, triangle->y1 - tile.y0},
                                   (struct raster_rect){0, 0, KERNEL_TILE_PIXELS, KERNEL_TILE_PIXELS});
    cover->scissored = group->scissored >> slot & 1;
    set_up_edges(painter, vertices);

    bool blocks =
        raster_cover_plan(cover) && blocks_fit(painter) && kernel_fragments_want_blocks(group->draw->fragments);

    if (blocks)
        run_kernels(painter, false);

    kernel_quad *start = &run->quads[run->quad_count];
    kernel_quad *end =
        blocks ? raster_cover_blocks(cover, start)
               : raster_cover_quads(cover, painter->primitive_count * sizeof(struct kernel_primitive), start);

    if (end == start)
        return;
    if (UNLIKELY(painter->stipples))
        raster_stipple(group->draw->setup, vertices[0], tile, start, end);
    run->quad_count = (uint32_t)(end - run->quads);
    add_primitive(painter, triangle, vertices, group->back_facing >> slot & 1);
    if (blocks || run->quad_count >= ENOUGH_QUADS || painter->primitive_count == ENOUGH_PRIMITIVES)
        run_kernels(painter, blocks);
}

static const struct raster_group *group_of(const struct raster_scene *scene, const struct raster_touch *touch)
{
    return (const struct raster_group *)(scene->base + touch->group_offset);
}

static const struct raster_triangle *first_triangle(const struct raster_scene *scene, const struct raster_touch *touch)
{
    return &raster_group_triangles(group_of(scene, touch))[__builtin_ctzll(touch->triangles)];
}

/* Scattered triangles would each wait for memory twice: for the triangle, then for its vertices. */
static void prefetch_ahead(const struct raster_scene *scene, const struct raster_touch *touch,
                           const struct raster_touch *end)
{
    if (end - touch <= 8)
        return;
    __builtin_prefetch(group_of(scene, touch + 8));
    __builtin_prefetch(first_triangle(scene, touch + 8));
    for (uint32_t i = 0; i < 3; i++)
        __builtin_prefetch(scene->base + first_triangle(scene, touch + 4)->vertices[i]);
}

void raster_paint_tile(struct raster_painter *painter, struct kernel_thread *thread, const struct raster_scene *scene,
                       const struct raster_canvas *canvas, uint32_t tile, struct kernel_fragment_counts *counts)
{
    if (!scene->starts)
        return;

    const struct raster_touch *end = &scene->touches[scene->starts[tile + 1]];

    painter->thread = thread;
    painter->canvas = canvas;
    painter->counts = counts;
    painter->group = NULL;
    painter->tile = raster_tile_rect(scene, tile);
    painter->primitive_count = 0;
    painter->run = (struct kernel_fragment_run){
        .bound.stop_flag = canvas->stop_flag,
        .records = scene->base,
        .primitives = painter->primitives,
        .quads = painter->quads,
        .x = (uint32_t)painter->tile.x0,
        .y = (uint32_t)painter->tile.y0,
    };
    for (const struct raster_touch *touch = &scene->touches[scene->starts[tile]]; touch < end; touch++) {
        const struct raster_group *group = group_of(scene, touch);

        prefetch_ahead(scene, touch, end);
        switch_to(painter, group);
        FOR_EACH_BIT (slot, touch->triangles)
            paint_triangle(painter, group, (uint32_t)slot);
    }
    if (painter->group)
        run_kernels(painter, false);
}
