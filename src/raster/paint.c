/* Goes through a tile's bin, and gathers the triangles of each draw for the brush. */
#include <stdlib.h>

#include "painter.h"
#include "scoria/base/cpu.h"

#define PREFETCHED_GROUPS 4

struct raster_painter *raster_painter_create(void)
{
    static raster_brush *const brushes[] = CPU_VARIANTS(raster_paint_waiting);
    struct raster_painter *painter = aligned_alloc(_Alignof(struct raster_painter), sizeof(*painter));

    if (painter)
        painter->paint_waiting = brushes[cpu_isa()];
    return painter;
}

void raster_painter_destroy(struct raster_painter *painter)
{
    free(painter);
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
    if (painter->triangle_count)
        painter->paint_waiting(painter);
    if (!old || old->layer != group->layer)
        aim_at_layer(painter, group->layer);
    painter->group = group;
    painter->site.shades = kernel_fragments_shade(draw->fragments);
    painter->site.needs_w = setup->record->linear_end > setup->record->smooth_end ||
                            setup->state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
    painter->site.samples = setup->samples;
    painter->site.sample_mask = setup->sample_mask;
    run->bound.resources = draw->resources;
    run->bound.view_index = draw->view_index;
    run->min_depth = setup->viewports[group->viewport].min_depth;
    run->max_depth = setup->viewports[group->viewport].max_depth;
    run->depth_stencil = setup->depth_stencil;
    run->blend = setup->blend;
}

static void add_triangles(struct raster_painter *painter, const struct raster_triangle *triangles, uint64_t slots)
{
    uint32_t count = painter->triangle_count;

    FOR_EACH_BIT (slot, slots) {
        __builtin_prefetch(&triangles[slot]);
        painter->triangles[count++] = &triangles[slot];
        if (count == KERNEL_RUN_PRIMITIVES) {
            painter->triangle_count = count;
            painter->paint_waiting(painter);
            count = 0;
        }
    }
    painter->triangle_count = count;
}

static const struct raster_group *group_of(const struct raster_scene *scene, const struct raster_touch *touch)
{
    return (const struct raster_group *)(scene->base + touch->group_offset);
}

void raster_paint_tile(struct raster_painter *painter, struct kernel_thread *thread, const struct raster_scene *scene,
                       const struct raster_canvas *canvas, uint32_t tile, struct kernel_fragment_counts *counts)
{
    if (!scene->starts)
        return;

    const struct raster_touch *end = &scene->touches[scene->starts[tile + 1]];
    const struct raster_rect rect = raster_tile_rect(scene, tile);

    painter->thread = thread;
    painter->canvas = canvas;
    painter->counts = counts;
    painter->group = NULL;
    painter->site = (struct raster_site){scene->base, rect.x0, rect.y0};
    painter->triangle_count = 0;
    painter->run = (struct kernel_fragment_run){
        .bound.stop_flag = canvas->stop_flag,
        .records = scene->base,
        .quads = painter->quads,
        .x = (uint32_t)rect.x0,
        .y = (uint32_t)rect.y0,
    };
    for (const struct raster_touch *touch = &scene->touches[scene->starts[tile]]; touch < end; touch++) {
        const struct raster_group *group = group_of(scene, touch);

        __builtin_prefetch(group_of(scene, MIN(touch + PREFETCHED_GROUPS, end - 1)));
        switch_to(painter, group);
        add_triangles(painter, raster_group_triangles(group), touch->triangles);
    }
    if (painter->triangle_count)
        painter->paint_waiting(painter);
}
