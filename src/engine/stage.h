/* The way of a piece's primitives through the stages before the rasterizer, on one worker. */
#pragma once

#include "pass.h"
#include "scoria/kernel/stages.h"

/* Working memory that only ever grows. */
struct engine_scratch {
    void *memory;
    size_t size_bytes;
};

enum engine_scratch_use {
    /* The records of each stage come first, by enum kernel_stage. */
    ENGINE_SCRATCH_INDICES = KERNEL_FRAGMENT,
    ENGINE_SCRATCH_DOMAIN,
    ENGINE_SCRATCH_LANES, /* what the lanes of a geometry kernel emit */
    ENGINE_SCRATCH_STRIPS,
    ENGINE_SCRATCH_COUNT,
};

struct engine_flow {
    const struct engine *engine;
    struct engine_worker *worker;
    struct engine_task *task;
    const struct engine_prepared *draw;
    struct kernel_bound bound;
};

/* Zeroed when it is new. On NULL the thread has failed. */
void *engine_scratch(const struct engine_flow *flow, enum engine_scratch_use use, size_t size_bytes);

/* Room for a stage's records, padded to a whole batch: in the scene if they will be rasterized. NULL on failure. */
uint8_t *engine_records(const struct engine_flow *flow, enum kernel_stage stage, uint32_t count);

/* Hands what a stage has made to whatever comes next. */
void engine_pass_on(const struct engine_flow *flow, enum kernel_stage stage, const struct kernel_primitives *primitives,
                    uint32_t stream);

void engine_tessellate(const struct engine_flow *flow, const struct kernel_primitives *patches);
void engine_run_geometry(const struct engine_flow *flow, const struct kernel_primitives *primitives);

/* Keeps what transform feedback wants of the primitives with the flow's task. */
void engine_capture(const struct engine_flow *flow, const struct kernel_primitives *primitives, uint32_t stream);

/* Appends that to the buffers. Tasks take their turns in order. */
void engine_write_captures(struct engine *engine, const struct engine_task *task);
