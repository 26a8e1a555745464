/* Cuts a transfer into bands of rows, which the workers share if there are enough. */
#pragma once

#include "scoria/engine/engine.h"

struct engine_band {
    uint32_t slice, first_row, rows;
};

struct engine_banded_job {
    void (*run)(const void *context, struct kernel_thread *thread, struct engine_band band);
    const void *context;
    uint32_t rows, slices;
    uint64_t row_cost_bytes; /* a row takes about as long as copying this much; not 0 */
};

void engine_run_bands(struct engine *engine, const struct engine_banded_job *job);

/* The band's rows, from column 0 to the end of any surface. */
static inline VkRect2D engine_band_rect(struct engine_band band)
{
    return (VkRect2D){{0, (int32_t)band.first_row}, {UINT32_MAX, band.rows}};
}
