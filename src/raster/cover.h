/* From the triangles of a tile to the primitives and quads that the fragment kernels take. Only for sources that are
 * built once per instruction set. */
#pragma once

#include "outline.h"
#include "scoria/base/cpu.h"

/* For each row of a tile's patches, a bit for each that a triangle may touch, and for each that it fills. */
struct raster_plan {
    uint8_t touched[KERNEL_TILE_PIXELS / RASTER_PATCH_HEIGHT_PIXELS];
    uint8_t filled[KERNEL_TILE_PIXELS / RASTER_PATCH_HEIGHT_PIXELS];
    bool suits_blocks;
};

/* Fills in `count` outlines and primitives, rounded up to eight. So many triangles must be given. Returns a bit for
 * each that is large enough to repay a plan. */
uint64_t CPU_VARIANT(raster_set_up)(const struct raster_site *site, const struct raster_triangle *const *triangles,
                                    uint32_t count, struct raster_outlines *outlines,
                                    struct kernel_primitive *primitives);

struct raster_plan CPU_VARIANT(raster_plan)(const struct raster_site *site, const struct raster_outlines *outlines,
                                            uint32_t index);

/* Of outlines; the end is excluded. */
struct raster_range {
    uint32_t first, end;
};

/* These append a triangle's quads, may scribble on RASTER_PATCH_QUADS more, and return the new end. The first takes
 * triangles off a range that is not empty, until none is left or the quads have reached `enough`. */
kernel_quad *CPU_VARIANT(raster_cover)(const struct raster_site *site, const struct raster_outlines *outlines,
                                       struct raster_range *range, kernel_quad *quads, const kernel_quad *enough);
kernel_quad *CPU_VARIANT(raster_cover_by_plan)(const struct raster_site *site, const struct raster_outlines *outlines,
                                               uint32_t index, const struct raster_plan *plan, bool blocks,
                                               kernel_quad *quads);
