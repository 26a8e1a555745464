/* Routes primitives from each stage to the next that the program has. */
#include "stage.h"

#include <stdlib.h>

void *engine_scratch(const struct engine_flow *flow, enum engine_scratch_use use, size_t size_bytes)
{
    struct engine_worker *worker = flow->worker;

    if (!worker->scratch)
        worker->scratch = calloc(ENGINE_SCRATCH_COUNT, sizeof(*worker->scratch));

    struct engine_scratch *scratch = worker->scratch ? &worker->scratch[use] : NULL;

    if (scratch && scratch->size_bytes < size_bytes) {
        free(scratch->memory);
        size_bytes = MAX(size_bytes, 2 * scratch->size_bytes);
        scratch->memory = calloc(1, size_bytes);
        scratch->size_bytes = scratch->memory ? size_bytes : 0;
    }
    if (scratch && scratch->memory)
        return scratch->memory;
    worker->thread.failed = true;
    return NULL;
}

void engine_scratch_destroy(struct engine_scratch *scratch)
{
    for (uint32_t i = 0; scratch && i < ENGINE_SCRATCH_COUNT; i++)
        free(scratch[i].memory);
    free(scratch);
}

uint8_t *engine_records(const struct engine_flow *flow, enum kernel_stage stage, uint32_t count)
{
    size_t record_bytes = kernel_program_record(flow->draw->program, stage)->size_bytes;

    if (stage == flow->draw->last_stage && !flow->draw->source.state->discard)
        return raster_alloc_records(flow->worker->binner, count * record_bytes, IR_LANES * record_bytes);
    return engine_scratch(flow, (enum engine_scratch_use)stage, (count + IR_LANES) * record_bytes);
}

void engine_pass_on(const struct engine_flow *flow, enum kernel_stage stage, const struct kernel_primitives *primitives,
                    uint32_t stream)
{
    const struct engine_prepared *draw = flow->draw;
    uint64_t *counters = flow->worker->counters;

    if (flow->worker->thread.failed || !primitives->count)
        return;
    if (stage != draw->last_stage) {
        if (stage == KERNEL_VERTEX && kernel_program_tessellation(draw->program))
            engine_tessellate(flow, primitives);
        else
            engine_run_geometry(flow, primitives);
        return;
    }
    counters[ENGINE_PRIMITIVES_GENERATED + stream] += primitives->count;
    if (flow->engine->pass->capture)
        engine_capture(flow, primitives, stream);
    if (!draw->source.state->discard && stream == draw->source.state->stream) {
        counters[ENGINE_CLIPPING_INVOCATIONS] += primitives->count;
        counters[ENGINE_CLIPPING_PRIMITIVES] +=
            raster_submit(flow->worker->binner, &draw->raster, primitives, &flow->task->stipple_pixels);
    }
}
