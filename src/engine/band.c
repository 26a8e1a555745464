/* Shares the bands of a transfer among the workers. */
#include "band.h"

#include "context.h"
#include "scoria/base/workers.h"

#define BAND_COST_BYTES (UINT64_C(128) << 10)

/* Less than this is done before a worker has woken up. */
#define COST_PER_WORKER_BYTES (UINT64_C(512) << 10)

struct bands {
    struct engine *engine;
    const struct engine_banded_job *job;
    uint32_t rows, per_slice;
};

static void run_band(void *context, uint32_t worker, uint32_t index)
{
    const struct bands *bands = context;
    const struct engine_banded_job *job = bands->job;
    uint32_t first_row = index % bands->per_slice * bands->rows;
    const struct engine_band band = {index / bands->per_slice, first_row, MIN(bands->rows, job->rows - first_row)};

    if (!engine_stopped(bands->engine))
        job->run(job->context, &bands->engine->workers[worker].thread, band);
}

void engine_run_bands(struct engine *engine, const struct engine_banded_job *job)
{
    uint32_t rows = (uint32_t)divide_up(BAND_COST_BYTES, job->row_cost_bytes);
    struct bands bands = {engine, job, rows, (uint32_t)divide_up(job->rows, rows)};
    uint64_t wanted = job->row_cost_bytes * job->rows * job->slices / COST_PER_WORKER_BYTES;

    workers_for_each((uint32_t)CLAMP(wanted, 1, engine->worker_count), bands.per_slice * job->slices, run_band, &bands);
}
