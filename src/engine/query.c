/* Queries: differences between two readings of the engine's counters, and times of CLOCK_MONOTONIC. */
#include "scoria/engine/query.h"

#include "context.h"
#include "scoria/base/thread.h"

static const struct engine_queries *queries_of(const struct engine_command *command)
{
    return &((const struct engine_query_command *)command)->queries;
}

/* A bit for each enum engine_counter that the queries report, in the order of their values. */
static uint32_t counters_of(const struct engine_queries *queries)
{
    switch (queries->type) {
    case VK_QUERY_TYPE_OCCLUSION:
        return 1U << ENGINE_SAMPLES_PASSED;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
        return 1U << ENGINE_PRIMITIVES_GENERATED << queries->stream;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
        return (1U << ENGINE_CAPTURES_WRITTEN | 1U << ENGINE_CAPTURES_NEEDED) << queries->stream;
    default:
        return queries->statistics;
    }
}

static void make_available(const struct engine_queries *queries)
{
    for (uint32_t i = 0; i < queries->count; i++)
        atomic_store_explicit(&engine_query_at(queries, i)->available, 1, memory_order_release);
}

static bool is_available(const struct engine_query *query)
{
    return atomic_load_explicit(&query->available, memory_order_acquire);
}

void engine_queries_reset(const struct engine_queries *queries)
{
    for (uint32_t i = 0; i < queries->count; i++)
        atomic_store_explicit(&engine_query_at(queries, i)->available, 0, memory_order_release);
}

bool engine_queries_available(const struct engine_queries *queries)
{
    for (uint32_t i = 0; i < queries->count; i++) {
        if (!is_available(engine_query_at(queries, i)))
            return false;
    }
    return true;
}

static void store_result(uint8_t *results, uint32_t index, uint64_t value, VkQueryResultFlags flags)
{
    uint32_t low = (uint32_t)value;

    if (flags & VK_QUERY_RESULT_64_BIT)
        memcpy(results + index * sizeof(value), &value, sizeof(value));
    else
        memcpy(results + index * sizeof(low), &low, sizeof(low));
}

bool engine_queries_read(const struct engine_queries *queries, uint8_t *results, uint64_t size_bytes,
                         uint64_t stride_bytes, VkQueryResultFlags flags)
{
    bool with_availability = flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
    uint64_t result_bytes = (uint64_t)(queries->value_count + with_availability) *
                            (flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t));
    bool all_available = true;

    for (uint32_t i = 0; i < queries->count && result_bytes <= size_bytes; i++) {
        const struct engine_query *query = engine_query_at(queries, i);
        bool available = is_available(query);

        /* Zero is a valid partial result. */
        for (uint32_t v = 0; v < queries->value_count && (available || (flags & VK_QUERY_RESULT_PARTIAL_BIT)); v++)
            store_result(results, v, available ? query->values[v] : 0, flags);
        if (with_availability)
            store_result(results, queries->value_count, available, flags);
        all_available &= available;
        results += MIN(stride_bytes, size_bytes);
        size_bytes -= MIN(stride_bytes, size_bytes);
    }
    return all_available;
}

void engine_run_reset_queries(struct engine *engine, const struct engine_command *command)
{
    engine_queries_reset(queries_of(command));
}

void engine_run_begin_query(struct engine *engine, const struct engine_command *command)
{
    uint64_t *value = engine_query_at(queries_of(command), 0)->values;

    engine_flush(engine);
    FOR_EACH_BIT (counter, counters_of(queries_of(command)))
        *value++ = engine_counter(engine, counter);
    engine->active_queries++;
}

void engine_run_end_query(struct engine *engine, const struct engine_command *command)
{
    const struct engine_queries *queries = queries_of(command);
    uint64_t *value = engine_query_at(queries, 0)->values;

    engine_flush(engine);
    FOR_EACH_BIT (counter, counters_of(queries)) {
        *value = engine_counter(engine, counter) - *value;
        value++;
    }
    engine->active_queries -= engine->active_queries != 0;

    for (uint32_t i = 1; i < queries->count; i++)
        memset(engine_query_at(queries, i)->values, 0, queries->value_count * sizeof(uint64_t));
    make_available(queries);
}

void engine_run_timestamp(struct engine *engine, const struct engine_command *command)
{
    const struct engine_queries *queries = queries_of(command);

    engine_flush(engine);

    uint64_t now_ns = clock_now_ns();

    for (uint32_t i = 0; i < queries->count; i++)
        engine_query_at(queries, i)->values[0] = now_ns;
    make_available(queries);
}

void engine_run_copy_queries(struct engine *engine, const struct engine_command *command)
{
    const struct engine_copy_queries *copy = (const struct engine_copy_queries *)command;

    engine_queries_read(&copy->queries, copy->results, copy->size_bytes, copy->stride_bytes, copy->flags);
}
