/* A render pass in progress.
 *
 * Draws are cut into pieces, and pieces gathered into tasks. When enough tasks wait, workers run them through the
 * stages before the rasterizer and into the scene: a round. When the scene is large enough, or the pass ends, workers
 * paint it. Where those cuts fall depends on the commands alone, never on the number of threads. */
#pragma once

#include "context.h"
#include "scoria/base/arena.h"
#include "scoria/engine/draw.h"
#include "scoria/kernel/vertex.h"
#include "scoria/raster/assemble.h"
#include "scoria/raster/scene.h"

#define ENGINE_TASK_WEIGHT 512 /* in small primitives */
#define ENGINE_ROUND_TASKS 128

/* A draw of one view, with its kernels found. */
struct engine_prepared {
    struct raster_draw raster;
    struct raster_source source;
    const struct kernel_program *program;
    enum kernel_stage last_stage;
    struct tier_code *codes[KERNEL_FRAGMENT];
    const struct kernel_stream *streams;
    uint32_t base_instance, draw_index;
};

/* The same primitives of some instances. */
struct engine_piece {
    struct engine_piece *next;
    const struct engine_prepared *draw;
    struct raster_cursor cursor;
    uint32_t first_id, primitive_count;
    uint32_t first_instance, instance_count;
};

struct engine_task {
    struct engine_piece *first, *last;
    uint64_t weight;
    struct raster_chain chain;
    double stipple_pixels;
    struct engine_captured *first_captured, *last_captured;
};

/* What the last draw worked out from its state, for the next to reuse. */
struct engine_derived {
    struct engine_draw_state state;
    uint8_t images[KERNEL_COMPUTE];
    const struct raster_setup *setup;
    struct kernel_fragments *fragments;
    struct tier_code *codes[KERNEL_FRAGMENT];
    const struct kernel_stream *streams;
};

struct engine_pass {
    const struct engine_begin_pass *begin; /* NULL between passes */
    struct raster_rect area;
    uint32_t layers;
    struct raster_canvas canvas;
    uint8_t formats[KERNEL_TARGETS];
    bool loaded; /* the attachments have had their clears */

    struct raster_scene *scene;
    struct arena arena; /* emptied with the scene, like `derived` */
    struct engine_derived derived;
    bool has_loops; /* some shader of the scene */

    const struct engine_begin_capture *capture; /* NULL unless transform feedback is active */
    uint64_t captured_bytes[ENGINE_CAPTURE_BUFFERS];

    struct engine_task tasks[ENGINE_ROUND_TASKS];
    uint32_t task_count;
    uint64_t round_weight;
    double stipple_pixels; /* where the last round left off */
};

static inline bool engine_in_pass(const struct engine *engine)
{
    return engine->pass && engine->pass->begin;
}

/* Whether the stipple of one of the draw's primitives depends on those before it. */
static inline bool engine_stipples_strips(const struct engine_prepared *draw)
{
    VkPrimitiveTopology topology = draw->source.state->topology;

    return draw->raster.setup->state.line_stipple && draw->last_stage == KERNEL_VERTEX &&
           (topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
            topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY);
}

void engine_pass_destroy(struct engine_pass *pass);

/* Paints the scene, which must have no tasks waiting, and empties it. */
void engine_paint(struct engine *engine, bool ends_pass);

/* Brings pass->derived up to date. On false the engine has failed. */
bool engine_derive(struct engine *engine, const struct engine_draw_state *state);

/* Memory until the scene is painted. On NULL the engine has failed. */
void *engine_pass_alloc(struct engine *engine, size_t size_bytes);

/* Runs the waiting tasks. */
void engine_run_round(struct engine *engine);

void engine_scratch_destroy(struct engine_scratch *scratch);
