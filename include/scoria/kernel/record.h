/* What a stage hands on for each vertex: a record of 32-bit words, holding only what a later stage reads.
 *
 * The position comes first, then the words that are interpolated with perspective, then those that are interpolated
 * without, then the flat ones. Since the position has word 0, that number stands for "not in the record". */
#pragma once

#include "scoria/kernel/program.h"

#define KERNEL_POSITION_WORDS 4
#define KERNEL_MAX_DISTANCES 8
#define KERNEL_MAX_RECORD_WORDS (KERNEL_POSITION_WORDS + SPIRV_MAX_LOCATIONS * 4 + KERNEL_MAX_DISTANCES + 8)

struct kernel_record {
    uint32_t size_bytes; /* a multiple of 16 */
    uint8_t smooth_end, linear_end;
    uint8_t varyings[SPIRV_MAX_LOCATIONS * 4];
    uint8_t point_size, layer, viewport, primitive_id;
    uint8_t point_coord; /* two words, which the rasterizer fills in */
    uint8_t distances;   /* clip, then cull */
    uint8_t clip_count, cull_count;
};

/* The records that a stage before the rasterizer writes. */
const struct kernel_record *kernel_program_record(const struct kernel_program *program, enum kernel_stage stage);

/* The stage whose records reach the rasterizer. */
enum kernel_stage kernel_program_last_stage(const struct kernel_program *program);

/* Where a word of the interface is in the record, or -1. */
int32_t kernel_record_find(const struct kernel_record *record, SpvBuiltIn built_in, uint32_t word);
