/* Finds the vertices that a piece of an indexed draw uses more than once. */
#include "lanes.h"
#include "scoria/raster/assemble.h"

/* Serial numbers tell the slots of this call from older ones, so the table is not cleared. Whether a vertex is new is
 * as good as random, hence the masks in place of a branch. */
static uint32_t reuse_by_hash(struct raster_reuse *reuse, uint32_t *vertices, uint32_t count, uint16_t *corners)
{
    if (reuse->last_serial > INT32_MAX)
        memset(reuse, 0, sizeof(*reuse));

    uint32_t first = reuse->last_serial + 1, next = first;

    for (uint32_t i = 0; i < count; i++) {
        uint32_t vertex = vertices[i];
        struct raster_seen *seen = &reuse->slots[(vertex + vertex / RASTER_REUSE_SLOTS * 763) % RASTER_REUSE_SLOTS];
        uint32_t is_new = 0U - ((seen->vertex != vertex) | (seen->serial < first));
        uint32_t serial = (seen->serial & ~is_new) | (next & is_new);

        *seen = (struct raster_seen){vertex, serial};
        vertices[next - first] = vertex;
        corners[i] = (uint16_t)(serial - first);
        next -= is_new;
    }
    reuse->last_serial = next - 1;
    return next - first;
}

/* Marks the vertices in a table of their range, and numbers the marks. No step waits for the one before. */
static uint32_t reuse_by_range(uint16_t *numbers, uint32_t least, uint32_t range, uint32_t *vertices, uint32_t count,
                               uint16_t *corners)
{
    uint32_t kept = 0;

    memset(numbers, 0, range * sizeof(*numbers));
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        numbers[corners[i] = (uint16_t)(vertices[i] - least)] = 1;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < range; i++) {
        uint32_t is_used = numbers[i];

        numbers[i] = (uint16_t)kept;
        vertices[kept] = least + i;
        kept += is_used;
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        corners[i] = numbers[corners[i]];
    return kept;
}

uint32_t CPU_VARIANT(raster_reuse_vertices)(struct raster_reuse *reuse, uint32_t *vertices, uint32_t count,
                                            uint16_t *corners)
{
    /* Taken as signed, a range that holds 2^31 looks wide, which does no harm. */
    lanes_int lows = lanes_of((int32_t)vertices[0]), highs = lows;
    int32_t least = lows[0], most = least;
    uint32_t i = 0;

    for (; i + LANES <= count; i += LANES) {
        lanes_int some = lanes_read(&vertices[i]);

        lows = lanes_min(lows, some);
        highs = lanes_max(highs, some);
    }
    for (; i < count; i++) {
        least = MIN(least, (int32_t)vertices[i]);
        most = MAX(most, (int32_t)vertices[i]);
    }
    FOR_EACH_LANE (lane) {
        least = MIN(least, lows[lane]);
        most = MAX(most, highs[lane]);
    }

    uint32_t spread = (uint32_t)most - (uint32_t)least;

    if (spread < MIN(2 * count, RASTER_REUSE_RANGE))
        return reuse_by_range(reuse->numbers, (uint32_t)least, spread + 1, vertices, count, corners);
    return reuse_by_hash(reuse, vertices, count, corners);
}
