/* Query pools, and the commands that use them. */
#include "buffer.h"
#include "command_buffer.h"
#include "queue.h"
#include "scoria/engine/query.h"
#include "scoria/kernel/stages.h"

#define ALL_STATISTICS ((VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT << 1) - 1)

/* The queue announces only the end of a batch, and a query can be available long before that. */
#define POLL_NS 1000000

struct query_pool {
    struct object base;
    struct engine_queries all;
};

DEFINE_HANDLE_CASTS(query_pool, VkQueryPool)

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateQueryPool(VkDevice device_handle, const VkQueryPoolCreateInfo *info,
                                                      const VkAllocationCallbacks *callbacks, VkQueryPool *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct engine_queries all = {.count = info->queryCount, .value_count = 1, .type = info->queryType};

    if (all.type == VK_QUERY_TYPE_PIPELINE_STATISTICS) {
        all.statistics = info->pipelineStatistics & ALL_STATISTICS;
        all.value_count = (uint32_t)__builtin_popcount(all.statistics);
    } else if (all.type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) {
        all.value_count = 2;
    } else if (all.type != VK_QUERY_TYPE_OCCLUSION && all.type != VK_QUERY_TYPE_TIMESTAMP &&
               all.type != VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT) {
        return device_error(device, NULL, VK_ERROR_FEATURE_NOT_PRESENT, "query type %d is not supported.", all.type);
    }

    struct query_pool *pool =
        object_create(device, callbacks, sizeof(*pool) + all.count * engine_query_size_bytes(all.value_count),
                      VK_OBJECT_TYPE_QUERY_POOL);

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    all.first = (uint8_t *)(pool + 1);
    pool->all = all;
    *handle = query_pool_to_handle(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyQueryPool(VkDevice device, VkQueryPool handle,
                                                   const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, query_pool_from_handle(handle));
}

/* As many of them as the pool has. */
static struct engine_queries queries_of(VkQueryPool handle, uint32_t first, uint32_t count)
{
    struct engine_queries queries = query_pool_from_handle(handle)->all;

    first = MIN(first, queries.count);
    queries.first = (uint8_t *)engine_query_at(&queries, first);
    queries.count = MIN(count, queries.count - first);
    return queries;
}

VKAPI_ATTR void VKAPI_CALL scoria_ResetQueryPool(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count)
{
    struct engine_queries queries = queries_of(handle, first, count);

    engine_queries_reset(&queries);
}

static bool are_available(const void *queries)
{
    return engine_queries_available(queries);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetQueryPoolResults(VkDevice device_handle, VkQueryPool handle, uint32_t first,
                                                          uint32_t count, size_t size_bytes, void *results,
                                                          VkDeviceSize stride_bytes, VkQueryResultFlags flags)
{
    struct queue *queue = device_from_handle(device_handle)->queue;
    struct engine_queries queries = queries_of(handle, first, count);
    bool waits = flags & VK_QUERY_RESULT_WAIT_BIT;
    VkResult result;

    do
        result = queue_wait(queue, waits ? POLL_NS : 0, are_available, &queries);
    while (waits && result == VK_TIMEOUT);
    if (result == VK_ERROR_DEVICE_LOST)
        return result;
    return engine_queries_read(&queries, results, size_bytes, stride_bytes, flags) ? VK_SUCCESS : VK_NOT_READY;
}

static void record(struct command_buffer *cmd, void (*run)(struct engine *, const struct engine_command *),
                   struct engine_queries queries)
{
    struct engine_query_command *command = queries.count ? command_buffer_append(cmd, sizeof(*command), run) : NULL;

    if (command)
        command->queries = queries;
}

static void record_for_views(VkCommandBuffer handle, void (*run)(struct engine *, const struct engine_command *),
                             VkQueryPool pool, uint32_t query, uint32_t stream)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    uint32_t views = cmd->in_pass && cmd->view_mask ? (uint32_t)__builtin_popcount(cmd->view_mask) : 1;
    struct engine_queries queries = queries_of(pool, query, views);

    queries.stream = MIN(stream, KERNEL_MAX_STREAMS - 1);
    /* A query of another type may have no room for the values. */
    if ((queries.type == VK_QUERY_TYPE_TIMESTAMP) == (run == engine_run_timestamp))
        record(cmd, run, queries);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdResetQueryPool(VkCommandBuffer handle, VkQueryPool pool, uint32_t first,
                                                    uint32_t count)
{
    record(command_buffer_from_handle(handle), engine_run_reset_queries, queries_of(pool, first, count));
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginQuery(VkCommandBuffer handle, VkQueryPool pool, uint32_t query,
                                                VkQueryControlFlags flags)
{
    record_for_views(handle, engine_run_begin_query, pool, query, 0);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndQuery(VkCommandBuffer handle, VkQueryPool pool, uint32_t query)
{
    record_for_views(handle, engine_run_end_query, pool, query, 0);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool, uint32_t query,
                                                          VkQueryControlFlags flags, uint32_t stream)
{
    record_for_views(handle, engine_run_begin_query, pool, query, stream);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool, uint32_t query,
                                                        uint32_t stream)
{
    record_for_views(handle, engine_run_end_query, pool, query, stream);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdWriteTimestamp2(VkCommandBuffer handle, VkPipelineStageFlags2 stage,
                                                     VkQueryPool pool, uint32_t query)
{
    record_for_views(handle, engine_run_timestamp, pool, query, 0);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdWriteTimestamp(VkCommandBuffer handle, VkPipelineStageFlagBits stage,
                                                    VkQueryPool pool, uint32_t query)
{
    scoria_CmdWriteTimestamp2(handle, stage, pool, query);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdCopyQueryPoolResults(VkCommandBuffer handle, VkQueryPool pool, uint32_t first,
                                                          uint32_t count, VkBuffer buffer, VkDeviceSize offset_bytes,
                                                          VkDeviceSize stride_bytes, VkQueryResultFlags flags)
{
    struct engine_copy_queries *copy = COMMAND_BUFFER_APPEND(command_buffer_from_handle(handle), copy_queries);
    struct buffer_range range = buffer_range(buffer_from_handle(buffer), offset_bytes, VK_WHOLE_SIZE);

    if (!copy)
        return;
    copy->queries = queries_of(pool, first, count);
    copy->results = range.bytes;
    copy->size_bytes = range.size_bytes;
    copy->stride_bytes = stride_bytes;
    copy->flags = flags;
}
