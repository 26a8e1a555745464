/* The tessellation and geometry kernels. Each reads the records of the stage before, and writes its own. */
#pragma once

#include "scoria/kernel/bound.h"
#include "scoria/kernel/record.h"
#include "scoria/kernel/routine.h"

#define KERNEL_MAX_STREAMS 4

/* Primitives made of records. */
struct kernel_primitives {
    uint8_t *records;
    const uint16_t *corners; /* the number of a record for each vertex of each primitive */
    uint32_t vertex_count;
    uint32_t corner_count; /* of one primitive */
    uint32_t count;
    uint32_t first_id, id_step;
    const bool *continues; /* optional: for each line, whether it is of the same strip as the one before */
};

/* What a tessellation control shader writes: these levels, the per-patch outputs by location, and the records. */
struct kernel_patch_levels {
    float outer[4], inner[2], unused[2];
};

/* The modes of the two tessellation shaders together. */
struct kernel_tessellation {
    SpvExecutionMode domain, spacing;
    bool point_mode;
    bool positive_area; /* of triangles in (u, v), if the origin is at the upper left */
    uint32_t output_vertices;
    uint32_t records_offset_bytes, patch_bytes;
    uint32_t patches_per_run;
};

/* NULL if the program does not tessellate. */
const struct kernel_tessellation *kernel_program_tessellation(const struct kernel_program *program);

static inline uint32_t kernel_tessellation_corner_count(const struct kernel_tessellation *modes)
{
    if (modes->point_mode)
        return 1;
    return modes->domain == SpvExecutionModeIsolines ? 2 : 3;
}

/* Of each primitive that the last of these stages makes; 0 if the program has none of them. */
uint32_t kernel_program_corner_count(const struct kernel_program *program);

/* Up to patches_per_run patches. Their memory is zeroed first. */
struct kernel_control_run {
    struct kernel_bound bound;
    struct kernel_primitives input;
    uint8_t *patches;
};

/* The points of one patch. `u`, `v` and `records` have room for `count` rounded up to IR_LANES, which is not 0. */
struct kernel_evaluation_run {
    struct kernel_bound bound;
    const uint8_t *patch;
    const float *u, *v;
    uint8_t *records;
    uint32_t count, id;
};

/* Lane i runs number `first + i` of all the invocations of all the primitives. It has room for the shader's most
 * vertices in `records` and in `marks`, after that of the lanes before it. */
struct kernel_geometry_run {
    struct kernel_bound bound;
    struct kernel_primitives input;
    uint8_t *records;
    uint8_t *marks; /* for each vertex, its stream, plus KERNEL_STARTS_STRIP */
    uint32_t first;
    uint32_t counts[IR_LANES]; /* of the vertices that each lane emitted */
};

#define KERNEL_STARTS_STRIP KERNEL_MAX_STREAMS

/* Each kernel's one argument is its run. On NULL the thread has failed. */
struct tier_code *kernel_control_code(struct kernel_thread *thread, struct kernel_program *program, uint8_t images);
struct tier_code *kernel_evaluation_code(struct kernel_thread *thread, struct kernel_program *program, uint8_t images);
struct tier_code *kernel_geometry_code(struct kernel_thread *thread, struct kernel_program *program, uint8_t images);

void kernel_run_control(struct kernel_thread *thread, struct tier_code *code,
                        const struct kernel_tessellation *tessellation, const struct kernel_control_run *run);
