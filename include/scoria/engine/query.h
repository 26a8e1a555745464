/* The commands that write and read queries. */
#pragma once

#include "scoria/engine/engine.h"

struct engine_query {
    _Atomic uint32_t available;
    uint64_t values[]; /* while the query is active, the readings at its start */
};

/* Consecutive queries of a pool. */
struct engine_queries {
    uint8_t *first;
    uint32_t count;
    uint32_t value_count; /* of each */
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t stream; /* whose primitives are counted; below 4 */
};

static inline size_t engine_query_size_bytes(uint32_t value_count)
{
    return sizeof(struct engine_query) + value_count * sizeof(uint64_t);
}

static inline struct engine_query *engine_query_at(const struct engine_queries *queries, uint32_t index)
{
    return (struct engine_query *)(queries->first + index * engine_query_size_bytes(queries->value_count));
}

/* These serve the host too, on any thread. */
void engine_queries_reset(const struct engine_queries *queries);
bool engine_queries_available(const struct engine_queries *queries);

/* Writes results as vkGetQueryPoolResults does, without waiting, and leaves out those that would end past `size_bytes`.
 * Returns whether all were available. */
bool engine_queries_read(const struct engine_queries *queries, uint8_t *results, uint64_t size_bytes,
                         uint64_t stride_bytes, VkQueryResultFlags flags);

/* With multiview there is a query for each view. The first holds the result of all, and the others hold zero, or the
 * same time. */
struct engine_query_command {
    struct engine_command command;
    struct engine_queries queries;
};
void engine_run_reset_queries(struct engine *engine, const struct engine_command *command);
void engine_run_begin_query(struct engine *engine, const struct engine_command *command);
void engine_run_end_query(struct engine *engine, const struct engine_command *command);
void engine_run_timestamp(struct engine *engine, const struct engine_command *command);

/* It never waits: a query that is not available by now could be made so only by a later command. */
struct engine_copy_queries {
    struct engine_command command;
    struct engine_queries queries;
    uint8_t *results;
    uint64_t size_bytes, stride_bytes;
    VkQueryResultFlags flags;
};
void engine_run_copy_queries(struct engine *engine, const struct engine_command *command);
