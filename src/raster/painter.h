/* A worker's state while it paints a tile. */
#pragma once

#include "outline.h"

/* The kernels run when this is reached. The list then fits the first-level cache beside the tile. */
#define RASTER_ENOUGH_QUADS 512

/* Paints the waiting triangles, of which there is at least one. */
typedef void raster_brush(struct raster_painter *painter);
raster_brush raster_paint_waiting_baseline, raster_paint_waiting_avx2, raster_paint_waiting_avx512;

struct raster_painter {
    raster_brush *paint_waiting;
    struct kernel_thread *thread;
    const struct raster_canvas *canvas;
    struct kernel_fragment_counts *counts;
    const struct raster_group *group; /* the site and the run are set up for its draw, layer and viewport */
    struct raster_site site;
    struct kernel_fragment_run run;

    const struct raster_triangle *triangles[KERNEL_RUN_PRIMITIVES]; /* those that wait */
    uint32_t triangle_count;
    struct raster_outlines outlines;
    struct kernel_primitive primitives[KERNEL_RUN_PRIMITIVES];
    _Alignas(CACHE_LINE_BYTES) kernel_quad quads[RASTER_ENOUGH_QUADS + RASTER_TILE_QUADS + RASTER_PATCH_QUADS];
};
