/* The commands that move texels and bytes with no shader. Recording has cut each to what lies within its resources,
 * and records none that is empty. */
#pragma once

#include "scoria/engine/engine.h"
#include "scoria/format/format.h"

/* Rows of bytes, in a buffer or an image. */
struct engine_rows {
    uint8_t *base;
    uint64_t row_bytes, slice_bytes;
};

struct engine_copy {
    struct engine_command command;
    struct engine_rows source, destination;
    uint64_t width_bytes;
    uint32_t rows, slices;
};
void engine_run_copy(struct engine *engine, const struct engine_command *command);

struct engine_fill {
    struct engine_command command;
    uint8_t *base;
    uint64_t size_bytes;
    uint32_t word;
};
void engine_run_fill(struct engine *engine, const struct engine_command *command);

struct engine_clear {
    struct engine_command command;
    struct format_surface surface;
    VkClearColorValue value; /* depth is float32[0] and stencil is uint32[0] */
};
void engine_run_clear(struct engine *engine, const struct engine_command *command);

/* Averages the samples, or takes the first of an integer format. The destination is no larger than the source. */
struct engine_resolve {
    struct engine_command command;
    struct format_surface source, destination;
};
void engine_run_resolve(struct engine *engine, const struct engine_command *command);

/* A stretch of the source and the one that it becomes, in texels. A length may be negative, and the destination's is
 * not zero. They stay integers until the engine has them: the recording thread may round in any way, or trap. */
struct engine_blit_axis {
    int64_t source_start, source_length, destination_start, destination_length;
};

/* Fills all of the destination, which is not compressed. The source is clamped to its edges. */
struct engine_blit {
    struct engine_command command;
    struct format_surface source, destination;
    struct engine_blit_axis axes[3];
    bool linear;
    bool volume; /* the source's slices are depth, so a linear filter mixes them too */
};
void engine_run_blit(struct engine *engine, const struct engine_command *command);
