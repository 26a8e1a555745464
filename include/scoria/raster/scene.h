/* The primitives of a render pass on their way from vertex records to tiles.
 *
 * Workers submit primitives, each through a binner of its own, and get back chains of what they binned. The chains are
 * added to the scene in the order of drawing. The scene is then sorted, and workers paint its tiles. */
#pragma once

#include "scoria/kernel/stages.h"
#include "scoria/raster/draw.h"

struct raster_scene;
struct raster_binner;
struct raster_painter;

/* These give NULL when memory runs out. */
struct raster_scene *raster_scene_create(void);
struct raster_binner *raster_binner_create(struct raster_scene *scene);
struct raster_painter *raster_painter_create(void);

void raster_scene_destroy(struct raster_scene *scene);
void raster_binner_destroy(struct raster_binner *binner);
void raster_painter_destroy(struct raster_painter *painter);

/* Empties the scene and gives it tiles up to that many pixels. */
void raster_scene_reset(struct raster_scene *scene, uint32_t width_pixels, uint32_t height_pixels);

/* ---- Binning. */

/* Room for records until the next reset, followed by `spill_bytes` that may be scribbled on until the next call. NULL,
 * and the chain has failed, if the scene is full. */
uint8_t *raster_alloc_records(struct raster_binner *binner, size_t size_bytes, size_t spill_bytes);

/* Likewise for a multiple of 16 bytes that are no records. It leaves the last records their `spill_bytes`. */
void *raster_alloc_aside(struct raster_binner *binner, size_t size_bytes);

#define RASTER_BATCH_VERTICES 4352

/* Clips, culls and bins points, lines or triangles. Their records come from the last raster_alloc_records, with
 * room to spill IR_LANES more, and lose their positions. `stipple_pixels` is how far the pattern of a strip of lines
 * has got, and is kept up to date. Returns how many primitives were not wholly clipped away. */
uint32_t raster_submit(struct raster_binner *binner, const struct raster_draw *draw,
                       const struct kernel_primitives *batch, double *stipple_pixels);

struct raster_chain {
    struct raster_group *first, *last;
    uint64_t size_bytes;  /* of the scene's memory; it does not depend on which binner did the work */
    uint64_t area_pixels; /* of the primitives' bounds, for estimates */
    bool failed;
};

/* All that was submitted since the last call. */
struct raster_chain raster_take_chain(struct raster_binner *binner);

void raster_scene_add(struct raster_scene *scene, const struct raster_chain *chain);

/* The sum of the chains so far. */
const struct raster_chain *raster_scene_total(const struct raster_scene *scene);

/* ---- Painting. */

/* Returns false when memory runs out. */
bool raster_scene_sort(struct raster_scene *scene);

uint32_t raster_tile_count(const struct raster_scene *scene);
struct raster_rect raster_tile_rect(const struct raster_scene *scene, uint32_t tile);

/* The tiles that have primitives. */
const uint32_t *raster_busy_tiles(const struct raster_scene *scene, uint32_t *count);

struct raster_canvas {
    const struct format_surface *surfaces[KERNEL_TARGETS]; /* NULL where there is none */
    uint32_t width_pixels;                                 /* that every surface has */
    const _Atomic uint32_t *stop_flag;
};

/* `counts` is optional, and is added to. */
void raster_paint_tile(struct raster_painter *painter, struct kernel_thread *thread, const struct raster_scene *scene,
                       const struct raster_canvas *canvas, uint32_t tile, struct kernel_fragment_counts *counts);
