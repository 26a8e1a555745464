/* Spreads the workgroups of a dispatch over the workers, a stretch of one row at a time. */
#include <stdlib.h>

#include "context.h"
#include "scoria/base/trace.h"
#include "scoria/base/workers.h"
#include "scoria/engine/draw.h"
#include "scoria/kernel/compute.h"

#define STRETCHES_PER_WORKER 16
#define MOST_STRETCH_SUBGROUPS 1024
#define INSTRUCTIONS_PER_WORKER 16384 /* of whole subgroups: work that repays waking a thread */

struct grid {
    struct engine *engine;
    struct kernel_compute compute;
    struct kernel_compute_run whole;
    uint32_t stretch_length, stretches_per_row;
    uint64_t stretch_count;
    _Alignas(CACHE_LINE_BYTES) _Atomic uint64_t next_stretch;
};

static void run_stretches(void *context, uint32_t worker_index)
{
    struct grid *grid = context;
    struct engine_worker *worker = &grid->engine->workers[worker_index];
    const uint32_t *total = grid->whole.total;

    if (grid->compute.shared_bytes && !worker->shared_memory) {
        worker->shared_memory = aligned_alloc(CACHE_LINE_BYTES, SPIRV_MAX_SHARED_BYTES + CACHE_LINE_BYTES);
        worker->thread.failed |= !worker->shared_memory;
    }
    while (!worker->thread.failed && !engine_stopped(grid->engine)) {
        uint64_t stretch = atomic_fetch_add_explicit(&grid->next_stretch, 1, memory_order_relaxed);

        if (stretch >= grid->stretch_count)
            return;

        struct kernel_compute_run run = grid->whole;
        uint64_t row = stretch / grid->stretches_per_row;
        uint32_t x = (uint32_t)(stretch % grid->stretches_per_row) * grid->stretch_length;

        run.shared_memory = worker->shared_memory;
        run.first[0] += x;
        run.first[1] += (uint32_t)(row % total[1]);
        run.first[2] += (uint32_t)(row / total[1]);
        run.length = MIN(grid->stretch_length, total[0] - x);
        kernel_run_compute(&worker->thread, &grid->compute, &run);
    }
}

static void run_grid(struct grid *grid, const struct spirv_info *info)
{
    struct engine *engine = grid->engine;
    const uint32_t *total = grid->whole.total;
    uint64_t rows = (uint64_t)total[1] * total[2], workgroups = rows * total[0];
    uint64_t even_share = workgroups / ((uint64_t)engine->worker_count * STRETCHES_PER_WORKER);
    uint64_t instructions = workgroups * grid->compute.subgroups * info->instruction_count;

    grid->stretch_length = (uint32_t)CLAMP(even_share, 1, MOST_STRETCH_SUBGROUPS / grid->compute.subgroups);
    grid->stretches_per_row = (uint32_t)divide_up(total[0], grid->stretch_length);
    grid->stretch_count = rows * grid->stretches_per_row;
    if (info->has_loops)
        instructions = UINT64_MAX;

    uint64_t wanted = MIN(1 + instructions / INSTRUCTIONS_PER_WORKER, grid->stretch_count);

    kernel_compute_expect(&grid->compute, workgroups, grid->stretch_count);
    workers_run((uint32_t)MIN(wanted, engine->worker_count), run_stretches, grid);
    engine->workers[0].counters[ENGINE_COMPUTE_INVOCATIONS] +=
        workgroups * info->workgroup_size[0] * info->workgroup_size[1] * info->workgroup_size[2];
}

void engine_run_dispatch(struct engine *engine, const struct engine_command *command)
{
    const struct engine_dispatch *dispatch = (const struct engine_dispatch *)command;
    const struct spirv_info *info = dispatch->program ? kernel_program_stage(dispatch->program, KERNEL_COMPUTE) : NULL;
    struct grid grid = {.engine = engine, .whole.bound = {dispatch->resources, engine->stop_flag}};
    uint32_t *total = grid.whole.total;

    memcpy(grid.whole.first, dispatch->base, sizeof(grid.whole.first));
    memcpy(total, dispatch->indirect ? (const void *)dispatch->indirect : dispatch->count, sizeof(grid.whole.total));
    if (!info || engine->skipping || !total[0] || !total[1] || !total[2])
        return;
    if (!kernel_compute_init(&grid.compute, &engine->workers[0].thread, dispatch->program, dispatch->resources)) {
        engine_fail(engine, "the device is lost: the kernel of pipeline \"%s\" could not be built.",
                    kernel_program_name(dispatch->program));
        return;
    }
    trace_begin("dispatch", kernel_program_name(dispatch->program));
    run_grid(&grid, info);
    kernel_note_stop(&engine->workers[0].thread, &grid.whole.bound, dispatch->program);
    trace_end();
}
