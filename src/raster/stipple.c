/* Stippling works on the quads of a tile, so a line costs the scene the same however many dashes it has. */
#include "stipple.h"

#include <math.h>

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

static int32_t centre_of(int32_t pixel)
{
    return pixel * RASTER_SUBPIXELS + RASTER_SUBPIXELS / 2;
}

void raster_stipple(const struct raster_setup *setup, const struct raster_site *site,
                    const struct raster_triangle *const *triangles, kernel_quad *quads, const kernel_quad *end)
{
    for (; quads < end; quads++) {
        const uint8_t *corner = site->records + triangles[*quads >> KERNEL_QUAD_PRIMITIVE_SHIFT]->vertices[0];
        const struct raster_line_extra *extra = (const void *)(corner + setup->record->size_bytes);
        int32_t x = site->x + (int32_t)kernel_quad_x(*quads), y = site->y + (int32_t)kernel_quad_y(*quads);

        for (int32_t pixel = 0; pixel < 4; pixel++) {
            int32_t shift = KERNEL_MAX_SAMPLES * pixel;

            if (*quads >> shift & KERNEL_PIXEL_COVERAGE)
                *quads &= ~(samples_in_gaps(setup, &extra->stipple, centre_of(x + pixel % 2), centre_of(y + pixel / 2))
                            << shift);
        }
    }
}
