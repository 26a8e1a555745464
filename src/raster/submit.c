/* Takes primitives from clip coordinates to the binner.
 *
 * Every vertex is projected once, in place, through the first viewport. A primitive for which that is enough goes
 * straight on; the others go through the clipper, which makes them vertices of their own. */
#include <float.h>
#include <stdlib.h>

#include "submit.h"
#include "widen.h"

/* The "minimum resolvable difference" of the specification's "Depth Bias". Depth is computed in floats, whose rounding
 * would swallow a single step of 24 bits. */
static double depth_step(const struct format *format, const struct raster_vertex *const vertices[3])
{
    if (!format)
        return 0;
    if (format->number != FORMAT_SFLOAT)
        return fmax(1.0 / ((1U << format->channels[0].size_bits) - 1), FLT_EPSILON);

    uint32_t exponent = 0;

    for (uint32_t i = 0; i < 3; i++)
        exponent = MAX(exponent, float_to_bits(vertices[i]->depth) & 0x7f800000);
    return float_from_bits(exponent) * (double)FLT_EPSILON;
}

float raster_depth_bias(const struct raster_setup *setup, const struct raster_vertex *a, const struct raster_vertex *b,
                        const struct raster_vertex *c)
{
    int64_t area = raster_area(a, b, c);
    const struct raster_state *state = &setup->state;
    double to_b = (double)b->depth - a->depth, to_c = (double)c->depth - a->depth;
    double along_x = fabs(to_b * (c->y - a->y) - to_c * (b->y - a->y));
    double along_y = fabs(to_c * (b->x - a->x) - to_b * (c->x - a->x));
    double slope = area ? MAX(along_x, along_y) * RASTER_SUBPIXELS / fabs((double)area) : 0;
    double step = depth_step(setup->depth_format, (const struct raster_vertex *const[]){a, b, c});
    float bias = (float)(slope * state->depth_bias_slope + step * state->depth_bias_constant);

    if (state->depth_bias_clamp > 0)
        return MIN(bias, state->depth_bias_clamp);
    return state->depth_bias_clamp < 0 ? MAX(bias, state->depth_bias_clamp) : bias;
}

static void bin_polygon(struct raster_binner *binner, struct raster_primitive *primitive,
                        const struct raster_polygon *polygon)
{
    const struct raster_vertex *const *vertices = polygon->vertices;
    const struct raster_state *state = &primitive->setup->state;
    int64_t areas[RASTER_MAX_POLYGON] = {0}, area = 0;
    uint32_t largest = 2;
    double stipple_pixels = 0;

    for (uint32_t i = 2; i < polygon->count; i++) {
        areas[i] = raster_area(vertices[0], vertices[i - 1], vertices[i]);
        area += areas[i];
        if (llabs(areas[i]) > llabs(areas[largest]))
            largest = i;
    }
    primitive->back_facing = !area || raster_is_back_facing(state, area);
    if (raster_is_culled(state, primitive->back_facing))
        return;
    if (state->depth_bias)
        primitive->depth_bias =
            raster_depth_bias(primitive->setup, vertices[0], vertices[largest - 1], vertices[largest]);
    for (uint32_t i = 0; i < polygon->count; i++) {
        if (state->polygon_mode == VK_POLYGON_MODE_LINE) {
            raster_bin_line(binner, primitive, vertices[i], vertices[(i + 1) % polygon->count], &stipple_pixels);
        } else if (state->polygon_mode == VK_POLYGON_MODE_POINT) {
            if (polygon->originals >> i & 1)
                raster_bin_point(binner, primitive, vertices[i]);
        } else if (i >= 2 && (areas[i] < 0) == (area < 0)) { /* snapping can turn a sliver over */
            raster_bin_any(binner, primitive, &primitive->viewport->bounds, vertices[0], vertices[i - 1], vertices[i]);
        }
    }
}

static uint32_t routing_word(const uint8_t *record, uint32_t word)
{
    return word ? ((const uint32_t *)record)[word] : 0;
}

bool raster_submit_one(struct raster_binner *binner, const struct raster_draw *draw,
                       const struct kernel_primitives *batch, uint32_t number, double *stipple_pixels)
{
    const struct raster_setup *setup = draw->setup;
    uint32_t count = batch->corner_count, in_all = UINT32_MAX, planes = 0;
    struct raster_polygon polygon = {.count = count, .originals = UINT32_MAX};
    struct raster_corner corners[3];

    if (count < 1 || count > 3)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        size_t vertex = batch->corners[number * count + i];

        corners[i] =
            (struct raster_corner){binner->positions[vertex], batch->records + vertex * setup->record->size_bytes,
                                   binner->projected[vertex].outcode};
        polygon.vertices[i] = (const struct raster_vertex *)corners[i].record;
        in_all &= corners[i].outcode;
        planes |= corners[i].outcode;
    }

    const uint8_t *provoking = corners[setup->state.provoking_last ? count - 1 : 0].record;
    uint32_t layer = routing_word(provoking, setup->record->layer);
    uint32_t viewport = routing_word(provoking, setup->record->viewport);

    /* Vulkan leaves both open, but OpenGL ignores the layer where there is only one, and Zink relies on that. */
    layer = layer < setup->layers ? layer : 0;
    viewport = viewport < setup->viewport_count ? viewport : 0;
    if (RASTER_REJECTION(in_all, planes) || !raster_bin_for(binner, draw, layer + draw->view_index, viewport))
        return false;

    struct raster_primitive primitive = {setup, &setup->viewports[viewport], provoking,
                                         batch->first_id + number * batch->id_step};

    if (count == 3 && setup->state.polygon_mode == VK_POLYGON_MODE_FILL)
        planes &= ~RASTER_SIDES;
    if (viewport)
        planes |= 1U << RASTER_GUARD;
    if (planes & RASTER_CLIP_PLANES)
        polygon = raster_clip(binner, &primitive, corners, count, planes);
    if (polygon.count < count)
        return false;
    if (count == 1)
        raster_bin_point(binner, &primitive, polygon.vertices[0]);
    else if (count == 2)
        raster_bin_line(binner, &primitive, polygon.vertices[0], polygon.vertices[1], stipple_pixels);
    else
        bin_polygon(binner, &primitive, &polygon);
    return true;
}

uint32_t raster_submit(struct raster_binner *binner, const struct raster_draw *draw,
                       const struct kernel_primitives *batch, double *stipple_pixels)
{
    static raster_projector *const projectors[] = CPU_VARIANTS(raster_project);
    static raster_culler *const cullers[] = CPU_VARIANTS(raster_cull);
    const struct raster_setup *setup = draw->setup;
    uint32_t survivors = 0;

    if (!raster_bin_for(binner, draw, draw->view_index, 0))
        return 0;
    projectors[binner->isa](binner, setup, batch);
    if (batch->corner_count == 3 && setup->state.polygon_mode == VK_POLYGON_MODE_FILL && !setup->record->layer &&
        !setup->record->viewport)
        return cullers[binner->isa](binner, draw, batch);
    for (uint32_t i = 0; i < batch->count; i++) {
        if (!batch->continues || !batch->continues[i])
            *stipple_pixels = 0;
        survivors += raster_submit_one(binner, draw, batch, i, stipple_pixels);
    }
    return survivors;
}
