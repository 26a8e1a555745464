/* Groups a draw's vertices into primitives. */
#pragma once

#include "scoria/base/cpu.h"
#include "scoria/raster/state.h"

#define RASTER_MAX_CORNERS 32

/* The vertices of one instance. */
struct raster_source {
    const struct raster_state *state;
    bool keep_adjacency;
    uint32_t count;
    uint32_t vertex_offset; /* added to each index, or to each position if there are none */
    const uint8_t *indices;
    uint32_t index_bytes; /* 0 if the draw is not indexed */
    uint32_t index_count; /* those past it read as 0 */
};

/* A zeroed cursor is at the first primitive. */
struct raster_cursor {
    uint32_t strip_start; /* the position after the last restart */
    uint32_t primitive;   /* within that strip */
};

/* How many vertices each primitive has. */
uint32_t raster_corner_count(const struct raster_source *source);

/* Moves past up to `most` primitives and returns how many there were. `vertices`, if given, gets their vertex numbers.
 * The provoking vertex is the first or the last of its primitive, as the state says. */
uint32_t raster_assemble(const struct raster_source *source, struct raster_cursor *cursor, uint32_t most,
                         uint32_t *vertices);

#define RASTER_REUSE_SLOTS 2048
#define RASTER_REUSE_RANGE 8192U

/* Zeroed at first. */
struct raster_reuse {
    uint32_t last_serial; /* counts the vertices kept, through all calls */
    struct raster_seen {
        uint32_t vertex, serial;
    } slots[RASTER_REUSE_SLOTS];
    uint16_t numbers[RASTER_REUSE_RANGE];
};

/* Removes repeats from at least one vertex in place, and returns how many are left. `corners` gets where each went. */
typedef uint32_t raster_reuser(struct raster_reuse *reuse, uint32_t *vertices, uint32_t count, uint16_t *corners);
raster_reuser raster_reuse_vertices_baseline, raster_reuse_vertices_avx2, raster_reuse_vertices_avx512;

static inline uint32_t raster_reuse_vertices(struct raster_reuse *reuse, uint32_t *vertices, uint32_t count,
                                             uint16_t *corners)
{
    static raster_reuser *const variants[] = CPU_VARIANTS(raster_reuse_vertices);

    return variants[cpu_isa()](reuse, vertices, count, corners);
}
