/* Runs the waiting pieces of draws, from their indices to the scene. */
#include "scoria/base/trace.h"
#include "scoria/base/workers.h"
#include "stage.h"

#define WEIGHT_PER_WORKER 1024
#define PIECE_BYTES (sizeof(struct engine_piece) + sizeof(struct engine_prepared))

/* The vertices of the piece in hand. */
struct engine_vertices {
    uint32_t indices[RASTER_BATCH_VERTICES + IR_LANES];
    uint16_t corners[RASTER_BATCH_VERTICES];
    bool continues[RASTER_BATCH_VERTICES / 2]; /* only for stippled strips */
    uint32_t count;
    struct raster_reuse reuse;
};

static void find_strips(struct engine_vertices *vertices, const struct engine_piece *piece)
{
    struct raster_cursor cursor = piece->cursor;

    for (uint32_t i = 0; i < piece->primitive_count; i++) {
        vertices->continues[i] = cursor.primitive != 0;
        raster_assemble(&piece->draw->source, &cursor, 1, NULL);
    }
}

static void gather_vertices(struct engine_vertices *vertices, const struct engine_piece *piece)
{
    const struct raster_source *source = &piece->draw->source;
    struct raster_cursor cursor = piece->cursor;
    uint32_t count = piece->primitive_count * raster_corner_count(source);
    uint32_t assembled = raster_assemble(source, &cursor, piece->primitive_count, vertices->indices);

    /* There are fewer only if the program has changed its indices under a running draw. */
    for (uint32_t i = assembled * raster_corner_count(source); i < count; i++)
        vertices->indices[i] = 0;
    if (source->index_bytes || source->state->topology != VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST) {
        count = raster_reuse_vertices(&vertices->reuse, vertices->indices, count, vertices->corners);
    } else {
        for (uint32_t i = 0; i < count; i++)
            vertices->corners[i] = (uint16_t)i;
    }
    if (engine_stipples_strips(piece->draw))
        find_strips(vertices, piece);
    vertices->count = count;
    for (uint32_t i = count; i % IR_LANES; i++)
        vertices->indices[i] = vertices->indices[count - 1];
}

static void run_instance(const struct engine_flow *flow, const struct engine_piece *piece,
                         const struct engine_vertices *vertices, uint32_t instance)
{
    const struct engine_prepared *draw = piece->draw;
    const struct kernel_vertex_run run = {
        .bound = flow->bound,
        .streams = draw->streams,
        .indices = vertices->indices,
        .records = engine_records(flow, KERNEL_VERTEX, vertices->count),
        .count = vertices->count,
        .instance = instance,
        .base_instance = draw->base_instance,
        .base_vertex = draw->source.vertex_offset,
        .draw_index = draw->draw_index,
    };
    const struct kernel_primitives primitives = {
        .records = run.records,
        .corners = vertices->corners,
        .vertex_count = vertices->count,
        .corner_count = raster_corner_count(&draw->source),
        .count = piece->primitive_count,
        .first_id = piece->first_id,
        .id_step = 1,
        .continues = engine_stipples_strips(draw) ? vertices->continues : NULL,
    };

    if (!run.records)
        return;
    kernel_run(&flow->worker->thread, draw->codes[KERNEL_VERTEX], &run, NULL, NULL);
    flow->worker->counters[ENGINE_INPUT_PRIMITIVES] += piece->primitive_count;
    flow->worker->counters[ENGINE_VERTEX_INVOCATIONS] += vertices->count;
    engine_pass_on(flow, KERNEL_VERTEX, &primitives, 0);
}

static void run_task(void *context, uint32_t worker_index, uint32_t index)
{
    struct engine *engine = context;
    struct engine_worker *worker = &engine->workers[worker_index];
    struct engine_task *task = &engine->pass->tasks[index];
    struct engine_flow flow = {engine, worker, task};
    struct engine_vertices *vertices = engine_scratch(&flow, ENGINE_SCRATCH_INDICES, sizeof(*vertices));
    uint64_t piece_count = 0;

    if (!worker->binner)
        worker->binner = raster_binner_create(engine->pass->scene);
    if (!worker->binner || !vertices) {
        task->chain.failed = true;
        return;
    }
    for (const struct engine_piece *piece = task->first; piece && !engine_stopped(engine); piece = piece->next) {
        flow.draw = piece->draw;
        flow.bound =
            (struct kernel_bound){piece->draw->raster.resources, engine->stop_flag, piece->draw->raster.view_index};
        gather_vertices(vertices, piece);
        for (uint32_t i = 0; i < piece->instance_count; i++)
            run_instance(&flow, piece, vertices, piece->first_instance + i);
        kernel_note_stop(&worker->thread, &flow.bound, piece->draw->program);
        piece_count++;
    }
    task->chain = raster_take_chain(worker->binner);
    /* The pieces too stay in memory until the scene is painted. */
    task->chain.size_bytes += piece_count * PIECE_BYTES;
}

void engine_run_round(struct engine *engine)
{
    struct engine_pass *pass = engine->pass;
    uint64_t wanted = pass->has_loops ? pass->task_count : 1 + pass->round_weight / WEIGHT_PER_WORKER;

    trace_begin("round", NULL);
    if (pass->task_count && !engine->failed)
        workers_for_each((uint32_t)MIN(wanted, pass->task_count), pass->task_count, run_task, engine);
    for (uint32_t i = 0; i < pass->task_count; i++) {
        raster_scene_add(pass->scene, &pass->tasks[i].chain);
        engine_write_captures(engine, &pass->tasks[i]);
        pass->stipple_pixels = pass->tasks[i].stipple_pixels;
    }
    pass->task_count = 0;
    pass->round_weight = 0;
    trace_end();
}
