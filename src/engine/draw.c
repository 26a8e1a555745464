/* Cuts draws into pieces, and decides when there is enough for a round or a painting. */
#include "pass.h"
#include "scoria/base/trace.h"

#define PIECE_PRIMITIVES 1024
#define INSTANCE_WEIGHT 8
#define PATCH_WEIGHT 64
#define SMALL_RECORD_BYTES 48

/* A smaller scene would sweep the attachments more often; a larger one would leave the last-level cache. */
#define SCENE_BYTES ((uint64_t)24 << 20)

/* Bounds what a round can add to the scene if each of its triangles touches every tile. */
#define ROUND_TILE_TOUCHES ((uint64_t)1 << 27)

/* One view of one draw. */
struct request {
    const struct engine_draw_state *state;
    struct engine_draw_range range;
    struct raster_source source;
    uint32_t view_index;
    uint32_t growth;                        /* about how many primitives the later stages make of one */
    const struct engine_prepared *prepared; /* NULL until needed, and after a painting */
};

static bool prepare(struct engine *engine, struct request *request)
{
    const struct engine_derived *derived = &engine->pass->derived;
    struct engine_prepared *prepared = engine_pass_alloc(engine, sizeof(*prepared));

    if (!prepared || !engine_derive(engine, request->state))
        return false;
    *prepared = (struct engine_prepared){
        .raster = {derived->setup, derived->fragments, request->state->resources, request->view_index},
        .source = request->source,
        .program = request->state->program,
        .last_stage = kernel_program_last_stage(request->state->program),
        .streams = derived->streams,
        .base_instance = request->range.first_instance,
        .draw_index = request->range.draw_index,
    };
    memcpy(prepared->codes, derived->codes, sizeof(prepared->codes));
    request->prepared = prepared;
    return true;
}

static void add_to_task(struct engine_pass *pass, struct engine_piece *piece, uint64_t weight)
{
    bool follows_last = piece->cursor.primitive && engine_stipples_strips(piece->draw);

    if (!pass->task_count || (pass->tasks[pass->task_count - 1].weight >= ENGINE_TASK_WEIGHT && !follows_last))
        pass->tasks[pass->task_count++] = (struct engine_task){.stipple_pixels = pass->stipple_pixels};

    struct engine_task *task = &pass->tasks[pass->task_count - 1];

    *(task->last ? &task->last->next : &task->first) = piece;
    task->last = piece;
    task->weight += weight;
    pass->round_weight += weight;
}

static bool round_is_full(const struct engine_pass *pass)
{
    return pass->task_count == ENGINE_ROUND_TASKS ||
           pass->round_weight >= (uint64_t)ENGINE_ROUND_TASKS * ENGINE_TASK_WEIGHT ||
           pass->round_weight * raster_tile_count(pass->scene) >= ROUND_TILE_TOUCHES;
}

static bool add_piece(struct engine *engine, struct request *request, struct engine_piece piece)
{
    struct engine_pass *pass = engine->pass;

    if (!request->prepared && !prepare(engine, request))
        return false;

    struct engine_piece *kept = engine_pass_alloc(engine, sizeof(*kept));
    uint64_t bulk = divide_up(request->prepared->raster.setup->record->size_bytes, SMALL_RECORD_BYTES);

    if (!kept)
        return false;
    *kept = piece;
    kept->draw = request->prepared;
    add_to_task(pass, kept, (piece.primitive_count * bulk * request->growth + INSTANCE_WEIGHT) * piece.instance_count);
    if (!round_is_full(pass))
        return true;
    engine_run_round(engine);
    if (raster_scene_total(pass->scene)->size_bytes >= SCENE_BYTES || raster_scene_total(pass->scene)->failed) {
        engine_paint(engine, false);
        request->prepared = NULL;
    }
    return !engine->failed && !engine_stopped(engine);
}

static bool add_instance(struct engine *engine, struct request *request, uint32_t instance, uint32_t most_primitives)
{
    struct engine_piece piece = {.first_instance = instance, .instance_count = 1};

    for (struct raster_cursor next = {0};; piece.first_id += piece.primitive_count) {
        piece.cursor = next;
        piece.primitive_count = raster_assemble(&request->source, &next, most_primitives, NULL);
        if (!piece.primitive_count)
            return true;
        if (!add_piece(engine, request, piece))
            return false;
    }
}

static void add_view(struct engine *engine, struct request *request)
{
    const struct engine_draw_range *range = &request->range;
    uint32_t most = MIN(MAX(PIECE_PRIMITIVES / request->growth, IR_LANES),
                        RASTER_BATCH_VERTICES / raster_corner_count(&request->source));
    uint32_t primitives = raster_assemble(&request->source, &(struct raster_cursor){0}, most, NULL);
    uint32_t together = MAX(most / (primitives + INSTANCE_WEIGHT), 1);
    bool going = primitives != 0;

    for (uint64_t done = 0; going && done < range->instance_count; done += together) {
        const struct engine_piece whole = {.primitive_count = primitives,
                                           .first_instance = range->first_instance + (uint32_t)done,
                                           .instance_count = (uint32_t)MIN(together, range->instance_count - done)};

        going = primitives < most ? add_piece(engine, request, whole)
                                  : add_instance(engine, request, whole.first_instance, most);
    }
}

static struct raster_source source_of(const struct engine_draw_state *state, const struct engine_draw_range *range,
                                      bool indexed)
{
    struct raster_source source = {
        .state = &state->fixed->raster,
        .keep_adjacency = kernel_program_stage(state->program, KERNEL_GEOMETRY) != NULL,
        .count = range->count,
        .vertex_offset = indexed ? (uint32_t)range->vertex_offset : range->first,
        .index_bytes = indexed ? MAX(state->index_bytes, 1) : 0,
    };

    if (indexed && range->first < state->index_count) {
        source.indices = state->indices + (size_t)range->first * state->index_bytes;
        source.index_count = state->index_count - range->first;
    }
    return source;
}

static uint32_t growth_of(const struct kernel_program *program)
{
    const struct spirv_info *geometry = kernel_program_stage(program, KERNEL_GEOMETRY);

    return (kernel_program_tessellation(program) ? PATCH_WEIGHT : 1) *
           (geometry ? geometry->invocations * (1 + geometry->output_vertices / 3) : 1);
}

static void draw(struct engine *engine, const struct engine_draw_state *state, const struct engine_draw_range *range,
                 bool indexed)
{
    if (!engine_in_pass(engine) || engine->skipping || !state->program ||
        !kernel_program_stage(state->program, KERNEL_VERTEX))
        return;
    if (UNLIKELY(trace_is_on))
        trace_instant("draw", kernel_program_name(state->program));
    FOR_EACH_BIT (view, MAX(engine->pass->begin->view_mask, 1)) {
        struct request request = {state, *range, source_of(state, range, indexed), (uint32_t)view,
                                  growth_of(state->program)};

        engine->workers[0].counters[ENGINE_INPUT_VERTICES] += (uint64_t)range->count * range->instance_count;
        add_view(engine, &request);
    }
}

void engine_run_draw(struct engine *engine, const struct engine_command *command)
{
    const struct engine_draw *direct = (const struct engine_draw *)command;

    draw(engine, direct->state, &direct->range, false);
}

void engine_run_draw_indexed(struct engine *engine, const struct engine_command *command)
{
    const struct engine_draw *direct = (const struct engine_draw *)command;

    draw(engine, direct->state, &direct->range, true);
}

static struct engine_draw_range read_range(const uint8_t *record, bool indexed, uint32_t draw_index)
{
    if (indexed) {
        const VkDrawIndexedIndirectCommand *command = (const void *)record;

        return (struct engine_draw_range){command->indexCount,    command->firstIndex,   command->instanceCount,
                                          command->firstInstance, command->vertexOffset, draw_index};
    }

    const VkDrawIndirectCommand *command = (const void *)record;

    return (struct engine_draw_range){
        command->vertexCount, command->firstVertex, command->instanceCount, command->firstInstance, 0, draw_index};
}

void engine_run_draw_indirect(struct engine *engine, const struct engine_command *command)
{
    const struct engine_draw_indirect *indirect = (const struct engine_draw_indirect *)command;
    uint32_t count = indirect->count ? MIN(*indirect->count, indirect->max_count) : indirect->max_count;

    for (uint32_t i = 0; i < count && !engine->failed && !engine_stopped(engine); i++) {
        const struct engine_draw_range range =
            read_range(indirect->records + (size_t)i * indirect->stride_bytes, indirect->indexed, i);

        draw(engine, indirect->state, &range, indirect->indexed);
    }
}

void engine_run_draw_captured(struct engine *engine, const struct engine_command *command)
{
    const struct engine_draw_captured *captured = (const struct engine_draw_captured *)command;
    const struct engine_draw_range range = {
        .count = (MAX(*captured->counter, captured->offset_bytes) - captured->offset_bytes) / captured->stride_bytes,
        .instance_count = captured->instance_count,
        .first_instance = captured->first_instance,
    };

    draw(engine, captured->state, &range, false);
}
