/* Begins, paints and ends render passes. Each tile is cleared, painted and resolved while it is in one core's cache. */
#include "pass.h"

#include <stdlib.h>

#include "scoria/base/trace.h"
#include "scoria/base/workers.h"
#include "surface.h"

/* Work that repays waking a thread, in shaded pixels. Clearing a pixel costs far less than shading it. */
#define PIXELS_PER_WORKER 4096
#define CLEARS_PER_PIXEL 16
#define SCENE_BYTES_PER_PIXEL 8

static struct engine_pass *create_pass(void)
{
    struct engine_pass *pass = calloc(1, sizeof(*pass));

    if (pass)
        pass->scene = raster_scene_create();
    if (pass && pass->scene)
        return pass;
    free(pass);
    return NULL;
}

void engine_pass_destroy(struct engine_pass *pass)
{
    if (!pass)
        return;
    raster_scene_destroy(pass->scene);
    arena_finish(&pass->arena);
    free(pass);
}

void *engine_pass_alloc(struct engine *engine, size_t size_bytes)
{
    void *memory = arena_alloc(&engine->pass->arena, size_bytes);

    if (!memory)
        engine_fail(engine, "the device is lost: there is no host memory for a draw.");
    return memory;
}

static void empty_scene(struct engine_pass *pass)
{
    raster_scene_reset(pass->scene, (uint32_t)pass->area.x1, (uint32_t)pass->area.y1);
    arena_reset(&pass->arena);
    pass->derived = (struct engine_derived){0};
    pass->has_loops = false;
    pass->task_count = 0;
    pass->round_weight = 0;
}

static void keep_within(struct engine_pass *pass, const struct format_surface *surface)
{
    pass->area.x1 = MIN(pass->area.x1, (int32_t)surface->width_texels);
    pass->area.y1 = MIN(pass->area.y1, (int32_t)surface->height_texels);
}

void engine_run_begin_pass(struct engine *engine, const struct engine_command *command)
{
    const struct engine_begin_pass *begin = (const struct engine_begin_pass *)command;

    engine_run_end_pass(engine, NULL);
    if (!engine->pass)
        engine->pass = create_pass();

    struct engine_pass *pass = engine->pass;

    if (!pass) {
        engine_fail(engine, "the device is lost: there is no host memory or address space for a render pass.");
        return;
    }
    trace_begin("pass", NULL);
    pass->begin = begin;
    pass->area = raster_rect_of(begin->area);
    pass->layers = begin->view_mask ? 1 : begin->layers;
    pass->canvas = (struct raster_canvas){.width_pixels = RASTER_MAX_PIXELS, .stop_flag = engine->stop_flag};
    pass->loaded = false;
    pass->capture = NULL;
    memset(pass->formats, 0, sizeof(pass->formats));
    for (uint32_t i = 0; i < begin->attachment_count; i++) {
        const struct engine_attachment *attachment = &begin->attachments[i];

        pass->formats[attachment->slot] = format_index(attachment->surface->format);
        pass->canvas.surfaces[attachment->slot] = attachment->surface;
        pass->canvas.width_pixels = MIN(pass->canvas.width_pixels, attachment->surface->width_texels);
        keep_within(pass, attachment->surface);
        if (attachment->resolve)
            keep_within(pass, attachment->resolve);
    }
    empty_scene(pass);
}

static VkRect2D vk_rect(struct raster_rect rect)
{
    return (VkRect2D){{rect.x0, rect.y0}, {(uint32_t)(rect.x1 - rect.x0), (uint32_t)(rect.y1 - rect.y0)}};
}

static uint64_t pixel_count(struct raster_rect rect)
{
    return raster_is_empty(rect) ? 0 : (uint64_t)(rect.x1 - rect.x0) * (uint64_t)(rect.y1 - rect.y0);
}

/* The layers that a pass uses are those below this for which uses_layer holds. */
static uint32_t layer_limit(const struct engine_begin_pass *begin, uint32_t slices)
{
    return MIN(slices, begin->view_mask ? 32 - (uint32_t)__builtin_clz(begin->view_mask) : begin->layers);
}

static bool uses_layer(const struct engine_begin_pass *begin, uint32_t layer)
{
    return !begin->view_mask || begin->view_mask >> layer & 1;
}

struct painting {
    struct engine *engine;
    const uint32_t *tiles;     /* NULL: all of them */
    uint32_t clears, resolves; /* a bit for each attachment */
    struct engine_texel clear_texels[ENGINE_ATTACHMENTS];
};

static void clear_tile(const struct painting *painting, const struct engine_begin_pass *begin, VkRect2D rect)
{
    FOR_EACH_BIT (i, painting->clears) {
        const struct format_surface *surface = begin->attachments[i].surface;

        for (uint32_t layer = 0; layer < layer_limit(begin, surface->slices); layer++) {
            if (uses_layer(begin, layer))
                engine_fill_rect(surface, layer, rect, &painting->clear_texels[i]);
        }
    }
}

static void resolve_tile(const struct painting *painting, const struct engine_begin_pass *begin,
                         struct kernel_thread *thread, VkRect2D rect)
{
    FOR_EACH_BIT (i, painting->resolves) {
        const struct engine_attachment *attachment = &begin->attachments[i];
        uint32_t limit = layer_limit(begin, MIN(attachment->surface->slices, attachment->resolve->slices));

        for (uint32_t layer = 0; layer < limit; layer++) {
            if (uses_layer(begin, layer))
                engine_resolve_rect(thread, attachment->surface, attachment->resolve, layer, rect,
                                    attachment->resolve_mode);
        }
    }
}

static void draw_tile(const struct engine *engine, struct engine_worker *worker, uint32_t tile)
{
    struct kernel_fragment_counts counts = {0};

    if (!worker->painter)
        worker->painter = raster_painter_create();
    if (!worker->painter) {
        worker->thread.failed = true;
        return;
    }
    raster_paint_tile(worker->painter, &worker->thread, engine->pass->scene, &engine->pass->canvas, tile,
                      engine->active_queries ? &counts : NULL);
    worker->counters[ENGINE_FRAGMENT_INVOCATIONS] += counts.invocations;
    worker->counters[ENGINE_SAMPLES_PASSED] += counts.samples_passed;
}

static void paint_tile(void *context, uint32_t worker_index, uint32_t index)
{
    const struct painting *painting = context;
    const struct engine_pass *pass = painting->engine->pass;
    struct engine_worker *worker = &painting->engine->workers[worker_index];
    uint32_t tile = painting->tiles ? painting->tiles[index] : index;
    struct raster_rect rect = raster_intersect(raster_tile_rect(pass->scene, tile), pass->area);

    if (raster_is_empty(rect) || engine_stopped(painting->engine))
        return;
    clear_tile(painting, pass->begin, vk_rect(rect));
    draw_tile(painting->engine, worker, tile);
    resolve_tile(painting, pass->begin, &worker->thread, vk_rect(rect));
}

static uint32_t workers_to_paint(const struct engine_pass *pass, const struct painting *painting)
{
    const struct raster_chain *scene = raster_scene_total(pass->scene);
    uint64_t sweeps =
        (uint64_t)__builtin_popcount(painting->clears) + 4 * (uint64_t)__builtin_popcount(painting->resolves);
    uint64_t pixels = scene->area_pixels + scene->size_bytes / SCENE_BYTES_PER_PIXEL +
                      pixel_count(pass->area) * pass->layers * sweeps / CLEARS_PER_PIXEL;

    return pass->has_loops ? UINT32_MAX : (uint32_t)MIN(1 + pixels / PIXELS_PER_WORKER, UINT32_MAX);
}

void engine_paint(struct engine *engine, bool ends_pass)
{
    struct engine_pass *pass = engine->pass;
    struct painting painting = {.engine = engine};
    uint32_t count = raster_tile_count(pass->scene);

    trace_begin("paint", NULL);
    if (raster_scene_total(pass->scene)->failed || !raster_scene_sort(pass->scene))
        engine_fail(engine, "the device is lost: there is no host memory for the primitives of a draw.");
    for (uint32_t i = 0; i < pass->begin->attachment_count; i++) {
        const struct engine_attachment *attachment = &pass->begin->attachments[i];

        if (attachment->clear && !pass->loaded) {
            painting.clears |= 1U << i;
            painting.clear_texels[i] =
                engine_pack_texel(&engine->workers[0].thread, attachment->surface->format, &attachment->clear_value);
        }
        if (ends_pass && attachment->resolve)
            painting.resolves |= 1U << i;
    }
    if (!painting.clears && !painting.resolves)
        painting.tiles = raster_busy_tiles(pass->scene, &count);
    if (count && !engine->failed)
        workers_for_each(workers_to_paint(pass, &painting), count, paint_tile, &painting);
    pass->loaded = true;
    empty_scene(pass);
    trace_end();
}

void engine_flush(struct engine *engine)
{
    if (!engine_in_pass(engine))
        return;
    engine_run_round(engine);
    engine_paint(engine, false);
}

void engine_run_end_pass(struct engine *engine, const struct engine_command *command)
{
    if (!engine_in_pass(engine))
        return;
    engine_run_round(engine);
    engine_paint(engine, true);
    engine->pass->begin = NULL;
    trace_end();
}

struct clearing {
    const struct engine_begin_pass *begin;
    const struct format_surface *surface;
    struct raster_rect rect;
    uint32_t first_layer, end_layer;
    struct engine_texel texel;
};

static void clear_band(void *context, uint32_t worker, uint32_t band)
{
    const struct clearing *clearing = context;
    struct raster_rect rect = clearing->rect;

    rect.y0 += (int32_t)band * KERNEL_TILE_PIXELS;
    rect.y1 = MIN(rect.y1, rect.y0 + KERNEL_TILE_PIXELS);
    for (uint32_t layer = clearing->first_layer; layer < clearing->end_layer; layer++) {
        if (uses_layer(clearing->begin, layer))
            engine_fill_rect(clearing->surface, layer, vk_rect(rect), &clearing->texel);
    }
}

void engine_run_clear_attachment(struct engine *engine, const struct engine_command *command)
{
    const struct engine_clear_attachment *clear = (const struct engine_clear_attachment *)command;
    const struct engine_pass *pass = engine->pass;

    if (!engine_in_pass(engine) || engine->skipping || clear->attachment >= ENGINE_ATTACHMENTS ||
        !pass->formats[clear->attachment])
        return;

    const struct format_surface *surface = pass->canvas.surfaces[clear->attachment];
    uint64_t end_layer = (uint64_t)clear->rect.baseArrayLayer + clear->rect.layerCount;
    uint32_t limit = layer_limit(pass->begin, surface->slices);
    struct clearing clearing = {
        .begin = pass->begin,
        .surface = surface,
        .rect = raster_intersect(raster_rect_of(clear->rect.rect), pass->area),
        .first_layer = pass->begin->view_mask ? 0 : clear->rect.baseArrayLayer,
        .end_layer = pass->begin->view_mask ? limit : (uint32_t)MIN(end_layer, limit),
        .texel = engine_pack_texel(&engine->workers[0].thread, surface->format, &clear->value),
    };

    if (raster_is_empty(clearing.rect))
        return;
    engine_flush(engine);
    workers_for_each((uint32_t)(1 + pixel_count(clearing.rect) / CLEARS_PER_PIXEL / PIXELS_PER_WORKER),
                     (uint32_t)divide_up((uint32_t)(clearing.rect.y1 - clearing.rect.y0), KERNEL_TILE_PIXELS),
                     clear_band, &clearing);
}
