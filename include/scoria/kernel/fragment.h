/* All that happens to a fragment after rasterization: tests, interpolation, the shader and blending.
 *
 * The rasterizer hands over a list of quads within one tile, in order. Four quads are a batch, and fill the lanes. They
 * may come from any primitives, so small triangles waste few lanes. A large triangle comes alone, as blocks: batches
 * whose quads lie side by side, for which the primitive is uniform and the rows of pixels are consecutive. */
#pragma once

#include "scoria/kernel/bound.h"
#include "scoria/kernel/record.h"
#include "scoria/kernel/routine.h"
#include "scoria/kernel/state.h"

#define KERNEL_TILE_BITS 6
#define KERNEL_TILE_PIXELS (1 << KERNEL_TILE_BITS)
#define KERNEL_BATCH_QUADS 4
#define KERNEL_BLOCK_PIXELS 8 /* along x */
/* Where each quad of a block starts: a hexadecimal digit each, from the right. In this order, turning two rows of
 * pixels into quads moves none out of its 128 bits. */
#define KERNEL_BLOCK_COLUMNS 0x6240

#define KERNEL_DEPTH KERNEL_MAX_COLOURS
#define KERNEL_STENCIL (KERNEL_MAX_COLOURS + 1)
#define KERNEL_TARGETS (KERNEL_MAX_COLOURS + 2)

/* Vulkan's standard locations of four samples in sixteenths of a pixel: a hexadecimal digit each, from the right. */
#define KERNEL_SAMPLE_XS 0xa2e6U
#define KERNEL_SAMPLE_YS 0xea62U

/* A quad is a word: the covered samples of each of its pixels, its place in the tile, and its primitive's number. */
typedef uint32_t kernel_quad;

#define KERNEL_PIXEL_COVERAGE 0xfU
#define KERNEL_QUAD_FIRST_SAMPLES 0x1111U
#define KERNEL_QUAD_COVERAGE (KERNEL_PIXEL_COVERAGE * KERNEL_QUAD_FIRST_SAMPLES)
#define KERNEL_QUAD_X_SHIFT 16
#define KERNEL_QUAD_Y_SHIFT (KERNEL_QUAD_X_SHIFT + KERNEL_TILE_BITS - 1)
#define KERNEL_QUAD_PRIMITIVE_SHIFT (KERNEL_QUAD_Y_SHIFT + KERNEL_TILE_BITS - 1)
#define KERNEL_RUN_PRIMITIVES (1 << (32 - KERNEL_QUAD_PRIMITIVE_SHIFT))

/* Of its first pixel. */
static inline uint32_t kernel_quad_x(kernel_quad quad)
{
    return quad >> (KERNEL_QUAD_X_SHIFT - 1) & (KERNEL_TILE_PIXELS - 2);
}

static inline uint32_t kernel_quad_y(kernel_quad quad)
{
    return quad >> (KERNEL_QUAD_Y_SHIFT - 1) & (KERNEL_TILE_PIXELS - 2);
}

/* A linear function of the pixel, with its origin at the centre of the tile's first. */
struct kernel_plane {
    float at_origin, per_x, per_y;
};

/* Kernels load this 16 bytes at a time. */
struct kernel_primitive {
    _Alignas(16) struct kernel_plane depth;
    uint32_t back_facing;
    struct {
        struct kernel_plane over_w; /* the barycentric weight of vertex 1 or 2, divided by that vertex's w */
        float w;
    } weights[2];
    struct kernel_plane inverse_w;
    uint32_t id;
    uint32_t vertices[3], provoking; /* offsets of records */
};

static_assert(sizeof(struct kernel_primitive) == 80, "kernels read it");

/* How far a point is inside the rectangle of a line: from its two sides, then from its two ends. */
struct kernel_line_margins {
    float pixels[4];
};

struct kernel_target {
    uint8_t *base; /* of the tile's first pixel */
    uint32_t row_bytes, sample_bytes;
};

struct kernel_fragment_run {
    struct kernel_bound bound;
    const uint8_t *records;
    const struct kernel_primitive *primitives;
    kernel_quad *quads; /* overwritten; has room to fill up the last batch */
    uint32_t quad_count;
    uint32_t x, y; /* of the tile's first pixel */
    uint32_t layer;
    float min_depth, max_depth;
    const struct kernel_depth_stencil *depth_stencil;
    const struct kernel_blend *blend;
    struct kernel_target targets[KERNEL_TARGETS];
};

struct kernel_fragment_state {
    const struct kernel_multisample *multisample;
    const struct kernel_depth_stencil *depth_stencil;
    const struct kernel_blend *blend;
    const uint8_t *formats; /* the format_index of each target */
    uint8_t images;         /* from kernel_image_variant */
    bool smooth_lines;      /* each vertex record is followed by a struct kernel_line_margins */
};

/* The kernels for one state. It belongs to the program, and threads may share it. */
struct kernel_fragments;

/* On NULL the thread has failed. */
struct kernel_fragments *kernel_fragments_for(struct kernel_thread *thread, struct kernel_program *program,
                                              const struct kernel_fragment_state *state);

/* Whether a primitive needs more than its depth plane and its facing. */
bool kernel_fragments_shade(const struct kernel_fragments *fragments);

/* Whether blocks save enough to repay building and compiling a second kernel. */
bool kernel_fragments_want_blocks(const struct kernel_fragments *fragments);

struct kernel_fragment_counts {
    uint64_t invocations, samples_passed;
};

/* `counts` is optional, and is added to. */
void kernel_run_fragments(struct kernel_thread *thread, struct kernel_fragments *fragments,
                          struct kernel_fragment_run *run, bool blocks, struct kernel_fragment_counts *counts);
