/* Paints triangles of one draw in order: gathers their quads, and runs the fragment kernels on them. */
#include "cover.h"
#include "lanes.h"
#include "painter.h"
#include "stipple.h"

/* Blocks are of one primitive, which the kernels take to be the first. */
static void run_kernels(struct raster_painter *painter, const kernel_quad *end, const struct kernel_primitive *alone)
{
    const struct raster_draw *draw = painter->group->draw;

    if (end == painter->quads || atomic_load_explicit(painter->canvas->stop_flag, memory_order_relaxed))
        return;
    if (UNLIKELY(draw->setup->state.line_stipple))
        raster_stipple(draw->setup, &painter->site, painter->triangles, painter->quads, end);
    painter->run.primitives = alone ? alone : painter->primitives;
    painter->run.quad_count = (uint32_t)(end - painter->quads);
    kernel_run_fragments(painter->thread, draw->fragments, &painter->run, alone != NULL, painter->counts);
}

/* A block is read and written whole, so it must not reach past the end of a row. */
static bool blocks_fit(const struct raster_painter *painter, uint32_t index)
{
    return align_up((uint32_t)(painter->site.x + painter->outlines.x1[index]), KERNEL_BLOCK_PIXELS) <=
           align_up(painter->canvas->width_pixels, 2);
}

/* Returns the new end of the quads. A triangle that goes as blocks is painted at once, after those before it. */
static kernel_quad *cover_large(struct raster_painter *painter, uint32_t index, kernel_quad *end)
{
    const struct raster_draw *draw = painter->group->draw;
    const struct raster_plan plan = CPU_VARIANT(raster_plan)(&painter->site, &painter->outlines, index);
    bool blocks = plan.suits_blocks && blocks_fit(painter, index) && kernel_fragments_want_blocks(draw->fragments);

    if (!blocks)
        return CPU_VARIANT(raster_cover_by_plan)(&painter->site, &painter->outlines, index, &plan, false, end);
    run_kernels(painter, end, NULL);
    end = CPU_VARIANT(raster_cover_by_plan)(&painter->site, &painter->outlines, index, &plan, true, painter->quads);
    run_kernels(painter, end, &painter->primitives[index]);
    return painter->quads;
}

void CPU_VARIANT(raster_paint_waiting)(struct raster_painter *painter)
{
    const uint32_t count = painter->triangle_count;
    const kernel_quad *enough = painter->quads + RASTER_ENOUGH_QUADS;
    kernel_quad *end = painter->quads;

    for (uint32_t i = count; i % LANES; i++)
        painter->triangles[i] = painter->triangles[count - 1];

    const uint64_t large =
        CPU_VARIANT(raster_set_up)(&painter->site, painter->triangles, count, &painter->outlines, painter->primitives);

    for (struct raster_range small = {0}; small.first < count;) {
        small.end = large >> small.first ? small.first + (uint32_t)__builtin_ctzll(large >> small.first) : count;
        if (small.first < small.end)
            end = CPU_VARIANT(raster_cover)(&painter->site, &painter->outlines, &small, end, enough);
        else
            end = cover_large(painter, small.first++, end);
        if (end >= enough || small.first == count) {
            run_kernels(painter, end, NULL);
            end = painter->quads;
        }
    }
    painter->triangle_count = 0;
}
