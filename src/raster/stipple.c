/* Stippling works on the quads of a tile, so a line costs the scene the same however many dashes it has. */
#include "stipple.h"

#include <math.h>

#include "cover.h"

static bool is_in_gap(const struct raster_state *state, const struct raster_stipple_plane *plane, int32_t x, int32_t y)
{
    double counter = plane->at_origin + plane->per_x * x + plane->per_y * y;
    uint64_t bit = (uint64_t)(int64_t)floor(counter / raster_stipple_factor(state));

    return !(state->line_stipple_pattern >> bit % RASTER_STIPPLE_BITS & 1);
}

static uint32_t samples_in_gaps(const struct raster_setup *setup, const struct raster_stipple_plane *plane,
                                int32_t centre_x, int32_t centre_y)
{
    uint32_t samples = 0;

    if (setup->samples == 1)
        return is_in_gap(&setup->state, plane, centre_x, centre_y) ? KERNEL_PIXEL_COVERAGE : 0;
    for (uint32_t i = 0; i < setup->samples; i++) {
        if (is_in_gap(&setup->state, plane, centre_x + raster_sample_offset(KERNEL_SAMPLE_XS, i),
                      centre_y + raster_sample_offset(KERNEL_SAMPLE_YS, i)))
            samples |= 1U << i;
    }
    return samples;
}

static int32_t centre_of(int32_t tile_start, uint32_t shifted_word)
{
    return (tile_start + (int32_t)(shifted_word % KERNEL_TILE_PIXELS)) * RASTER_SUBPIXELS + RASTER_SUBPIXELS / 2;
}

void raster_stipple(const struct raster_setup *setup, const struct raster_vertex *corner, struct raster_rect tile,
                    kernel_quad *quads, const kernel_quad *end)
{
    const struct raster_line_extra *extra = (const void *)((const uint8_t *)corner + setup->record->size_bytes);

    for (; quads < end; quads++) {
        for (uint32_t lane = 0; lane < 4; lane++) {
            uint32_t word = (*quads)[lane];

            if (word & KERNEL_PIXEL_COVERAGE)
                (*quads)[lane] &=
                    ~samples_in_gaps(setup, &extra->stipple, centre_of(tile.x0, word >> KERNEL_PIXEL_X_SHIFT),
                                     centre_of(tile.y0, word >> KERNEL_PIXEL_Y_SHIFT));
        }
    }
}
