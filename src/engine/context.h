/* The engine as its commands see it. */
#pragma once

#include "scoria/engine/engine.h"
#include "scoria/kernel/stages.h"

/* Totals since the engine was created. A query is the difference between two readings. */
enum engine_counter {
    /* In the order of VkQueryPipelineStatisticFlagBits. */
    ENGINE_INPUT_VERTICES,
    ENGINE_INPUT_PRIMITIVES,
    ENGINE_VERTEX_INVOCATIONS,
    ENGINE_GEOMETRY_INVOCATIONS,
    ENGINE_GEOMETRY_PRIMITIVES,
    ENGINE_CLIPPING_INVOCATIONS,
    ENGINE_CLIPPING_PRIMITIVES,
    ENGINE_FRAGMENT_INVOCATIONS,
    ENGINE_TESS_CONTROL_PATCHES,
    ENGINE_TESS_EVALUATION_INVOCATIONS,
    ENGINE_COMPUTE_INVOCATIONS,

    ENGINE_SAMPLES_PASSED,

    /* Each of these is one for each stream. */
    ENGINE_PRIMITIVES_GENERATED,
    ENGINE_CAPTURES_WRITTEN = ENGINE_PRIMITIVES_GENERATED + KERNEL_MAX_STREAMS,
    ENGINE_CAPTURES_NEEDED = ENGINE_CAPTURES_WRITTEN + KERNEL_MAX_STREAMS,
    ENGINE_COUNTER_COUNT = ENGINE_CAPTURES_NEEDED + KERNEL_MAX_STREAMS,
};

struct engine_worker {
    _Alignas(CACHE_LINE_BYTES) struct kernel_thread thread;
    uint64_t counters[ENGINE_COUNTER_COUNT];
    /* Each is made at first need. */
    struct raster_binner *binner;
    struct raster_painter *painter;
    struct engine_scratch *scratch;
    uint8_t *shared_memory;
};

struct engine {
    struct kernel_cache *cache;
    const _Atomic uint32_t *stop_flag;
    struct engine_worker *workers; /* by the index that workers_run gives */
    uint32_t worker_count;
    bool failed;
    bool skipping;           /* conditional rendering says so */
    uint32_t active_queries; /* fragments are counted only while there are some */
    struct engine_pass *pass;
};

/* Logs why the work cannot be done, unless that has been said. No later command runs. For the engine's own thread. */
void engine_fail(struct engine *engine, const char *format, ...) PRINTF_LIKE(2);

static inline bool engine_stopped(const struct engine *engine)
{
    return atomic_load_explicit(engine->stop_flag, memory_order_relaxed) != 0;
}

/* Completes the draws that the current render pass, if any, has gathered. */
void engine_flush(struct engine *engine);

/* Covers the work that is complete. */
uint64_t engine_counter(const struct engine *engine, enum engine_counter counter);
