/* Takes vertices from clip coordinates to the screen, and finds the planes that each is outside of. */
#include <float.h>

#include "lanes.h"
#include "submit.h"

static lanes_int outside_if_less(lanes_float x, lanes_float y, enum raster_plane plane)
{
    return LANES_TEST(x, <, y) & 1 << plane;
}

static ALWAYS_INLINE lanes_int frustum_outcodes(const struct raster_state *state, const lanes_float position[4])
{
    const lanes_float zero = {0}, x = position[0], y = position[1], z = position[2], w = position[3];
    lanes_float not_finite = x * 0 + y * 0 + (z * 0 + w * 0);
    lanes_int outcodes = outside_if_less(x, -w, RASTER_LEFT) | outside_if_less(w, x, RASTER_RIGHT) |
                         outside_if_less(y, -w, RASTER_TOP) | outside_if_less(w, y, RASTER_BOTTOM) |
                         outside_if_less(w, zero + FLT_MIN, RASTER_EYE) |
                         (LANES_TEST(not_finite, !=, zero) & 1 << RASTER_NOT_FINITE);

    if (state->depth_clip)
        outcodes |= outside_if_less(z, state->depth_from_minus_one ? -w : zero, RASTER_NEAR) |
                    outside_if_less(w, z, RASTER_FAR);
    return outcodes;
}

static ALWAYS_INLINE lanes_int passes_guard(lanes_float subpixels)
{
    const lanes_float lowest = (lanes_float){0} - RASTER_PASS_MARGIN_PIXELS * RASTER_SUBPIXELS;
    const lanes_float highest = (lanes_float){0} + (RASTER_MAX_PIXELS + RASTER_PASS_MARGIN_PIXELS) * RASTER_SUBPIXELS;

    return LANES_TEST(subpixels, >=, lowest) & LANES_TEST(subpixels, <=, highest);
}

static uint32_t distance_outcode(const struct kernel_record *layout, const float *record)
{
    uint32_t outcode = 0;

    for (uint32_t i = 0; i < layout->clip_count; i++)
        outcode |= (uint32_t) !(record[layout->distances + i] >= 0) << (RASTER_CLIP_DISTANCE + i);
    for (uint32_t i = 0; i < layout->cull_count; i++)
        outcode |= (uint32_t)(record[layout->distances + layout->clip_count + i] < 0) << (RASTER_CULL_DISTANCE + i);
    return outcode;
}

/* The lanes past the last vertex work on the room that follows the records. The screen's bits are those that
 * raster_to_screen gives the clipper. */
void CPU_VARIANT(raster_project)(struct raster_binner *binner, const struct raster_setup *setup,
                                 const struct kernel_primitives *batch)
{
    const struct raster_state state = setup->state;
    const raster_float4 scale = setup->viewports[0].scale, offset = setup->viewports[0].offset;
    const uint32_t count = batch->vertex_count, size_bytes = setup->record->size_bytes;
    uint8_t *records = batch->records;
    lanes_int offsets = (int32_t)(records - binner->scene->base) + LANE_NUMBERS * (int32_t)size_bytes;

    for (uint32_t first = 0; first < count; first += LANES, records += (size_t)LANES * size_bytes) {
        const void *addresses[LANES];
        lanes_float position[4], screen[4];

        FOR_EACH_LANE (lane) {
            addresses[lane] = records + (size_t)lane * size_bytes;
            binner->positions[first + lane] = *(const raster_float4 *)addresses[lane];
        }

        struct lanes_record record = lanes_load(addresses);

#pragma GCC unroll 4
        for (uint32_t i = 0; i < 4; i++) {
            position[i] = (lanes_float)record.words[i];
            screen[i] =
                (i < 3 ? position[i] : (lanes_float){0} + 1) / (lanes_float)record.words[3] * scale[i] + offset[i];
        }

        lanes_int passes = passes_guard(screen[0]) & passes_guard(screen[1]);
        lanes_int x = lanes_round(screen[0]) & passes, y = lanes_round(screen[1]) & passes;
        lanes_int outcodes = frustum_outcodes(&state, position) | (~passes & 1 << RASTER_GUARD);

        lanes_store(records, size_bytes, (struct lanes_record){{x, y, (lanes_int)screen[2], (lanes_int)screen[3]}});
        lanes_store(&binner->projected[first], sizeof(*binner->projected),
                    (struct lanes_record){{x, y, outcodes, offsets}});
        offsets += (int32_t)(LANES * size_bytes);
    }
    for (size_t i = 0; setup->record->distances && i < count; i++)
        binner->projected[i].outcode |=
            distance_outcode(setup->record, (const float *)(batch->records + i * size_bytes));
}
