/* Runs the geometry shader, and gathers the strips that its lanes emit into primitives, a stream at a time. */
#include "stage.h"

struct strips {
    uint32_t slots[RASTER_BATCH_VERTICES]; /* where each gathered vertex is among the lanes' records */
    uint16_t corners[RASTER_BATCH_VERTICES * 3];
    bool continues[RASTER_BATCH_VERTICES];
};

struct gathering {
    const struct engine_flow *flow;
    const struct kernel_geometry_run *run;
    struct strips *strips;
    struct raster_state state; /* for its topology and provoking vertex */
    struct kernel_primitives made;
    uint32_t stream;
    uint32_t strip_start;
};

static void end_strip(struct gathering *gathering)
{
    struct kernel_primitives *made = &gathering->made;
    const struct raster_source source = {.state = &gathering->state,
                                         .count = made->vertex_count - gathering->strip_start,
                                         .vertex_offset = gathering->strip_start};
    struct raster_cursor cursor = {0};
    uint32_t vertices[IR_LANES * 3], count, first = made->count;

    while ((count = raster_assemble(&source, &cursor, IR_LANES, vertices))) {
        for (uint32_t i = 0; i < count * made->corner_count; i++)
            gathering->strips->corners[made->count * made->corner_count + i] = (uint16_t)vertices[i];
        made->count += count;
    }
    for (uint32_t i = first; i < made->count; i++)
        gathering->strips->continues[i] = i != first;
    gathering->strip_start = made->vertex_count;
}

static void send(struct gathering *gathering)
{
    const struct engine_flow *flow = gathering->flow;
    struct kernel_primitives *made = &gathering->made;
    size_t record_bytes = kernel_program_record(flow->draw->program, KERNEL_GEOMETRY)->size_bytes;

    made->records = made->count ? engine_records(flow, KERNEL_GEOMETRY, made->vertex_count) : NULL;
    if (made->records) {
        for (size_t i = 0; i < made->vertex_count; i++)
            memcpy(made->records + i * record_bytes,
                   gathering->run->records + gathering->strips->slots[i] * record_bytes, record_bytes);
        flow->worker->counters[ENGINE_GEOMETRY_PRIMITIVES] += made->count;
        engine_pass_on(flow, KERNEL_GEOMETRY, made, gathering->stream);
    }
    made->vertex_count = made->count = gathering->strip_start = 0;
}

/* Returns a bit for each stream that has vertices. */
static uint32_t gather(struct gathering *gathering, uint32_t most_vertices)
{
    const struct kernel_geometry_run *run = gathering->run;
    uint32_t streams = 0;

    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        if (gathering->made.vertex_count + run->counts[lane] > RASTER_BATCH_VERTICES)
            send(gathering);
        for (uint32_t slot = lane * most_vertices; slot < lane * most_vertices + run->counts[lane]; slot++) {
            uint32_t stream = run->marks[slot] % KERNEL_MAX_STREAMS;

            streams |= 1U << stream;
            if (stream != gathering->stream)
                continue;
            if (run->marks[slot] & KERNEL_STARTS_STRIP)
                end_strip(gathering);
            gathering->strips->slots[gathering->made.vertex_count++] = slot;
        }
        end_strip(gathering);
    }
    send(gathering);
    return streams;
}

static const VkPrimitiveTopology strips_by_corners[] = {
    [1] = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
    [2] = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
    [3] = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
};

void engine_run_geometry(const struct engine_flow *flow, const struct kernel_primitives *primitives)
{
    const struct engine_prepared *draw = flow->draw;
    const struct spirv_info *info = kernel_program_stage(draw->program, KERNEL_GEOMETRY);
    size_t slots = (size_t)IR_LANES * MAX(info->output_vertices, 1);
    size_t records_bytes = slots * kernel_program_record(draw->program, KERNEL_GEOMETRY)->size_bytes;
    uint32_t corner_count = kernel_program_corner_count(draw->program);
    uint32_t invocations = primitives->count * info->invocations;
    struct kernel_geometry_run run = {flow->bound, *primitives,
                                      engine_scratch(flow, ENGINE_SCRATCH_LANES, records_bytes + slots)};
    struct gathering gathering = {
        .flow = flow,
        .run = &run,
        .strips = engine_scratch(flow, ENGINE_SCRATCH_STRIPS, sizeof(struct strips)),
        .state = {.topology = strips_by_corners[corner_count], .provoking_last = draw->source.state->provoking_last},
    };

    if (!run.records || !gathering.strips)
        return;
    run.marks = run.records + records_bytes;
    gathering.made.corners = gathering.strips->corners;
    gathering.made.continues = gathering.strips->continues;
    gathering.made.corner_count = corner_count;
    for (; run.first < invocations && !engine_stopped(flow->engine); run.first += IR_LANES) {
        kernel_run(&flow->worker->thread, draw->codes[KERNEL_GEOMETRY], &run, NULL, NULL);
        gathering.stream = 0;
        FOR_EACH_BIT (stream, gather(&gathering, info->output_vertices) & ~1U) {
            gathering.stream = (uint32_t)stream;
            gather(&gathering, info->output_vertices);
        }
    }
    flow->worker->counters[ENGINE_GEOMETRY_INVOCATIONS] += invocations;
}
