/* The specification's "Primitive Topologies". */
#include "scoria/raster/assemble.h"

/* A primitive i takes its vertices from i * step onwards. */
static const struct topology {
    uint8_t span, step; /* the vertices of the first primitive, and those that each further one adds */
    uint8_t corners;    /* without adjacency */
} topologies[] = {
    [VK_PRIMITIVE_TOPOLOGY_POINT_LIST] = {1, 1, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST] = {2, 2, 2},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP] = {2, 1, 2},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST] = {3, 3, 3},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP] = {3, 1, 3},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN] = {3, 1, 3},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY] = {4, 4, 2},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY] = {4, 1, 2},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY] = {6, 6, 3},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY] = {6, 2, 3},
};

static struct topology topology_of(const struct raster_source *source)
{
    uint8_t points = CLAMP(source->state->patch_control_points, 1, RASTER_MAX_CORNERS);

    if (source->state->topology >= ARRAY_LENGTH(topologies))
        return (struct topology){points, points, points};

    struct topology topology = topologies[source->state->topology];

    if (source->keep_adjacency)
        topology.corners = topology.span;
    return topology;
}

uint32_t raster_corner_count(const struct raster_source *source)
{
    return topology_of(source).corners;
}

static ALWAYS_INLINE uint32_t load_index(const uint8_t *indices, uint32_t index_bytes, uint32_t position)
{
    uint32_t index = 0;

    memcpy(&index, indices + (size_t)position * index_bytes, index_bytes);
    return index;
}

static uint32_t read_index(const struct raster_source *source, uint32_t position)
{
    if (!source->index_bytes)
        return position;
    if (position >= source->index_count)
        return 0;
    if (source->index_bytes == 1)
        return source->indices[position];
    return source->index_bytes == 2 ? load_index(source->indices, 2, position)
                                    : load_index(source->indices, 4, position);
}

static void read_consecutive(const struct raster_source *source, uint32_t first, uint32_t count, uint32_t *vertices)
{
    const uint8_t *indices = source->indices;
    uint32_t offset = source->vertex_offset;
    bool in_range = first + count <= source->index_count;

    if (!source->index_bytes) {
        for (uint32_t i = 0; i < count; i++)
            vertices[i] = first + i + offset;
    } else if (in_range && source->index_bytes == 2) {
        for (uint32_t i = 0; i < count; i++)
            vertices[i] = load_index(indices, 2, first + i) + offset;
    } else if (in_range && source->index_bytes == 4) {
        for (uint32_t i = 0; i < count; i++)
            vertices[i] = load_index(indices, 4, first + i) + offset;
    } else {
        for (uint32_t i = 0; i < count; i++)
            vertices[i] = read_index(source, first + i) + offset;
    }
}

static void set_triangle(uint32_t *positions, uint32_t a, uint32_t b, uint32_t c)
{
    positions[0] = a, positions[1] = b, positions[2] = c;
}

static void strip_with_adjacency(uint32_t i, bool is_last, bool provoking_last, uint32_t positions[6])
{
    uint32_t first = 2 * i;
    uint32_t before = i ? first - 2 : 1, after = first + (is_last ? 5 : 6), beside = first + 3;
    const uint32_t even[] = {first, before, first + 2, after, first + 4, beside};
    const uint32_t odd[] = {first, beside, first + 4, after, first + 2, before};

    for (uint32_t k = 0; k < 6; k++)
        positions[k] = i % 2 == 0 ? even[k] : odd[provoking_last ? (k + 4) % 6 : k];
}

/* Positions within the strip, of primitive i of `total`. */
static void find_positions(const struct raster_source *source, struct topology topology, uint32_t i, uint32_t total,
                           uint32_t *positions)
{
    bool last = source->state->provoking_last;
    uint32_t odd = i % 2;

    if (source->state->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP) {
        set_triangle(positions, last ? i + odd : i, last ? i + 1 - odd : i + 1 + odd, last ? i + 2 : i + 2 - odd);
    } else if (source->state->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN) {
        set_triangle(positions, last ? 0 : i + 1, last ? i + 1 : i + 2, last ? i + 2 : 0);
    } else if (source->state->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY) {
        strip_with_adjacency(i, i + 1 == total, last, positions);
    } else {
        for (uint32_t k = 0; k < topology.span; k++)
            positions[k] = i * topology.step + k;
    }
    if (topology.corners != topology.span) {
        for (uint32_t k = 0; k < topology.corners; k++)
            positions[k] = positions[topology.corners == 2 ? k + 1 : 2 * k];
    }
}

static void read_primitives(const struct raster_source *source, struct topology topology, struct raster_cursor from,
                            uint32_t count, uint32_t total, uint32_t *vertices)
{
    if (topology.step == topology.span && topology.corners == topology.span) {
        read_consecutive(source, from.strip_start + from.primitive * topology.step, count * topology.step, vertices);
        return;
    }
    for (uint32_t i = from.primitive; i < from.primitive + count; i++) {
        uint32_t positions[6] = {0};

        find_positions(source, topology, i, total, positions);
        for (uint32_t k = 0; k < topology.corners; k++)
            *vertices++ = read_index(source, from.strip_start + positions[k]) + source->vertex_offset;
    }
}

/* Where the cursor's strip ends, or a position far enough on to hold `wanted` more primitives and one beyond. */
static uint32_t find_strip_end(const struct raster_source *source, struct topology topology,
                               const struct raster_cursor *cursor, uint32_t wanted)
{
    if (!source->index_bytes || !source->state->primitive_restart)
        return source->count;

    uint32_t restart = UINT32_MAX >> (32 - 8 * source->index_bytes);
    uint32_t position = cursor->strip_start + cursor->primitive * topology.step;
    uint64_t limit = MIN(source->count, position + (uint64_t)wanted * topology.step + topology.span);

    while (position < limit && read_index(source, position) != restart)
        position++;
    return position;
}

uint32_t raster_assemble(const struct raster_source *source, struct raster_cursor *cursor, uint32_t most,
                         uint32_t *vertices)
{
    struct topology topology = topology_of(source);
    uint32_t done = 0;

    while (done < most && cursor->strip_start < source->count) {
        uint32_t end = find_strip_end(source, topology, cursor, most - done);
        uint32_t length = end - cursor->strip_start;
        uint32_t total = length < topology.span ? 0 : (length - topology.span) / topology.step + 1;
        uint32_t count = MIN(total - cursor->primitive, most - done);

        if (vertices)
            read_primitives(source, topology, *cursor, count, total, vertices + (size_t)done * topology.corners);
        done += count;
        cursor->primitive += count;
        if (cursor->primitive == total)
            *cursor = (struct raster_cursor){.strip_start = end < source->count ? end + 1 : end};
    }
    return done;
}
