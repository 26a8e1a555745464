/* Records transform feedback. */
#include "buffer.h"
#include "command_buffer.h"

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer handle, uint32_t first,
                                                                     uint32_t count, const VkBuffer *buffers,
                                                                     const VkDeviceSize *offsets_bytes,
                                                                     const VkDeviceSize *sizes_bytes)
{
    struct graphics_bindings *graphics = &command_buffer_from_handle(handle)->graphics;

    for (uint32_t i = 0; i < count && (uint64_t)first + i < ENGINE_CAPTURE_BUFFERS; i++) {
        struct buffer_range range = buffer_range(buffer_from_handle(buffers[i]), offsets_bytes[i],
                                                 sizes_bytes ? sizes_bytes[i] : VK_WHOLE_SIZE);

        graphics->capture_buffers[first + i] = (struct engine_capture_buffer){range.bytes, range.size_bytes};
    }
}

static void find_counters(uint32_t *counters[ENGINE_CAPTURE_BUFFERS], uint32_t first, uint32_t count,
                          const VkBuffer *buffers, const VkDeviceSize *offsets_bytes)
{
    for (uint32_t slot = 0; slot < ENGINE_CAPTURE_BUFFERS; slot++) {
        uint32_t i = slot - first;
        struct buffer_range range = {0};

        if (buffers && slot >= first && i < count && buffers[i])
            range =
                buffer_range(buffer_from_handle(buffers[i]), offsets_bytes ? offsets_bytes[i] : 0, sizeof(uint32_t));
        counters[slot] = range.size_bytes == sizeof(uint32_t) ? (uint32_t *)range.bytes : NULL;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginTransformFeedbackEXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                               const VkBuffer *buffers,
                                                               const VkDeviceSize *offsets_bytes)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    struct engine_begin_capture *begin = COMMAND_BUFFER_APPEND(cmd, begin_capture);

    if (!begin)
        return;
    memcpy(begin->buffers, cmd->graphics.capture_buffers, sizeof(begin->buffers));
    find_counters(begin->counters, first, count, buffers, offsets_bytes);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndTransformFeedbackEXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                             const VkBuffer *buffers, const VkDeviceSize *offsets_bytes)
{
    struct engine_end_capture *end = COMMAND_BUFFER_APPEND(command_buffer_from_handle(handle), end_capture);

    if (end)
        find_counters(end->counters, first, count, buffers, offsets_bytes);
}
